"""The `upstroke` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import difflib
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.version import VERSION

COMMANDS = {
    "demo": "run the whole job on the simulated box, without a window",
    "simulate": "serve the simulated box on a port",
    "record": "record from a port to an EDF file",
    "learn": "work out an unknown box's frame, and save its profile",
    "sensor-check": "measure the delays between sensors, and save them in a profile",
    "analyze": "analyse files or folders",
    "report": "write the patient report for a file",
    "export": "write a file's results as EDF+, CSV, FHIR or DICOM",
    "ppg": "extract ECG-gated PPG windows, transit time and SpO2",
    "circulation": "estimate regional pressures with the circulation model",
    "study": "repeatability, agreement and group statistics of a study",
    "records": "list, export, back up, check and protect the clinic's records",
}
SEVERAL_FILES = ("analyze", "report", "ppg", "sensor-check")
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 1 for unusable input, 2 for bad usage."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not turn a Korean name into a traceback.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    name = words.pop(0) if words and words[0] in COMMANDS else "window"
    command = importlib.import_module(f"clinician_app.cli.{name.replace('-', '_')}")
    parser = _parser(name)
    command.add_arguments(parser)
    try:
        status = int(command.run(_parse(parser, name, words)))
        if sys.stdout is not None:
            sys.stdout.flush()  # here, a closed pipe or a full disk can still be handled
        return status
    except BrokenPipeError:
        discard_output()
    except (InputError, OSError) as error:
        print(f"upstroke: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return 1


def discard_output() -> None:
    """Send standard output nowhere from now on, since its reader has gone."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, sys.stdout.fileno())
    os.close(nowhere)


def _parse(parser: argparse.ArgumentParser, name: str, words: list[str]) -> argparse.Namespace:
    if name == "window" and len(words) > 1 and words[0].isalpha() and not Path(words[0]).exists():
        for meant in difflib.get_close_matches(words[0].lower(), COMMANDS, 1, 0.75):
            parser.error(f"'{words[0]}' is not a command or a file. Did you mean '{meant}'?")
    # Files may follow flags as well as lead them, but argparse cannot mix that with `--`.
    if name in SEVERAL_FILES and "--" not in words:
        return parser.parse_intermixed_args(words)
    return parser.parse_args(words)


def _parser(name: str) -> argparse.ArgumentParser:
    # No abbreviations: each would be one more flag to keep working.
    if name in COMMANDS:
        return argparse.ArgumentParser(
            prog=f"upstroke {name}", description=COMMANDS[name], allow_abbrev=False
        )
    listing = "\n".join(f"  {command:<14}{purpose}" for command, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="upstroke",
        description="Opens the workstation. Not a certified medical device.",
        epilog=f"commands (upstroke COMMAND --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"upstroke {VERSION}")
    return parser
