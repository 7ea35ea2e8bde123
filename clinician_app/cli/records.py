"""`upstroke records`: the clinic's records from the command line.

All but `restore` only read, so they work while the window is open.
"""

import argparse
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from clinician_app.cli.export import format_of
from clinician_app.cli.flags import add_overwrite_flag, file_path
from core.errors import InputError
from core.exports.clinic import Selection, write_beat_table, write_visit_table
from core.exports.dicom import write_dicom
from core.exports.document import Document
from core.exports.fhir import write_fhir
from core.records import Patient, RecordingEntry, Records, back_up, restore
from core.records.backup import check_not_records
from core.records.results import counted
from core.support.files import atomic_write, check_writable

TABLES = {"visits": write_visit_table, "beats": write_beat_table}
# For each format: the flags that it takes, and the one that it needs.
FORMATS = {
    **dict.fromkeys(TABLES, (("patient", "recording", "anonymised"), "")),
    "edf": (("recording",), "recording"),
    **dict.fromkeys(("pdf", "fhir", "dicom"), (("report",), "report")),
}
SUFFIXES = {".csv": "visits", ".edf": "edf", ".pdf": "pdf", ".json": "fhir", ".dcm": "dicom"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, purpose: str, handler: Callable[..., None]) -> argparse.ArgumentParser:
        added = actions.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(handler=handler)
        return added

    listing = action("list", "list patients, or one patient's recordings and reports", _list)
    which = listing.add_mutually_exclusive_group()
    which.add_argument("search", nargs="?", default="", help="a name, record number or birth date")
    audit = action("audit", "show who changed what, oldest first", _audit)
    for each in (which, audit):
        each.add_argument("--patient", type=int, metavar="ID", help="this patient alone")
    for each in (listing, audit):
        each.add_argument("--json", action="store_true", help="one JSON object a line")

    backup = action("backup", "write all the records to one checked file", _back_up)
    backup.add_argument("file", type=file_path)
    add_overwrite_flag(backup)
    restoring = action("restore", "replace the records with a backup; the old are kept", _restore)
    restoring.add_argument("file", type=file_path)

    export = action("export", "write a table, a recording or an issued report", _export)
    export.add_argument("--output", type=file_path, required=True, metavar="FILE")
    export.add_argument("--format", choices=FORMATS, help="otherwise by the suffix; .csv is visits")
    for flag in ("patient", "recording", "report"):
        export.add_argument(f"--{flag}", type=int, metavar="ID", help="as `records list` shows it")
    export.add_argument(
        "--anonymised", action="store_true", default=None, help="no names, record numbers or dates"
    )
    add_overwrite_flag(export)


def run(options: argparse.Namespace) -> int:
    options.handler(options)
    return 0


def _list(options: argparse.Namespace) -> None:
    with Records(read_only=True) as records:
        if options.patient is None:
            found = records.patients.search(options.search, limit=None)
            rows = [_patient_row(records, patient) for patient in found]
        else:
            records.patients.get(options.patient)
            rows = [
                _recording_row(records, entry)
                for visit in records.visits.of_patient(options.patient)
                for entry in records.recordings.of_visit(visit.id)
            ]
    _show(rows, options.json, "patients" if options.patient is None else "recordings")


def _patient_row(records: Records, patient: Patient) -> dict[str, Any]:
    visits = records.visits.of_patient(patient.id)
    return {
        "patient": patient.id,
        "record_number": patient.record_number,
        "birth_date": patient.birth_date,
        "sex": patient.sex,
        "demo": patient.demo,
        "visits": len(visits),
        "last_visit": visits[-1].day if visits else None,
        "name": patient.name,
    }


def _recording_row(records: Records, entry: RecordingEntry) -> dict[str, Any]:
    aortic = records.recordings.summary(entry.id).segments["aortic"]
    reports = records.reports.of_patient(entry.patient_id)
    return {
        "visit": entry.visit_id,
        "date": records.visits.get(entry.visit_id).day,
        "recording": entry.id,
        "duration_s": round(entry.duration_s, 1),
        "simulated": entry.simulated,
        "in_consensus": entry in counted(records.recordings.of_visit(entry.visit_id)),
        "aortic_pwv_m_s": aortic.pwv_m_s and round(aortic.pwv_m_s, 2),
        "quality": aortic.quality,
        "reports": [report.id for report in reports if report.recording_id == entry.id],
        "reason": aortic.reason,
    }


def _audit(options: argparse.Namespace) -> None:
    with Records(read_only=True) as records:
        entries = records.audit.entries(options.patient)
    rows = [
        {
            "at": entry.at.isoformat(),
            "patient": entry.patient_id,
            "who": entry.who,
            "action": entry.action,
            "detail": entry.detail,
        }
        for entry in reversed(entries)
    ]
    _show(rows, options.json, "changes")


def _back_up(options: argparse.Namespace) -> None:
    back_up(options.file, overwrite=options.overwrite)
    print(f"Wrote {options.file}", file=sys.stderr)


def _restore(options: argparse.Namespace) -> None:
    kept = restore(options.file)
    print(f"Restored {options.file}", file=sys.stderr)
    if kept is not None:
        print(f"The records that it replaced are kept in {kept}", file=sys.stderr)


def _export(options: argparse.Namespace) -> None:
    path = options.output
    overwrite = options.overwrite
    kind = _format(options)
    check_writable(path, overwrite=overwrite)
    with Records(read_only=True) as records:
        check_not_records(path, records.path)
        if kind in TABLES:
            selection = Selection(
                patient_id=options.patient,
                recording_id=options.recording,
                anonymised=bool(options.anonymised),
            )
            TABLES[kind](path, records, selection, overwrite=overwrite)
        elif kind == "edf":
            from core.exports.edf.writer import write_edf

            analysis = records.recordings.analyze(options.recording)
            write_edf(path, analysis.recording, timing=analysis, overwrite=overwrite)
        elif kind == "pdf":
            with atomic_write(path, overwrite=overwrite) as scratch:
                scratch.write_bytes(records.reports.pdf(options.report))
            if records.reports.get(options.report).withdrawn:
                print(
                    "This report was withdrawn: its recording was deleted or moved.",
                    file=sys.stderr,
                )
        else:
            write = write_fhir if kind == "fhir" else write_dicom
            write(path, Document.of_report(records, options.report), overwrite=overwrite)
    print(f"Wrote {path}", file=sys.stderr)


def _format(options: argparse.Namespace) -> str:
    """The format, once the flags fit it: one that was ignored could give away a patient's name."""
    kind = format_of(options, SUFFIXES)
    taken, needed = FORMATS[kind]
    for flag in ("patient", "recording", "report", "anonymised"):
        if getattr(options, flag) is not None and flag not in taken:
            raise InputError(f"--{flag} does not apply to the format {kind}.")
    if needed and getattr(options, needed) is None:
        raise InputError(
            f"The format {kind} needs --{needed} ID; see `upstroke records list --patient ID`."
        )
    return kind


def _show(rows: Sequence[Mapping[str, Any]], as_json: bool, what: str) -> None:
    if not rows:
        print(f"No {what} found.", file=sys.stderr)
    elif as_json:
        for row in rows:
            print(json.dumps({"schema": 1, **row}, default=str))
    else:
        _print_aligned([list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])


def _print_aligned(lines: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return "-" if value is None or not text else " ".join(text.split())
