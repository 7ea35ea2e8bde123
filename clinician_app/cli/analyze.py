"""`upstroke analyze`: files or folders in, a table or JSON lines out."""

import argparse
import json
import sys
from contextlib import closing
from typing import Any

from clinician_app.cli import discard_output, flags
from clinician_app.cli.batch import analyze_all
from clinician_app.cli.inputs import Inputs
from clinician_app.cli.table import readable
from core.errors import InputError
from core.exports.summary import summary_row, write_summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=flags.file_name,
        nargs="+",
        metavar="FILE",
        help="a recording, or a folder of them",
    )
    parser.add_argument("--json", action="store_true", help="one JSON object a line for each file")
    parser.add_argument(
        "--summary",
        type=flags.file_path,
        metavar="TABLE.csv",
        help="also write one row for each file",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; default: as many as pay")
    flags.add_in_turn_flag(parser)
    flags.add_overwrite_flag(parser)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {options.jobs}.")
    inputs = Inputs(options.files, options)
    if options.summary is not None:
        flags.check_suffix(options.summary, ".csv", "The summary")
        flags.check_output(options.summary, options, *inputs.files)
    groups = [inputs.files] if options.in_turn else [[file] for file in inputs.files]
    rows = []
    failures = 0
    try:
        with closing(analyze_all(groups, inputs, options.jobs)) as results:
            for done, result in enumerate(results, 1):
                _clear_progress(len(groups))
                if "error" in result:
                    failures += 1
                _show(result, options, last=done == len(groups))
                if options.summary is not None:
                    rows.append(summary_row(result))
                _show_progress(done, len(groups), failures)
    except KeyboardInterrupt:
        if options.summary is not None:
            print(f"\nInterrupted, so {options.summary} was not written.", file=sys.stderr)
        raise
    if options.summary is not None:
        write_summary(options.summary, rows, overwrite=options.overwrite)
        print(f"Wrote {options.summary}", file=sys.stderr)
    return 1 if failures else 0


def _show(result: dict[str, Any], options: argparse.Namespace, *, last: bool) -> None:
    if "error" in result:
        print(f"upstroke: {result['file']}: {result['error']}", file=sys.stderr)
    try:
        if options.json:
            print(json.dumps(result, allow_nan=False), flush=True)
        elif "error" not in result:
            print(readable(result), end="\n" if last else "\n\n", flush=True)
    except BrokenPipeError:
        if options.summary is None:
            raise
        discard_output()  # as after `| head`: the summary is still wanted


def _clear_progress(total: int) -> None:
    if total > 1 and sys.stderr.isatty():
        print("\r" + " " * 60, end="\r", file=sys.stderr, flush=True)


def _show_progress(done: int, total: int, failures: int) -> None:
    if total == 1:
        return
    text = f"{done} of {total} files" + (f", {failures} unreadable" if failures else "")
    if done == total or (not sys.stderr.isatty() and done % max(total // 10, 10) == 0):
        print(text, file=sys.stderr, flush=True)
    elif sys.stderr.isatty():
        print(text, end="", file=sys.stderr, flush=True)
