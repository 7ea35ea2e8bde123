"""Opening, checking and copying one database file."""

import sqlite3
from contextlib import closing
from pathlib import Path

from core.errors import InputError
from core.records import schema
from core.records.errors import DamagedError
from core.records.folder import PRIVATE_FILE, log_path
from core.support.files import atomic_write

BUSY_TIMEOUT_S = 10
LOG_LIMIT_BYTES = 16 * 2**20  # the log shrinks back to this after a large recording
_NO_SIDE_FILES = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR)


def connect(path: Path, *, read_only: bool = False) -> sqlite3.Connection:
    """Open an existing file. A commit returns only once it is on the disk."""
    try:
        return _connect(path, "ro" if read_only else "rw")
    except sqlite3.OperationalError as error:
        # Even a reader makes files beside the database. Where it cannot, in a read-only folder
        # or on a full disk, no writer is running either, and with no log the one file is whole.
        logged = log_path(path).exists() and log_path(path).stat().st_size > 0
        if not read_only or logged or error.sqlite_errorcode & 0xFF not in _NO_SIDE_FILES:
            raise
        return _connect(path, "ro&immutable=1")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    # SQLite takes no host in a URI, so a network path keeps its two slashes.
    location = path.absolute().as_uri().removeprefix("file://")
    location = location if location.startswith("/") else f"//{location}"
    connection = sqlite3.connect(
        f"file://{location}?mode={mode}",
        uri=True,
        timeout=BUSY_TIMEOUT_S,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        connection.row_factory = sqlite3.Row
        connection.executescript(
            "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; "
            f"PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = {LOG_LIMIT_BYTES};"
        )
    except BaseException:
        connection.close()
        raise
    return connection


def connect_to_records(path: Path, *, read_only: bool = False) -> sqlite3.Connection:
    """Open a file that must be an Upstroke database, of any version."""
    if path.stat().st_size == 0:  # SQLite would take this for a new database and drop its log
        raise DamagedError.at(path)
    connection = connect(path, read_only=read_only)
    if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
        connection.close()
        raise DamagedError.at(path)
    return connection


def known_version(connection: sqlite3.Connection, path: Path) -> int:
    """The schema version, unless a later release wrote it."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.latest_version():
        raise InputError(
            f"{path} was written by a newer version of Upstroke (format {version}; this one reads "
            f"up to {schema.latest_version()}). Update Upstroke. Nothing was changed."
        )
    return version


def check(connection: sqlite3.Connection, path: Path, table: str = "") -> None:
    """Raise DamagedError unless the pages and indexes of one table, or of all, are sound."""
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version <= schema.latest_version() and not schema.is_complete(connection, version):
        raise DamagedError.at(path)
    if connection.execute(f"PRAGMA integrity_check({table or 1})").fetchone()[0] != "ok":
        raise DamagedError.at(path)


def create(path: Path) -> None:
    """Make an empty database, whole or not at all."""
    with atomic_write(path) as scratch:
        scratch.chmod(PRIVATE_FILE)
        with closing(connect(scratch)) as connection:
            connection.execute("PRAGMA journal_mode = OFF")
            schema.migrate(connection, 0)


def copy(source: sqlite3.Connection, scratch: Path) -> None:
    """Fill an empty file with one consistent state of `source`, which may be in use."""
    scratch.chmod(PRIVATE_FILE)
    with closing(connect(scratch)) as target:
        target.execute("PRAGMA journal_mode = OFF")
        source.backup(target)
        target.execute("PRAGMA journal_mode = DELETE")  # one file, which opens from any medium
