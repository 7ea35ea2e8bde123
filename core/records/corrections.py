"""A recording's corrections, saved as they are made."""

import json
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

from core.inputs.corrections import Correction
from core.records.audit.details import shown
from core.records.checksums import Row
from core.records.database import Database
from core.records.values import now, optional_time, rebuild, to_json
from core.records.visits import Visits


class Corrections:
    def __init__(self, database: Database, visits: Visits) -> None:
        self._database = database
        self._visits = visits

    def active(self, recording_id: int) -> tuple[Correction, ...]:
        """What `analyze` should replay, in order."""
        return tuple(correction for _, correction in self._active(recording_id))

    def save(self, recording_id: int, corrections: Sequence[Correction]) -> None:
        """Make the active list equal `corrections`. It is on the disk when this returns.

        Call it after every edit, undo, redo and reset. Only the difference is written, and what
        is no longer active stays in the history.
        """
        database = self._database
        with database.write():
            visit_id = database.get("recordings", recording_id, dict)["visit_id"]
            patient_id = self._visits.get(visit_id).patient_id
            stored = self._active(recording_id)
            kept = 0
            for (_, old), new in zip(stored, corrections, strict=False):
                if old != new:
                    break
                kept += 1
            for row_id, old in reversed(stored[kept:]):
                database.update("corrections", row_id, undone_at=now())
                action = f"undid a correction of recording {recording_id}"
                database.log(action, patient_id, _describe(old))
            for new in corrections[kept:]:
                text = to_json(new)
                database.insert("corrections", recording_id=recording_id, correction=text)
                database.log(f"corrected recording {recording_id}", patient_id, _describe(new))

    def history(self, recording_id: int) -> list[tuple[Correction, datetime | None]]:
        """Every correction ever saved, oldest first, with when it was undone (None: active)."""
        where = "recording_id = ? ORDER BY id"
        return self._database.select("corrections", history_from, where, recording_id)

    def _active(self, recording_id: int) -> list[tuple[int, Correction]]:
        # The undone are read too, since damage could make an active one look undone.
        rows = self._database.select(
            "corrections", _with_id, "recording_id = ? ORDER BY id", recording_id
        )
        return [(row_id, correction) for row_id, correction, undone in rows if not undone]


def history_from(row: Row) -> tuple[Correction, datetime | None]:
    return _parse(row["correction"]), optional_time(row["undone_at"])


def _with_id(row: Row) -> tuple[int, Correction, bool]:
    return row["id"], _parse(row["correction"]), row["undone_at"] is not None


@lru_cache(maxsize=4096)  # each save compares the whole list
def _parse(text: str) -> Correction:
    return rebuild(Correction, json.loads(text))


def _describe(correction: Correction) -> str:
    what = " ".join(filter(None, (correction.kind, correction.target)))
    text = f"{what} at {correction.beat_s:.3f} s"
    if correction.new_s:
        text += f": {shown(correction.old_s)} → {shown(correction.new_s)} s"
    return text
