"""Visits: the day's cuff readings and tape measurements."""

import json
import sqlite3
import time
from dataclasses import asdict, replace
from datetime import date, timedelta
from typing import Any

from core.clinical import Distances, FieldError
from core.errors import InputError
from core.inputs.subject import Subject
from core.records.audit import differences
from core.records.database import Database, to_json
from core.records.errors import decoding
from core.records.model import CuffReading, Visit
from core.records.patients import Patients

EARLIEST_DAY = date(1900, 1, 1)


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
            visit_id = database.insert("visits", **_columns(visit))
            database.update("patients", visit.patient_id, touched_at=time.time())
            detail = differences(Visit(patient_id=visit.patient_id, day=visit.day), visit)
            database.log(f"added visit {visit_id}", visit.patient_id, f"on {visit.day}; {detail}")
            return self.get(visit_id)

    def get(self, visit_id: int) -> Visit:
        return _visit(self._database.row("visits", visit_id))

    def update(self, visit: Visit) -> Visit:
        """Save an edited copy, as in `update(replace(visit, weight_kg=72))`, and return it."""
        with self._database.write():
            old = self.get(visit.id)
            if visit.patient_id != old.patient_id:
                raise InputError("A visit stays with its patient. Move its recordings instead.")
            if visit.day != old.day:
                self._check_day(visit)
            if detail := differences(old, visit):
                self._database.update("visits", visit.id, **_columns(visit))
                self._database.log(f"edited visit {visit.id}", visit.patient_id, detail)
            return self.get(visit.id)

    def delete(self, visit_id: int) -> None:
        """Erase a visit and its recordings. Reports issued from them stay, as withdrawn."""
        with self._database.write():
            visit = self.get(visit_id)
            self._database.delete("visits", visit_id)
            self._database.log(f"deleted visit {visit_id}", visit.patient_id, str(visit.day))
        self._database.erase_log()

    def of_patient(self, patient_id: int) -> list[Visit]:
        """Oldest first."""
        sql = "SELECT * FROM visits WHERE patient_id = ? ORDER BY day, id"
        return [_visit(row) for row in self._database.rows(sql, patient_id)]

    def on_day(self, patient_id: int, day: date) -> Visit | None:
        """The patient's latest visit on that day, if there is one."""
        return next((v for v in reversed(self.of_patient(patient_id)) if v.day == day), None)

    def subject(self, visit_id: int) -> Subject:
        """The patient as they were at this visit, for `analyze`."""
        with self._database.read():
            visit = self.get(visit_id)
            return visit.subject(self._patients.get(visit.patient_id))

    def _check_day(self, visit: Visit) -> None:
        # Tomorrow is today in a clinic farther east.
        if not EARLIEST_DAY <= visit.day <= date.today() + timedelta(days=1):
            raise FieldError(f"A visit cannot have been on {visit.day}. Check the date.", "day")
        self._patients.get(visit.patient_id).check_alive_on(visit.day, "day")


def _columns(visit: Visit) -> dict[str, Any]:
    distances = asdict(visit.distances)
    del distances["height_cm"]
    return {
        "patient_id": visit.patient_id,
        "day": visit.day.isoformat(),
        "operator": visit.operator,
        "height_cm": visit.height_cm,
        "weight_kg": visit.weight_kg,
        "distances": to_json(distances),
        "cuff": to_json([asdict(reading) for reading in visit.cuff]),
    }


@decoding()
def _visit(row: sqlite3.Row) -> Visit:
    decoded = {
        "day": date.fromisoformat(row["day"]),
        "distances": Distances(**json.loads(row["distances"])),
        "cuff": tuple(CuffReading(**reading) for reading in json.loads(row["cuff"])),
    }
    return Visit(**{**row, **decoded})
