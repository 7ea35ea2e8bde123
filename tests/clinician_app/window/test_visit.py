"""The visit is the unit: choosing one, starting one, its method, its median and its details."""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.clinician_app.report.examples import later_feet, recording
from tests.clinician_app.window.desk import CTRL, SHIFT

LAST_YEAR = date(date.today().year - 1, 3, 4)


def test_choosing_a_measured_patient_opens_their_last_visit(desk):
    desk.measured(recording(9.0), day=date(2020, 1, 1))
    desk.measured(recording(), recording(seed=1), day=LAST_YEAR, patient=desk.workspace.patient)
    desk.workspace.show_patient(None)
    screen = desk.screen("Patient")
    desk.click_row(screen.finder.table, 0)
    desk.settle()
    assert desk.workspace.visit.day == LAST_YEAR
    assert not screen.form.body.cuff[0][0].isEnabled()
    desk.key(Qt.Key.Key_4, CTRL)
    assert desk.screen("Results").velocity.aortic.figure.value == "7.0"


def test_a_second_visit_of_one_day_has_a_label_and_a_median_of_its_own(desk):
    desk.measured(recording(), medication="Demo tablets")
    screen = desk.screen("Patient")
    desk.click(screen.new_visit)
    desk.answer("Start")
    assert "label" in desk.dialog().problem.text()
    desk.type(desk.dialog().earlier_label, "before")
    desk.type(desk.dialog().new_label, "after")
    desk.answer("Start")
    visit = desk.workspace.visit
    assert (visit.label, visit.cuff, visit.medication) == ("after", (), "Demo tablets")
    assert desk.workspace.entries() == []
    assert "(after)" in desk.window.header.details.text
    assert "(before)" in screen.visits.itemText(1)
    desk.records.recordings.add(visit.id, recording(9.0))
    trend = desk.records.trend(visit.patient_id)
    assert [point.pwv_m_s for point in trend] == pytest.approx([7, 9], abs=0.1)


def test_a_visit_keeps_its_details(desk):
    desk.with_patient()
    details = desk.screen("Patient").form.details
    chosen = {"posture": "sitting", "side": "left", "smoking": "former"}
    typed = {"label": "fasting", "referrer": "Dr Demo", "medication": "<b>Demo</b> 5 mg"}
    for field, value in chosen.items():
        desk.pick(details.choices[field], value)
    for field, text in typed.items():
        desk.type(details.texts[field], text)
    QTest.keyClicks(details.notes, "Cold hands")
    desk.key(Qt.Key.Key_4, CTRL)
    desk.restart()
    desk.click_row(desk.screen("Patient").finder.table, 0)
    for field, value in (chosen | typed | {"notes": "Cold hands"}).items():
        assert getattr(desk.workspace.visit, field) == value
    assert desk.screen("Patient").form.details.notes.toPlainText() == "Cold hands"


def test_a_change_of_method_is_the_visits_and_undo_brings_moved_feet_back(desk):
    desk.measured(recording(), recording(seed=1))
    workspace = desk.workspace
    desk.key(Qt.Key.Key_3, CTRL)
    desk.key(Qt.Key.Key_Right, SHIFT)
    corrected = workspace.analysis.corrections
    workspace.change_method("minimum")
    desk.settle()
    assert {each.analysis.settings.method for each in workspace.outcome.measurements} == {"minimum"}
    assert workspace.analysis.corrections == ()
    assert workspace.new_settings().method == "minimum"
    desk.key(Qt.Key.Key_Z, CTRL)
    desk.settle()
    assert {entry.settings.method for entry in workspace.entries()} == {"regression"}
    assert workspace.analysis.corrections == corrected != ()
    desk.key(Qt.Key.Key_Y, CTRL)
    desk.settle()
    workspace.open(workspace.entries()[0])
    desk.settle()
    desk.key(Qt.Key.Key_Z, CTRL)
    desk.settle()
    assert {entry.settings.method for entry in workspace.entries()} == {"regression"}


def test_feet_moved_under_one_method_never_return_under_another(desk):
    desk.measured(recording())
    workspace = desk.workspace
    for beat in (2, 3):
        workspace.correct(*later_feet(workspace.analysis, [beat]))
    workspace.change_method("minimum")
    desk.settle()
    desk.records.recordings.add(workspace.visit.id, recording(seed=1))
    workspace.undo()
    assert "no longer be undone" in desk.dialog().text.text()
    workspace.undo()
    assert (workspace.analysis.settings.method, workspace.analysis.corrections) == ("minimum", ())


def test_a_measurement_that_becomes_poor_leaves_the_median_unless_it_is_kept(desk):
    desk.measured(recording(), recording(seed=1))
    workspace = desk.workspace
    workspace.correct(*later_feet(workspace.analysis, range(1, 10, 2), 0.03))
    desk.settle()
    assert workspace.analysis.segments["aortic"].quality.level == "poor"
    assert len(workspace.outcome.visit_result.segments["aortic"].consensus.values_m_s) == 1
    recordings = desk.screen("Patient").recordings
    desk.click_row(recordings.table, 1)
    assert "poor" in recordings.table.model().index(1, 4).data()
    desk.click(recordings.counts)
    desk.answer("Keep it")
    desk.settle()
    assert len(workspace.outcome.visit_result.segments["aortic"].consensus.values_m_s) == 2
    assert "kept" in recordings.table.model().index(1, 4).data()


def test_the_operator_belongs_to_the_recording_and_can_be_corrected(desk):
    desk.with_patient()
    desk.menu("Clinic and display…")
    desk.type(desk.dialog().clinic.operator, "Demo nurse")
    desk.answer("Save")
    for seed in (0, 1):
        desk.records.recordings.add(desk.workspace.visit.id, recording(seed=seed))
    desk.workspace.reopen()
    desk.settle()
    recordings = desk.screen("Patient").recordings
    desk.click_row(recordings.table, 1)
    desk.click(recordings.operator)
    desk.type(desk.dialog().name, "Demo technician")
    desk.answer("Save")
    operators = [entry.operator for entry in desk.workspace.entries()]
    assert operators == ["Demo nurse", "Demo technician"]


def test_a_visit_started_by_mistake_can_be_deleted(desk):
    desk.measured(recording(), day=LAST_YEAR)
    screen = desk.screen("Patient")
    desk.click(screen.new_visit)
    desk.type(screen.form.body.weight, "75")
    screen.delete_visit.trigger()
    desk.answer("Delete")
    assert desk.workspace.visit.day == LAST_YEAR
    assert screen.visits.count() == 1


def test_an_earlier_visit_locks_again_once_it_is_left(desk):
    desk.measured(replace(recording(), started_at=None), day=LAST_YEAR)
    screen = desk.screen("Patient")
    visit = desk.workspace.visit
    desk.click(screen.unlock)
    desk.click(screen.new_visit)
    desk.pick(screen.visits, visit.id)
    assert desk.workspace.visit_locked
