"""Ordinary slips of a clinic morning, which must put no wrong number or name on a report."""

from dataclasses import replace
from datetime import date, datetime

import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from clinician_app.shell.steps import STEPS
from clinician_app.widgets.wheel import WHEEL_SENSITIVE
from core.clinical import Distances
from core.exports.edf.writer import write_edf
from core.records import CuffReading, Patient
from tests.clinician_app.report.examples import recording
from tests.clinician_app.window.desk import CTRL, LEFT, PLAIN

LAST_YEAR = date(date.today().year - 1, 3, 4)


@pytest.fixture
def screen(desk):
    return desk.screen("Patient")


@pytest.fixture
def british():
    usual = QLocale()
    QLocale.setDefault(QLocale("en_GB"))
    yield
    QLocale.setDefault(usual)


def queries(screen):
    return " ".join(query.text for query in screen.form.queries.queries)


def test_cuff_readings_that_disagree_are_queried_until_corrected(desk, screen):
    desk.measured(recording(), cuff=(CuffReading(142, 88),))
    systolic, diastolic, _ = screen.form.body.cuff[1]
    desk.type(systolic, "240")
    desk.type(diastolic, "90")
    assert "142/88, 240/90" in queries(screen)
    assert systolic.property("queried")
    desk.key(Qt.Key.Key_5, CTRL)
    assert "disagree" in desk.dialog().text.text()
    desk.press_enter()
    assert desk.window.step == "Patient"
    desk.key(Qt.Key.Key_4, CTRL)
    desk.answer("Check later")
    desk.settle()
    results = desk.screen("Results")
    assert "disagree" in results.warnings.text()
    assert "160/100" not in results.velocity.interpretation.text()
    desk.key(Qt.Key.Key_1, CTRL)
    desk.type(systolic, "140")
    assert queries(screen) == ""
    assert "141/89" in screen.form.body.mean.text()


def test_a_cuff_pulse_far_from_the_ecg_is_queried_on_results_too(desk, screen):
    desk.measured(recording(), cuff=(CuffReading(126, 76, 96),))
    assert "96 bpm is far from the 66" in queries(screen)
    desk.key(Qt.Key.Key_4, CTRL)
    assert "96 bpm" in desk.screen("Results").warnings.text()


def test_a_changed_tape_is_queried_and_the_trend_blames_the_path(desk, screen):
    desk.measured(recording(), day=LAST_YEAR)
    desk.click(screen.new_visit)
    desk.type(screen.form.distances.tapes["carotid_femoral_cm"], "72.5")
    desk.type(screen.form.body.height, "185")
    desk.type(screen.form.body.weight, "57")
    for words in ("72.5 cm, but was 62.5", "185 cm, but was 175", "57 kg, but was 75"):
        assert words in queries(screen)
    desk.key(Qt.Key.Key_4, CTRL)
    desk.answer("It is right")
    assert desk.window.step == "Results"
    desk.records.recordings.add(desk.workspace.visit.id, recording(8.0))
    desk.workspace.reopen()
    desk.settle()
    assert desk.workspace.outcome.queries == []
    notes = desk.screen("Results").velocity.notes.text()
    assert "50.0 to 58.0 cm, which explains" in notes
    assert "more than" not in notes


def test_the_wheel_changes_no_setting(desk):
    desk.measured(recording(), recording(seed=1), day=LAST_YEAR)
    for step in STEPS:
        desk.screen(step)
    desk.key(Qt.Key.Key_3, CTRL)
    desk.menu("Clinic and display…")
    controls = [each for kind in WHEEL_SENSITIVE for each in desk.window.findChildren(kind)]
    assert len(controls) > 15

    def position(control):
        return control.value() if hasattr(control, "value") else control.currentIndex()

    for control in controls:
        before = position(control)
        for notch in (QPoint(0, -120), QPoint(0, 120)):
            at = QPointF(5, 5)
            phase = Qt.ScrollPhase.NoScrollPhase
            buttons = Qt.MouseButton.NoButton
            event = QWheelEvent(at, at, QPoint(), notch, buttons, PLAIN, phase, False)
            QApplication.sendEvent(control, event)
            assert position(control) == before, control.accessibleName()


def retype_identity(desk, screen):
    desk.click(screen.edit)
    editor = desk.dialog()
    desk.type(editor.name, "Demo Other")
    desk.type(editor.number, "H2002")
    desk.type(editor.birth, "1950-02-03")
    desk.answer("Save")


def test_another_persons_details_do_not_take_over_a_record(desk, screen):
    desk.measured(recording(), recording(seed=1))
    first = desk.workspace.patient
    retype_identity(desk, screen)
    assert "2 recordings" in desk.dialog().text.text()
    desk.press_enter()
    assert desk.records.patients.get(first.id) == first
    desk.answer("Save")
    desk.answer("No, add a new patient")
    assert desk.records.patients.get(first.id) == first
    assert desk.workspace.patient.name == "Demo Other"
    assert desk.workspace.entries() == []


def test_the_same_persons_details_can_be_corrected(desk, screen):
    desk.measured(recording())
    retype_identity(desk, screen)
    desk.answer("Yes, correct the record")
    assert [each.record_number for each in desk.records.patients.search()] == ["H2002"]


def warned_of_a_duplicate(desk, name, number):
    existing = desk.records.patients.add(Patient(name="Demo A", record_number="H1001"))
    desk.key(Qt.Key.Key_N, CTRL)
    editor = desk.dialog()
    desk.type(editor.name, name)
    desk.type(editor.number, number)
    desk.press_enter()
    assert "no. H1001" in editor.duplicates.currentText()
    assert editor.anyway.isVisible() == (number == "")
    return existing, editor


def test_enter_at_a_known_name_opens_the_existing_patient(desk):
    existing, _ = warned_of_a_duplicate(desk, "demo a", "")
    desk.press_enter()
    assert desk.records.patients.search() == [existing] == [desk.workspace.patient]


def test_enter_at_a_taken_number_never_opens_the_other_persons_record(desk):
    existing, editor = warned_of_a_duplicate(desk, "Demo B", "h1001")
    desk.press_enter()
    assert desk.workspace.patient is None and desk.records.patients.search() == [existing]
    desk.type(editor.number, "H1002")
    desk.press_enter()
    assert desk.workspace.patient.record_number == "H1002"


def test_a_tape_typed_over_a_files_path_shows_both(desk, screen):
    desk.measured(recording(), distances=Distances(stated_cm={"aortic": 50}))
    desk.window.go("Patient")
    card = screen.form.distances

    def shown():
        return " ".join(each.text() for each in card.frame.findChildren(QLabel))

    assert "50.0 cm, from the file" in shown().replace("\xa0", " ")
    desk.type(card.tapes["carotid_femoral_cm"], "60")
    desk.key(Qt.Key.Key_Tab)
    assert "48.0 cm, by this tape; the file had 50.0 cm" in shown().replace("\xa0", " ")


def test_leftover_search_text_is_no_name(desk, screen):
    desk.type(screen.finder.search, "dem")
    desk.key(Qt.Key.Key_N, CTRL)
    assert desk.dialog().name.text() == ""


def test_a_reimported_export_counts_once(desk, tmp_path):
    desk.measured(recording(), replace(recording(9.0), started_at=datetime.now()))
    analysis = desk.workspace.analysis
    write_edf(tmp_path / "export.edf", analysis.recording, timing=analysis)
    desk.window.begin(tmp_path / "export.edf")
    desk.answer("It is theirs")
    desk.until(lambda: desk.window.step == "Review")
    assert len(desk.workspace.entries()) == 2
    desk.with_patient("Demo B")
    desk.window.begin(tmp_path / "export.edf")
    desk.answer("It is theirs")
    assert "filed under Demo A (born" in desk.dialog().text.text()
    desk.press_enter()
    desk.until(lambda: desk.workspace.patient.name == "Demo A")


def choose_target(desk, text):
    desk.type(desk.dialog().finder.search, text)
    desk.click_row(desk.dialog().finder.table, 0)


def test_a_visit_moves_with_its_entries_in_one_step_that_can_be_undone(desk, screen):
    right = desk.records.patients.add(Patient(name="Demo Right"))
    desk.workspace.show_patient(right)
    desk.workspace.saved_visit()
    desk.measured(recording(), recording(seed=1))
    wrong = desk.workspace.visit
    desk.records.reports.issue(desk.workspace.entry.id, b"%PDF-", {})
    desk.click(screen.recordings.move_to)
    choose_target(desk, "right")
    desk.answer("Move")
    (visit,) = desk.records.visits.of_patient(right.id)
    assert (visit.cuff, visit.distances) == (wrong.cuff, wrong.distances)
    assert (desk.workspace.visit, len(desk.workspace.entries())) == (visit, 2)
    assert desk.records.visits.of_patient(wrong.patient_id) == []
    assert "Report 1 is withdrawn" in screen.notice.text.text()
    desk.click(screen.notice.undo_button)
    assert (desk.workspace.visit, len(desk.workspace.entries())) == (wrong, 2)
    assert [each.cuff for each in desk.records.visits.of_patient(right.id)] == [()]


def test_a_selection_moves_together_and_ctrl_z_brings_it_back(desk, screen):
    right = desk.records.patients.add(Patient(name="Demo Right"))
    entries = desk.measured(recording(), recording(seed=1), recording(9.0))
    table = screen.recordings.table
    second = table.visualRect(table.model().index(1, 0)).center()
    QTest.mouseClick(table.viewport(), LEFT, CTRL, second)
    desk.click(screen.recordings.move_to)
    choose_target(desk, "right")
    desk.answer("Move")
    assert desk.workspace.patient == right
    assert [each.id for each in desk.workspace.entries()] == [each.id for each in entries[1:]]
    table.setFocus()
    desk.key(Qt.Key.Key_Z, CTRL)
    assert len(desk.workspace.entries()) == 3


def test_namesakes_are_told_apart_in_the_list_and_in_prompts(desk, screen):
    desk.with_patient()
    desk.measured(recording())
    desk.workspace.save_patient(replace(desk.workspace.patient, record_number="H2002"))
    model = screen.finder.table.model()
    assert model.index(0, 0).data() != model.index(1, 0).data()
    for ask in (screen.delete_patient.trigger, screen.recordings.delete.click):
        ask()
        assert f"born {desk.workspace.patient.birth_date}, no. H2002" in desk.dialog().text.text()
        desk.press_enter()
    assert len(desk.workspace.entries()) == 1


def test_every_wrong_entry_is_shown_at_once(desk, screen):
    desk.with_patient()
    body = screen.form.body
    wrong = {
        body.height: "1.75",
        body.weight: "750",
        body.cuff[0][0]: "1260",
        body.cuff[0][2]: "6x",
        screen.form.distances.tapes["carotid_femoral_cm"]: "625",
    }
    for entry, text in wrong.items():
        desk.type(entry, text)
    assert all(entry.property("invalid") for entry in wrong)
    assert len(screen.form.problem.text().splitlines()) == len(wrong)
    desk.click(screen.edit)
    editor = desk.dialog()
    desk.type(editor.name, " ")
    desk.type(editor.birth, "2970-01-01")
    desk.answer("Save")
    assert editor.name.property("invalid") and editor.birth.property("invalid")


def test_dates_are_taken_in_the_locales_order(desk, screen, british):
    desk.key(Qt.Key.Key_N, CTRL)
    editor = desk.dialog()
    desk.type(editor.name, "Demo A")
    desk.type(editor.birth, "05/06/1970")
    assert editor.birth_in_words.text() == "5 June 1970"
    desk.answer("Save")
    assert desk.workspace.patient.birth_date == date(1970, 6, 5)
    desk.type(screen.finder.search, "5.6.1970")
    assert screen.finder.table.model().rowCount() == 1


def test_enter_on_cancel_cancels(desk):
    desk.key(Qt.Key.Key_N, CTRL)
    editor = desk.dialog()
    desk.type(editor.name, "Demo A")
    for _ in range(3):
        QTest.keyClick(editor.focusWidget(), Qt.Key.Key_Tab)
    assert editor.focusWidget().text() == "Cancel"
    desk.press_enter()
    assert (desk.dialogs(), desk.records.patients.count()) == ([], 0)
