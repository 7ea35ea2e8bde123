"""Which record a damaged row belongs to, and what removing the damage does to it."""

import sqlite3

from core.records.errors import Damage
from core.records.naming import Naming

# Rows that are worthless alone, with the table and the column that give their record.
_PARTS = {
    "samples": ("recordings", "recording_id"),
    "capture_chunks": ("captures", "capture_id"),
    "audit_details": ("audit", "audit_id"),
}
_REMEDIES = {
    "patients": "Their details are then cleared, to be typed again; their visits stay.",
    "visits": "Its entries are then cleared, to be typed again; its measurements stay.",
    "recordings": "That measurement is then deleted; all else stays.",
    "corrections": "That one correction is then dropped.",
    "summaries": "Nothing is lost by that: the figures are worked out again.",
    "audit": "The trail then shows for good that it is broken there.",
    "studies": "The study is then deleted; its patients and their visits stay.",
}
_USUAL_REMEDY = "It is then deleted; all else stays."


def damage_in(connection: sqlite3.Connection, table: str, row_id: int) -> Damage:
    naming = Naming(connection)
    if table in _PARTS:
        whole, column = _PARTS[table]
        whole_id = naming.row(table, row_id).get(column, row_id)
        if naming.row(whole, whole_id) or whole == "audit":
            table = whole
            row_id = whole_id
    return Damage(table, row_id, _what(naming, table, row_id), _REMEDIES.get(table, _USUAL_REMEDY))


def _what(naming: Naming, table: str, row_id: int) -> str:
    row = naming.row(table, row_id)
    match table:
        case "patients":
            return f"the details of {naming.patient(row_id)}"
        case "visits":
            return f"the entries at {_whose_visit(naming, row_id)}"
        case "recordings":
            return _whose_recording(naming, row_id)
        case "summaries":
            return f"the stored figures of {_whose_recording(naming, row_id)}"
        case "corrections":
            return f"a correction of {_whose_recording(naming, row.get('recording_id'))}"
        case "captures":
            return f"an interrupted recording at {_whose_visit(naming, row.get('visit_id'))}"
        case "reports":
            return f"report {row_id}, for {naming.patient(row.get('patient_id'))}"
        case "deliveries":
            return f"the archive's queue, at report {row.get('report_id')}"
        case "audit":
            return f"line {row_id} of the audit trail"
        case "preferences":
            return f"the setting {row.get('key')}"
        case "studies":
            return naming.study(row_id)
        case "participants":
            patient = naming.patient(row.get("patient_id"))
            return f"the enrolment of {patient} in {naming.study(row.get('study_id'))}"
        case "study_visits":
            return f"the place in a study of {_whose_visit(naming, row.get('visit_id'))}"
        case "readings":
            return f"another instrument's reading at {_whose_visit(naming, row.get('visit_id'))}"
    return "samples that belong to no measurement"


def _whose_visit(naming: Naming, visit_id: object) -> str:
    patient_id = naming.row("visits", visit_id).get("patient_id")
    return f"{naming.visit(visit_id)}, for {naming.patient(patient_id)}"


def _whose_recording(naming: Naming, recording_id: object) -> str:
    visit_id = naming.row("recordings", recording_id).get("visit_id")
    patient_id = naming.row("visits", visit_id).get("patient_id")
    return f"{naming.recording(recording_id)}, for {naming.patient(patient_id)}"
