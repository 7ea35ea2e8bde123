"""The Circulation view, driven by real clicks and keys."""

import json
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QPushButton

from clinician_app import theme
from clinician_app.circulation.inputs import Inputs
from clinician_app.circulation.view import CirculationView
from clinician_app.widgets.messages import Message
from core.analysis import analyze
from core.circulation import Baseline, reference_adult
from core.inputs.subject import Subject
from core.records.model import CuffReading
from device.simulator import SimulatedPerson, simulate

LEFT = Qt.MouseButton.LeftButton
KEY = Qt.Key
CUFF = [CuffReading(130, 82, 66)]
PATIENCE_MS = 60_000


def analysed(seconds=10, subject=None, **person):
    return analyze(simulate(SimulatedPerson(**person), seconds, rate_hz=500), subject)


@pytest.fixture(scope="module")
def timing():
    return analysed(subject=Subject(sbp_mmhg=130, dbp_mmhg=82), heart_rate_bpm=78)


@pytest.fixture
def view(qtbot):
    reference_adult()  # compiles, so that no wait below has to
    view = CirculationView()
    qtbot.addWidget(view)
    view.resize(1300, 540)
    with qtbot.waitExposed(view):
        view.show()
    view.activateWindow()
    return view


@pytest.fixture
def settle(qtbot, view):
    return lambda: qtbot.waitUntil(lambda: not view.worker.busy, timeout=PATIENCE_MS)


@pytest.fixture
def held(monkeypatch):
    """Fits wait at a quarter done until this event is set."""
    release = threading.Event()
    fit = Inputs.fit

    def slow(self, source, tilt_deg, progress):
        assert threading.current_thread() is not threading.main_thread()
        while not release.wait(0.005):
            progress(0.25)
        return fit(self, source, tilt_deg, progress)

    monkeypatch.setattr(Inputs, "fit", slow)
    yield release
    release.set()


def texts(view, column):
    return [cell.text() for cell in view.table.columns[column]]


def accent_pixels(widget):
    image = widget.grab().toImage()
    accent = int(theme.colors().accent[1:], 16)
    points = ((x, y) for x in range(0, image.width(), 2) for y in range(image.height()))
    return sum(image.pixel(x, y) & 0xFFFFFF == accent for x, y in points)


def test_empty_it_says_what_to_do(view):
    assert view.estimate is None
    assert "Enter a cuff reading" in view.placeholder.text()
    assert not any(part.isEnabled() for part in (view.source, view.tilt.slider, view.fatigue.add))


def test_work_starts_only_when_visible(view, settle):
    view.hide()
    view.show_inputs(CUFF, None, None)
    assert not view.worker.busy
    view.show()
    settle()
    assert view.estimate.basis == "1 cuff reading"


@pytest.mark.parametrize("look", ["light", "dark"])
def test_a_cuff_reading_is_fitted_and_painted(view, settle, look):
    view.show_inputs(CUFF, None, None)
    settle()
    theme.apply_theme(look)
    assert texts(view, 0)[:4] == ["Given", "130", "82", "66"]
    assert list(map(int, texts(view, 1)[1:4])) == pytest.approx([130, 82, 66], abs=2)
    aorta = view.estimate.pressures_mmhg["aorta"]
    assert f"Aorta {aorta:.0f} mmHg" in view.diagram.accessibleDescription()
    assert min(map(accent_pixels, (view.curves.central, view.curves.regional))) > 100
    assert view.minimumSizeHint().height() <= 540


def test_tilting_shows_standing_but_leaves_the_estimate_as_measured(qtbot, view, settle):
    view.show_inputs(CUFF, None, None)
    settle()
    qtbot.mouseClick(view.diagram, LEFT, pos=view.diagram.label_box("legs").center().toPoint())
    qtbot.mouseClick(view.tilt.postures["standing"], LEFT)
    qtbot.waitUntil(lambda: texts(view, 2)[0] == "At 90°", timeout=PATIENCE_MS)
    assert int(texts(view, 2)[3]) > 80
    assert view.diagram_title.text().endswith("if standing")
    assert view.curves.region_name.text() == "Leg veins"
    assert view.curves.regional.curve.getData()[1].mean() == pytest.approx(46, abs=3)
    assert view.estimate.tilt_deg == 0

    slider = view.tilt.slider
    qtbot.mousePress(slider, LEFT, pos=QPoint(slider.width() - 10, 12))
    for x in range(slider.width() - 10, slider.width() // 2, -20):
        qtbot.mouseMove(slider, QPoint(x, 12))
    qtbot.mouseRelease(slider, LEFT, pos=QPoint(slider.width() // 2, 12))
    assert 30 < slider.value() < 60
    qtbot.waitUntil(lambda: texts(view, 2)[0] == f"At {slider.value()}°", timeout=PATIENCE_MS)


def test_the_keyboard_reaches_everything_and_each_part_is_named(qtbot, view, settle, timing):
    view.show_inputs(CUFF, timing, None)
    settle()
    view.source.setFocus()
    reached = []
    for _ in range(9):
        reached.append(view.focusWidget())
        qtbot.keyClick(reached[-1], KEY.Key_Tab)
    tilt = [*view.tilt.postures.values(), view.tilt.slider]
    assert reached == [
        view.source,
        view.posture,
        view.diagram,
        *tilt,
        view.fatigue.add,
        view.limits,
    ]
    assert all(part.accessibleName() and part.toolTip() for part in reached)
    for key in (KEY.Key_Up, KEY.Key_Up, KEY.Key_Left):
        qtbot.keyClick(view.diagram, key)
    assert view.curves.region_name.text() == "Inside the skull: the model has only its mean"


def test_the_source_and_the_posture_can_be_chosen(qtbot, view, settle, timing):
    view.show_inputs(CUFF, timing, None)
    qtbot.keyClick(view.source, KEY.Key_Down)
    qtbot.keyClick(view.posture, KEY.Key_Down)
    settle()
    assert (view.estimate.source, view.estimate.measured_tilt_deg) == ("beats", 30)
    assert view.estimate.measured.heart_rate_bpm == pytest.approx(78, abs=2)
    assert view.tilt.slider.value() == 30
    assert "Simulated" in view.summary.text()
    view.show_inputs([CuffReading(150, 95, 80)], None, None)
    assert view.estimate is None
    assert texts(view, 0)[1] == "–"
    settle()
    assert (view.estimate.source, view.estimate.measured_tilt_deg) == ("cuff", 0)


def test_a_fit_shows_progress_and_can_be_cancelled_and_repeated(qtbot, view, settle, held):
    view.show_inputs(CUFF, None, None)
    qtbot.waitUntil(view.busy.isVisible, timeout=PATIENCE_MS)
    qtbot.waitSignal(view.worker.progressed, check_params_cb=lambda share: share == 0.25).wait()
    qtbot.mouseClick(view.busy.cancel, LEFT)
    assert (view.estimate, view.placeholder.text()) == (None, "The fit was stopped.")
    view.show_inputs(CUFF, None, None)
    assert not view.worker.busy
    held.set()
    qtbot.mouseClick(view.retry, LEFT)
    settle()
    assert view.estimate is not None


def test_the_baseline_is_saved_used_and_cleared(qtbot, view, settle):
    view.show_inputs(CUFF * 3, None, None)
    settle()
    with qtbot.waitSignal(view.baseline_changed) as changed:
        qtbot.mouseClick(view.fatigue.add, LEFT)
    stored = json.loads(json.dumps(changed.args[0]))
    view.show_inputs(CUFF * 3, None, stored)
    assert not view.worker.busy
    assert view.fatigue.figure.value == "50"
    assert not view.fatigue.add.isEnabled()

    view.show_inputs([CuffReading(144, 91, 74)], None, stored)
    settle()
    assert int(view.fatigue.figure.value) == pytest.approx(72, abs=4)
    assert view.estimate.fatigue.index == pytest.approx(int(view.fatigue.figure.value), abs=0.5)

    qtbot.mouseClick(view.fatigue.clear, LEFT)
    assert view.estimate.fatigue.index is not None
    with qtbot.waitSignal(view.baseline_changed) as changed:
        qtbot.mouseClick(view.findChild(Message).findChildren(QPushButton)[-1], LEFT)
    assert Baseline.from_json(changed.args[0]) == Baseline()
    assert view.estimate.fatigue.index is None


def test_a_baseline_from_a_newer_version_is_never_added_to(view, settle):
    view.show_inputs(CUFF, None, Baseline().to_json() | {"version": 99})
    settle()
    assert "newer" in view.fatigue.note.text()
    assert not view.fatigue.add.isEnabled()


def test_heart_rate_alone_shows_no_pressure(view, settle):
    view.show_inputs([], analysed(), None)
    settle()
    assert view.placeholder.isVisible()
    assert "Heart rate alone" in view.placeholder.text()
    assert view.diagram.accessibleDescription() == ""
    assert texts(view, 1)[1:3] == ["–", "–"]


def test_refusals_and_doubts_are_shown(view, settle):
    view.show_inputs([], analysed(3), None)
    settle()
    assert view.refusal.isVisible()
    assert "the model needs 5" in view.refusal.text()
    view.show_inputs([CuffReading(280, 170, 160)], None, None)
    settle()
    assert view.notice.isVisible()
    assert "Poor fit" in view.notice.text()
    assert not view.fatigue.add.isEnabled()


def test_the_limits_open(qtbot, view):
    qtbot.mouseClick(view.limits, LEFT)
    assert "cannot see disease" in view.findChild(Message).text.text()
    view.findChild(Message).close()


def test_a_reading_without_a_pulse_borrows_the_recordings_and_counts_once(timing):
    cuff = (CuffReading(130, 82),)
    estimate = Inputs(cuff, timing).fit("cuff")
    assert estimate.measured.heart_rate_bpm == timing.beats.heart_rate_bpm
    assert estimate.basis.endswith("and the recording")
    faster = replace(timing, beats=replace(timing.beats, heart_rate_bpm=85))
    assert Baseline().including(estimate).holds(Inputs(cuff, faster).fit("cuff"))


def test_an_irregular_recording_rules_out_the_cuffs_index_too(timing):
    irregular = replace(timing, beats=replace(timing.beats, irregular=True))
    assert "irregular" in Inputs(tuple(CUFF), irregular).fit("cuff").fatigue.reason
