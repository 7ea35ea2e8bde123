"""Encrypting plain records and their automatic backups, all or nothing.

Every encrypted copy is written before anything is replaced, so a full disk changes nothing. The
database then changes in one rename, and the backups follow. If the program dies among those last
renames, a mark in the data folder has the next sign-in finish them.
"""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from core.records import sqlite_file
from core.records.audit import chain
from core.records.damage.finding import check_whole
from core.records.errors import explained
from core.records.folder import BACKUPS_FOLDER, keyring_path, side_files
from core.records.protection import key_files
from core.records.protection.access import Access
from core.records.protection.keyring import Account, Keyring
from core.records.protection.recovery_key import KEY_BYTES
from core.records.scratch import staging, tracked_write

_PIECE_BYTES = 2**24  # of a damaged file that is kept byte for byte


def first_access(name: str, password: str) -> Access:
    """A new key, with its first user, an administrator."""
    key = secrets.token_bytes(KEY_BYTES)
    account = Account.new(name, "administrator", password, key)
    return Access(key, account.user, Keyring.of([account], key))


def encrypt_records(database: Path, access: Access, daily_backups: Sequence[Path]) -> None:
    """For a caller that holds the folder and has closed its connections."""
    assert access.user is not None
    with staging(database) as staged:
        sqlite_file.copy_file(database, None, staged, access.key)
        with closing(sqlite_file.connect(staged, access.key)) as connection:
            connection.execute("BEGIN")
            chain.append(connection, access.user.name, "protected the records")
            connection.commit()
            check_whole(connection, database)
        with encrypting_backups(database, access, daily_backups):
            sqlite_file.merge_log(database, None)
            key_files.install(staged, database, access.keyring)


@contextmanager
def encrypting_backups(
    database: Path, access: Access, daily_backups: Sequence[Path] = ()
) -> Iterator[None]:
    """Write an encrypted twin of each plain backup. They replace those if the block succeeds."""
    plain = [path for path in (*_automatic_backups(database), *daily_backups) if _is_plain(path)]
    with ExitStack() as stack:
        for path in plain:
            scratch = stack.enter_context(tracked_write(path, database, overwrite=True))
            _encrypt_backup(path, scratch, access)
        unfinished_mark(database).touch()
        yield
    for path in _automatic_backups(database):
        if not keyring_path(path).exists():  # the log of encrypted records is encrypted too
            for side_file in side_files(path):
                side_file.unlink(missing_ok=True)
    unfinished_mark(database).unlink()


def unfinished_mark(database: Path) -> Path:
    return database.with_suffix(".plain-backups")


def _automatic_backups(database: Path) -> list[Path]:
    """A lost database's log may have been set aside alone, and counts under that name."""
    folder = database.parent / BACKUPS_FOLDER
    names = {path.name.removesuffix("-wal") for path in folder.glob("[!.]*") if path.is_file()}
    paths = [folder / name for name in sorted(names)]
    return [path for path in paths if path.suffix == ".sqlite3" or _starts_plain(path)]


def _starts_plain(path: Path) -> bool:
    return path.exists() and key_files.starts_plain(path)


def _is_plain(path: Path) -> bool:
    if _starts_plain(path):
        return True
    if keyring_path(path).exists():
        return False
    return not (path.exists() and key_files.looks_encrypted(path))


def _encrypt_backup(path: Path, scratch: Path, access: Access) -> None:
    assert access.keyring is not None
    with explained(path):
        if path.exists() and sqlite_file.is_valid(path, None):
            sqlite_file.copy_file(path, None, scratch, access.key)
        else:
            _encrypt_bytes(path, scratch, access)
        key_files.append_keyring(scratch, access.keyring)


def _encrypt_bytes(path: Path, scratch: Path, access: Access) -> None:
    """A damaged file cannot be converted, so its bytes are kept in an encrypted table."""
    with closing(sqlite_file.connect(scratch, access.key)) as connection:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("CREATE TABLE damaged_files (name TEXT, piece BLOB)")
        for part in (path, *side_files(path)):
            if part.exists():
                with part.open("rb") as file:
                    while piece := file.read(_PIECE_BYTES):
                        sql = "INSERT INTO damaged_files VALUES (?, ?)"
                        connection.execute(sql, (part.name, piece))
