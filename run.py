"""Sets Upstroke up in a private environment, then runs it.

python run.py          opens the window
python run.py test     runs the tests; further arguments go to pytest
python run.py ...      anything else goes to the upstroke command
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Upstroke needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] != ["test"]:
        install("")
        # -P keeps a folder named `core` or `device` beside the user's files off the import path.
        return hand_over([str(PYTHON), "-P", "-m", "clinician_app", *arguments])
    install("[test]")
    os.chdir(ROOT)
    if subprocess.call([str(PYTHON), "-m", "clinician_app.preflight"]):
        return 1
    return hand_over([str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]])


def install(extras: str) -> None:
    """Does nothing once this folder's present requirements are installed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = HOME / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing Upstroke. This takes a few minutes, the first time only.", file=sys.stderr)
    if not has_pip():
        make_environment()
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*command, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip says why above. Check the network, and run again.")
    for done in (stamp, HOME / "installed.txt"):
        done.write_text(wanted)


def has_pip() -> bool:
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(command, capture_output=True).returncode == 0


def make_environment() -> None:
    try:
        venv.create(HOME, clear=True, with_pip=True, symlinks=os.name != "nt")
    except OSError as error:
        sys.exit(f"Cannot make {HOME}: {error.strerror}. Move Upstroke to a folder of your own.")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python lacks venv and pip. Debian, Ubuntu: sudo apt install python3-venv")


def hand_over(command: list[str]) -> int:
    """Become the command where the system allows, so that signals reach it."""
    if os.name != "nt":
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
