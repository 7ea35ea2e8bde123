"""The state of some visits before and after a change, and going from one to the other."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from core.errors import InputError
from core.inputs.corrections import Correction, without_feet
from core.inputs.settings import Settings
from core.records.checksums import CHECKSUM_COLUMN, Row
from core.records.corrections import Corrections
from core.records.database import Database
from core.records.patients import Patients
from core.records.values import rebuild, to_json

# The rows that a move may change, parents first, with how to find those of one visit.
_MOVED_ROWS = {
    "patients": "placeholder AND id = (SELECT patient_id FROM visits WHERE id = ?)",
    "visits": "id = ?",
    "study_visits": "visit_id = ?",
    "readings": "visit_id = ?",
}


@dataclass(frozen=True)
class Placement:
    """Where a recording is filed, and the marks that it has there.

    `header` is only compared: feet must not be put back once the sensors were stated anew.
    """

    visit_id: int
    method: str
    corrections: tuple[Correction, ...]
    header: str

    def under(self, method: str) -> "Placement":
        if method == self.method:
            return self
        return replace(self, method=method, corrections=without_feet(self.corrections))


@dataclass(frozen=True)
class FilingState:
    """`rows` are by table and id, and empty where no recording changes its visit."""

    placements: Mapping[int, Placement]
    rows: Mapping[tuple[str, int], Row]

    def of_visits(self, visit_ids: Collection[int]) -> "FilingState":
        visits = [self.rows["visits", each] for each in visit_ids if ("visits", each) in self.rows]
        wanted = {("visits", visit["id"]) for visit in visits}
        wanted |= {("patients", visit["patient_id"]) for visit in visits}
        return FilingState(
            {key: each for key, each in self.placements.items() if each.visit_id in visit_ids},
            {
                key: row
                for key, row in self.rows.items()
                if key in wanted or row.get("visit_id") in visit_ids
            },
        )


@dataclass(frozen=True, kw_only=True)
class FilingStep:
    """A change that `Records.undo` takes back.

    `visit_id` is where the recordings are now, and `earlier_visit_id` where they were.
    `overruled` names the entries in which two joined visits disagreed.
    """

    visit_id: int
    earlier_visit_id: int
    visit_ids: frozenset[int]
    before: FilingState
    after: FilingState
    overruled: tuple[str, ...] = ()


class Steps:
    """All but `undo` are for use within a transaction."""

    def __init__(self, database: Database, patients: Patients, corrections: Corrections) -> None:
        self._database = database
        self._patients = patients
        self._corrections = corrections

    def state(self, visit_ids: Collection[int], *, with_rows: bool) -> FilingState:
        placements = {}
        rows = {}
        for visit_id in sorted(visit_ids):
            for row in self._database.select("recordings", dict, "visit_id = ?", visit_id):
                placements[row["id"]] = self.placement(row["id"])
            if with_rows:
                for table, where in _MOVED_ROWS.items():
                    for row in self._database.select(table, dict, where, visit_id):
                        del row[CHECKSUM_COLUMN]
                        rows[table, row["id"]] = row
        return FilingState(placements, rows)

    def placement(self, recording_id: int) -> Placement:
        row = self._database.get("recordings", recording_id, dict)
        method = self._database.get("recordings", recording_id, settings_of).method
        return Placement(
            row["visit_id"], method, self._corrections.active(recording_id), row["header"]
        )

    def place(self, recording_id: int, new: Placement) -> None:
        database = self._database
        old = self.placement(recording_id)
        patient_id = self._patient_at(new.visit_id)
        if new.visit_id != old.visit_id:
            database.update("recordings", recording_id, visit_id=new.visit_id)
            self._log_move(recording_id, old.visit_id, new.visit_id)
        if new.method != old.method:
            settings = database.get("recordings", recording_id, settings_of)
            text = to_json(replace(settings, method=new.method))
            database.update("recordings", recording_id, settings=text)
            action = f"changed the settings of recording {recording_id}"
            database.log(action, patient_id, f"method: {old.method} → {new.method}")
        self._corrections.save(recording_id, new.corrections)

    def dissolve(self, visit_id: int, into_visit_id: int) -> None:
        """Delete a visit that has no recordings left. One under way follows the others."""
        patient_id = self._patient_at(visit_id)
        for (capture_id,) in self._database.rows(
            "SELECT id FROM captures WHERE visit_id = ?", visit_id
        ):
            self._database.update("captures", capture_id, visit_id=into_visit_id)
        self._database.delete("visits", visit_id)
        self._database.log(f"deleted visit {visit_id}, whose recordings were moved", patient_id)
        self._patients.drop_if_empty_placeholder(patient_id)

    def undo(self, step: FilingStep) -> FilingStep:
        with self._database.write():
            if self.state(step.visit_ids, with_rows=bool(step.after.rows)) != step.after:
                raise InputError("This can no longer be undone: the visit has changed since.")
            for (table, row_id), row in step.before.rows.items():
                if step.after.rows.get((table, row_id)) != row:
                    self._put_back(table, row)
            for recording_id, placement in step.before.placements.items():
                self.place(recording_id, placement)
            for table, row_id in reversed(list(step.after.rows)):
                if (table, row_id) not in step.before.rows:
                    self._take_away(table, row_id, step.earlier_visit_id)
        return replace(
            step,
            visit_id=step.earlier_visit_id,
            earlier_visit_id=step.visit_id,
            before=step.after,
            after=step.before,
        )

    def _put_back(self, table: str, row: Row) -> None:
        if self._database.exists(table, row["id"]):
            self._database.update(table, row["id"], **row)
        else:
            self._database.insert(table, **row)
        if table == "visits":
            self._database.log(f"put back the entries of visit {row['id']}", row["patient_id"])

    def _take_away(self, table: str, row_id: int, into_visit_id: int) -> None:
        if table == "visits" and self._database.exists(table, row_id):
            self.dissolve(row_id, into_visit_id)
        elif table == "patients":
            self._patients.drop_if_empty_placeholder(row_id)
        else:
            self._database.delete(table, row_id)

    def _log_move(self, recording_id: int, from_visit_id: int, to_visit_id: int) -> None:
        source = self._patient_at(from_visit_id)
        target = self._patient_at(to_visit_id)
        moved = f"moved recording {recording_id}"
        if source == target:
            self._database.log(f"{moved} from visit {from_visit_id} to visit {to_visit_id}", source)
            return
        for patient_id in (source, target):
            self._database.log(f"{moved} from patient {source} to {target}", patient_id)

    def _patient_at(self, visit_id: int) -> int:
        return int(self._database.get("visits", visit_id, dict)["patient_id"])


def settings_of(row: Row) -> Settings:
    """Of a recording or a capture."""
    return rebuild(Settings, json.loads(row["settings"]))
