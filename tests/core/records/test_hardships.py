import json
import os
import sqlite3
import stat
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.records import DamagedError, InUseError, Records, back_up, opening, restore, schema
from tests.core.records.examples import PDF, bits, demo_patient, demo_visit, ramp

posix_only = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork, signals and modes")
NOISE = Recording((Channel("a", np.random.default_rng(0).normal(size=20_000), 1000),))
DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "header": lambda data: b"x" * 100 + data[100:],
    "schema": lambda data: data.replace(b"CREATE TABLE visits", b"CREATE \xff\xfeBLE visits"),
    "page": lambda data: data[:4096] + b"\xa5" * 4096 + data[8192:],
}


def ordeal(name, folder):
    command = [sys.executable, "-m", "tests.core.records.hardships", name, str(folder)]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def run_sql(path, sql):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


@pytest.fixture
def closed(tmp_path):
    """The path of closed records, which have a backup in `tmp_path / "backup"`."""
    with Records() as records:
        visit = records.visits.add(demo_visit(records.patients.add(demo_patient()).id))
        records.reports.issue(records.recordings.add(visit.id, NOISE).id, PDF, {})
        records.back_up(tmp_path / "backup")
    return records.path


def assert_whole():
    with Records() as records:
        records.check()
        assert [each.name for each in records.patients.search()] == ["Demo Zoë"]
        assert bits(records.recordings.load(1)) == bits(NOISE)


@posix_only
def test_killed_at_any_work_it_loses_nothing_and_leaves_no_stray_copy(tmp_path):
    outcomes = ordeal("killed", tmp_path)
    assert list(outcomes) == ["saving", "backup", "restore", "migration", "encryption"]
    assert {sum(each.values()) for each in outcomes.values()} == {8}


@posix_only
def test_when_no_file_can_grow_nothing_is_harmed_and_saving_resumes(data_folder):
    outcome = ordeal("no_room", data_folder)
    assert all("full" in message for message in outcome["messages"])
    assert outcome["whole"] == [True, True]
    assert outcome["files"] == ["records.lock", "records.sqlite3"]


def test_a_full_disk_keeps_the_journal_of_the_recording_that_did_not_fit(records, visit):
    capture_id = records.captures.begin(visit.id)
    records.captures.append(capture_id, ramp(0, 100))
    records._database.rows("PRAGMA max_page_count = 1")  # SQLite then reports a full disk
    with pytest.raises(InputError, match="is full, so this was not saved"):
        records.captures.finish(capture_id, NOISE)
    assert records.recordings.of_visit(visit.id) == []
    assert bits(records.captures.load(capture_id)) == bits(ramp(0, 100))


@posix_only
def test_a_read_only_folder_is_refused_and_can_still_be_backed_up():
    with tempfile.TemporaryDirectory() as folder:  # pytest's own is closed to other users
        outcome = ordeal("read_only", folder)
    assert all("read-only" in message for message in outcome.pop("messages"))
    assert outcome == {"patients": 1, "unharmed": True, "copy": True}


@posix_only
def test_a_second_running_copy_is_refused(records, patient, data_folder, tmp_path):
    records.back_up(tmp_path / "backup")
    for second in (Records, lambda: restore(tmp_path / "backup")):
        with pytest.raises(InUseError, match="already running"):
            second()
    assert "already running" in ordeal("second_copy", data_folder)
    assert records.patients.add(demo_patient()).id == patient.id + 1


@posix_only
def test_only_the_user_can_read_the_records(records, patient, data_folder, tmp_path):
    records.back_up(tmp_path / "backup")
    records.restore(tmp_path / "backup")
    records.patients.add(demo_patient())
    for path in (data_folder, tmp_path / "backup", *data_folder.rglob("*sqlite3*")):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_records_are_refused_kept_and_restored(closed, tmp_path, damage):
    damaged = DAMAGE[damage](closed.read_bytes())
    closed.write_bytes(damaged)
    with pytest.raises(DamagedError, match="Restore the latest backup"):
        Records()
    with pytest.raises(DamagedError):
        back_up(tmp_path / "backup", overwrite=True)
    assert restore(tmp_path / "backup").read_bytes() == damaged
    assert_whole()


def test_damaged_samples_or_reports_are_never_given_out(closed, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "WHOLE_CHECK_BYTES", 0)
    block = run_sql(closed, "SELECT data FROM samples")[0][0]
    data = closed.read_bytes().replace(block[-20:], bytes(20)).replace(PDF, PDF.upper())
    closed.write_bytes(data)
    with Records() as records:
        for read in (lambda: records.recordings.load(1), lambda: records.reports.pdf(1)):
            with pytest.raises(DamagedError):
                read()
        with pytest.raises(DamagedError):
            records.check()
        records.restore(tmp_path / "backup")
        assert records.reports.pdf(1) == PDF
    assert_whole()


def test_one_damaged_recording_can_be_given_up_to_keep_the_rest(closed, tmp_path):
    run_sql(closed, "UPDATE samples SET data = substr(data, 2)")
    with Records() as records:
        with pytest.raises(
            DamagedError, match=r"measurement saved on .* Demo Zoë .* is then deleted"
        ):
            records.back_up(tmp_path / "new")
        records.recordings.delete(1)
        records.back_up(tmp_path / "new")
    assert run_sql(tmp_path / "new", "SELECT name FROM patients") == [("Demo Zoë",)]


@pytest.mark.parametrize("damage", [*DAMAGE, "foreign", "newer", "absent", "itself"])
def test_a_bad_backup_changes_nothing(closed, tmp_path, damage):
    bad = closed if damage == "itself" else tmp_path / "backup"
    if damage in DAMAGE:
        bad.write_bytes(DAMAGE[damage](bad.read_bytes()))
    elif damage == "absent":
        bad.unlink()
    elif damage != "itself":
        run_sql(bad, f"PRAGMA {'application_id' if damage == 'foreign' else 'user_version'} = 99")
    before = {path: path.read_bytes() for path in closed.parent.iterdir()}
    with pytest.raises(InputError, match=bad.name) as refusal:
        restore(bad)
    assert not isinstance(refusal.value, DamagedError)
    assert {path: path.read_bytes() for path in closed.parent.iterdir()} == before


def test_records_from_a_newer_version_are_left_as_they_are(closed):
    run_sql(closed, f"PRAGMA user_version = {schema.latest_version() + 1}")
    before = closed.read_bytes()
    with pytest.raises(InputError, match="newer version of Upstroke"):
        Records()
    assert closed.read_bytes() == before


def test_a_restore_can_be_taken_back(closed, tmp_path):
    with Records() as records, Records(read_only=True) as beside:
        records.patients.add(demo_patient("Demo 가나다"))
        kept = records.restore(tmp_path / "backup")
        assert records.patients.count() == beside.patients.count() == 1
        assert records.audit.entries(limit=1)[0].action == "restored a backup"
        assert records.restore(kept) != kept
        assert records.patients.count() == 2
        with pytest.raises(InputError, match="reading only"):
            beside.patients.delete(1)


def test_a_backup_restores_on_a_new_machine_whatever_its_folder_is_called(closed, tmp_path):
    folder = tmp_path / "새 #1 100% & co" / "data"
    assert restore(tmp_path / "backup", folder) is None
    with Records(folder) as records:
        assert bits(records.recordings.load(1)) == bits(NOISE)


def test_a_backup_never_overwrites_unasked_nor_lands_on_the_records(closed, tmp_path):
    with pytest.raises(InputError, match="already exists"):
        back_up(tmp_path / "backup")
    for name in (closed.name, f"{closed.name}-wal"):
        with pytest.raises(InputError, match="records in use"):
            back_up(closed.with_name(name), overwrite=True)
    assert_whole()


def test_a_migration_is_backed_up_first_and_applies_to_a_restored_backup(
    closed, tmp_path, monkeypatch
):
    version = schema.latest_version()
    step = "ALTER TABLE patients ADD COLUMN ward TEXT;"
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, schema.Migration(step)])
    Records(read_only=True).close()
    assert_whole()
    (kept,) = (closed.parent / "backups").iterdir()
    assert run_sql(kept, "PRAGMA user_version") == [(version,)]
    assert run_sql(kept, "SELECT name FROM patients") == [("Demo Zoë",)]
    restore(kept)
    assert run_sql(closed, "SELECT ward FROM patients") == [(None,)]


def test_a_migration_that_fails_changes_nothing(closed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            schema,
            "MIGRATIONS",
            [*schema.MIGRATIONS, schema.Migration("DELETE FROM samples; FAULT;")],
        )
        with pytest.raises(InputError):
            Records()
    assert_whole()


def test_closed_records_say_so(records):
    records.close()
    with pytest.raises(InputError, match="closed"):
        records.patients.search()
