"""Patients: adding, finding, editing and deleting."""

import json
import sqlite3
import time
from dataclasses import replace
from datetime import date
from typing import Any

from core.records import names
from core.records.audit import differences
from core.records.database import Database, to_json
from core.records.errors import decoding
from core.records.model import Patient

MOST_SEARCH_WORDS = 12
_HOLDS = (
    "(instr(replace(name_key, ' ', ''), {word}) OR instr(number_key, {word}) "
    "OR ({word} GLOB '[0-9]*' AND instr(replace(birth_date, '-', ''), {word})))"
)


class Patients:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, patient: Patient) -> Patient:
        """Save a new patient and return them with their `id`. Ask `likely_duplicates` first."""
        patient.check_alive_on(date.today(), "birth_date")
        with self._database.write():
            patient_id = self._database.insert("patients", **_columns(patient))
            detail = differences(Patient(name="none"), replace(patient, id=0))
            self._database.log(f"added patient {patient_id}", patient_id, detail)
            return self.get(patient_id)

    def get(self, patient_id: int) -> Patient:
        return _patient(self._database.row("patients", patient_id))

    def update(self, patient: Patient) -> Patient:
        """Save an edited copy, as in `update(replace(patient, sex="f"))`, and return it."""
        database = self._database
        with database.write():
            old = self.get(patient.id)
            if patient.birth_date != old.birth_date:
                visits = database.rows("SELECT day FROM visits WHERE patient_id = ?", patient.id)
                for day in (date.today(), *(_day(row[0]) for row in visits)):
                    patient.check_alive_on(day, "birth_date")
            database.update("patients", patient.id, **_columns(patient))
            saved = self.get(patient.id)
            if detail := differences(old, saved):
                database.log(f"edited patient {patient.id}", patient.id, detail)
            return saved

    def delete(self, patient_id: int) -> None:
        """Erase the patient with their visits, recordings and reports. This cannot be undone.

        The audit trail keeps who did what and when, without the values. Backups are untouched.
        """
        with self._database.write():
            self.get(patient_id)
            self._database.delete("patients", patient_id)
            self._database.log(f"deleted patient {patient_id}", patient_id)
        self._database.erase_log()

    def count(self) -> int:
        return int(self._database.rows("SELECT count(*) FROM patients")[0][0])

    def search(self, text: str = "", limit: int | None = 50) -> list[Patient]:
        """Patients whose name, record number or birth date (1970-12-31) holds every word typed.

        Case, accents, punctuation and word order do not matter. An exact record number or name
        comes first, then names that start so, then whoever was seen or edited last. No text
        lists everyone.
        """
        key = names.fold(text)
        words = key.split()[:MOST_SEARCH_WORDS]
        tests = [_HOLDS.format(word=f"?{place}") for place, _ in enumerate(words, 3)]
        order = "touched_at DESC, id DESC"
        if words:
            order = (
                "number_key = replace(?1, ' ', '') DESC, name_key = ?1 DESC, "
                f"instr(' ' || name_key, ' ' || ?3) > 0 DESC, {order}"
            )
        elif text.strip():  # signs alone, which folding leaves nothing of
            key = text.strip()
            tests = ["instr(name || ' ' || record_number, ?1)"]
        # Sorting the ids alone is much quicker when nearly everyone matches.
        best = f"SELECT id FROM patients WHERE {' AND '.join(tests) or 1} ORDER BY {order} LIMIT ?2"
        rows = self._database.rows(
            f"SELECT * FROM patients WHERE id IN ({best}) ORDER BY {order}",
            key,
            -1 if limit is None else limit,
            *words,
        )
        return [_patient(row) for row in rows]

    def likely_duplicates(self, patient: Patient) -> list[Patient]:
        """Others who may be this person, saved or not: those with the same record number, the
        same name and a birth date that could be the same, or a similar name and the same date."""
        name_key = names.fold(patient.name)
        number_key = _number_key(patient)
        with self._database.read():
            rows = self._database.rows(
                "SELECT id, name_key, number_key, birth_date FROM patients WHERE id != ?1 AND ("
                "number_key = nullif(?2, '') OR birth_date = ?3 "
                "OR length(replace(name_key, ' ', '')) = length(replace(?4, ' ', '')))",
                patient.id,
                number_key,
                patient.birth_date and patient.birth_date.isoformat(),
                name_key,
            )
            found: list[int] = []
            for other_id, other_name, other_number, other_date in rows:
                born = other_date and _day(other_date)
                if number_key and other_number == number_key:
                    found.insert(0, other_id)
                elif names.same_name(name_key, other_name):
                    found += [other_id] if names.similar_date(patient.birth_date, born) else []
                elif born and born == patient.birth_date:
                    found += [other_id] if names.similar_name(name_key, other_name) else []
            return [self.get(other_id) for other_id in found]


def _number_key(patient: Patient) -> str:
    return names.fold(patient.record_number).replace(" ", "")


def _columns(patient: Patient) -> dict[str, Any]:
    return {
        "name": patient.name,
        "record_number": patient.record_number,
        "birth_date": patient.birth_date and patient.birth_date.isoformat(),
        "sex": patient.sex,
        "compliance_ml_per_mmhg": patient.compliance_ml_per_mmhg,
        "baseline": None if patient.baseline is None else to_json(dict(patient.baseline)),
        "demo": patient.demo,
        "name_key": names.fold(patient.name),
        "number_key": _number_key(patient),
        "touched_at": time.time(),
    }


@decoding()
def _day(text: str) -> date:
    return date.fromisoformat(text)


@decoding()
def _patient(row: sqlite3.Row) -> Patient:
    return Patient(
        id=row["id"],
        name=row["name"],
        record_number=row["record_number"],
        birth_date=row["birth_date"] and _day(row["birth_date"]),
        sex=row["sex"],
        compliance_ml_per_mmhg=row["compliance_ml_per_mmhg"],
        baseline=row["baseline"] and json.loads(row["baseline"]),
        demo=bool(row["demo"]),
    )
