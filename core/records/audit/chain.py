"""Adding a line to the chain, and finding where the chain is broken.

Each line holds the checksum of the line before and of its own details, so the last line's
checksum, the seal, vouches for the whole trail. Details are salted, because they are erased with
their patient, and a bare checksum would let a guessed name be confirmed.
"""

import re
import secrets
import sqlite3

from core.records.checksums import Row, is_intact, row_checksum
from core.records.tables import first_value, insert_row, next_id, read_rows
from core.records.values import now

BREAK_NOTED = "noted a break in the audit trail at line"


def append(
    connection: sqlite3.Connection,
    who: str,
    action: str,
    patient_id: int | None = None,
    detail: str = "",
) -> None:
    line_id = next_id(connection, "audit")
    line: Row = {"id": line_id, "at": now(), "who": who, "action": action, "patient_id": patient_id}
    line["previous"] = seal(connection)
    details = {"audit_id": line_id, "patient_id": patient_id, "detail": detail}
    if detail:
        details["salt"] = secrets.token_hex(16)
        line["detail_checksum"] = row_checksum("audit_details", details)
    insert_row(connection, "audit", line)
    if detail:
        insert_row(connection, "audit_details", details)


def seal(connection: sqlite3.Connection) -> str:
    last = first_value(connection, "SELECT row_checksum FROM audit ORDER BY id DESC LIMIT 1")
    return str(last or "")


def breaks(connection: sqlite3.Connection) -> list[int]:
    """The numbers of the lines that were changed, or are missing, or follow one that is."""
    broken = set(_with_wrong_details(connection))
    previous = ""
    expected_id = 1
    for line_id, line in read_rows(connection, "audit", "1 ORDER BY id"):
        if line_id != expected_id:
            broken.add(expected_id)
        elif line["previous"] != previous and line_id - 1 not in broken:
            broken.add(line_id)
        if not is_intact("audit", line):
            broken.add(line_id)
        previous = line["row_checksum"]
        expected_id = line_id + 1
    if next_id(connection, "audit") != expected_id:
        broken.add(expected_id)
    return sorted(broken)


def noted_breaks(connection: sqlite3.Connection) -> set[int]:
    """Those that an administrator has acknowledged. They stay broken, but stop no backup."""
    rows = connection.execute("SELECT action FROM audit WHERE action GLOB ?", (f"{BREAK_NOTED} *",))
    return {int(number) for (action,) in rows for number in re.findall(r"\d+", str(action))}


def _with_wrong_details(connection: sqlite3.Connection) -> list[int]:
    """Details may be missing only where their patient was deleted afterwards."""
    stored = {}
    for line_id, details in read_rows(connection, "audit_details"):
        stored[line_id] = details["row_checksum"] if is_intact("audit_details", details) else ""
    patients = {row[0] for row in connection.execute("SELECT id FROM patients")}
    sql = "SELECT patient_id, max(id) FROM audit WHERE action GLOB ? GROUP BY patient_id"
    deleted_at = {row[0]: row[1] for row in connection.execute(sql, ("deleted patient *",))}
    wrong = []
    for line_id, patient_id, checksum in connection.execute(
        "SELECT id, patient_id, detail_checksum FROM audit"
    ):
        found = stored.pop(line_id, None)
        is_gone = patient_id is not None and patient_id not in patients
        was_erased = is_gone or line_id < deleted_at.get(patient_id, 0)
        if found != checksum and not (found is None and was_erased):
            wrong.append(line_id)
    return [*wrong, *stored]
