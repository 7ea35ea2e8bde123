"""What the database's failures mean to the user."""

import errno
import sqlite3
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError


@dataclass(frozen=True)
class Damage:
    """One damaged record. `what` names it, and `remedy` says what removing the damage does."""

    table: str
    row_id: int
    what: str
    remedy: str


class DamagedError(InputError):
    """`damage` is the record at fault, or None when the file as a whole is damaged."""

    damage: Damage | None = None

    @classmethod
    def at(cls, path: Path) -> "DamagedError":
        return cls(
            f"The records in {path} are damaged. Restore the latest backup (upstroke records "
            "restore FILE), or keep all that can still be read (upstroke records repair). "
            "Either way the damaged file is kept."
        )

    @classmethod
    def of(cls, damage: Damage) -> "DamagedError":
        error = cls(
            f"Damage was found in {damage.what}. Restore the latest backup (upstroke records "
            f"restore FILE), or remove the damage (upstroke records repair). {damage.remedy}"
        )
        error.damage = damage
        return error


class InUseError(InputError):
    """Another running copy holds the records."""


class SignInError(InputError):
    """The records are protected, and the password or recovery key is missing or wrong."""


class NotAllowedError(InputError):
    """The user's role does not allow this."""


# What decoding a damaged value raises, since every value was valid when it was saved.
DECODING_ERRORS = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ZeroDivisionError,
    zlib.error,
    struct.error,
)


def database_errors() -> tuple[type[Exception], ...]:
    """SQLCipher's errors are not `sqlite3.Error`. It is imported only for protected records."""
    if cipher := sys.modules.get("sqlcipher3.dbapi2"):
        return sqlite3.Error, cipher.Error
    return (sqlite3.Error,)


def primary_code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # the rest is an extended code


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure in using the database at `path` into an InputError with a remedy."""
    try:
        yield
    except OSError as error:
        raise _explain(error, path) from error
    except database_errors() as error:
        raise _explain(error, path) from error
    except UnicodeDecodeError as error:
        raise DamagedError.at(path) from error
    except UnicodeEncodeError as error:
        raise InputError("The text holds a broken character. Type it again.") from error
    except OverflowError as error:
        raise InputError("That number is too large to be in the records.") from error


def _explain(error: Exception, path: Path) -> InputError:
    code = primary_code(error)
    number = getattr(error, "errno", None)
    garbled = str(error).startswith(("Could not decode", "unsupported file format"))  # no codes
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or garbled:
        return DamagedError.at(path)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return InUseError(
            f"The records in {path.parent} are in use: Upstroke is probably already running. "
            "Use that window, or close it and try again."
        )
    if code == sqlite3.SQLITE_CONSTRAINT and "FOREIGN KEY" in str(error):
        return InputError("This was not saved: a record that it belongs to has been deleted.")
    if code == sqlite3.SQLITE_FULL or number in (errno.ENOSPC, errno.EDQUOT):
        return InputError(
            f"The disk that holds {path.parent} is full, so this was not saved. "
            "Free some space and try again. What was saved before is safe."
        )
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) or number in (
        errno.EACCES,
        errno.EPERM,
        errno.EROFS,
    ):
        return InputError(
            f"Cannot write to {path.parent}: the folder or a file in it is read-only, or belongs "
            "to another user. Give yourself permission to write there and try again."
        )
    if code == sqlite3.SQLITE_IOERR:
        return InputError(
            f"The disk that holds {path.parent} refused to read or write: it may be full or "
            "disconnected. Check it and try again. What was saved before is safe."
        )
    return InputError(f"Cannot use {path}: {getattr(error, 'strerror', None) or error}.")
