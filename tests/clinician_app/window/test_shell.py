import csv
import sys
import threading
from dataclasses import replace
from datetime import date, datetime

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider, QTabWidget

from clinician_app import theme
from clinician_app.shell.errors import show_error
from clinician_app.shell.opening import open_records
from clinician_app.shell.steps import STEPS
from clinician_app.tasks import Worker
from clinician_app.widgets.busy import BusyBar
from core import InputError
from core.exports.edf.writer import write_edf
from tests.clinician_app.window.desk import LEFT, PLAIN, SHIFT
from tests.signals import only, usual


@pytest.fixture
def edf(tmp_path):
    write_edf(tmp_path / "one.edf", only(usual(), "ecg", "carotid", "femoral"))
    return tmp_path / "one.edf"


def test_a_file_opens_in_review_and_finds_its_corrections_again(desk, edf):
    for count in (1, 2):
        desk.window.begin(edf)
        desk.until(lambda: desk.window.step == "Review")
        desk.key(Qt.Key.Key_Right)
        assert len(desk.workspace.analysis.corrections) == count
        desk.restart()
    assert [each.name for each in desk.records.patients.search()] == ["File one.edf"]


def test_a_dropped_file_is_previewed_and_filed_under_the_patient(desk, edf):
    patient = desk.with_patient()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(edf))])
    desk.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, dropped, LEFT, PLAIN))
    desk.until(desk.dialog().import_button.isEnabled)
    assert "Demo A (born" in desk.dialog().patient_name.text()
    desk.answer("Import")
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.entry.patient_id == patient.id
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)


def test_files_of_sites_in_turn_become_one_recording(desk, tmp_path):
    paths = [tmp_path / f"{site}.edf" for site in ("carotid", "femoral")]
    for path in paths:
        write_edf(path, only(usual(), "ecg", path.stem))
    desk.window.files.preview(paths)
    desk.answer("Import")
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.analysis.segments["aortic"].transit_ms == pytest.approx(71.4, abs=0.5)


def test_backup_and_restore_from_the_menu(desk, choose_file, tmp_path):
    desk.with_patient()
    choose_file(tmp_path / "backup.sqlite3")
    desk.menu("Back up…")
    desk.answer("OK")
    desk.with_patient("Demo B")
    desk.menu("Restore…")
    prompt = desk.dialog("Restore this backup?")
    lost = prompt.table.model()
    assert lost.index(0, 0).data().startswith("Demo B (born")
    assert lost.index(0, 1).data().startswith("the whole record, 1 visit")
    assert str(date.today()) in prompt.text.text()
    desk.answer("Restore")
    desk.until(lambda: any(each.windowTitle() == "Restored" for each in desk.dialogs()))
    assert [each.name for each in desk.records.patients.search()] == ["Demo A"]
    assert desk.screen("Patient").finder.table.model().rowCount() == 1


def test_an_anonymised_table_and_the_audit_trail(desk, choose_file, tmp_path):
    desk.review()
    desk.key(Qt.Key.Key_Right)
    table = choose_file(tmp_path / "visits.csv")
    desk.menu("Export a table…")
    desk.dialog().anonymised.click()
    desk.answer("Save CSV…")
    desk.until(lambda: table.exists() and not desk.workspace.errands.busy)
    text = table.read_text(encoding="utf-8-sig")
    assert len(list(csv.DictReader(text.splitlines()))) == 1
    assert "Demo A" not in text
    desk.menu("Audit trail…")
    model = desk.dialog().table.model()
    assert "exported" in model.index(0, 3).data()
    patient, what, details = (model.index(1, place).data() for place in (2, 3, 4))
    assert "Demo A" in patient
    assert "recording 1" not in what and str(desk.workspace.entry.saved_at.year) in what
    assert "move carotid" in details


def test_settings_are_kept_and_the_theme_changes_at_once(desk, choose_file, tmp_path):
    logo = QImage(2000, 500, QImage.Format.Format_RGB32)
    logo.fill(0)
    logo.save(str(choose_file(tmp_path / "logo.png")))
    desk.menu("Clinic and display…")
    dialog = desk.dialog().clinic
    desk.type(dialog.name, "Demo clinic")
    desk.click(dialog.choose_logo)
    for key, value in (("paper", "letter"), ("mains_hz", 60), ("theme", "dark")):
        desk.pick(dialog.choices[key], value)
    desk.type(dialog.curve[0], "104")
    desk.answer("Save")
    assert "both" in desk.dialog().problem.text()
    desk.type(dialog.curve[1], "0.17")
    desk.answer("Save")
    assert "second number must be 5 to 80" in desk.dialog().problem.text()
    desk.qtbot.wait(50)
    assert dialog.name.height() == dialog.curve[0].height()  # the message squeezed no field
    desk.type(dialog.curve[1], "17")
    desk.answer("Save")
    assert theme.colors() is theme.DARK
    desk.restart()
    settings = desk.workspace.new_settings()
    preferences = desk.records.preferences
    assert (settings.mains_hz, settings.spo2_curve) == (60, (104, 17))
    assert (preferences.get("clinic_name"), preferences.get("paper")) == ("Demo clinic", "letter")
    assert QImage.fromData(preferences.get("logo")).width() == 900


def test_an_unexpected_error_shows_one_dialog_and_logs_no_patient(desk, data_folder):
    review = desk.review()
    for _ in range(3):
        try:
            raise KeyError(desk.workspace.patient.name)
        except KeyError:
            show_error(*sys.exc_info())
    (dialog,) = desk.dialogs()
    assert "saved is safe" in dialog.text.text()
    log = (data_folder / "errors.log").read_text()
    assert "KeyError" in log
    assert "Demo A" not in log
    assert review.isVisible()


def test_a_second_copy_is_told_so(desk, qapp):
    told = []

    def read_and_quit():
        told.append(qapp.activeModalWidget().text.text())
        qapp.activeModalWidget().reject()

    QTimer.singleShot(0, read_and_quit)
    assert open_records() is None
    assert "already" in told[0]


def test_every_screen_fits_a_small_display_and_names_its_controls(desk):
    desk.review()
    for step in STEPS:
        assert desk.window.go(step)
        desk.until(lambda: desk.workspace.outcome)
        for tabs in desk.screen(step).findChildren(QTabWidget):
            for index in range(tabs.count() - 1):  # the last one would start the circulation model
                tabs.setCurrentIndex(index)
        least = desk.window.minimumSizeHint()
        assert (least.width() <= 1366, least.height() <= 700) == (True, True), (step, least)
    for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
        for control in desk.window.centralWidget().findChildren(kind):
            if (
                control.focusPolicy() & Qt.FocusPolicy.TabFocus
                and not control.inherits("QToolButton")
                and not control.inherits("QTableCornerButton")
            ):
                assert control.accessibleName(), control
                assert control.toolTip(), control.accessibleName()


def test_a_cancelled_job_stops_and_its_result_is_never_shown(qtbot):
    worker = Worker()
    shown = []
    stopped = threading.Event()

    def endless(progress):
        try:
            while not stopped.wait(0.001):
                progress(0.5)
        finally:
            stopped.set()

    def refuse(_):
        raise InputError("No.")

    with qtbot.waitSignal(worker.progressed, timeout=30_000):
        worker.start(endless, shown.append)
    with qtbot.waitSignal(worker.failed, timeout=30_000) as failure:
        worker.start(refuse, shown.append)
    assert stopped.wait(30)
    assert (shown, failure.args) == ([], ["No."])


def test_an_old_file_joins_its_own_day_and_not_todays_median(desk, tmp_path):
    old = replace(usual(), started_at=datetime(2021, 3, 4, 9, 30))
    write_edf(tmp_path / "old.edf", old)
    desk.with_patient()
    desk.window.begin(tmp_path / "old.edf")
    desk.answer("It is theirs")
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.visit.day == old.started_at.date()


def test_an_exported_edf_opens_with_its_corrected_pwv(desk, tmp_path):
    desk.review()
    desk.key(Qt.Key.Key_Right, SHIFT)
    before = desk.workspace.analysis
    write_edf(tmp_path / "out.edf", before.recording, timing=before)
    desk.records.patients.delete(desk.workspace.patient.id)
    desk.restart()
    desk.window.begin(tmp_path / "out.edf")
    desk.until(lambda: desk.window.step == "Review")
    for name, segment in desk.workspace.analysis.segments.items():
        assert segment.pwv_m_s == pytest.approx(before.segments[name].pwv_m_s, abs=0.002)
    assert "file states" in desk.workspace.visit.distances.describe("aortic")


def test_files_are_written_in_order_whatever_the_user_turns_to(desk):
    go = threading.Event()
    written = []
    desk.workspace.errand(lambda _: go.wait(30) and "first", written.append)
    desk.workspace.errand(lambda _: "second", written.append)
    desk.with_patient()
    go.set()
    desk.until(lambda: len(written) == 2)
    assert written == ["first", "second"]


def test_a_file_that_waited_its_turn_shows_progress_too(desk):
    turns = [threading.Event(), threading.Event()]
    written = []
    for turn in turns:
        desk.workspace.errand(lambda _, turn=turn: turn.wait(90), written.append)
    (bar,) = (each for each in desk.window.findChildren(BusyBar) if "Writing" in each.text.text())
    for count, turn in enumerate(turns, 1):
        desk.until(bar.isVisible)
        turn.set()
        desk.until(lambda count=count: len(written) == count)
    assert not bar.isVisible()
