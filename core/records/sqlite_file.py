"""Opening, checking and copying one database file."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.records import schema
from core.records.errors import DamagedError, database_errors, explained, primary_code
from core.records.folder import log_path
from core.support.files import atomic_write

BUSY_TIMEOUT_S = 10
LOG_LIMIT_BYTES = 16 * 2**20  # the log shrinks back to this after a large recording
_NO_SIDE_FILES = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR)
# On macOS only `fullfsync` reaches the disk itself, past its cache.
_CONNECTION_SETTINGS = f"""
PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
PRAGMA checkpoint_fullfsync = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;
PRAGMA cell_size_check = ON; PRAGMA journal_size_limit = {LOG_LIMIT_BYTES};
"""


def connect(path: Path, key: bytes | None, *, read_only: bool = False) -> sqlite3.Connection:
    """Open an existing file, with SQLCipher if it has a `key`. A commit waits for the disk."""
    try:
        return _connect(path, key, "ro" if read_only else "rw")
    except database_errors() as error:
        # Even a reader makes files beside the database. Where it cannot, in a read-only folder
        # or on a full disk, no writer is running either, and with no log the one file is whole.
        logged = log_path(path).exists() and log_path(path).stat().st_size > 0
        if not read_only or logged or primary_code(error) not in _NO_SIDE_FILES:
            raise
        return _connect(path, key, "ro&immutable=1")


def raw_key(key: bytes) -> str:
    """SQLCipher's notation for a key that is random already, and needs no hashing."""
    return f"x'{key.hex()}'"


def driver(*, encrypted: bool) -> Any:
    if not encrypted:
        return sqlite3
    from sqlcipher3 import dbapi2

    return dbapi2


def _connect(path: Path, key: bytes | None, mode: str) -> sqlite3.Connection:
    module = driver(encrypted=key is not None)
    connection: sqlite3.Connection = module.connect(
        _uri(path, mode),
        uri=True,
        timeout=BUSY_TIMEOUT_S,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        connection.row_factory = module.Row
        connection.text_factory = _lenient_text
        if key is not None:
            connection.execute(f'PRAGMA key = "{raw_key(key)}"')
            connection.execute("PRAGMA cipher_log_level = NONE")  # or it writes to the terminal
        connection.executescript(_CONNECTION_SETTINGS)
    except BaseException:
        connection.close()
        raise
    return connection


def connect_to_records(
    path: Path, key: bytes | None, *, read_only: bool = False
) -> sqlite3.Connection:
    """Open a file that must be an Upstroke database, of any version."""
    if path.stat().st_size == 0:  # SQLite would take this for a new database and drop its log
        raise DamagedError.at(path)
    connection = connect(path, key, read_only=read_only)
    try:
        if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            raise DamagedError.at(path)
    except BaseException:
        connection.close()
        raise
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


def check(connection: sqlite3.Connection, path: Path, tables: Sequence[str] = ()) -> None:
    """Raise DamagedError unless the pages and indexes of these tables, or of all, are valid."""
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version <= schema.latest_version() and not schema.is_complete(connection, version):
        raise DamagedError.at(path)
    # The number 1 stands for every table, and stops at the first fault.
    for argument in tables or ["1"]:
        if connection.execute(f"PRAGMA integrity_check({argument})").fetchone()[0] != "ok":
            raise DamagedError.at(path)


def is_valid(path: Path, key: bytes | None) -> bool:
    """Whether the file is Upstroke's, with a valid structure. Its rows may still be damaged."""
    try:
        with explained(path), closing(connect_to_records(path, key, read_only=True)) as connection:
            check(connection, path)
    except DamagedError:
        return False
    return True


def merge_log(path: Path, key: bytes | None) -> None:
    """Make the database one file, which can be replaced. It fails while anyone else has it open."""
    with closing(connect(path, key)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE").fetchall()


def create(path: Path) -> None:
    """Make an empty database, whole or not at all."""
    with atomic_write(path) as scratch, closing(connect(scratch, None)) as connection:
        connection.execute("PRAGMA journal_mode = OFF")
        schema.migrate(connection, 0)


def copy(source: sqlite3.Connection, scratch: Path, key: bytes | None) -> None:
    """Fill an empty file with one state of `source`, which has this key and may be in use."""
    with closing(connect(scratch, key)) as target:
        target.execute("PRAGMA journal_mode = OFF")
        source.backup(target)
        target.execute("PRAGMA journal_mode = DELETE")  # one file, which opens from any medium


def copy_file(source: Path, source_key: bytes | None, scratch: Path, key: bytes | None) -> None:
    """Fill an empty file with another database, and give it `key`. It never decrypts."""
    if key == source_key:
        with closing(connect(source, key, read_only=True)) as connection:
            copy(connection, scratch, key)
        return
    assert key is not None
    with closing(connect(scratch, key)) as target:
        target.executescript("PRAGMA journal_mode = OFF; PRAGMA foreign_keys = OFF")
        source_raw_key = "" if source_key is None else raw_key(source_key)
        target.execute("ATTACH ? AS source KEY ?", (_uri(source, "ro"), source_raw_key))
        target.execute("BEGIN")
        target.execute("SELECT sqlcipher_export('main', 'source')").fetchall()
        # The export leaves these behind, and adds to the numbers given instead of copying them.
        for pragma in ("application_id", "user_version"):
            value = target.execute(f"PRAGMA source.{pragma}").fetchall()[0][0]
            target.execute(f"PRAGMA main.{pragma} = {value}")
        target.execute("DELETE FROM main.sqlite_sequence")
        target.execute("INSERT INTO main.sqlite_sequence SELECT * FROM source.sqlite_sequence")
        target.commit()


def _uri(path: Path, mode: str) -> str:
    location = path.absolute().as_uri().removeprefix("file://")
    if not location.startswith("/"):  # SQLite takes no host, so a network path keeps its slashes
        location = f"//{location}"
    return f"file://{location}?mode={mode}"


def _lenient_text(data: bytes) -> str:
    """A damaged character must fail its row's checksum, not the whole query."""
    return data.decode(errors="replace")
