"""Whether an issued report still describes its visit."""

import json
import re

from core.records import codec
from core.records.checksums import Row
from core.records.corrections import Corrections
from core.records.database import Database
from core.records.filing.steps import settings_of
from core.records.model import ReportStatus
from core.records.patients import Patients
from core.records.summary import edits_in, sensors_in
from core.records.values import fields_of, fingerprint
from core.records.visits import Visits

# How the audit lines begin that tell of a change to a visit or a recording.
_CHANGING_VERBS = ("added", "edited", "corrected", "undid", "changed", "took", "moved", "deleted")


class ReportStatuses:
    def __init__(
        self, database: Database, patients: Patients, visits: Visits, corrections: Corrections
    ) -> None:
        self._database = database
        self._patients = patients
        self._visits = visits
        self._corrections = corrections

    def visit_state(self, visit_id: int) -> str:
        """A fingerprint of all that was entered, recorded and corrected at a visit.

        It holds no computed figure, so a later release supersedes no report.
        """
        with self._database.read():
            visit = self._visits.get(visit_id)
            patient = self._patients.get(visit.patient_id)
            where = "visit_id = ? ORDER BY id"
            recordings = self._database.select("recordings", self._state_of, where, visit_id)
        return fingerprint(
            [
                fields_of(patient, without=["baseline", "placeholder"]),
                fields_of(visit, without=["order", "confirmed"]),
                recordings,
            ]
        )

    def status_of(self, report: Row) -> ReportStatus:
        if self._patient_of(report["recording_id"]) != report["patient_id"]:
            return "withdrawn"
        for recording_id in json.loads(report["recording_ids"] or "[]"):
            if self._patient_of(recording_id) not in (None, report["patient_id"]):
                return "withdrawn"
        if not self._database.exists("visits", report["visit_id"]):
            return "superseded"
        if report["visit_state"] is None:
            changed = self._changed_by_audit(report)
        else:
            changed = report["visit_state"] != self.visit_state(report["visit_id"])
        return "superseded" if changed else "current"

    def _state_of(self, recording: Row) -> Row:
        return {
            "id": recording["id"],
            "settings": settings_of(recording),
            "sensors": sensors_in(codec.recording_from(recording["header"])),
            "edits": edits_in(self._corrections.active(recording["id"])),
            "counts": bool(recording["counts"]),
            "kept": bool(recording["kept"]),
            "operator": recording["operator"],
        }

    def _patient_of(self, recording_id: int) -> int | None:
        sql = "SELECT patient_id FROM visits v JOIN recordings r ON v.id = visit_id WHERE r.id = ?"
        rows = self._database.rows(sql, recording_id)
        return rows[0][0] if rows else None

    def _changed_by_audit(self, report: Row) -> bool:
        """Format 1 kept no fingerprint, so any later line that changes the visit counts."""
        visit = f"visit {report['visit_id']}"
        sql = "SELECT id FROM recordings WHERE visit_id = ?"
        parts = {f"recording {row[0]}" for row in self._database.rows(sql, report["visit_id"])}
        parts.add(visit)
        issued = False
        for action, detail in self._database.rows(
            "SELECT action, coalesce(detail, '') FROM audit LEFT JOIN audit_details "
            "ON audit_id = id WHERE audit.patient_id = ? ORDER BY id",
            report["patient_id"],
        ):
            named = set(re.findall(r"(?:visit|recording) \d+", action))
            if action.startswith("added recording") and visit in named:
                parts |= named
            if action.startswith(f"issued report {report['id']} "):
                issued = True
            elif issued and _changes(action, detail, named & parts):
                return True
        return False


def _changes(action: str, detail: str, parts_named: set[str]) -> bool:
    if action.startswith("edited patient"):
        return not detail.startswith("baseline:")  # which comes after every printed detail
    return action.startswith(_CHANGING_VERBS) and bool(parts_named)
