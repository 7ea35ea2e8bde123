from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from clinician_app.cli.table import readable
from clinician_app.figures.cardiac import physician_notes
from clinician_app.figures.central import central_notes
from clinician_app.results.output_compare import CompareFitsDialog
from clinician_app.results.screen import ResultsScreen
from tests.clinician_app.report.examples import (
    PATIENCE_MS,
    add_patient,
    add_visit,
    open_entry,
    recording,
    settle,
)
from tests.core.cardiac.examples import BOX_SITES, altered, box, entered, high_passed


@pytest.fixture
def show(qtbot, workspace):
    screen = ResultsScreen(workspace)
    qtbot.addWidget(screen)

    def show(tab, signals):
        patient = add_patient(workspace.records)
        open_entry(workspace, add_visit(workspace.records, patient, signals)[0])
        screen.tabs.setCurrentWidget(getattr(screen, tab))
        screen.show()
        settle(qtbot, workspace)
        screen.grab()  # paints the charts
        return getattr(screen, tab)

    return show


def test_the_aortic_tab_shows_the_estimate_and_both_routes(workspace, show):
    tab = show("central", recording())
    central = workspace.analysis.central
    assert tab.figures.figures["Aortic systolic"].value == f"{central.systolic_mmhg:.0f}"
    assert tab.separation.figures["Backward wave"].value == f"{central.backward_mmhg:.0f}"
    assert tab.routes.model().rowCount() == 2
    assert tab.chart.chart and tab.waves.chart and not tab.warning.isVisible()


def test_an_ac_coupled_recording_shows_its_cause_and_no_figure(show):
    channels = [
        replace(c, samples=high_passed(c.samples, 1, c.rate_hz)) if c.role in BOX_SITES else c
        for c in recording().channels
    ]
    tab = show("central", replace(recording(), channels=channels))
    assert "AC-coupled" in tab.warning.text()
    assert {figure.value for figure in tab.figures.figures.values()} == {"–"}
    assert tab.chart.chart is None


def test_the_two_pass_fit_is_chosen_from_the_comparison_and_kept(qtbot, workspace, show):
    tab = show("output", recording())
    qtbot.mouseClick(tab.compare, Qt.MouseButton.LeftButton)
    dialog = tab.findChild(CompareFitsDialog)
    qtbot.waitUntil(dialog.use.isEnabled, timeout=PATIENCE_MS)
    dialog.grab()
    assert all(view.chart for view in dialog.charts.values())
    qtbot.keyClick(dialog.table, Qt.Key.Key_Down)
    qtbot.mouseClick(dialog.use, Qt.MouseButton.LeftButton)
    settle(qtbot, workspace)
    assert workspace.records.recordings.get(workspace.entry.id).settings.decay_fit == "two-pass"
    assert "two-pass fit is for comparison" in tab.refusal.text()


def test_an_alarming_value_says_so_to_each_reader():
    low = entered(box(), compliance_ml_per_mmhg=0.6)
    assert "below the usual range" in readable(low.to_json())
    alarm = low.cardiac_output.alarm.for_reader
    assert "below the usual range" in alarm and "echo" in alarm and "record again" not in alarm
    assert physician_notes(low.cardiac_output) == [
        "Estimated from the pulse's shape, with an entered arterial compliance."
    ]


def test_routes_that_part_are_told_in_the_terminal_and_to_the_physician():
    damped = altered(box(calibrated=True), lambda wave, *_: 96 + 0.6 * (wave - 96), ["radial"])
    text = readable(damped.to_json())
    assert "Aortic pressure, estimated from the carotid pulse" in text and "routes differ" in text
    assert "in doubt" in central_notes(damped.central)[1]
