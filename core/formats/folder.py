"""Which of a folder's files are recordings."""

import glob
import os
from pathlib import Path

from core.errors import InputError
from core.formats.registry import FILE_FORMATS, SUFFIXES
from core.formats.unreadable import UNREADABLE_SUFFIXES

LISTED_SUFFIXES = SUFFIXES + UNREADABLE_SUFFIXES
# Hidden files, and the lock files of Office.
SKIPPED_PREFIXES = (".", "~$")


def recordings_in(folder: Path | str) -> list[Path]:
    """The recordings directly in a folder, by name. One that has several files is listed once."""
    folder = Path(folder)
    try:
        files = [
            path
            for path in folder.iterdir()
            if path.suffix.lower() in LISTED_SUFFIXES
            and not path.name.startswith(SKIPPED_PREFIXES)
            and path.is_file()
        ]
    except OSError as error:
        raise InputError(f"Cannot list {folder}. {error.strerror or error}.") from error
    return _each_once(files)


def files_matching(pattern: str) -> list[Path]:
    """The files that `*` and `?` stand for, since no shell on Windows expands them.

    Empty for a name that exists as it is. Brackets are part of a name, as they are there.
    """
    if not any(sign in pattern for sign in "*?") or os.path.exists(pattern):
        return []
    folders: dict[Path, list[Path]] = {}
    for path in map(Path, sorted(glob.glob(pattern.replace("[", "[[]")))):
        if not path.name.startswith(SKIPPED_PREFIXES):
            folders.setdefault(path.parent, []).append(path)
    return [path for files in folders.values() for path in _each_once(files)]


def _each_once(files: list[Path]) -> list[Path]:
    files = sorted(files, key=lambda path: (path.name.casefold(), path))
    passed_over: set[str] = set()
    for each in FILE_FORMATS:
        if each.passed_over:
            own = [path for path in files if path.suffix.lower() in each.suffixes]
            passed_over.update(each.passed_over(own))
    return [path for path in files if path.name not in passed_over]
