"""Patients: adding, finding, editing and deleting."""

import json
import time
from contextlib import suppress
from dataclasses import replace
from datetime import date

from core.records import names
from core.records.audit.details import differences
from core.records.checksums import Row
from core.records.database import Database
from core.records.errors import DECODING_ERRORS
from core.records.model import Patient
from core.records.values import to_json

MOST_SEARCH_WORDS = 12
_HOLDS_WORD = (
    "(instr(replace(name_key, ' ', ''), {word}) OR instr(number_key, {word}) "
    "OR ({word} GLOB '[0-9]*' AND instr(replace(birth_date, '-', ''), {word})))"
)
_IS_EMPTY_PLACEHOLDER = """
SELECT 1 FROM patients WHERE id = ?1 AND placeholder
AND NOT EXISTS (SELECT 1 FROM reports WHERE patient_id = ?1)
AND NOT EXISTS (SELECT 1 FROM participants WHERE patient_id = ?1)
AND NOT EXISTS (
    SELECT 1 FROM visits WHERE patient_id = ?1 AND (
        EXISTS (SELECT 1 FROM recordings WHERE visit_id = visits.id)
        OR EXISTS (SELECT 1 FROM captures WHERE visit_id = visits.id AND header IS NOT NULL)
    )
)
"""


class Patients:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, patient: Patient) -> Patient:
        """Save a new patient and return them with their `id`. Ask `likely_duplicates` first."""
        patient.check_alive_on(date.today(), "birth_date")
        with self._database.write():
            patient_id = self._database.insert("patients", **patient_columns(patient))
            detail = differences(Patient(name="none"), replace(patient, id=0))
            self._database.log(f"added patient {patient_id}", patient_id, detail)
            return self.get(patient_id)

    def get(self, patient_id: int) -> Patient:
        return self._database.get("patients", patient_id, patient_from)

    def update(self, patient: Patient) -> Patient:
        """Save an edited copy, as in `update(replace(patient, sex="f"))`, and return it."""
        database = self._database
        with database.write():
            old = self.get(patient.id)
            if patient.birth_date != old.birth_date:
                days = database.select("visits", _day_of_visit, "patient_id = ?", patient.id)
                for day in (date.today(), *days):
                    patient.check_alive_on(day, "birth_date")
            if _identity(patient) != _identity(old):
                patient = replace(patient, placeholder=False)
            database.update("patients", patient.id, **patient_columns(patient))
            saved = self.get(patient.id)
            if detail := differences(old, saved):
                database.log(f"edited patient {patient.id}", patient.id, detail)
            return saved

    def delete(self, patient_id: int) -> None:
        """Erase the patient with their visits, recordings and reports. This cannot be undone.

        The audit trail keeps who did what and when, without the values. Backups are untouched.
        """
        with self._database.erasing():
            self._database.check_exists("patients", patient_id)
            self._erase(patient_id)

    def drop_if_empty_placeholder(self, patient_id: int) -> None:
        """A patient named after a file goes once nothing is filed under them."""
        with self._database.write():
            if self._database.rows(_IS_EMPTY_PLACEHOLDER, patient_id):
                self._erase(patient_id)

    def count(self) -> int:
        return int(self._database.rows("SELECT count(*) FROM patients")[0][0])

    def search(
        self, text: str = "", limit: int | None = 50, *, skip_damaged: bool = True
    ) -> list[Patient]:
        """Patients whose name, record number or birth date (1970-12-31) holds every word typed.

        Case, accents, punctuation and word order do not matter. An exact record number or name
        comes first, then names that start so, then whoever was seen or edited last. No text
        lists everyone. One damaged entry does not keep the others from being found.
        """
        key = names.fold(text)
        words = key.split()[:MOST_SEARCH_WORDS]
        tests = [_HOLDS_WORD.format(word=f"?{place}") for place, _ in enumerate(words, 3)]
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
        return self._database.select(
            "patients",
            patient_from,
            f"id IN ({best}) ORDER BY {order}",
            key,
            -1 if limit is None else limit,
            *words,
            skip_damaged=skip_damaged,
        )

    def with_number(self, patient: Patient) -> Patient | None:
        """Someone else who has this patient's record number, whatever its case or punctuation."""
        others = self._database.select(
            "patients",
            patient_from,
            "id != ? AND number_key = nullif(?, '') ORDER BY id",
            patient.id,
            _number_key(patient),
            skip_damaged=True,
        )
        return others[0] if others else None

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
                _birth_text(patient),
                name_key,
            )
            found: list[Patient] = []
            for other_id, other_name, other_number, other_birth in rows:
                with suppress(*DECODING_ERRORS):  # a damaged entry is named when it is read
                    if number_key and other_number == number_key:
                        found.insert(0, self.get(other_id))
                    elif _may_be_one(name_key, patient.birth_date, other_name, _born(other_birth)):
                        found.append(self.get(other_id))
            return found

    def _erase(self, patient_id: int) -> None:
        self._database.delete("patients", patient_id)
        self._database.log(f"deleted patient {patient_id}", patient_id)


def patient_from(row: Row) -> Patient:
    return Patient(
        id=row["id"],
        name=row["name"],
        record_number=row["record_number"],
        birth_date=_born(row["birth_date"]),
        sex=row["sex"],
        compliance_ml_per_mmhg=row["compliance_ml_per_mmhg"],
        baseline=None if row["baseline"] is None else json.loads(row["baseline"]),
        demo=bool(row["demo"]),
        placeholder=bool(row.get("placeholder")),
    )


def patient_columns(patient: Patient) -> Row:
    return {
        "name": patient.name,
        "record_number": patient.record_number,
        "birth_date": _birth_text(patient),
        "sex": patient.sex,
        "compliance_ml_per_mmhg": patient.compliance_ml_per_mmhg,
        "baseline": None if patient.baseline is None else to_json(patient.baseline),
        "demo": bool(patient.demo),
        "placeholder": bool(patient.placeholder),
        "name_key": names.fold(patient.name),
        "number_key": _number_key(patient),
        "touched_at": time.time(),
    }


def _may_be_one(name_key: str, born: date | None, other_key: str, other_born: date | None) -> bool:
    if names.same_name(name_key, other_key):
        return names.similar_date(born, other_born)
    return born is not None and born == other_born and names.similar_name(name_key, other_key)


def _identity(patient: Patient) -> tuple[str, str, date | None]:
    return patient.name, patient.record_number, patient.birth_date


def _number_key(patient: Patient) -> str:
    return names.fold(patient.record_number).replace(" ", "")


def _birth_text(patient: Patient) -> str | None:
    return None if patient.birth_date is None else patient.birth_date.isoformat()


def _born(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


def _day_of_visit(row: Row) -> date:
    return date.fromisoformat(row["day"])
