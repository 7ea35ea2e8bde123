"""Writing a file whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import InputError

PRIVATE_FILE = 0o600  # whatever Upstroke writes may be about a patient
SCRATCH_PATTERN = f".upstroke-{'[0-9a-f]' * 12}*"


def check_writable(path: Path, *, overwrite: bool = False) -> None:
    """Refuse early, before slow work whose result could not be saved."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or add --overwrite.")


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".upstroke-{secrets.token_hex(6)}{path.suffix}")


@contextmanager
def atomic_write(
    path: Path, *, overwrite: bool = False, scratch: Path | None = None
) -> Iterator[Path]:
    """Yield a scratch path to write to, which takes the place of `path` once all went well.

    Only the user's own account can read the file.
    """
    check_writable(path, overwrite=overwrite)
    scratch = scratch or scratch_beside(path)
    try:
        scratch.touch(PRIVATE_FILE, exist_ok=False)
        yield scratch
        check_writable(path, overwrite=overwrite)
        replace_durably(scratch, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def replace_durably(source: Path, target: Path) -> None:
    """Rename a file so that a power cut leaves the old target or the whole new one."""
    with suppress(OSError):  # some file systems have no modes
        source.chmod(PRIVATE_FILE)  # a library may have made the file anew
    _flush(source, os.O_RDWR)
    source.replace(target)
    with suppress(OSError):  # Windows cannot open a folder, and needs no flush of one
        _flush(target.parent, os.O_RDONLY)


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where fsync stops at the disk's cache
            import fcntl

            with suppress(OSError):  # a network share does not offer it
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)
