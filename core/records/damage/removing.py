"""Removing damage with the least loss, as `Damage.remedy` describes it."""

import re
from contextlib import suppress
from datetime import date

from core.records.audit import chain
from core.records.checksums import Row, is_intact
from core.records.damage.finding import can_decode, find_damage
from core.records.database import Database
from core.records.errors import DECODING_ERRORS, Damage
from core.records.model import Patient, Visit
from core.records.naming import Naming
from core.records.patients import patient_columns
from core.records.tables import rewrite_row, without_triggers
from core.records.texts import LONGEST_TEXT
from core.records.visits import visit_columns

DAMAGED_ENTRY = "Damaged entry"
CLEARED_VISIT_NOTE = "This visit's entries were damaged and cleared. Type them again."
MOST_REMOVAL_ROUNDS = 5  # a removal can bare more damage, such as the next break in the trail


def remove_damage(database: Database, only: Damage | None = None) -> list[Damage]:
    """Remove one piece of damage, or all, and return what was removed.

    The damage is looked for again first, so an outdated `Damage` can delete nothing.
    """
    removed: list[Damage] = []
    with database.erasing() as connection:
        for _ in range(MOST_REMOVAL_ROUNDS):
            found = find_damage(connection, database.path)
            if only is not None:
                found = [d for d in found if (d.table, d.row_id) == (only.table, only.row_id)]
            for damage in found:
                _remove(database, damage)
            removed += found
            if only is not None or not found:
                break
    database.damage_seen = False
    return removed


def clear_patient(database: Database, patient_id: int) -> None:
    """Put a stand-in there, whose name says whose entry it seems to have been."""
    old = _as_stored(database, "patients", patient_id)
    name = f"{DAMAGED_ENTRY} {patient_id}"
    if old:
        name = f"{DAMAGED_ENTRY}: {old['name']}"[: LONGEST_TEXT // 2]
    stand_in = Patient(name=name, demo=old.get("demo") == 1)
    _put(database, "patients", patient_id, patient_columns(stand_in))
    database.log(f"cleared the damaged details of patient {patient_id}", patient_id)


def clear_visit(database: Database, visit_id: int) -> None:
    """Whose visit it was, and when, is taken from the audit trail: the row cannot be trusted."""
    old = _as_stored(database, "visits", visit_id)
    patient_id = old.get("patient_id")
    days = [old.get("day")]
    for line_patient_id, detail in database.rows(
        "SELECT audit.patient_id, detail FROM audit LEFT JOIN audit_details ON audit_id = id "
        "WHERE action IN (?, ?) ORDER BY id",
        f"added visit {visit_id}",
        f"edited visit {visit_id}",
    ):
        patient_id = line_patient_id
        days += re.findall(r"^(?:on|day: \S+ →) (\d{4}-\d\d-\d\d)", str(detail))
    if not isinstance(patient_id, int):
        patient_id = database.insert("patients", **patient_columns(Patient(name=DAMAGED_ENTRY)))
    elif not database.exists("patients", patient_id):
        clear_patient(database, patient_id)
    day = date.today()
    with suppress(*DECODING_ERRORS):
        day = date.fromisoformat(str(days[-1]))
    blank = Visit(patient_id=patient_id, day=day, notes=CLEARED_VISIT_NOTE)
    _put(database, "visits", visit_id, visit_columns(blank))
    database.log(f"cleared the damaged entries of visit {visit_id}", patient_id)


def _remove(database: Database, damage: Damage) -> None:
    if damage.table == "patients":
        clear_patient(database, damage.row_id)
    elif damage.table == "visits":
        clear_visit(database, damage.row_id)
    elif damage.table == "audit":
        _note_break(database, damage.row_id)
    else:
        with database.write() as connection:
            patient_id = Naming(connection).owner(damage.table, damage.row_id)
            with without_triggers(connection):
                database.delete(damage.table, damage.row_id)
        # The description names the patient, so it may stay only where it goes with them.
        detail = "" if patient_id is None else damage.what
        database.log(
            f"removed damage from the {damage.table.replace('_', ' ')}", patient_id, detail
        )


def _note_break(database: Database, line_id: int) -> None:
    """Only what fails its checksum is dropped. A line that follows a gap is itself whole."""
    line = _as_stored(database, "audit", line_id)
    details = _as_stored(database, "audit_details", line_id)
    line_is_whole = is_intact("audit", line) and can_decode("audit", line)
    with database.write() as connection, without_triggers(connection):
        owner = details.get("patient_id")
        orphaned = owner is not None and not database.exists("patients", owner)
        if not line_is_whole or not is_intact("audit_details", details) or orphaned:
            database.delete("audit_details", line_id)
        if not line_is_whole:
            database.delete("audit", line_id)
    database.log(f"{chain.BREAK_NOTED} {line_id}")


def _as_stored(database: Database, table: str, row_id: int) -> Row:
    with database.connection() as connection:
        return Naming(connection).row(table, row_id)


def _put(database: Database, table: str, row_id: int, columns: Row) -> None:
    with database.write() as connection:
        if database.exists(table, row_id):
            rewrite_row(connection, table, row_id, {"id": row_id}, columns)
        else:
            database.insert(table, id=row_id, **columns)
