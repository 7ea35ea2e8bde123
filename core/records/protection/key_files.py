"""Where keyrings are kept, and telling an encrypted file from a plain one.

Never read the bytes of a database that this process has open: on POSIX, closing any descriptor
of a file drops the process's locks on it. So the records count as protected by their keyring.
"""

import struct
import zlib
from pathlib import Path

from core.records.folder import database_path, keyring_path
from core.records.protection.keyring import Keyring
from core.support.files import atomic_write, replace_durably

_PLAIN_START = b"SQLite format 3\0"
_FIRST_PAGE_BYTES = 4096
# A backup is an SQLCipher database, then its keyring, then this: the keyring's size, and a mark.
_BACKUP_END = struct.Struct("<I16s")
_KEYRING_MARK = b"Upstroke keyring"


def is_protected(folder: Path | None = None) -> bool:
    """Whether the records in `folder`, by default `data_folder()`, need a password."""
    database = database_path(folder)
    if not database.exists():
        return False
    if _waiting_path(database).exists():
        return not starts_plain(database)
    return keyring_path(database).exists()


def read_keyring(database: Path) -> Keyring | None:
    """The one beside a database; None if it is missing or damaged."""
    for path in (_waiting_path(database), keyring_path(database)):
        if path.exists():
            return Keyring.from_bytes(path.read_bytes())
    return None


def write_keyring(database: Path, keyring: Keyring) -> None:
    _write(keyring_path(database), keyring)


def install(staged: Path, database: Path, keyring: Keyring | None) -> None:
    """Put a new database in the place of the old one, with its keyring if it has one.

    Renaming the database is the one moment of change: `settle` sees to whatever a crash leaves.
    """
    try:
        if keyring is not None:
            _write(_waiting_path(database), keyring)
        replace_durably(staged, database)
    finally:
        settle(database)


def settle(database: Path) -> None:
    """Keep a waiting keyring if its database arrived, and else drop it. Hold the folder first."""
    waiting = _waiting_path(database)
    if not waiting.exists():
        return
    if database.exists() and not starts_plain(database):
        replace_durably(waiting, keyring_path(database))
    else:
        waiting.unlink()


def append_keyring(backup: Path, keyring: Keyring) -> None:
    data = keyring.to_bytes()
    with backup.open("ab") as file:
        file.write(data + _BACKUP_END.pack(len(data), _KEYRING_MARK))


def backup_keyring(backup: Path) -> Keyring | None:
    """The one appended to a backup, or else the one beside it, as for a copy of the data folder."""
    end = backup.stat().st_size - _BACKUP_END.size
    if end > 0:
        with backup.open("rb") as file:
            file.seek(end)
            size, mark = _BACKUP_END.unpack(file.read(_BACKUP_END.size))
            if mark == _KEYRING_MARK and size <= end:
                file.seek(end - size)
                return Keyring.from_bytes(file.read(size))
    return read_keyring(backup)


def starts_plain(path: Path) -> bool:
    return _first_page(path).startswith(_PLAIN_START)


def looks_encrypted(path: Path) -> bool:
    """An encrypted page does not compress. A plain first page does, even a damaged one."""
    page = _first_page(path)
    return len(page) == _FIRST_PAGE_BYTES and len(zlib.compress(page)) >= len(page)


def _first_page(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_FIRST_PAGE_BYTES)


def _waiting_path(database: Path) -> Path:
    return database.with_suffix(".new-keys")


def _write(path: Path, keyring: Keyring) -> None:
    with atomic_write(path, overwrite=True) as scratch:
        scratch.write_bytes(keyring.to_bytes())
