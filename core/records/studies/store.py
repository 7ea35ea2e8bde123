"""Studies, their participants and visits, and other instruments' readings."""

import json
from dataclasses import replace

from core.clinical import FieldError
from core.errors import InputError
from core.records.audit.details import differences
from core.records.checksums import CHECKSUM_COLUMN, Row
from core.records.database import Database
from core.records.filing.changes import Filing
from core.records.studies.model import InstrumentReading, Participant, Study, StudyVisit
from core.records.texts import check_choice, one_line
from core.records.values import fields_of, to_json
from core.records.visits import Visits


class Studies:
    """A study only points at patients and visits, which stay when it goes."""

    def __init__(self, database: Database, visits: Visits, filing: Filing) -> None:
        self._database = database
        self._visits = visits
        self._filing = filing

    def add(self, study: Study) -> Study:
        with self._database.write():
            self._check_name(replace(study, id=0))
            study_id = self._database.insert("studies", **_study_columns(study))
            self._database.log(f"added study {study_id}", None, study.name)
            return self.get(study_id)

    def get(self, study_id: int) -> Study:
        return self._database.get("studies", study_id, _study)

    def all(self) -> list[Study]:
        """Oldest first."""
        return self._database.select("studies", _study, "1 ORDER BY id", skip_damaged=True)

    def update(self, study: Study) -> Study:
        """Save an edited copy. Once it has a visit, its method and convention are locked."""
        with self._database.write():
            old = self.get(study.id)
            self._check_name(study)
            for locked in ("method", "convention", "simulated"):
                if getattr(study, locked) != getattr(old, locked) and self.visits(study.id):
                    raise FieldError(f"'{locked}' is locked, since the study has visits.", locked)
            if detail := differences(old, study):
                self._database.update("studies", study.id, **_study_columns(study))
                self._database.log(f"edited study {study.id}", None, detail)
            return self.get(study.id)

    def delete(self, study_id: int) -> None:
        with self._database.erasing():
            name = self._database.unchecked_row("studies", study_id)["name"]
            self._database.delete("studies", study_id)
            self._database.log(f"deleted study {study_id}", None, str(name))

    def enrol(self, participant: Participant) -> Participant:
        """Save a new participant, or one whose code or group was edited."""
        database = self._database
        with database.write():
            self._check_participant(participant)
            columns = fields_of(participant, without=["id", "group"])
            columns["group_name"] = participant.group
            participant_id = participant.id
            if participant_id:
                database.update("participants", participant_id, **columns)
            else:
                participant_id = database.insert("participants", **columns)
            action = f"enrolled patient {participant.patient_id} in study {participant.study_id}"
            detail = f"code: {participant.code}; group: {participant.group or 'none'}"
            database.log(action, participant.patient_id, detail)
            return self.participant(participant_id)

    def participant(self, participant_id: int) -> Participant:
        return self._database.get("participants", participant_id, _participant)

    def participants(self, study_id: int) -> list[Participant]:
        """In the order of enrolment."""
        where = "study_id = ? ORDER BY id"
        return self._database.select("participants", _participant, where, study_id)

    def include_visit(self, participant_id: int, visit_id: int, label: str = "") -> StudyVisit:
        """Put a visit into the study, or relabel it. It takes the study's method and convention."""
        database = self._database
        label = one_line("label", label)
        with database.write() as connection:
            participant = self.participant(participant_id)
            study = self.get(participant.study_id)
            visit = self._visits.get(visit_id)
            if visit.patient_id != participant.patient_id:
                raise InputError(f"That visit is not one of participant {participant.code}'s.")
            if study.visit_labels:
                check_choice("label", label, study.visit_labels)
            self._filing.set_method(visit_id, study.method)
            distances = replace(visit.distances, convention=study.convention)
            self._visits.update(replace(visit, distances=distances))
            connection.execute(
                "DELETE FROM study_visits WHERE participant_id = ? AND visit_id = ?",
                (participant_id, visit_id),
            )
            new_id = database.insert(
                "study_visits", participant_id=participant_id, visit_id=visit_id, label=label
            )
            database.log(f"included visit {visit_id} in study {study.id}", visit.patient_id, label)
            return database.get("study_visits", new_id, _study_visit)

    def exclude_visit(self, study_visit_id: int) -> None:
        with self._database.write():
            gone = self._database.get("study_visits", study_visit_id, _study_visit)
            participant = self.participant(gone.participant_id)
            self._database.delete("study_visits", study_visit_id)
            action = f"excluded visit {gone.visit_id} from study {participant.study_id}"
            self._database.log(action, participant.patient_id)

    def visits(self, study_id: int) -> list[StudyVisit]:
        where = (
            "participant_id IN (SELECT id FROM participants WHERE study_id = ?) "
            "ORDER BY participant_id, visit_id"
        )
        return self._database.select("study_visits", _study_visit, where, study_id)

    def add_reading(self, reading: InstrumentReading) -> InstrumentReading:
        with self._database.write():
            self._log_reading("entered", reading)
            reading_id = self._database.insert("readings", **fields_of(reading, without=["id"]))
        return replace(reading, id=reading_id)

    def readings(self, visit_id: int) -> list[InstrumentReading]:
        """In the order in which they were entered."""
        return self._database.select("readings", _reading, "visit_id = ? ORDER BY id", visit_id)

    def remove_reading(self, reading_id: int) -> None:
        """Anyone may, as with any mistyped entry: its value stays in the audit trail."""
        with self._database.write():
            self._log_reading("removed", self._database.get("readings", reading_id, _reading))
            self._database.delete("readings", reading_id)

    def _log_reading(self, verb: str, reading: InstrumentReading) -> None:
        self._database.log(
            f"{verb} another instrument's reading at visit {reading.visit_id}",
            self._visits.get(reading.visit_id).patient_id,
            f"{reading.device}, {reading.quantity}: {reading.value:g}",
        )

    def _check_name(self, study: Study) -> None:
        for other in self.all():
            if other.id != study.id and other.name.casefold() == study.name.casefold():
                raise FieldError(f"There is a study called '{other.name}' already.", "name")

    def _check_participant(self, new: Participant) -> None:
        self._database.check_exists("studies", new.study_id)
        self._database.check_exists("patients", new.patient_id)
        if new.id:
            old = self.participant(new.id)
            if (old.study_id, old.patient_id) != (new.study_id, new.patient_id):
                raise InputError("Only a participant's code and group can be edited.")
        for other in self._database.select(
            "participants",
            _participant,
            "study_id = ? AND id != ? AND (patient_id = ? OR code = ? COLLATE NOCASE)",
            new.study_id,
            new.id,
            new.patient_id,
            new.code,
        ):
            if other.patient_id == new.patient_id:
                raise InputError(f"This patient is in the study already, as {other.code}.")
            raise FieldError(f"Another participant has the code {other.code}.", "code")


def _study_columns(study: Study) -> Row:
    columns = fields_of(study, without=["id"])
    columns["visit_labels"] = to_json(study.visit_labels)
    columns["settings"] = to_json(study.settings)
    return columns


def _stored_fields(row: Row) -> Row:
    return {column: value for column, value in row.items() if column != CHECKSUM_COLUMN}


def _study(row: Row) -> Study:
    stored = _stored_fields(row)
    stored["visit_labels"] = json.loads(row["visit_labels"])
    stored["settings"] = json.loads(row["settings"])
    stored["simulated"] = bool(row["simulated"])
    return Study(**stored)


def _participant(row: Row) -> Participant:
    stored = _stored_fields(row)
    stored["group"] = stored.pop("group_name")
    return Participant(**stored)


def _study_visit(row: Row) -> StudyVisit:
    return StudyVisit(**_stored_fields(row))


def _reading(row: Row) -> InstrumentReading:
    return InstrumentReading(**_stored_fields(row))
