"""The data folder: where it is, who may read it, and which running copy holds it."""

import os
import sqlite3
from datetime import datetime
from itertools import count
from pathlib import Path

DATABASE_NAME = "records.sqlite3"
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
    folder = database.parent / "backups"
    folder.mkdir(mode=PRIVATE_FOLDER, exist_ok=True)
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{occasion}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.sqlite3" for n in count(1))
    return next(path for path in paths if not path.exists() and not log_path(path).exists())


def set_aside(database: Path) -> Path:
    """Move what there is of a damaged database to the automatic backups, byte for byte."""
    kept = automatic_backup_path(database, "damaged")
    for source, target in ((database, kept), (log_path(database), log_path(kept))):
        if source.exists():
            source.rename(target)
    database.with_name(f"{database.name}-shm").unlink(missing_ok=True)
    return kept
