"""The first tables.

Numbers are never reused (AUTOINCREMENT), so the audit trail keeps its meaning after a deletion.
"""

FORMAT_1_SQL = """
CREATE TABLE patients (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    record_number TEXT NOT NULL,
    birth_date TEXT,
    sex TEXT,
    compliance_ml_per_mmhg REAL,
    demo INTEGER NOT NULL,
    name_key TEXT NOT NULL,
    number_key TEXT NOT NULL,
    touched_at REAL NOT NULL,
    baseline TEXT
);
CREATE TABLE visits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    day TEXT NOT NULL,
    operator TEXT NOT NULL,
    height_cm REAL,
    weight_kg REAL,
    distances TEXT NOT NULL,
    cuff TEXT NOT NULL
);
CREATE INDEX visits_by_patient ON visits (patient_id);
CREATE TABLE recordings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
    saved_at TEXT NOT NULL,
    duration_s REAL NOT NULL,
    header TEXT NOT NULL,
    checksum INTEGER NOT NULL,
    settings TEXT NOT NULL,
    counts INTEGER NOT NULL,
    summary TEXT,
    summary_basis TEXT
);
CREATE INDEX recordings_by_visit ON recordings (visit_id);
CREATE TABLE samples (
    recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
    channel INTEGER NOT NULL,
    block INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (recording_id, channel, block)
);
CREATE TABLE corrections (
    id INTEGER PRIMARY KEY,
    recording_id INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
    correction TEXT NOT NULL,
    undone_at TEXT
);
CREATE INDEX corrections_by_recording ON corrections (recording_id, undone_at);
CREATE TABLE captures (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
    settings TEXT NOT NULL,
    header TEXT
);
CREATE TABLE capture_chunks (
    id INTEGER PRIMARY KEY,
    capture_id INTEGER NOT NULL REFERENCES captures ON DELETE CASCADE,
    start_s REAL NOT NULL,
    stop_s REAL NOT NULL,
    data BLOB NOT NULL
);
CREATE INDEX chunks_by_capture ON capture_chunks (capture_id, stop_s, start_s);
CREATE TABLE reports (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    visit_id INTEGER NOT NULL,
    recording_id INTEGER NOT NULL,
    issued_at TEXT NOT NULL,
    issued_by TEXT NOT NULL,
    version TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    figures TEXT NOT NULL,
    visit_figures TEXT NOT NULL,
    pdf BLOB NOT NULL
);
CREATE INDEX reports_by_patient ON reports (patient_id);
CREATE TRIGGER reports_never_change BEFORE UPDATE ON reports
BEGIN SELECT RAISE(ABORT, 'an issued report never changes'); END;
CREATE TRIGGER reports_stay BEFORE DELETE ON reports
WHEN EXISTS (SELECT 1 FROM patients WHERE id = OLD.patient_id)
BEGIN SELECT RAISE(ABORT, 'an issued report is deleted only with its patient'); END;
CREATE TABLE audit (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at TEXT NOT NULL,
    who TEXT NOT NULL,
    action TEXT NOT NULL,
    patient_id INTEGER
);
CREATE INDEX audit_by_patient ON audit (patient_id);
CREATE TRIGGER audit_never_changes BEFORE UPDATE ON audit
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_stays BEFORE DELETE ON audit
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TABLE audit_details (
    audit_id INTEGER PRIMARY KEY REFERENCES audit,
    patient_id INTEGER REFERENCES patients ON DELETE CASCADE,
    detail TEXT NOT NULL
);
CREATE INDEX details_by_patient ON audit_details (patient_id);
CREATE TRIGGER details_never_change BEFORE UPDATE ON audit_details
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER details_stay BEFORE DELETE ON audit_details
WHEN OLD.patient_id IS NULL OR EXISTS (SELECT 1 FROM patients WHERE id = OLD.patient_id)
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TABLE preferences (key TEXT PRIMARY KEY, value NOT NULL);
"""
