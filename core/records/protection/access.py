"""Signing in: from a password or the recovery key to the key that opens a file.

A key is checked against the keyring before it is used, because to SQLCipher a wrong key and a
damaged file look alike.
"""

from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from core.records import sqlite_file
from core.records.errors import DamagedError, SignInError, explained
from core.records.folder import is_writable, keyring_path
from core.records.protection import key_files, recovery_key
from core.records.protection.keyring import RECOVERY_USER, Keyring
from core.records.protection.roles import User


@dataclass(frozen=True)
class Credentials:
    """A user's name and password, or the recovery key, which also serves as any password."""

    user: str = ""
    password: str = field(default="", repr=False)
    recovery_key: str = field(default="", repr=False)


@dataclass(frozen=True)
class Access:
    """What opens one file, and for whom. All are None for a plain file."""

    key: bytes | None = field(default=None, repr=False)
    user: User | None = None
    keyring: Keyring | None = None


class KeyringLostError(SignInError):
    """No password can work, since the keyring is missing or damaged."""


def access_to_records(database: Path, credentials: Credentials | None) -> Access:
    """Credentials are ignored where the records are not protected."""
    if key_files.is_protected(database.parent):
        return sign_in(database, key_files.read_keyring(database), credentials)
    # A connection that may write clears SQLite's side files away when it closes.
    if not database.exists() or opens_with(database, None, read_only=not is_writable(database)):
        return Access()
    if key_files.looks_encrypted(database):
        return sign_in(database, None, credentials)
    return Access()


def access_to_backup(backup: Path, current: Access, credentials: Credentials | None) -> Access:
    """A backup of the same records opens with their key, whatever the passwords were then."""
    if key_files.starts_plain(backup):
        return Access()
    keyring = key_files.backup_keyring(backup)
    if keyring is None and not key_files.looks_encrypted(backup):
        return Access()  # plain, and damaged
    if current.key is not None:
        is_ours = keyring.belongs_to(current.key) if keyring else opens_with(backup, current.key)
        if is_ours:
            return current
    return sign_in(backup, keyring, credentials)


def sign_in(path: Path, keyring: Keyring | None, credentials: Credentials | None) -> Access:
    credentials = credentials or Credentials()
    key = recovery_key.parsed(credentials.recovery_key or credentials.password)
    if key is not None:
        return _with_recovery_key(path, keyring, key)
    if credentials.recovery_key:
        raise SignInError("The recovery key is mistyped or incomplete. Check each group of it.")
    if keyring is None:
        raise _keyring_lost(path)
    if not credentials.password:
        raise SignInError(f"{path} is protected. Give a user's name and password.")
    account = keyring.account(credentials.user)
    key = account.unwrap(credentials.password) if account else None
    if account is None or key is None:
        raise SignInError("The user's name or the password is wrong. Nothing was changed.")
    if not keyring.belongs_to(key):
        raise _keyring_lost(path)
    return Access(key, account.user, keyring)


def current_keyring(database: Path, key: bytes) -> Keyring:
    """The records' keyring; an empty one if it was lost."""
    return _or_empty(key_files.read_keyring(database), key)


def opens_with(path: Path, key: bytes | None, *, read_only: bool = True) -> bool:
    try:
        with (
            explained(path),
            closing(sqlite_file.connect_to_records(path, key, read_only=read_only)),
        ):
            return True
    except DamagedError:
        return False


def _with_recovery_key(path: Path, keyring: Keyring | None, key: bytes) -> Access:
    if (keyring is not None and keyring.belongs_to(key)) or opens_with(path, key):
        return Access(key, RECOVERY_USER, _or_empty(keyring, key))
    or_damaged = "" if keyring else ", or else the file is damaged"
    raise SignInError(f"That is not the recovery key of {path}{or_damaged}. Nothing was changed.")


def _or_empty(keyring: Keyring | None, key: bytes) -> Keyring:
    if keyring is not None and keyring.belongs_to(key):
        return keyring
    return Keyring.of((), key)


def _keyring_lost(path: Path) -> KeyringLostError:
    return KeyringLostError(
        f"{path} is encrypted, and its list of users ({keyring_path(path).name}) is missing, "
        "damaged or altered. Sign in with the recovery key and add the users again, or restore "
        "a backup."
    )
