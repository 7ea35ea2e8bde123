from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit

from clinician_app.circulation.choice import circulation_work
from clinician_app.following import Following
from clinician_app.report.screen import ReportScreen
from clinician_app.results.screen import ResultsScreen
from clinician_app.widgets.messages import Message
from core.analysis import Analysis
from core.errors import InputError
from core.ppg import read_windows
from tests.clinician_app.report.examples import (
    PATIENCE_MS,
    add_patient,
    add_visit,
    later_feet,
    noise,
    open_entry,
    recording,
    settle,
)


@pytest.fixture
def show(qtbot, workspace):
    """Opens the first of a visit's recordings on the screen."""
    screen = ResultsScreen(workspace)
    qtbot.addWidget(screen)
    screen.resize(1180, 540)

    def show(*recordings, patient=None):
        patient = patient or add_patient(workspace.records)
        open_entry(workspace, add_visit(workspace.records, patient, *recordings)[0])
        screen.show()
        settle(qtbot, workspace)
        return screen

    return show


def test_the_visit_leads_and_each_tab_says_what_it_rests_on(qtbot, workspace, show):
    screen = show(recording(7.0), recording(9.0))
    tab = screen.velocity
    assert tab.aortic.figure.value == "8.0"
    assert "measurements 1 and 2" in tab.aortic.basis.text()
    assert "Take a third" in tab.aortic.basis.text()
    assert "8.0 m/s" in tab.interpretation.text() and "2 of 3" in tab.interpretation.text()
    assert not screen.measurement.isVisible()
    screen.tabs.setCurrentWidget(screen.timing)
    ejection = screen.timing.heart.figures["Ejection time"]
    assert ejection.value == f"{workspace.analysis.heart.ejection_ms:.0f}"
    assert screen.measurement.isVisible()
    assert screen.measurement.currentText().startswith("Measurement 1 of 2")
    qtbot.keyClick(screen.measurement, Qt.Key.Key_Down)
    settle(qtbot, workspace)
    assert screen.measurement.currentText().startswith("Measurement 2 of 2")
    assert float(screen.timing.segments["aortic"].figure.value) == pytest.approx(9.0, abs=0.1)


def test_a_correction_in_another_measurement_is_owned_up_to(qtbot, workspace, show):
    screen = show(recording(), recording(seed=1))
    workspace.correct(*later_feet(workspace.analysis, [2]))
    open_entry(workspace, workspace.entries()[1])
    settle(qtbot, workspace)
    assert "1 mark corrected in measurement 1" in screen.velocity.notes.text()


def test_a_failed_recording_does_not_hide_the_visits_value(workspace, show):
    tab = show(replace(noise(), simulated=True), recording(), recording(seed=1)).velocity
    assert tab.aortic.figure.value == "7.0"
    assert "measurements 2 and 3" in tab.aortic.basis.text()
    assert "could not be measured" not in tab.interpretation.text()


def test_older_figures_are_never_in_view(qtbot, workspace, show):
    screen = show(recording())
    screen.tabs.setCurrentWidget(screen.timing)
    figure = screen.timing.segments["aortic"].figure
    before = figure.value
    screen.hide()
    workspace.correct(*later_feet(workspace.analysis, range(2, 7)))
    assert not workspace.finisher.busy
    screen.show()
    assert workspace.finisher.busy and not figure.isVisible()
    settle(qtbot, workspace)
    assert figure.isVisible()
    assert before != figure.value == f"{workspace.analysis.segments['aortic'].pwv_m_s:.2f}"
    workspace.show_patient(None)
    assert not figure.isVisible() and screen.timing.title.text() == "No recording is open"


def test_a_hidden_screen_or_tab_does_nothing(qtbot, workspace, show):
    screen = show(recording())
    assert not screen.output.figures.figures and screen.circulation.view is None
    before = screen.velocity.aortic.figure.value
    screen.hide()
    workspace.correct(*later_feet(workspace.analysis, range(2, 7)))
    settle(qtbot, workspace)
    assert screen.velocity.aortic.figure.value == before


def test_results_that_fail_can_be_tried_again(qtbot, workspace, show, monkeypatch):
    def fail(_):
        raise InputError("The records cannot be read.")

    tab = show(recording()).velocity
    with monkeypatch.context() as patch:
        patch.setattr(Analysis, "contour", property(fail))
        workspace.correct(*later_feet(workspace.analysis, [2]))
        qtbot.waitUntil(tab.retry.isVisible, timeout=PATIENCE_MS)
    qtbot.mouseClick(tab.retry, Qt.MouseButton.LeftButton)
    settle(qtbot, workspace)
    assert tab.current


def enter_reference(qtbot, workspace, screen, text):
    screen.tabs.setCurrentWidget(screen.output)
    qtbot.keyClicks(screen.output.reference, text)
    qtbot.keyClick(screen.output.reference, Qt.Key.Key_Return)
    settle(qtbot, workspace)
    return workspace.records.patients.get(workspace.patient.id).compliance_ml_per_mmhg


def test_calibration_is_kept_for_the_patient_and_can_be_removed(qtbot, workspace, show):
    screen = show(recording())
    tab = screen.output
    uncalibrated = f"{workspace.analysis.cardiac_output.l_min:.1f}"
    assert enter_reference(qtbot, workspace, screen, "6,4") is not None
    assert tab.figures.figures["Cardiac output"].value == "6.4"
    assert "reference cardiac output" in tab.notes.text()
    qtbot.mouseClick(tab.remove, Qt.MouseButton.LeftButton)
    answer = tab.findChild(Message).findChildren(QAbstractButton)[-1]
    qtbot.mouseClick(answer, Qt.MouseButton.LeftButton)
    settle(qtbot, workspace)
    assert workspace.records.patients.get(workspace.patient.id).compliance_ml_per_mmhg is None
    assert tab.figures.figures["Cardiac output"].value == uncalibrated


@pytest.mark.parametrize(
    ("text", "demo", "words"),
    [
        ("", True, "Enter"),
        ("abc", True, "not a number"),
        ("5000", True, "L/min"),
        ("5", False, "Demo"),
    ],
)
def test_an_unusable_reference_is_refused_where_it_was_typed(
    qtbot, workspace, show, text, demo, words
):
    screen = show(recording(), patient=add_patient(workspace.records, demo=demo))
    assert enter_reference(qtbot, workspace, screen, text) is None
    assert words in screen.output.fault.text()


def test_the_ppg_tab_changes_and_saves_the_windows(qtbot, workspace, show, saved):
    screen = show(recording(ppg=True))
    tab = screen.ppg
    screen.tabs.setCurrentWidget(tab)
    assert tab.figures.figures["SpO2"].value == "97"
    qtbot.keyClick(tab.window_kind, Qt.Key.Key_Down)
    settle(qtbot, workspace)
    assert tab.figures.figures["Samples kept"].detail == "fixed windows"
    qtbot.mouseClick(tab.save_button, Qt.MouseButton.LeftButton)
    settle(qtbot, workspace)
    assert read_windows(saved[0]).kind == "fixed"
    show(recording())
    assert not screen.tabs.isTabVisible(screen.tabs.indexOf(tab)) and screen.velocity.isVisible()


@pytest.mark.parametrize(("earlier_m_s", "words"), [(7.4, "within the"), (11.0, "more than the")])
def test_only_a_large_difference_is_called_a_change(workspace, show, earlier_m_s, words):
    patient = add_patient(workspace.records)
    add_visit(workspace.records, patient, recording(earlier_m_s), day=date(2020, 3, 4))
    screen = show(recording(), patient=patient)
    screen.tabs.setCurrentWidget(screen.visits)
    assert f"{words} normal variation" in screen.visits.change.text()
    assert screen.visits.table.model().rowCount() == 2


def test_the_model_keeps_its_baseline_and_gives_the_report_its_posture(qtbot, workspace, show):
    screen = show(recording())
    screen.tabs.setCurrentWidget(screen.circulation)
    view = screen.circulation.view
    qtbot.keyClick(view.posture, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: view.estimate is not None, timeout=PATIENCE_MS)
    for_report = circulation_work(workspace)(lambda _: None)
    assert for_report.measured_tilt_deg == view.posture.currentData() != 0
    assert for_report.pressures_mmhg == pytest.approx(view.estimate.pressures_mmhg)
    view.fatigue.add_asked.emit()
    assert workspace.records.patients.get(workspace.patient.id).baseline
    settle(qtbot, workspace)


@pytest.mark.parametrize("made", [noise, lambda: replace(recording(ppg=True), notes=("Note",) * 9)])
def test_every_tab_paints_and_fits_a_small_window(show, made):
    screen = show(made())
    for tab in screen.findChildren(Following):
        screen.tabs.setCurrentWidget(tab)
        assert tab.current and screen.grab().size() / screen.devicePixelRatio() == screen.size()
        assert (screen.width(), screen.height()) == (1180, 540)


def test_every_control_has_a_name_and_a_tooltip(qtbot, workspace, show):
    report = ReportScreen(workspace)
    qtbot.addWidget(report)
    controls = [
        control
        for screen in (show(recording()), report)
        for kind in (QAbstractButton, QComboBox, QLineEdit)
        for control in screen.findChildren(kind)
        if type(control).__name__ not in ("QToolButton", "QAbstractButton")  # Qt's own
    ]
    assert len(controls) > 15
    assert all(control.accessibleName() and control.toolTip() for control in controls)
