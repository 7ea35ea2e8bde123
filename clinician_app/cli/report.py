"""`upstroke report`: the patient report for a file, as a PDF."""

import argparse
import sys
from pathlib import Path

from clinician_app.cli import flags
from clinician_app.cli.inputs import Inputs
from clinician_app.preflight import require_qt
from clinician_app.report.paper import PAPERS_MM
from core.clinical import ReferenceTable, published_reference
from core.clinical.own_table import OWN_ORIGIN, read_own_table
from core.errors import InputError
from core.records import POSTURES, SIDES, SMOKING, Patient
from core.records.model import LONGEST_CONCLUSION, LONGEST_NOTES
from core.records.texts import LONGEST_TEXT
from core.support.files import atomic_write

PRINTED_TEXTS = {
    "name": "the patient's name",
    "record-number": "the patient's number; needs --name",
    "clinic": "the clinic's name",
    "operator": "who made the recording",
    "referrer": "who asked for it",
    "medication": "what the patient takes",
    "notes": "notes on the visit",
    "conclusion": "the physician's conclusion",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=flags.file_name, nargs="+", metavar="FILE")
    parser.add_argument("--output", type=flags.file_path, required=True, metavar="PDF")
    parser.add_argument("--paper", choices=PAPERS_MM, type=str.lower, default="a4")
    parser.add_argument(
        "--patient-sheet",
        type=flags.file_path,
        metavar="PDF",
        help="also write the one-page sheet for the patient",
    )
    parser.add_argument(
        "--reference",
        type=flags.file_path,
        metavar="TABLE.csv",
        help="the clinic's own reference values, in the form that Settings saves",
    )
    printed = parser.add_argument_group("printed on the report")
    for flag, purpose in PRINTED_TEXTS.items():
        printed.add_argument(f"--{flag}", default="", metavar="TEXT", help=purpose)
    printed.add_argument("--smoking", choices=SMOKING, type=str.lower)
    printed.add_argument("--posture", choices=POSTURES, type=str.lower)
    printed.add_argument("--side", choices=SIDES, type=str.lower, help="of the body")
    flags.add_in_turn_flag(parser)
    flags.add_overwrite_flag(parser)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    inputs = Inputs(options.files, options)
    if len(inputs.files) > 1 and not options.in_turn:
        raise InputError(
            "A report is of one recording. Give one file, or add --in-turn if these are one "
            "person's sites, recorded one after another."
        )
    _check_outputs(options, inputs.files)
    _check_lengths(options)
    patient = _patient(options)
    reference = _reference(options.reference)
    require_qt(window=False)
    from clinician_app.report.content import Content, Context
    from clinician_app.report.document import Report
    from clinician_app.report.patient_sheet import PatientSheet

    analysis = inputs.analyze(inputs.files)
    content = Content(
        analysis,
        name=options.name,
        patient=patient,
        context=Context.of(options),
        reference=reference,
        clinic=options.clinic,
        operator=options.operator,
        paper=options.paper,
    )
    report = Report(content)
    pdfs = {options.output: report.pdf()}
    if options.patient_sheet is not None:
        pdfs[options.patient_sheet] = PatientSheet(content).pdf()
    for message in filter(None, (*analysis.warnings, report.font_warning)):
        print(message, file=sys.stderr)
    for path, pdf in pdfs.items():
        with atomic_write(path, overwrite=options.overwrite) as scratch:
            scratch.write_bytes(pdf)
        print(f"Wrote {path}", file=sys.stderr)
    return 0


def _check_outputs(options: argparse.Namespace, sources: list[str]) -> None:
    flags.check_output(options.output, options, *sources)
    flags.check_suffix(options.output, ".pdf", "The report")
    if (sheet := options.patient_sheet) is not None:
        flags.check_output(sheet, options, *sources)
        flags.check_suffix(sheet, ".pdf", "The sheet")
        if sheet.resolve() == options.output.resolve():
            raise InputError(
                "The report and the sheet for the patient each need a file of their own."
            )


def _check_lengths(options: argparse.Namespace) -> None:
    """As the records would, so that nothing is cut off unseen."""
    limits = {
        "referrer": LONGEST_TEXT,
        "medication": LONGEST_NOTES,
        "notes": LONGEST_NOTES,
        "conclusion": LONGEST_CONCLUSION,
    }
    for flag, longest in limits.items():
        if len(getattr(options, flag)) > longest:
            raise InputError(f"--{flag} can have at most {longest} characters.")


def _patient(options: argparse.Namespace) -> Patient | None:
    if not options.record_number:
        return None
    if not options.name.strip():
        raise InputError("--record-number needs --name.")
    return Patient(name=options.name, record_number=options.record_number)


def _reference(path: Path | None) -> ReferenceTable:
    if path is None:
        return published_reference()
    people = f"The people of the table {path.name}"
    classes = read_own_table(path)
    return ReferenceTable(source=path.name, people=people, origin=OWN_ORIGIN, classes=classes)
