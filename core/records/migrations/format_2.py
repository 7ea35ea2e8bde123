"""Checksums, a chained audit trail, a visit's details, the state of reports, and studies."""

import re
import secrets
import sqlite3

from core.records.tables import first_value, read_rows, rewrite_row, without_triggers

# `recordings.summary` and `summary_basis` are left empty and unused: older SQLite cannot drop them.
FORMAT_2_SQL = """
ALTER TABLE patients ADD COLUMN placeholder INTEGER;
ALTER TABLE visits ADD COLUMN details TEXT;
ALTER TABLE recordings ADD COLUMN operator TEXT;
ALTER TABLE recordings ADD COLUMN kept INTEGER;
ALTER TABLE recordings ADD COLUMN spread REAL;
ALTER TABLE captures ADD COLUMN operator TEXT;
ALTER TABLE reports ADD COLUMN visit_state TEXT;
ALTER TABLE reports ADD COLUMN recording_ids TEXT;
ALTER TABLE reports ADD COLUMN signed_by TEXT;
ALTER TABLE audit ADD COLUMN previous TEXT;
ALTER TABLE audit ADD COLUMN detail_checksum TEXT;
ALTER TABLE audit_details ADD COLUMN salt TEXT;
ALTER TABLE patients ADD COLUMN row_checksum TEXT;
ALTER TABLE visits ADD COLUMN row_checksum TEXT;
ALTER TABLE recordings ADD COLUMN row_checksum TEXT;
ALTER TABLE samples ADD COLUMN row_checksum TEXT;
ALTER TABLE corrections ADD COLUMN row_checksum TEXT;
ALTER TABLE captures ADD COLUMN row_checksum TEXT;
ALTER TABLE capture_chunks ADD COLUMN row_checksum TEXT;
ALTER TABLE reports ADD COLUMN row_checksum TEXT;
ALTER TABLE audit ADD COLUMN row_checksum TEXT;
ALTER TABLE audit_details ADD COLUMN row_checksum TEXT;
ALTER TABLE preferences ADD COLUMN row_checksum TEXT;
CREATE TABLE summaries (
    id INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
    basis TEXT NOT NULL,
    summary TEXT NOT NULL,
    row_checksum TEXT
);
CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    report_id INTEGER NOT NULL REFERENCES reports ON DELETE CASCADE,
    server TEXT NOT NULL,
    queued_at TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    error TEXT NOT NULL,
    sent_at TEXT,
    row_checksum TEXT,
    UNIQUE (report_id, server)
);
CREATE TABLE studies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    visit_labels TEXT NOT NULL,
    method TEXT NOT NULL,
    convention TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    settings TEXT NOT NULL,
    row_checksum TEXT
);
CREATE TABLE participants (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    study_id INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    code TEXT NOT NULL,
    group_name TEXT NOT NULL,
    row_checksum TEXT,
    UNIQUE (study_id, code),
    UNIQUE (patient_id, study_id)
);
CREATE TABLE study_visits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
    label TEXT NOT NULL,
    row_checksum TEXT,
    UNIQUE (participant_id, visit_id)
);
CREATE INDEX study_visits_by_visit ON study_visits (visit_id);
CREATE TABLE readings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
    device TEXT NOT NULL,
    quantity TEXT NOT NULL,
    value REAL NOT NULL,
    row_checksum TEXT
);
CREATE INDEX readings_by_visit ON readings (visit_id);
"""
_FORMAT_1_TABLES = (
    "patients",
    "visits",
    "recordings",
    "samples",
    "corrections",
    "captures",
    "capture_chunks",
    "reports",
    "preferences",
)
# Format 1 did not mark the patients that it named after files.
_MARK_PLACEHOLDERS = """
UPDATE patients SET placeholder = 1
WHERE name GLOB 'File *' AND record_number = '' AND birth_date IS NULL
AND id IN (SELECT patient_id FROM visits JOIN recordings ON visit_id = visits.id)
AND NOT EXISTS (
    SELECT 1 FROM audit WHERE patient_id = patients.id AND action GLOB 'edited patient *'
)
"""
# Format 1 left a poor measurement out at once, so one that was counted again was kept on purpose.
_MARK_KEPT = """
UPDATE recordings SET kept = 1
WHERE counts AND 'took recording ' || id || ' into the consensus' IN (SELECT action FROM audit)
AND CASE WHEN json_valid(summary)
    THEN json_extract(summary, '$.segments.aortic.quality') = 'poor' END
"""


def fill_format_2(connection: sqlite3.Connection) -> None:
    """Work out the new columns from what format 1 knew."""
    connection.execute(_MARK_PLACEHOLDERS)
    connection.execute(_MARK_KEPT)
    connection.execute("UPDATE recordings SET summary = NULL, summary_basis = NULL")
    _name_operators(connection)
    with without_triggers(connection):
        for table in _FORMAT_1_TABLES:
            for (row_id,) in connection.execute(f"SELECT rowid FROM {table}").fetchall():
                _rewrite(connection, table, row_id)
        _chain_audit(connection)


def _name_operators(connection: sqlite3.Connection) -> None:
    """Whoever saved each recording, unless its visit was given an operator of its own."""
    added_by = {}
    for action, who in connection.execute("SELECT action, who FROM audit").fetchall():
        if added := re.match(r"added ((?:visit|recording) \d+)", str(action)):
            added_by[added[1]] = who
    sql = "SELECT r.id, v.id, v.operator FROM recordings r JOIN visits v ON v.id = r.visit_id"
    for recording_id, visit_id, operator in connection.execute(sql).fetchall():
        if operator == added_by.get(f"visit {visit_id}"):
            operator = added_by.get(f"recording {recording_id}", operator)
        connection.execute(
            "UPDATE recordings SET operator = ? WHERE id = ?", (operator, recording_id)
        )


def _chain_audit(connection: sqlite3.Connection) -> None:
    previous = ""
    for (line_id,) in connection.execute("SELECT id FROM audit ORDER BY id").fetchall():
        detail_checksum = None
        if first_value(connection, "SELECT 1 FROM audit_details WHERE audit_id = ?", line_id):
            salt = secrets.token_hex(16)
            detail_checksum = _rewrite(connection, "audit_details", line_id, salt=salt)
        previous = _rewrite(
            connection, "audit", line_id, previous=previous, detail_checksum=detail_checksum
        )


def _rewrite(connection: sqlite3.Connection, table: str, row_id: int, **changes: object) -> str:
    rows = dict(read_rows(connection, table, "rowid = ?", row_id))
    return rewrite_row(connection, table, row_id, rows[row_id], changes)
