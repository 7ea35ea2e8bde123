"""`upstroke records export` and `send`."""

import argparse

from clinician_app.cli import send
from clinician_app.cli.export import format_of
from clinician_app.cli.flags import add_overwrite_flag, file_path
from clinician_app.cli.records.actions import Actions, tell
from clinician_app.cli.records.signing_in import open_records
from clinician_app.report.copies import copy_pdf
from core.errors import InputError
from core.exports.clinic import Selection, write_beat_table, write_visit_table
from core.exports.dicom import write_dicom
from core.exports.document import Document
from core.exports.fhir import write_fhir
from core.records import Records
from core.records.folder import check_not_records, printable
from core.support.files import atomic_write, check_writable

_TABLE_WRITERS = {"visits": write_visit_table, "beats": write_beat_table}
# For each format: the flags that it takes, and the one that it needs.
_FORMAT_FLAGS = {
    **dict.fromkeys(_TABLE_WRITERS, (("patient", "recording", "anonymised"), "")),
    "edf": (("recording",), "recording"),
    **dict.fromkeys(("pdf", "fhir", "dicom"), (("report",), "report")),
}
_FORMAT_BY_SUFFIX = {
    ".csv": "visits",
    ".edf": "edf",
    ".pdf": "pdf",
    ".json": "fhir",
    ".dcm": "dicom",
}


def add_actions(actions: Actions) -> None:
    export = actions.add("export", "write a table, a recording or an issued report", _export)
    export.add_argument(
        "--output", type=file_path, required=True, metavar="FILE", help="the file to write"
    )
    export.add_argument(
        "--format", choices=_FORMAT_FLAGS, help="otherwise by the suffix; .csv is visits"
    )
    for flag in ("patient", "recording", "report"):
        export.add_argument(f"--{flag}", type=int, metavar="ID", help="as `records list` shows it")
    export.add_argument(
        "--anonymised", action="store_true", default=None, help="no names, record numbers or dates"
    )
    add_overwrite_flag(export)
    send.add_arguments(actions.add("send", "store an issued report in a DICOM archive", _send))


def _send(options: argparse.Namespace) -> None:
    with open_records(options) as records:
        send.send(records, options, read_only=records.read_only)


def _export(options: argparse.Namespace) -> None:
    kind = _format(options)
    check_writable(options.output, overwrite=options.overwrite)
    with open_records(options) as records:
        check_not_records(options.output, records.path)
        if kind in _TABLE_WRITERS:
            action = _write_table(records, kind, options)
        elif kind == "edf":
            action = _write_recording(records, options)
        else:
            action = _write_report(records, kind, options)
        try:
            records.audit.note(action, _patient_id(records, options), printable(options.output))
        except InputError as error:
            tell(f"The audit trail could not note this export. {error}")
    tell(f"Wrote {options.output}")


def _write_table(records: Records, kind: str, options: argparse.Namespace) -> str:
    selection = Selection(
        patient_id=options.patient,
        recording_id=options.recording,
        anonymised=bool(options.anonymised),
    )
    _TABLE_WRITERS[kind](options.output, records, selection, overwrite=options.overwrite)
    return f"exported {'an anonymised' if selection.anonymised else 'a'} table of {kind}"


def _write_recording(records: Records, options: argparse.Namespace) -> str:
    from core.exports.edf.writer import write_edf

    analysis = records.recordings.analyze(options.recording)
    write_edf(options.output, analysis.recording, timing=analysis, overwrite=options.overwrite)
    return f"exported recording {options.recording} as EDF"


def _write_report(records: Records, kind: str, options: argparse.Namespace) -> str:
    report = records.reports.get(options.report)
    pdf = copy_pdf(records, report.id)
    if kind == "pdf":
        with atomic_write(options.output, overwrite=options.overwrite) as scratch:
            scratch.write_bytes(pdf)
    else:
        write = write_fhir if kind == "fhir" else write_dicom
        write(
            options.output, Document.of_report(records, report.id, pdf), overwrite=options.overwrite
        )
    if report.status != "current":
        tell(f"This report is {report.status}: its copy is stamped so.")
    return f"exported report {report.id} as {kind.upper()}"


def _patient_id(records: Records, options: argparse.Namespace) -> int | None:
    if options.report is not None:
        return records.reports.get(options.report).patient_id
    if options.recording is not None:
        return records.recordings.get(options.recording).patient_id
    return options.patient


def _format(options: argparse.Namespace) -> str:
    """The format, once the flags fit it: one that was ignored could give away a patient's name."""
    kind = format_of(options, _FORMAT_BY_SUFFIX)
    taken, needed = _FORMAT_FLAGS[kind]
    for flag in ("patient", "recording", "report", "anonymised"):
        if getattr(options, flag) is not None and flag not in taken:
            raise InputError(f"--{flag} does not apply to the format {kind}.")
    if needed and getattr(options, needed) is None:
        raise InputError(
            f"The format {kind} needs --{needed} ID; see `upstroke records list --patient ID`."
        )
    return kind
