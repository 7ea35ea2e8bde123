import os
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from core.errors import InputError
from core.inputs.corrections import Correction
from core.records import Loss, Records, restore
from core.records.backup import daily
from core.records.scratch import tracked_write
from tests.core.records.examples import PDF, demo_patient, demo_visit, fill, plain_files, ramp


@pytest.fixture
def backup(records, tmp_path):
    fill(records)
    records.back_up(tmp_path / "backup")
    return tmp_path / "backup"


def add_third_patient(records):
    patient = records.patients.add(demo_patient("Demo third"))
    entry = records.recordings.add(records.visits.add(demo_visit(patient.id)).id, ramp(0, 50))
    return patient, records.reports.issue(entry.id, PDF, {})


def test_the_preview_names_what_a_restore_would_lose(records, backup):
    assert records.restore_preview(backup).losses == ()
    third, _ = add_third_patient(records)
    first = records.patients.update(replace(records.patients.get(1), sex="m"))
    records.recordings.add(1, ramp(0, 50))
    records.corrections.save(1, [Correction("exclude", 1.0), Correction("exclude", 2.5)])
    second = records.patients.get(2)
    records.patients.delete(2)
    preview = records.restore_preview(backup)
    assert preview.losses == (
        Loss(patient=first, whole=False, recordings=1, edits=2),
        Loss(patient=third, whole=True, visits=1, recordings=1, reports=1),
    )
    assert preview.returning == (second,)
    assert records.patients.count() == 2


def test_another_clinics_backup_loses_everyone_whatever_their_numbers(backup, tmp_path):
    with Records(tmp_path / "other") as other:
        patient = other.patients.add(demo_patient("Demo other"))
        assert other.restore_preview(backup).losses == (Loss(patient=patient, whole=True),)


@pytest.mark.parametrize("damage", [None, "a page", "all"])
def test_a_restore_gives_no_number_again(records, backup, damage):
    patient, report = add_third_patient(records)
    records.close()
    data = records.path.read_bytes()
    if damage == "a page":
        records.path.write_bytes(data[:4096] + bytes(4096) + data[8192:])
    elif damage == "all":
        records.path.write_bytes(b"")
    restore(backup)
    with Records() as restored:
        new_patient, new_report = add_third_patient(restored)
        assert new_patient.id > patient.id
        assert new_report.number > report.number
        assert (new_patient.id == patient.id + 1) is (damage != "all")
        assert restored.audit.verify().ok


def test_the_audit_trail_goes_on_through_restores(records, backup, tmp_path):
    third, _ = add_third_patient(records)
    records.back_up(tmp_path / "later")
    records.patients.update(replace(third, sex="m"))
    records.patients.delete(1)
    seal = records.audit.verify().seal
    records.restore(backup)
    assert "Demo third" not in str(records.audit.entries())
    assert "Demo Zoë" in records.audit.entries(1)[-1].detail
    for source in (backup, tmp_path / "later"):
        records.restore(source)
        assert records.audit.verify(seal).ok


def test_the_daily_backup_is_due_once_a_day_and_drops_only_its_own(records, tmp_path, monkeypatch):
    backups = records.daily_backup
    assert (backups.due, backups.last_at) == (False, None)
    with pytest.raises(InputError, match="is not there"):
        backups.set_folder(tmp_path / "unplugged")
    backups.set_folder(tmp_path)
    assert backups.due
    first = backups.run()
    assert not backups.due
    records.preferences.set("daily_backup_at", (datetime.now() - timedelta(days=1)).isoformat())
    assert backups.due
    others = [tmp_path / "upstroke-daily-abcdef-20200101-000000.sqlite3", tmp_path / "notes.txt"]
    older = [
        first.with_name(f"{first.name[:-23]}202001{day:02}-000000.sqlite3") for day in (1, 2, 3)
    ]
    for path in (*others, *older):
        path.touch()
    first.unlink()
    monkeypatch.setattr(daily, "DAILY_BACKUPS_KEPT", 3)
    newest = backups.run()
    assert set(tmp_path.iterdir()) == {*others, *older[1:], newest}


def test_the_copies_that_the_first_release_left_are_swept_up(
    records, backup, data_folder, tmp_path
):
    records.close()
    elsewhere = tmp_path / ".upstroke-0123456789ab.sqlite3"
    for stray in (data_folder / "records.restoring", elsewhere):
        stray.write_bytes(backup.read_bytes())
    os.utime(elsewhere, (0, 0))
    with Records(read_only=True):
        assert plain_files(data_folder) == [records.path]
    with Records() as again:
        again.back_up(backup, overwrite=True)
    assert not elsewhere.exists()


def test_a_backup_under_way_is_not_swept_up(records, tmp_path):
    with tracked_write(tmp_path / "slow", records.path) as scratch:
        records.back_up(tmp_path / "quick")
        assert scratch.exists()


def test_an_older_backup_does_not_turn_the_daily_backup_off(records, backup, tmp_path):
    records.daily_backup.set_folder(tmp_path)
    made = records.daily_backup.run()
    records.restore(backup)
    assert records.daily_backup.files() == [made]
