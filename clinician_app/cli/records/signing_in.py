"""Passwords on the command line. They come from a file or a prompt, never from an argument."""

import argparse
import getpass
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from clinician_app.cli.flags import file_path
from core.errors import InputError
from core.records import Credentials, Records, SignInError

Outcome = TypeVar("Outcome")

LONGEST_PASSWORD_FILE = 4096


def add_sign_in_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for protected records")
    group.add_argument("--user", metavar="NAME", help="who you are; otherwise you are asked")
    group.add_argument(
        "--password-file",
        type=file_path,
        metavar="FILE",
        help="its first line is your password, or the recovery key; otherwise you are asked",
    )


def open_records(options: argparse.Namespace, *, read_only: bool = False) -> Records:
    """Beside any running copy."""
    return signed_in(
        options, lambda given: Records(read_only=read_only, shared=True, credentials=given)
    )


def signed_in(options: argparse.Namespace, work: Callable[[Credentials], Outcome]) -> Outcome:
    """Do the work with the flags' credentials, and ask for more only if it needs them."""
    given = Credentials(options.user or "")
    if options.password_file is not None:
        given = Credentials(given.user, read_password(options.password_file))
    try:
        return work(given)
    except SignInError as error:
        if given.user and given.password:
            raise
        if not _can_ask():
            raise InputError(f"{error} Use --user NAME and --password-file FILE.") from error
    user = given.user or ask_name("User (none for the recovery key)")
    password = given.password or _ask_secret("Password" if user else "Recovery key")
    return work(Credentials(user, password))


def new_password(file: Path | None, flag: str) -> str:
    """From the file that `flag` names, or else typed twice."""
    if file is not None:
        return read_password(file)
    if not _can_ask():
        raise InputError(f"Give the new password with {flag} FILE.")
    password = _ask_secret("New password")
    if password != _ask_secret("The same again"):
        raise InputError("The two passwords differ. Nothing was changed.")
    return password


def ask_name(prompt: str) -> str:
    if not _can_ask():
        raise InputError("Give the user's name with --user NAME.")
    print(f"{prompt}: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def read_password(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LONGEST_PASSWORD_FILE)
        # Windows PowerShell's `>` writes UTF-16.
        text = data.decode("utf-16" if data.startswith(b"\xff\xfe") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} must hold the password as UTF-8 text.") from error
    password = text.partition("\n")[0].removesuffix("\r")
    if not password:
        raise InputError(f"The first line of {path} is empty. It must be the password.")
    return password


def _can_ask() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _ask_secret(prompt: str) -> str:
    try:
        return getpass.getpass(f"{prompt}: ")
    except EOFError:
        raise InputError("No password was given.") from None
