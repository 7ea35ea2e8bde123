"""What a restore carries over from the records that it replaces."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing

from core.records import schema
from core.records.audit import chain
from core.records.backup.daily import DAILY_PREFIX
from core.records.checksums import is_intact
from core.records.tables import (
    first_value,
    insert_as_is,
    read_rows,
    set_highest_number,
    without_triggers,
)

# Where the replaced records cannot be read, numbers skip more than a clinic uses between backups.
UNKNOWN_NUMBERS = 10_000
_NUMBERED_TABLES = ("patients", "visits", "recordings", "reports", "studies")


def given_numbers(connection: sqlite3.Connection) -> dict[str, int]:
    """The highest number that each table has ever given."""
    stored = {row[0]: row[1] for row in connection.execute("SELECT name, seq FROM sqlite_sequence")}
    return {table: int(stored.get(table, 0)) for table in _NUMBERED_TABLES}


def skip_numbers(connection: sqlite3.Connection, given: Mapping[str, int] | None) -> None:
    """Give none of those numbers again: they are on printed reports, and in exports."""
    for table, own in given_numbers(connection).items():
        highest = own + UNKNOWN_NUMBERS if given is None else max(own, given.get(table, 0))
        set_highest_number(connection, table, highest)


def shared_lines(staged: sqlite3.Connection, live: sqlite3.Connection) -> int:
    """How many lines the two audit trails begin with in common."""
    sql = "SELECT id, at, who, action, patient_id FROM audit ORDER BY id"
    count = 0
    with closing(staged.execute(sql)) as ours, closing(live.execute(sql)) as theirs:
        for one, other in zip(ours, theirs, strict=False):
            if tuple(one) != tuple(other):
                break
            count += 1
    return count


def continue_trail(staged: sqlite3.Connection, live: sqlite3.Connection, who: str) -> str:
    """Keep the lines written since the backup, so that a restore cannot erase them.

    Returns what became of the trail, for the restore's own line.
    """
    if first_value(live, "PRAGMA user_version") != schema.latest_version():
        return "the audit trail is the backup's: the replaced one was in another format"
    if set(chain.breaks(live)) - chain.noted_breaks(live):
        return "the audit trail is the backup's: the replaced one was broken"
    if shared_lines(staged, live) < first_value(staged, "SELECT count(*) FROM audit"):
        return f"the audit trail is the backup's: the replaced one had the seal {chain.seal(live)}"
    patients = _patient_ids(staged)
    details = {row["row_checksum"]: row for _, row in read_rows(staged, "audit_details")}
    for _, row in read_rows(live, "audit_details"):
        if row["patient_id"] is None or row["patient_id"] in patients:
            details[row["row_checksum"]] = row
    with without_triggers(staged):
        staged.execute("DELETE FROM audit_details")
        staged.execute("DELETE FROM audit")
        for _, line in read_rows(live, "audit"):
            insert_as_is(staged, "audit", line)
            if line["detail_checksum"] in details:
                insert_as_is(staged, "audit_details", details[line["detail_checksum"]])
    for patient_id in sorted(_patient_ids(live) - patients):
        chain.append(staged, who, f"deleted patient {patient_id}, by a restore", patient_id)
    return "the audit trail goes on unbroken"


def keep_daily_backup(staged: sqlite3.Connection, live: sqlite3.Connection) -> None:
    """An older backup must not turn the daily backup off, or send it to a former folder."""
    for _, row in read_rows(live, "preferences", "key GLOB ?", f"{DAILY_PREFIX}*"):
        if is_intact("preferences", row):
            staged.execute("DELETE FROM preferences WHERE key = ?", (row["key"],))
            insert_as_is(staged, "preferences", row)


def _patient_ids(connection: sqlite3.Connection) -> set[int]:
    return {row[0] for row in connection.execute("SELECT id FROM patients")}
