"""Visits: the day's cuff readings and tape measurements."""

import json
import time
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

from core.clinical import FieldError
from core.errors import InputError
from core.inputs.subject import Subject
from core.records.audit.details import differences
from core.records.checksums import Row
from core.records.database import Database
from core.records.model import Visit
from core.records.patients import Patients
from core.records.values import fields_of, rebuild, to_json

EARLIEST_DAY = date(1900, 1, 1)
# The fields with columns of their own. The others share the JSON in `details`.
_OWN_COLUMNS = (
    "id",
    "patient_id",
    "day",
    "operator",
    "height_cm",
    "weight_kg",
    "distances",
    "cuff",
)


class Visits:
    def __init__(self, database: Database, patients: Patients) -> None:
        self._database = database
        self._patients = patients

    def add(self, visit: Visit) -> Visit:
        """Save a new visit and return it with its `id`. With no operator it gets today's."""
        database = self._database
        with database.write():
            visit = replace(visit, id=0, operator=visit.operator or database.operator())
            self._check_day(visit)
            visit_id = database.insert("visits", **visit_columns(visit))
            database.update("patients", visit.patient_id, touched_at=time.time())
            detail = differences(Visit(patient_id=visit.patient_id, day=visit.day), visit)
            database.log(f"added visit {visit_id}", visit.patient_id, f"on {visit.day}; {detail}")
            return self.get(visit_id)

    def get(self, visit_id: int) -> Visit:
        return self._database.get("visits", visit_id, visit_from)

    def update(self, visit: Visit) -> Visit:
        """Save an edited copy, as in `update(replace(visit, weight_kg=72))`, and return it."""
        with self._database.write():
            old = self.get(visit.id)
            if visit.patient_id != old.patient_id:
                raise InputError("A visit stays with its patient. Use `move_visit`.")
            if visit.day != old.day:
                self._check_day(visit)
            if visit.distances.convention != old.distances.convention:
                self.check_study_allows(visit.id, "convention", visit.distances.convention)
            if detail := differences(old, visit):
                self._database.update("visits", visit.id, **visit_columns(visit))
                self._database.log(f"edited visit {visit.id}", visit.patient_id, detail)
            return self.get(visit.id)

    def delete(self, visit_id: int) -> None:
        """Erase a visit and its recordings. Reports issued from them stay, as withdrawn."""
        with self._database.erasing():
            row = self._database.unchecked_row("visits", visit_id)
            self._database.delete("visits", visit_id)
            self._database.log(f"deleted visit {visit_id}", row["patient_id"], str(row["day"]))
            self._patients.drop_if_empty_placeholder(row["patient_id"])

    def of_patient(self, patient_id: int, *, skip_damaged: bool = False) -> list[Visit]:
        """Oldest first."""
        where = "patient_id = ? ORDER BY day, id"
        return self._database.select(
            "visits", visit_from, where, patient_id, skip_damaged=skip_damaged
        )

    def on_day(self, patient_id: int, day: date) -> Visit | None:
        """The patient's latest visit on that day, if there is one."""
        visits = [visit for visit in self.of_patient(patient_id) if visit.day == day]
        return visits[-1] if visits else None

    def subject(self, visit_id: int) -> Subject:
        """The patient as they were at this visit, for `analyze`."""
        with self._database.read():
            visit = self.get(visit_id)
            return visit.subject(self._patients.get(visit.patient_id))

    def method(self, visit_id: int) -> str | None:
        """The visit's one foot method: its study's, or its recordings'. None while it has neither.

        Format 1 let a visit mix methods. The commonest among those that count is then the visit's.
        """
        with self._database.read():
            if studies := self._studies(visit_id):
                return str(studies[0]["method"])
            recordings = self._database.select(
                "recordings",
                _method_and_counts,
                "visit_id = ? ORDER BY id",
                visit_id,
                skip_damaged=True,
            )
        methods = [method for method, counts in recordings if counts]
        if not methods:
            methods = [method for method, _ in recordings]
        return Counter(methods).most_common(1)[0][0] if methods else None

    def check_study_allows(self, visit_id: int, setting: str, value: str) -> None:
        """Refuse a foot `method` or path `convention` other than that of the visit's study."""
        for study in self._studies(visit_id):
            if study[setting] != value:
                raise FieldError(
                    f"This visit is in the study '{study['name']}', which has locked the "
                    f"{setting} as '{study[setting]}'.",
                    setting,
                )

    def _studies(self, visit_id: int) -> list[Row]:
        of_visit = (
            "id IN (SELECT study_id FROM participants JOIN study_visits "
            "ON participant_id = participants.id WHERE visit_id = ?)"
        )
        return self._database.select("studies", dict, of_visit, visit_id)

    def _check_day(self, visit: Visit) -> None:
        # Tomorrow is today in a clinic farther east.
        if not EARLIEST_DAY <= visit.day <= date.today() + timedelta(days=1):
            raise FieldError(f"A visit cannot have been on {visit.day}. Check the date.", "day")
        self._patients.get(visit.patient_id).check_alive_on(visit.day, "day")


def visit_columns(visit: Visit) -> Row:
    return {
        "patient_id": visit.patient_id,
        "day": visit.day.isoformat(),
        "operator": visit.operator,
        "height_cm": visit.height_cm,
        "weight_kg": visit.weight_kg,
        "distances": to_json(fields_of(visit.distances, without=["height_cm"])),
        "cuff": to_json(visit.cuff),
        "details": to_json(fields_of(visit, without=_OWN_COLUMNS)),
    }


def visit_from(row: Row) -> Visit:
    stored = {column: row[column] for column in _OWN_COLUMNS}
    stored["distances"] = json.loads(row["distances"])
    stored["cuff"] = json.loads(row["cuff"])
    return rebuild(Visit, stored | json.loads(row.get("details") or "{}"))


def _method_and_counts(row: Row) -> tuple[str, bool]:
    return json.loads(row["settings"])["method"], bool(row["counts"])
