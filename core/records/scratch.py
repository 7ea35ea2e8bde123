"""Unfinished copies of the records, and sweeping up those that a killed process left."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from core.records.folder import BACKUPS_FOLDER, side_files
from core.records.tables import first_value
from core.support.files import PRIVATE_FILE, SCRATCH_PATTERN, atomic_write, scratch_beside

_NOTE_PREFIX = "records.writing-"
ABANDONED_AFTER_S = 3600  # a file that is being written was touched more lately than this


@contextmanager
def staging(database: Path) -> Iterator[Path]:
    """An empty file beside the records, for a caller that holds the folder."""
    staged = scratch_beside(database)
    try:
        staged.touch(PRIVATE_FILE)
        yield staged
    finally:
        _remove(staged)


@contextmanager
def tracked_write(target: Path, database: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """As `atomic_write`, but the data folder notes the scratch file, wherever that is."""
    scratch = scratch_beside(target.absolute())
    with _noted(scratch, database), atomic_write(target, overwrite=overwrite, scratch=scratch):
        yield scratch


def leftovers(database: Path) -> list[Path]:
    """The unfinished copies in the data folder. Only its holder may remove them."""
    folder = database.parent
    return [
        *folder.glob("records.restoring*"),  # as release 1.0 called it
        *folder.glob(SCRATCH_PATTERN),
        *(folder / BACKUPS_FOLDER).glob(SCRATCH_PATTERN),
    ]


def sweep_held(database: Path) -> None:
    for path in leftovers(database):
        _remove(path)
    sweep_noted(database)


def sweep_noted(database: Path) -> None:
    """Remove each noted scratch file whose writer has died. One on an absent disk waits."""
    for note in database.parent.glob(f"{_NOTE_PREFIX}*"):
        with suppress(OSError):
            try:
                scratch = _read_note(note)
            except sqlite3.Error as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    continue
                scratch = None  # the writer died before it had noted anything
            if scratch is None or scratch.parent.exists():
                if scratch is not None and scratch.match(SCRATCH_PATTERN):
                    for path in (scratch, *side_files(scratch)):
                        path.unlink(missing_ok=True)
                note.unlink()


def sweep_abandoned(folder: Path) -> None:
    """Remove the old scratch files that no note tells of, such as an earlier release's."""
    for path in folder.glob(SCRATCH_PATTERN):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_AFTER_S:
                path.unlink()


@contextmanager
def _noted(scratch: Path, database: Path) -> Iterator[None]:
    """The note is a tiny database, since SQLite's lock ends with its process on every system."""
    note = database.with_name(f"{_NOTE_PREFIX}{secrets.token_hex(6)}")
    connection = None
    try:
        # A full or read-only data folder must not stop a backup to another disk.
        with suppress(OSError, sqlite3.Error):
            note.touch(PRIVATE_FILE)
            connection = sqlite3.connect(note, isolation_level=None)
            connection.executescript("PRAGMA journal_mode = OFF; PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("CREATE TABLE note AS SELECT ? AS path", (os.fsencode(scratch),))
        yield
    finally:
        if connection is not None:
            connection.close()
        _remove(note)


def _read_note(note: Path) -> Path | None:
    with closing(sqlite3.connect(note, timeout=0)) as connection:
        path = first_value(connection, "SELECT path FROM note")
    return None if path is None else Path(os.fsdecode(path))


def _remove(path: Path) -> None:
    for each in (path, *side_files(path)):
        with suppress(OSError):
            each.unlink()
