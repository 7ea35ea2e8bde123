"""`upstroke report`: the patient report for a file, as a PDF."""

import argparse
import sys

from clinician_app.cli import flags
from clinician_app.cli.inputs import Inputs
from clinician_app.preflight import require_qt
from clinician_app.report.paper import PAPERS_MM
from core.errors import InputError
from core.support.files import atomic_write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=flags.file_name, nargs="+", metavar="FILE")
    parser.add_argument("--output", type=flags.file_path, required=True, metavar="PDF")
    parser.add_argument("--name", default="", metavar="TEXT", help="the patient's name")
    parser.add_argument("--paper", choices=PAPERS_MM, type=str.lower, default="a4")
    flags.add_in_turn_flag(parser)
    flags.add_overwrite_flag(parser)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    path = options.output
    inputs = Inputs(options.files, options)
    if len(inputs.files) > 1 and not options.in_turn:
        raise InputError(
            "A report is of one recording. Give one file, or add --in-turn if these are one "
            "person's sites, recorded one after another."
        )
    flags.check_output(path, options, *inputs.files)
    flags.check_suffix(path, ".pdf", "The report")
    require_qt(window=False)
    from clinician_app.report.content import Content
    from clinician_app.report.document import Report

    analysis = inputs.analyze(inputs.files)
    report = Report(Content(analysis, name=options.name, paper=options.paper))
    with atomic_write(path, overwrite=options.overwrite) as scratch:
        scratch.write_bytes(report.pdf())
    for message in filter(None, (*analysis.warnings, report.font_warning, f"Wrote {path}")):
        print(message, file=sys.stderr)
    return 0
