"""`upstroke export`: one file's results in a form that another program takes."""

import argparse
import sys
from collections.abc import Mapping

from clinician_app.cli import flags
from clinician_app.cli.inputs import Inputs
from core.analysis import Analysis
from core.errors import InputError
from core.exports.beats import write_beats
from core.exports.dicom import write_dicom
from core.exports.document import Document
from core.exports.fhir import write_fhir

EXPORT_FORMATS = {".edf": "edf", ".csv": "beats", ".json": "fhir", ".dcm": "dicom"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=flags.file_name, metavar="FILE")
    parser.add_argument("--output", type=flags.file_path, required=True, metavar="OUT")
    parser.add_argument(
        "--format",
        choices=list(EXPORT_FORMATS.values()),
        help=f"otherwise by the output's suffix: {', '.join(EXPORT_FORMATS)}",
    )
    parser.add_argument(
        "--name", default="", metavar="TEXT", help="the patient, for fhir and dicom"
    )
    parser.add_argument(
        "--patient-id",
        default="",
        metavar="TEXT",
        help="the patient's record number, for fhir and dicom; otherwise dicom makes one up",
    )
    flags.add_overwrite_flag(parser)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    path = options.output
    overwrite = options.overwrite
    kind = format_of(options, EXPORT_FORMATS)
    inputs = Inputs([options.file], options)
    if len(inputs.files) > 1:
        raise InputError(f"An export is of one recording. Give one file of {options.file}.")
    flags.check_output(path, options, *inputs.files)
    analysis = inputs.analyze(inputs.files)
    if kind == "edf":
        from core.exports.edf.writer import write_edf

        write_edf(path, analysis.recording, timing=analysis, overwrite=overwrite)
    elif kind == "beats":
        write_beats(path, analysis, overwrite=overwrite)
    else:
        write = write_fhir if kind == "fhir" else write_dicom
        write(path, _document(analysis, options), overwrite=overwrite)
    for message in (*analysis.warnings, f"Wrote {path}"):
        print(message, file=sys.stderr)
    return 0


def format_of(options: argparse.Namespace, suffixes: Mapping[str, str]) -> str:
    """`--format`, or else what the output's suffix stands for."""
    if kind := options.format or suffixes.get(options.output.suffix.lower()):
        return str(kind)
    raise InputError(
        f"Cannot tell the format from the name {options.output.name}. End it in one of "
        f"{', '.join(suffixes)}, or add --format."
    )


def _document(analysis: Analysis, options: argparse.Namespace) -> Document:
    from clinician_app.report import report_pdf

    pdf = report_pdf(analysis, name=options.name)
    return Document.of_analysis(analysis, pdf, name=options.name, patient_id=options.patient_id)
