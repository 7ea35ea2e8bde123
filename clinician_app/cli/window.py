"""`upstroke [FILE]`: the workstation."""

import argparse
from pathlib import Path

from clinician_app.preflight import require_qt
from core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="open this in Review")


def run(options: argparse.Namespace) -> int:
    file = options.file
    if file is not None and not file.exists() and not file.with_name(f"{file.name}.hea").exists():
        raise InputError(f"There is no file or command '{file}'. 'upstroke --help' lists commands.")
    require_qt(window=True)
    from clinician_app.shell.application import run_window

    return run_window(file)
