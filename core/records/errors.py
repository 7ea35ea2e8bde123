"""What the database's failures mean to the user."""

import errno
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import InputError


class DamagedError(InputError):
    """A database is damaged. For the clinic's own, the remedy is `core.records.restore`."""

    @classmethod
    def at(cls, path: Path | None = None) -> "DamagedError":
        return cls(
            f"The records{f' in {path}' if path else ''} are damaged. Restore the latest backup "
            "(upstroke records restore FILE); the damaged file will be kept."
        )

    @classmethod
    def of_recording(cls, recording_id: int) -> "DamagedError":
        return cls(
            f"The samples of recording {recording_id} are damaged. Restore the latest backup "
            "(upstroke records restore FILE), or delete that recording to keep all else."
        )


class InUseError(InputError):
    """Another running copy holds the records."""


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure in using the database at `path` into an InputError with a remedy."""
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise _explain(error, path) from error
    except UnicodeDecodeError as error:
        raise DamagedError.at(path) from error
    except UnicodeEncodeError as error:
        raise InputError("The text holds a broken character. Type it again.") from error
    except OverflowError as error:
        raise InputError("That number is too large to be in the records.") from error


@contextmanager
def decoding() -> Iterator[None]:
    """Around code that only decodes stored values, which were valid when they were saved."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, zlib.error) as error:
        raise DamagedError.at() from error


def _explain(error: Exception, path: Path) -> InputError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # the rest is an extended code
    number = getattr(error, "errno", None)
    garbled = str(error).startswith(("Could not decode", "unsupported file format"))  # no codes
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or garbled:
        return DamagedError.at(path)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return InUseError(
            f"The records in {path.parent} are in use: Upstroke is probably already running. "
            "Use that window, or close it and try again."
        )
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
