"""The data folder: where it is, who may read it, and which running copy holds it."""

import os
import shutil
import sqlite3
from datetime import datetime
from itertools import count
from pathlib import Path

from core.errors import InputError
from core.support.files import atomic_write

DATABASE_NAME = "records.sqlite3"
BACKUPS_FOLDER = "backups"
PRIVATE_FOLDER = 0o700


def data_folder() -> Path:
    """The folder named by UPSTROKE_DATA, or else the user's own data folder."""
    if named := os.environ.get("UPSTROKE_DATA"):
        return Path(named).expanduser()
    from platformdirs import user_data_path

    return user_data_path("upstroke", appauthor=False)


def database_path(folder: Path | None) -> Path:
    return (data_folder() if folder is None else Path(folder)).absolute() / DATABASE_NAME


def log_path(database: Path) -> Path:
    """SQLite's write-ahead log, which holds the latest changes until they are merged."""
    return database.with_name(f"{database.name}-wal")


def side_files(database: Path) -> list[Path]:
    """All that SQLite may keep beside a database."""
    return [database.with_name(f"{database.name}-{kind}") for kind in ("wal", "shm", "journal")]


def keyring_path(database: Path) -> Path:
    return database.with_suffix(".keys")


def has_remains(database: Path) -> bool:
    """Whether there is anything of the records, even if only their log or their keyring."""
    return any(path.exists() for path in (database, log_path(database), keyring_path(database)))


def is_writable(path: Path) -> bool:
    return all(os.access(each, os.W_OK) for each in (path.parent, path) if each.exists())


def check_records_exist(database: Path) -> None:
    if not database.exists():
        raise InputError(f"There are no records in {database.parent} yet.")


def check_not_records(path: Path, database: Path) -> None:
    """Refuse a path that is the live database or one of the files that go with it."""
    resolved = path.resolve()
    beside = resolved.parent == database.parent.resolve() and resolved.name.startswith("records.")
    if beside or (path.exists() and database.exists() and path.samefile(database)):
        raise InputError(f"{path} belongs to the records in use. Choose another file.")


def hold(folder: Path) -> sqlite3.Connection:
    """Make the folder, and keep other copies out of it until the returned connection closes.

    SQLite's own file lock serves on every system, and ends with the process however that ends.
    """
    folder.mkdir(mode=PRIVATE_FOLDER, parents=True, exist_ok=True)
    lock = sqlite3.connect(
        folder / "records.lock", timeout=0, isolation_level=None, check_same_thread=False
    )
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except BaseException:
        lock.close()
        raise
    return lock


def automatic_backup_path(database: Path, occasion: str) -> Path:
    """An unused name in the folder of automatic backups."""
    folder = database.parent / BACKUPS_FOLDER
    folder.mkdir(mode=PRIVATE_FOLDER, exist_ok=True)
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{occasion}"
    path = folder / f"{stem}.sqlite3"
    numbers = count(2)
    while has_remains(path):
        path = folder / f"{stem}-{next(numbers)}.sqlite3"
    return path


def set_aside(database: Path) -> Path:
    """Keep what there is of damaged records among the automatic backups, byte for byte.

    The database itself stays until it is replaced, so that a crash never leaves no records.
    """
    kept = automatic_backup_path(database, "damaged")
    for path_of in (keyring_path, log_path, Path):
        if path_of(database).exists():
            with atomic_write(path_of(kept)) as scratch:
                shutil.copyfile(path_of(database), scratch)
    for side_file in side_files(database):
        side_file.unlink(missing_ok=True)
    if not database.exists():
        keyring_path(database).unlink(missing_ok=True)
    return kept


def printable(path: Path) -> str:
    """A file's name may hold bytes that are no text."""
    return str(path.absolute()).encode(errors="replace").decode()
