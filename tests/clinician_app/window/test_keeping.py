"""Damage, the audit chain and the daily backup, in the window."""

import shutil
import sqlite3
from contextlib import closing
from datetime import date, datetime, timedelta

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton

from clinician_app.shell.opening import open_records
from clinician_app.widgets import messages
from core.records import Patient, Records
from tests.clinician_app.report.examples import recording


def spoil(desk, statement):
    desk.quit()
    with closing(sqlite3.connect(desk.records.path)) as connection, connection:
        connection.execute(statement)
    desk.launch()


@pytest.mark.parametrize(
    ("statement", "visits_left"),
    [
        ("UPDATE visits SET height_cm = 171 WHERE id = 2", 1),
        ("UPDATE samples SET data = x'00' WHERE recording_id = 2 AND channel = 0", 2),
    ],
)
def test_damage_is_named_confined_and_removable(desk, statement, visits_left):
    desk.measured(recording(), day=date(2020, 1, 1))
    patient = desk.workspace.patient
    desk.measured(recording(seed=1), patient=patient)
    spoil(desk, statement)
    screen = desk.screen("Patient")
    desk.click_row(screen.finder.table, 0)
    desk.until(desk.window.status.damage.isVisible)
    for dialog in desk.dialogs():
        dialog.reject()
    desk.pick(screen.visits, 1)
    desk.settle()
    assert desk.workspace.outcome.trend[0].pwv_m_s == pytest.approx(7, abs=0.1)
    desk.click(desk.window.status.damage)
    named = desk.dialog("Damaged records").table.model().index(0, 0).data()
    assert "Demo A (born" in named and str(date.today()) in named
    desk.answer("Remove…")
    desk.answer("Remove")
    desk.dialog("No damage")
    assert not desk.window.status.damage.isVisible()
    assert len(desk.records.visits.of_patient(patient.id)) >= visits_left


def test_a_file_that_cannot_be_opened_is_restored_at_the_start(desk, qapp, choose_file, tmp_path):
    desk.with_patient()
    desk.records.back_up(choose_file(tmp_path / "backup.sqlite3"))
    desk.quit()
    desk.records.path.write_bytes(b"SQLite format 3\0" + bytes(9000))

    def restore():
        buttons = qapp.activeModalWidget().findChildren(QPushButton)
        assert [each.text() for each in buttons] == ["Quit", "Repair", "Restore a backup…"]
        desk.click(buttons[-1])

    QTimer.singleShot(0, restore)
    with open_records() as records:
        assert records.patients.count() == 1
    desk.launch()


def test_repair_at_the_start_keeps_what_can_be_read(desk, qapp):
    desk.with_patient()
    desk.quit()
    with closing(sqlite3.connect(desk.records.path)) as connection:
        sql = "SELECT rootpage FROM sqlite_master WHERE name = 'preferences'"
        (page,) = connection.execute(sql).fetchone()
        (page_bytes,) = connection.execute("PRAGMA page_size").fetchone()
    with desk.records.path.open("r+b") as file:
        file.seek((page - 1) * page_bytes)
        file.write(bytes(page_bytes))
    titles = []

    def press_the_second_button():
        if dialog := qapp.activeModalWidget():
            titles.append(dialog.windowTitle())
            desk.click(dialog.findChildren(QPushButton)[:2][-1])

    timer = QTimer(interval=10)
    timer.timeout.connect(press_the_second_button)
    timer.start()
    with open_records() as records:
        assert records.patients.count() == 1
    timer.stop()
    assert titles == ["Cannot open the records", "Repaired"]
    desk.launch()


def test_another_clinics_protected_backup_asks_for_its_password(desk, choose_file, tmp_path):
    with Records(tmp_path / "other") as other:
        other.patients.add(Patient(name="Demo Other"))
        other.protect("Demo admin", "a long password")
        other.back_up(choose_file(tmp_path / "backup.sqlite3"))
    desk.menu("Restore…")
    form = desk.dialog("Open backup.sqlite3").form
    desk.type(form.user, "Demo admin")
    desk.type(form.password, "a long password")
    desk.click(form.go)
    desk.answer("Restore")
    desk.dialog("Restored")
    assert desk.window.status.user.text() == "Demo admin, administrator"


def test_verifying_gives_a_seal_and_finds_a_changed_line(desk):
    def verdict():
        desk.menu("Audit trail…")
        dialog = desk.dialog()
        desk.click(dialog.verify)
        desk.until(dialog.verdict.isVisible)
        return dialog.verdict.text()

    desk.with_patient()
    assert desk.records.audit.verify().seal in verdict()
    desk.quit()
    path = desk.records.path
    path.write_bytes(path.read_bytes().replace(b"added visit", b"moved visit"))
    desk.launch()
    assert "broken at line 2" in verdict()


def test_the_daily_backup_shows_its_age_and_its_failure(desk, monkeypatch, tmp_path):
    folder = tmp_path / "backups"
    folder.mkdir()
    monkeypatch.setattr(messages, "ask_folder", lambda *_: folder)
    status = desk.window.status.backup
    assert status.text() == "No daily backup…"
    desk.click(status)
    desk.answer("Choose a folder…")
    desk.until(lambda: status.text() == "Backed up within the hour")
    desk.answer("Close")
    assert len(list(folder.glob("*.sqlite3"))) == 1
    earlier = datetime.now().astimezone() - timedelta(days=3, hours=1)
    desk.records.preferences.set("daily_backup_at", earlier.isoformat())
    shutil.rmtree(folder)
    status.run_if_due()
    desk.until(lambda: status.text() == "Backup failed · Backed up 3 days ago")
    assert status.property("urgent") and not desk.dialogs()
    folder.mkdir()
    status.run_if_due()
    desk.until(lambda: status.text() == "Backed up within the hour")
    assert not status.property("urgent")
