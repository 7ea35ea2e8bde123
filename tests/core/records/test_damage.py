import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from core.errors import InputError
from core.records import DamagedError, Records, repair, restore, tables
from core.records.audit import chain
from tests.core.records.examples import DAY, contents, fill, patient_contents
from tests.core.records.flips import flip_bits

# For each table: a row of the first patient's, a slip in it that is a valid value, and its name.
SLIPS = {
    "patients": ("birth_date = '1979-06-01'", "the details of Demo Zoë"),
    "visits": ("weight_kg = 74", "entries at the visit of 2024-03-15 (before), for Demo Zoë"),
    "recordings": ("counts = 0", "measurement saved on"),
    "samples": ("data = (SELECT data FROM samples WHERE rowid = 3)", "measurement saved on"),
    "corrections": ("undone_at = '2024-03-15'", "a correction of the measurement"),
    "summaries": ("basis = 'x'", "stored figures"),
    "captures": ("operator = 'x'", "an interrupted recording"),
    "capture_chunks": ("start_s = 0.5", "an interrupted recording"),
    "reports": ("issued_by = 'x'", "report 1, for Demo Zoë (born 1978-06-01, no. XQ-0)"),
    "deliveries": ("server = 'x'", "queue, at report 1"),
    "participants": ("code = 'x'", "enrolment of Demo Zoë"),
    "study_visits": ("label = 'after'", "place in a study"),
    "readings": ("value = 7.4", "another instrument's reading"),
    "studies": ("simulated = 1", "the study 'Demo study'"),
    "preferences": ("value = '1'", "the setting clinic_name"),
    "audit": ("who = 'x'", "line 1 of the audit trail"),
    "audit_details": ("detail = 'x'", "line 1 of the audit trail"),
}


@pytest.fixture
def filled(records):
    fill(records)
    return records


def alter(records, *statements):
    """As someone with an SQLite tool would, or a failing disk."""
    with closing(sqlite3.connect(records.path)) as raw, raw, tables.without_triggers(raw):
        for statement in statements:
            raw.execute(statement)


def test_every_table_is_among_the_slips(records):
    with closing(sqlite3.connect(records.path)) as raw:
        assert set(tables.table_names(raw)) == set(SLIPS)


@pytest.mark.parametrize("table", SLIPS)
def test_a_changed_row_is_named_stops_backups_and_can_be_removed(filled, tmp_path, table):
    slip, name = SLIPS[table]
    other = patient_contents(filled, 2)
    filled.back_up(tmp_path / "good")
    good = (tmp_path / "good").read_bytes()
    alter(filled, f"UPDATE {table} SET {slip} WHERE rowid = 1")
    with pytest.raises(DamagedError) as refusal:
        filled.back_up(tmp_path / "good", overwrite=True)
    assert name in str(refusal.value)
    assert (tmp_path / "good").read_bytes() == good
    assert patient_contents(filled, 2) == other
    assert filled.damage() == [refusal.value.damage]
    assert filled.remove_damaged(refusal.value.damage) == [refusal.value.damage]
    filled.back_up(tmp_path / "good", overwrite=True)
    assert contents(filled)[2] == other
    assert filled.remove_damaged(refusal.value.damage) == []


def test_a_damaged_visit_gives_no_figure_and_keeps_its_measurements(filled):
    alter(filled, "UPDATE visits SET day = '2024-03-14' WHERE id = 1")
    assert not filled.damage_seen
    assert filled.visits.of_patient(1, skip_damaged=True) == filled.trend(1) == []
    assert filled.damage_seen
    for read in (filled.visit_result, filled.visits.of_patient, filled.recordings.analyze):
        with pytest.raises(DamagedError):
            read(1)
    filled.remove_damaged()
    (visit,) = filled.visits.of_patient(1)
    assert (visit.day, visit.cuff, visit.distances.paths_cm) == (DAY, (), {})
    assert filled.recordings.load(1).duration_s == 3
    assert filled.reports.get(1).status == "superseded"


def test_an_edit_never_gives_a_damaged_row_a_valid_checksum(filled):
    visit = filled.visits.get(1)
    alter(filled, "UPDATE patients SET sex = 'm' WHERE id = 1")
    with pytest.raises(DamagedError):
        filled.visits.add(replace(visit, label="after"))
    assert [each.id for each in filled.patients.search("demo")] == [2]
    assert len(filled.damage()) == 1


@pytest.mark.parametrize("table", ["patients", "visits", "recordings"])
def test_a_damaged_record_can_be_deleted(filled, table):
    alter(filled, f"UPDATE {table} SET {SLIPS[table][0]} WHERE id = 1")
    getattr(filled, table).delete(1)
    filled.check()


def test_a_visit_that_damage_gave_to_another_patient_goes_back(filled):
    alter(filled, "UPDATE visits SET patient_id = 2 WHERE id = 1")
    filled.remove_damaged()
    assert filled.recordings.get(1).patient_id == 1


def test_a_repair_keeps_the_measurements_of_a_page_of_visits_that_is_lost(filled):
    with closing(sqlite3.connect(filled.path)) as raw:
        (page,) = raw.execute("SELECT rootpage FROM sqlite_master WHERE name = 'visits'").fetchone()
    filled.close()
    data = bytearray(filled.path.read_bytes())
    data[(page - 1) * 4096 : page * 4096] = bytes(4096)
    filled.path.write_bytes(data)
    assert "Some of the visits could not be read." in repair()
    with Records() as records:
        records.check()
        assert [records.recordings.get(each).patient_id for each in (1, 2)] == [1, 2]
    assert [path.read_bytes() for path in filled.path.parent.glob("backups/*.sqlite3")] == [data]
    assert repair() == []


def test_flipped_bits_are_caught_or_harmless(tmp_path):
    outcomes = flip_bits(tmp_path, 20, filled_bytes_only=True)
    assert outcomes["caught"] + outcomes["harmless"] == 20
    assert outcomes["caught"] > 15


@pytest.mark.parametrize(
    ("forgery", "line"),
    [
        (["UPDATE audit SET at = '2020-01-01T00:00:00' WHERE id = 4"], 4),
        (["DELETE FROM audit_details WHERE audit_id = 4"], 4),
        (["DELETE FROM audit WHERE id = 5"], 5),
        (["DELETE FROM audit_details WHERE audit_id > 9", "DELETE FROM audit WHERE id > 9"], 10),
    ],
)
def test_a_rewritten_audit_trail_stays_broken_for_good(filled, forgery, line):
    assert filled.audit.verify().ok
    alter(filled, *forgery)
    assert f"broken at line {line}:" in filled.audit.verify().text
    filled.remove_damaged()
    filled.check()
    assert not filled.audit.verify().ok


def test_only_a_seal_shows_a_trail_that_was_chained_anew(filled):
    seal = filled.audit.verify().seal
    filled.patients.delete(1)
    assert filled.audit.verify(seal).ok
    alter(filled, "DELETE FROM audit_details", "DELETE FROM audit")
    with closing(sqlite3.connect(filled.path)) as raw, raw:
        tables.set_highest_number(raw, "audit", 0)
        chain.append(raw, "Demo forger", "did nothing")
    assert filled.audit.verify().ok
    assert not filled.audit.verify(seal).ok


def test_a_backup_with_a_changed_row_is_refused_by_name(filled, tmp_path):
    backup = tmp_path / "backup"
    filled.back_up(backup)
    backup.write_bytes(backup.read_bytes().replace(b'_cm": 62.5', b'_cm": 72.5', 1))
    with pytest.raises(InputError, match=r"damaged \(the entries at the visit of 2024-03-15"):
        restore(backup, tmp_path / "new")
