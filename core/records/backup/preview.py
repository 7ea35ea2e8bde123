"""What a restore would lose, patient by patient."""

import sqlite3
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from core.records.backup.continuity import shared_lines
from core.records.errors import DECODING_ERRORS
from core.records.model import Patient
from core.records.patients import patient_from
from core.records.tables import first_value, read_rows
from core.records.values import optional_time

# For each kind of record: its id, its patient, and what changes when it is edited.
_OWNERS = {
    "visits": "SELECT id, patient_id, row_checksum FROM visits",
    "recordings": (
        "SELECT r.id, patient_id, r.row_checksum FROM recordings r JOIN visits v ON v.id = visit_id"
    ),
    "reports": "SELECT id, patient_id, sha256 FROM reports",
    "corrections": (
        "SELECT c.id, patient_id, c.row_checksum FROM corrections c "
        "JOIN recordings r ON r.id = recording_id JOIN visits v ON v.id = visit_id"
    ),
    "readings": (
        "SELECT r.id, patient_id, r.row_checksum FROM readings r JOIN visits v ON v.id = visit_id"
    ),
}
_COUNTED_APART = ("visits", "recordings", "reports")  # any other loss is an edit


@dataclass(frozen=True, kw_only=True)
class Loss:
    """What the backup lacks of one patient. With `whole`, it lacks the patient too."""

    patient: Patient
    whole: bool
    visits: int = 0
    recordings: int = 0
    reports: int = 0
    edits: int = 0


@dataclass(frozen=True, kw_only=True)
class RestorePreview:
    """`made_at` is the time of the backup's last change. `returning` were deleted since."""

    made_at: datetime | None
    losses: tuple[Loss, ...]
    returning: tuple[Patient, ...]


def compare(staged: sqlite3.Connection, live: sqlite3.Connection) -> RestorePreview:
    # In the backup of another clinic, the same numbers mean other people.
    related = shared_lines(staged, live) > 0
    backed_up = _patients(staged)
    present = _patients(live)
    counts = _lost_records(staged, live, related)
    losses = []
    for patient_id, patient in present.items():
        whole = not related or patient_id not in backed_up
        if not whole and patient != backed_up[patient_id]:
            counts[patient_id]["edits"] += 1
        if whole or counts[patient_id]:
            losses.append(Loss(patient=patient, whole=whole, **counts[patient_id]))
    last_change = first_value(staged, "SELECT at FROM audit ORDER BY id DESC LIMIT 1")
    returning = [each for each in backed_up.values() if not related or each.id not in present]
    return RestorePreview(
        made_at=optional_time(last_change), losses=tuple(losses), returning=tuple(returning)
    )


def _lost_records(
    staged: sqlite3.Connection, live: sqlite3.Connection, related: bool
) -> dict[int, Counter[str]]:
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for table, sql in _OWNERS.items():
        backed_up = {row[0]: row[2] for row in staged.execute(sql) if related}
        for row_id, patient_id, checksum in live.execute(sql):
            if row_id not in backed_up and table in _COUNTED_APART:
                counts[patient_id][table] += 1
            elif backed_up.get(row_id) != checksum:
                counts[patient_id]["edits"] += 1
    return counts


def _patients(connection: sqlite3.Connection) -> dict[int, Patient]:
    patients = {}
    for patient_id, row in read_rows(connection, "patients"):
        with suppress(*DECODING_ERRORS):  # a damaged entry is what the restore is there to mend
            patients[patient_id] = patient_from(row)
    return patients
