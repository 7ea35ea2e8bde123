"""`upstroke records list` and `audit`."""

import argparse
from contextlib import suppress
from typing import Any

from clinician_app.cli.records.actions import Actions, add_json_flag, show_rows, tell
from clinician_app.cli.records.signing_in import open_records
from core.reasons import reason_json
from core.records import (
    AuditEntry,
    DamagedError,
    IssuedReport,
    Measurement,
    Patient,
    Records,
    Visit,
)
from core.support.arrays import rounded

_FOR_PROGRAMS = ("reason_code", "action")  # people read the reason, and the action as described


def add_actions(actions: Actions) -> None:
    listing = actions.add("list", "list patients, or one patient's recordings and reports", _list)
    which = listing.add_mutually_exclusive_group()
    which.add_argument("search", nargs="?", default="", help="a name, record number or birth date")
    audit = actions.add("audit", "show who changed what, oldest first", _audit)
    for each in (which, audit):
        each.add_argument("--patient", type=int, metavar="ID", help="this patient alone")
    add_json_flag(listing)
    add_json_flag(audit)


def _list(options: argparse.Namespace) -> int:
    with open_records(options) as records:
        if options.patient is None:
            found = records.patients.search(options.search, limit=None)
            _show([_patient_row(records, patient) for patient in found], options, "patients")
        else:
            _show(_recording_rows(records, options.patient), options, "recordings")
        if records.damage_seen:
            tell("Damaged records were passed over. `upstroke records check` names them.")
            return 1
    return 0


def _patient_row(records: Records, patient: Patient) -> dict[str, Any]:
    visits = records.visits.of_patient(patient.id, skip_damaged=True)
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


def _recording_rows(records: Records, patient_id: int) -> list[dict[str, Any]]:
    records.patients.get(patient_id)
    reports = records.reports.of_patient(patient_id, skip_damaged=True)
    rows = []
    for visit in records.visits.of_patient(patient_id, skip_damaged=True):
        with suppress(DamagedError):
            for measurement in records.visit_result(visit.id).measurements:
                rows.append(_recording_row(visit, measurement, reports))
    return rows


def _recording_row(
    visit: Visit, measurement: Measurement, reports: list[IssuedReport]
) -> dict[str, Any]:
    entry = measurement.entry
    aortic = measurement.summary.segments["aortic"]
    issued = [report for report in reports if report.recording_id == entry.id]
    return {
        "visit": visit.id,
        "date": visit.day,
        "label": visit.label,
        "recording": entry.id,
        "operator": entry.operator,
        "duration_s": round(entry.duration_s, 1),
        "simulated": entry.simulated,
        "in_consensus": measurement.in_median,
        "aortic_pwv_m_s": rounded(aortic.pwv_m_s, 2),
        "quality": aortic.quality,
        "reports": [report.id for report in issued],
        "report_statuses": [report.status for report in issued],
        **reason_json(aortic.reason),
    }


def _audit(options: argparse.Namespace) -> int:
    with open_records(options, read_only=True) as records:
        entries = records.audit.entries(options.patient)
        verdict = records.audit.verify()
    _show([_audit_row(entry) for entry in reversed(entries)], options, "changes")
    if not verdict.ok:
        tell(verdict.text)
    return 0 if verdict.ok else 1


def _audit_row(entry: AuditEntry) -> dict[str, Any]:
    return {
        "at": entry.at.isoformat(),
        "patient": entry.patient_id,
        "name": entry.patient,
        "who": entry.who,
        "action": entry.action,
        "described": entry.described,
        "detail": entry.detail,
    }


def _show(rows: list[dict[str, Any]], options: argparse.Namespace, what: str) -> None:
    if not options.json:
        rows = [{key: row[key] for key in row if key not in _FOR_PROGRAMS} for row in rows]
    show_rows(rows, options.json, what)
