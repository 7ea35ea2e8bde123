"""Which files are recordings, and which are only parts of one."""

from contextlib import suppress
from pathlib import Path

from core.errors import InputError
from core.formats.wfdb.header import read_header

SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".edf",
    ".bdf",
    ".rec",
    ".hea",
    ".mat",
)
# Listed too, so that a batch says why it cannot read them and does not pass over them in silence.
DOUBTFUL_SUFFIXES = (".dat", ".xls")
# Hidden files, and the lock files of Office.
SKIPPED_PREFIXES = (".", "~$")


def recordings_in(folder: Path | str) -> list[Path]:
    """The recordings directly in a folder, by name. A WFDB record is its header alone."""
    folder = Path(folder)
    try:
        files = [
            path
            for path in folder.iterdir()
            if path.suffix.lower() in SUFFIXES + DOUBTFUL_SUFFIXES
            and not path.name.startswith(SKIPPED_PREFIXES)
            and path.is_file()
        ]
    except OSError as error:
        raise InputError(f"Cannot list {folder}. {error.strerror or error}.") from error
    parts = {name for path in files if path.suffix.lower() == ".hea" for name in _parts_of(path)}
    return sorted((p for p in files if p.name not in parts), key=lambda p: (p.name.casefold(), p))


def header_of(path: Path) -> Path | None:
    """The WFDB header, when `path` is one, or is a record's signal file or its bare name."""
    if path.suffix.lower() == ".hea":
        return path if path.exists() else None
    if not path.name:
        return None
    if not path.exists():
        header = path.with_name(f"{path.name}.hea")
        return header if header.is_file() else None
    header = path.with_suffix(".hea")
    return header if header.is_file() and path.name in _parts_of(header) else None


def _parts_of(path: Path) -> set[str]:
    """A damaged header is reported when it is read, and keeps the signal file of its own name."""
    with suppress(InputError, OSError):
        header = read_header(path)
        segments = {f"{name}.hea" for name, _ in header.segments}
        return (segments | {line.file for line in header.signals}) - {path.name}
    return {f"{path.stem}.dat"}
