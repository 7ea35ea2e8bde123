"""Changing a visit's foot method, and moving recordings to another visit or patient."""

from collections.abc import Sequence
from dataclasses import replace

from core.clinical import Distances
from core.errors import InputError
from core.inputs.settings import Settings
from core.records.corrections import Corrections
from core.records.database import Database
from core.records.filing.entries import joined, without_entries
from core.records.filing.steps import FilingStep, Steps
from core.records.model import Visit
from core.records.patients import Patients
from core.records.visits import Visits


class Filing:
    """`Records` offers these calls, and describes them."""

    def __init__(
        self, database: Database, patients: Patients, visits: Visits, corrections: Corrections
    ) -> None:
        self._database = database
        self._patients = patients
        self._visits = visits
        self._steps = Steps(database, patients, corrections)

    def set_method(self, visit_id: int, method: str) -> FilingStep:
        Settings(method=method)  # refuses an unknown one
        with self._database.write():
            self._database.check_exists("visits", visit_id)
            self._visits.check_study_allows(visit_id, "method", method)
            before = self._steps.state([visit_id], with_rows=False)
            for recording_id, placement in before.placements.items():
                self._steps.place(recording_id, placement.under(method))
            return FilingStep(
                visit_id=visit_id,
                earlier_visit_id=visit_id,
                visit_ids=frozenset([visit_id]),
                before=before,
                after=self._steps.state([visit_id], with_rows=False),
            )

    def move(
        self,
        recording_ids: Sequence[int],
        patient_id: int,
        *,
        with_entries: bool,
        to_visit_id: int | None,
    ) -> FilingStep:
        if not recording_ids:
            raise InputError("Choose the recordings to move.")
        with self._database.write():
            groups: dict[int, list[int]] = {}
            for recording_id in dict.fromkeys(recording_ids):
                visit_id = self._steps.placement(recording_id).visit_id
                groups.setdefault(visit_id, []).append(recording_id)
            return self._move(groups, patient_id, with_entries, to_visit_id)

    def move_visit(self, visit_id: int, patient_id: int) -> FilingStep:
        with self._database.write():
            return self._move({visit_id: self._recordings_at(visit_id)}, patient_id, True, None)

    def undo(self, step: FilingStep) -> FilingStep:
        with self._database.write():
            for placement in step.before.placements.values():
                self._visits.check_study_allows(placement.visit_id, "method", placement.method)
            return self._steps.undo(step)

    def _move(
        self,
        groups: dict[int, list[int]],
        patient_id: int,
        with_entries: bool,
        to_visit_id: int | None,
    ) -> FilingStep:
        """`groups` has the recordings by the visit that they leave."""
        sources = [self._visits.get(visit_id) for visit_id in groups]
        concerned = {patient_id, *(source.patient_id for source in sources)}
        visit_ids = {visit.id for each in concerned for visit in self._visits.of_patient(each)}
        before = self._steps.state(visit_ids, with_rows=True)
        overruled: list[str] = []
        touched = set(groups)
        for source in sources:
            target = self._target(source, patient_id, to_visit_id, touched)
            touched.add(target.id)
            overruled += self._move_from(source, groups[source.id], target, with_entries)
        # A placeholder takes its other, empty visits with it.
        touched |= {each for each in visit_ids if not self._database.exists("visits", each)}
        return FilingStep(
            visit_id=target.id,
            earlier_visit_id=sources[-1].id,
            visit_ids=frozenset(touched),
            before=before.of_visits(touched),
            after=self._steps.state(touched, with_rows=True),
            overruled=tuple(dict.fromkeys(overruled)),
        )

    def _target(
        self, source: Visit, patient_id: int, to_visit_id: int | None, taken: set[int]
    ) -> Visit:
        """The patient's visit of that day, unless its label says that it is another."""
        if to_visit_id is not None:
            target = self._visits.get(to_visit_id)
            if target.patient_id != patient_id or target.id == source.id:
                raise InputError("Choose another visit, of the patient that the recordings go to.")
            return target
        if source.patient_id == patient_id:
            raise InputError("The recording is already filed under this patient.")
        same_day = [
            visit
            for visit in self._visits.of_patient(patient_id)
            if visit.day == source.day and visit.id not in taken
        ]
        alike = [visit for visit in same_day if visit.label == source.label]
        if not alike:
            alike = [visit for visit in same_day if not (visit.label and source.label)]
        if alike:
            return alike[-1]
        new = Visit(patient_id=patient_id, day=source.day, operator=source.operator)
        return self._visits.add(replace(new, label=source.label))

    def _move_from(
        self, source: Visit, recording_ids: list[int], target: Visit, with_entries: bool
    ) -> tuple[str, ...]:
        """Returns the names of the entries that were overruled."""
        overruled: tuple[str, ...] = ()
        if with_entries:
            # A path that changed under the target's own measurements would change their PWV.
            target_wins = bool(self._recordings_at(target.id))
            target, overruled = joined(target, source, target_wins=target_wins)
            self._visits.update(target)
        method = self._visits.method(target.id)
        for recording_id in recording_ids:
            placement = replace(self._steps.placement(recording_id), visit_id=target.id)
            self._steps.place(recording_id, placement.under(method or placement.method))
        if not self._recordings_at(source.id):
            self._leave(source, target, with_entries)
        return overruled

    def _leave(self, source: Visit, target: Visit, with_entries: bool) -> None:
        """Of a visit with no recordings left, only what was its own patient's stays."""
        database = self._database
        if with_entries:
            for (row_id,) in database.rows("SELECT id FROM readings WHERE visit_id = ?", source.id):
                database.update("readings", row_id, visit_id=target.id)
        blank = without_entries(source)
        in_study = database.rows("SELECT 1 FROM study_visits WHERE visit_id = ?", source.id)
        if with_entries and (source.order is not None or in_study):
            distances = Distances(convention=source.distances.convention)
            self._visits.update(replace(blank, distances=distances))
        elif with_entries:
            self._steps.dissolve(source.id, target.id)
        self._patients.drop_if_empty_placeholder(source.patient_id)

    def _recordings_at(self, visit_id: int) -> list[int]:
        sql = "SELECT id FROM recordings WHERE visit_id = ? ORDER BY id"
        return [row[0] for row in self._database.rows(sql, visit_id)]
