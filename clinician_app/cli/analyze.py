"""`upstroke analyze`: files or folders in, a table or JSON lines out."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from clinician_app.cli import flags
from clinician_app.cli.batch import analyze_all
from clinician_app.cli.table import readable
from core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a recording, or a folder of them")
    parser.add_argument("--json", action="store_true", help="one JSON object a line for each file")
    parser.add_argument(
        "--summary", type=Path, metavar="TABLE.csv", help="also write one row for each file"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; default: as many as pay")
    flags.add_in_turn_flag(parser)
    flags.add_overwrite_flag(parser)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {options.jobs}.")
    if options.summary is not None:
        flags.check_output(options.summary, options, *map(Path, options.files))
    subjects = flags.Subjects(options)
    files = [file for name in options.files for file in _files_of(name, options)]
    groups = [files] if options.in_turn else [[file] for file in files]
    summary, failures = [], 0
    for done, result in enumerate(analyze_all(groups, options, subjects), 1):
        _clear_progress(len(groups))
        if "error" in result:
            failures += 1
            print(f"upstroke: {result['file']}: {result['error']}", file=sys.stderr)
        if options.json:
            print(json.dumps(result, allow_nan=False), flush=True)
        elif "error" not in result:
            print(readable(result), end="\n\n" if done < len(groups) else "\n", flush=True)
        if options.summary is not None:
            summary.append(_without_beats(result))
        _show_progress(done, len(groups), failures)
    if options.summary is not None:
        from core.exports.summary import write_summary

        write_summary(options.summary, summary, overwrite=options.overwrite)
        print(f"Wrote {options.summary}", file=sys.stderr)
    return 1 if failures else 0


def _files_of(name: str, options: argparse.Namespace) -> list[str]:
    if not Path(name).is_dir():
        return [name]
    from core.formats import recordings_in

    tables = {path.resolve() for path in (options.subjects, options.summary) if path is not None}
    files = [str(path) for path in recordings_in(Path(name)) if path.resolve() not in tables]
    if not files:
        raise InputError(f"The folder {name} holds no recordings.")
    return files


def _without_beats(value: Any) -> Any:
    """A summary needs no per-beat lists, and a folder of long files would fill memory with them."""
    if not isinstance(value, dict):
        return value
    lists = ("beats", "r_peaks_s", "windows_s")
    return {key: [] if key in lists else _without_beats(item) for key, item in value.items()}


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
