from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from clinician_app import theme
from core import InputError, Recording
from core.inputs.corrections import Correction
from core.inputs.in_turn import join_in_turn
from device.simulator import simulate, truth
from tests.clinician_app.window.desk import CTRL, LEFT, PLAIN, SHIFT, painted_share, pixels, surface
from tests.signals import PERSON, only, shaken, usual

Key = Qt.Key


def foot_s(desk, role, beat):
    return desk.workspace.analysis.sites[role].foot_s[beat]


def test_a_dragged_foot_lands_under_the_pointer_and_the_views_stay_put(desk):
    review = desk.review()
    review.overview.zoom(0.5)
    plot = review.plots["radial"]
    view = (review.overview.start_s, review.overview.span_s)
    at = plot.handles()["radial", "foot"]
    window = plot.window_s()
    before = pixels(plot)
    desk.drag(plot, at, -18)
    assert plot.handles()["radial", "foot"].x() == pytest.approx(at.x() - 18, abs=0.01)
    assert (plot.window_s(), (review.overview.start_s, review.overview.span_s)) == (window, view)
    assert (pixels(plot) != before).any()
    (saved,) = desk.records.corrections.active(desk.workspace.entry.id)
    assert saved.new_s == (foot_s(desk, "radial", 0),)
    assert saved.old_s == (desk.workspace.analysis.sites["radial"].automatic_foot_s[0],)
    assert saved.who == desk.records.operator


def test_a_click_on_a_foot_corrects_nothing(desk):
    plot = desk.review().plots["pedal"]
    desk.click(plot, plot.handles()["pedal", "foot"].toPoint())
    assert desk.workspace.analysis.corrections == ()
    assert plot.editor.target == "pedal"


def test_the_lines_ends_move_by_mouse_and_by_keys(desk):
    plot = desk.review().plots["femoral"]
    before = desk.workspace.analysis.sites["femoral"]
    desk.drag(plot, plot.handles()["femoral", "end"], 45)
    after = desk.workspace.analysis.sites["femoral"]
    assert after.fit_end_s[0] > before.fit_end_s[0] + 0.02
    assert after.foot_s[0] < before.foot_s[0] - 0.001
    desk.key(Key.Key_L)
    desk.key(Key.Key_L)
    desk.key(Key.Key_Left)
    start_s = desk.workspace.analysis.sites["femoral"].fit_start_s[0]
    assert start_s == pytest.approx(after.fit_start_s[0] - 0.0005)


def test_nudge_undo_redo_and_reset(desk):
    review = desk.review()
    automatic_s = foot_s(desk, "carotid", 0)
    for key, modifier, samples in (
        (Key.Key_Right, None, 1),
        (Key.Key_Left, SHIFT, -9),
        (Key.Key_Z, CTRL, 1),
        (Key.Key_Y, CTRL, -9),
        (Key.Key_R, None, 0),
        (Key.Key_Z, CTRL, -9),
        (Key.Key_R, CTRL | SHIFT, 0),
    ):
        desk.key(key, *filter(None, [modifier]))
        assert foot_s(desk, "carotid", 0) == pytest.approx(automatic_s + samples / 2000, abs=1e-9)
        active = desk.records.corrections.active(desk.workspace.entry.id)
        assert active == desk.workspace.analysis.corrections
    desk.click(review.undo)
    assert foot_s(desk, "carotid", 0) != automatic_s


def test_beats_are_left_out_and_restored_and_the_table_follows(desk):
    review = desk.review()
    desk.click_row(review.table, 2)
    desk.key(Key.Key_X)
    model = review.table.model()
    assert "left out by the operator" in model.index(2, model.columnCount() - 1).data()
    assert "n 10" in review.figures.slots[0].detail
    desk.click(review.leave_out)
    desk.key(Key.Key_M, SHIFT)
    desk.key(Key.Key_M)
    desk.key(Key.Key_M)
    desk.key(Key.Key_X, SHIFT)
    assert [each.used[2] for each in desk.workspace.analysis.segments.values()] == [
        True,
        False,
        True,
    ]


def test_r_peaks_are_removed_and_added_by_mouse_and_by_keys(desk):
    review = desk.review()
    original_s = desk.workspace.analysis.beats.times_s
    peak = review.overview.to_pixels(original_s[4], -0.3)
    desk.double_click(review.overview, peak)
    assert desk.workspace.analysis.beats.times_s.size == original_s.size - 1
    desk.double_click(review.overview, peak)
    assert desk.workspace.analysis.beats.times_s == pytest.approx(original_s, abs=0.003)
    desk.key(Key.Key_Down)
    desk.key(Key.Key_Delete)
    desk.click_row(review.table, 3)
    desk.key(Key.Key_Down)
    desk.key(Key.Key_A)
    beats = desk.workspace.analysis.beats
    assert beats.times_s == pytest.approx(original_s, abs=0.003)
    assert np.flatnonzero(beats.added).tolist() == [4, 5]


def test_a_moved_r_peak_keeps_its_beats_corrections(desk):
    review = desk.review()
    desk.key(Key.Key_Right, SHIFT)
    moved_s = foot_s(desk, "carotid", 0)
    peak_s = review.editor.beat_s
    desk.drag(review.heart, review.heart.handles()["ecg", "foot"], 8)
    assert review.editor.beat_s > peak_s + 0.005
    assert foot_s(desk, "carotid", 0) == moved_s


@pytest.mark.parametrize("mark", ["s1", "s2", "notch"])
def test_heart_marks_are_dragged(desk, mark):
    plot = desk.review().heart
    at = plot.handles()[mark, "foot"]
    desk.drag(plot, at, 6)
    assert desk.workspace.analysis.heart.moved[mark][0]
    assert plot.handles()[mark, "foot"].x() == pytest.approx(at.x() + 6, abs=0.01)


def test_one_key_goes_to_the_doubtful_beat_and_its_site(desk):
    review = desk.review(shaken(usual(), "pedal", truth(PERSON).feet_s["pedal"][7]))
    desk.key(Key.Key_N)
    assert (review.editor.beat, review.editor.target) == (7, "pedal")
    desk.key(Key.Key_Right)
    assert desk.workspace.analysis.segments["leg"].used[7]
    assert review.doubtful.isEnabled()  # it is in use now, and still far from the others
    review.editor.place("pedal", "foot", review.editor.usual_s("pedal"))
    assert not review.doubtful.isEnabled()


def test_a_click_in_the_overview_chooses_the_beat_and_a_drag_pans(desk):
    review = desk.review()
    view = review.overview
    desk.click(view, view.to_pixels(foot_s(desk, "femoral", 6), -4.5).toPoint())
    assert (review.editor.beat, review.editor.target) == (6, "femoral")
    desk.key(Key.Key_Plus)
    start_s = view.start_s
    desk.drag(view, view.to_pixels(start_s + 2, -2), 40)
    assert view.span_s == 5
    assert view.start_s < start_s
    assert review.editor.beat == 6


def test_all_six_methods_are_compared_and_one_is_taken(desk):
    review = desk.review()
    desk.click(review.choices.compare)
    dialog = desk.dialog()
    desk.until(dialog.use.isEnabled)
    aortic = [dialog.table.model().index(row, 1).data() for row in range(6)]
    assert aortic[0].startswith(review.figures.slots[0].value)
    assert len(set(aortic)) >= 5
    desk.click_row(dialog.table, 3)
    desk.answer("Use this method")
    desk.until(lambda: desk.workspace.analysis.settings.method == "minimum")
    assert aortic[3].startswith(review.figures.slots[0].value)
    assert desk.records.recordings.get(desk.workspace.entry.id).settings.method == "minimum"


def test_a_correction_that_cannot_be_saved_is_not_shown_as_made(desk, monkeypatch):
    desk.review()

    def full(*_):
        raise InputError("The disk is full.")

    monkeypatch.setattr(desk.records.corrections, "save", full)
    desk.key(Key.Key_Right)
    assert "disk is full" in desk.dialog().text.text()
    assert desk.workspace.analysis.corrections == ()


@pytest.mark.parametrize(
    "recording",
    [
        lambda: only(usual(), "ecg"),
        lambda: only(usual(), "femoral"),
        lambda: only(simulate(faults={"ecg": "flat", "carotid": "off"}), "ecg", "carotid"),
        lambda: simulate(faults={"femoral": "off", "pcg": "flat"}, ppg=True),
    ],
    ids=["ecg alone", "one pulse", "nothing", "partly off"],
)
def test_every_command_is_safe_on_whatever_the_recording_lacks(desk, recording):
    review = desk.review(recording())
    for _ in range(len(review.editor.targets) + 1):
        for action in review.actions():
            action.trigger()
        desk.key(Key.Key_M)
        review.grab()
    assert desk.workspace.analysis.corrections == ()  # each round ends with a reset
    assert review.isVisible()


def test_ppg_windows_are_shaded_and_the_theme_is_followed(desk):
    review = desk.review(Recording(only(simulate(ppg=True), "ecg", "ppg").channels))
    desk.until(lambda: desk.workspace.outcome)
    shaded = pixels(review.overview)
    review.overview.shade_windows(np.empty((0, 2)))
    assert 0.2 < (pixels(review.overview) != shaded).any(axis=(0, 2)).mean() < 0.7
    theme.apply_theme("dark")
    assert pixels(review.overview).mean() < 80
    assert painted_share(review.plots["ppg"], theme.DARK.roles["ppg"]) > 0.8


def test_a_change_of_method_is_the_visits_and_undo_brings_the_moved_feet_back(desk):
    review = desk.review()
    workspace = desk.workspace
    desk.records.recordings.add(workspace.visit.id, only(usual(), "ecg", "carotid", "femoral"))

    def methods():
        return [entry.settings.method for entry in workspace.entries()]

    desk.key(Key.Key_Right)
    desk.key(Key.Key_Down)
    desk.key(Key.Key_X)
    pwv_m_s = workspace.analysis.segments["aortic"].pwv_m_s
    desk.pick(review.choices.method, "first-derivative")
    assert review.choices.method.currentData() == "regression"
    assert "all 2 measurements" in desk.dialog().text.text()
    desk.answer("Reset them and change")
    desk.until(lambda: workspace.analysis.settings.method == "first-derivative")
    assert methods() == ["first-derivative"] * 2
    assert [each.kind for each in workspace.analysis.corrections] == ["exclude"]
    desk.click(review.undo)
    desk.until(lambda: review.choices.method.currentData() == "regression")
    assert methods() == ["regression"] * 2
    assert [each.kind for each in workspace.analysis.corrections] == ["move", "exclude"]
    assert workspace.analysis.segments["aortic"].pwv_m_s == pwv_m_s


def test_a_moved_r_peak_is_one_step_to_undo_after_reopening_and_is_reset_with_its_beat(desk):
    review = desk.review()
    original_s = desk.workspace.analysis.beats.times_s.tolist()
    desk.key(Key.Key_M, SHIFT)
    desk.key(Key.Key_Right, SHIFT)
    desk.key(Key.Key_R)
    assert desk.workspace.analysis.beats.times_s.tolist() == original_s
    review.editor.place("ecg", "foot", original_s[1] - 0.05)  # onto its neighbour
    assert desk.workspace.analysis.beats.times_s.tolist() == original_s
    entry = desk.workspace.entry
    desk.workspace.adopt(entry, desk.records.recordings.analyze(entry.id))
    desk.key(Key.Key_Z, CTRL)
    assert desk.workspace.analysis.beats.times_s[0] == pytest.approx(original_s[0] + 0.005)


def test_the_chosen_beat_stays_when_its_row_goes_with_earlier_beats(desk):
    review = desk.review()
    times_s = desk.workspace.analysis.beats.times_s
    review.editor.choose(times_s.size - 2)
    desk.workspace.correct(*(Correction("remove_beat", time_s) for time_s in times_s[:3]))
    assert review.editor.beat_s == times_s[-2]
    assert review.table.chosen == review.table.model().rowCount() - 2 == times_s.size - 5
    desk.workspace.undo()
    assert (review.table.chosen, review.editor.beat_s) == (times_s.size - 2, times_s[-2])


def turn_wheel(widget, at, right=0, up=0):
    keys = (Qt.MouseButton.NoButton, PLAIN)
    phase = Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(at, widget.mapToGlobal(at), QPoint(), QPoint(right, up), *keys, phase, False)
    QApplication.sendEvent(surface(widget), turn)


def test_the_wheel_zooms_and_pans_the_plots_and_changes_no_setting(desk):
    review = desk.review()
    view = review.overview
    at = view.to_pixels(4, -2)
    turn_wheel(view, at, up=240)
    assert view.span_s < 7
    assert view.to_pixels(4, -2).x() == pytest.approx(at.x(), abs=1.5)
    span_s = view.span_s
    start_s = view.start_s
    turn_wheel(view, at, right=-120)
    assert (view.start_s, view.span_s) == pytest.approx((start_s + span_s / 10, span_s))
    plot = review.plots["carotid"]
    turn_wheel(plot, plot.handles()["carotid", "foot"], up=240)
    desk.key(Key.Key_Down)
    start_s, end_s = plot.window_s()
    assert start_s < foot_s(desk, "carotid", 1) < end_s < start_s + 0.15
    for box in (review.choices.method, review.choices.polarity):
        turn_wheel(box, QPointF(5, 5), up=-120)
        assert box.currentIndex() == 0
    assert not desk.workspace.worker.busy


@pytest.mark.parametrize(
    ("role", "other", "apart_s"), [("femoral", "carotid", 0.006), ("carotid", "femoral", -0.006)]
)
def test_a_foot_that_is_put_where_it_gives_80_m_s_is_doubtful(desk, role, other, apart_s):
    review = desk.review()
    plot = review.plots[role]
    wanted_s = foot_s(desk, other, 0) + apart_s
    desk.double_click(plot, plot.to_pixels(plot.across(wanted_s), 0.6))
    assert foot_s(desk, role, 0) == pytest.approx(wanted_s, abs=0.001)
    assert review.doubtful.text() == "Next doubtful (1)"
    assert float(review.figures.slots[0].value) == pytest.approx(7, abs=0.1)
    desk.key(Key.Key_Down)
    desk.key(Key.Key_N)
    assert (review.editor.beat, review.editor.target) == (0, role)
    desk.key(Key.Key_X)
    assert review.doubtful.text() == "None doubtful"


def test_a_drag_is_dropped_when_a_key_chooses_another_beat(desk):
    plot = desk.review().plots["carotid"]
    at = plot.handles()["carotid", "foot"].toPoint()
    QTest.mousePress(surface(plot), LEFT, PLAIN, at)
    QTest.mouseMove(surface(plot), at + QPoint(20, 0))
    assert plot.dragged
    desk.key(Key.Key_Down)
    QTest.mouseRelease(surface(plot), LEFT, PLAIN, at + QPoint(25, 0))
    assert desk.workspace.analysis.corrections == ()


def test_after_sites_in_turn_each_site_shows_its_own_beats(desk):
    review = desk.review(join_in_turn([only(usual(), "ecg", s) for s in ("carotid", "femoral")]))
    model = review.table.model()
    rows = [
        [model.index(r, c).data().strip() for c in range(2, 5)] for r in range(model.rowCount())
    ]
    own = len(rows) // 2
    assert [(bool(carotid), bool(femoral)) for carotid, femoral, _ in rows] == [
        (beat < own, beat >= own) for beat in range(len(rows))
    ]
    assert [notes for *_, notes in rows if notes] == []
    assert review.doubtful.text() == "None doubtful"
    assert [role for role, plot in review.plots.items() if plot.isVisible()] == ["carotid"]
    desk.key(Key.Key_M)
    assert (review.editor.beat, review.editor.target) == (own, "femoral")
    assert [role for role, plot in review.plots.items() if plot.isVisible()] == ["femoral"]
    desk.key(Key.Key_Up)
    assert (review.editor.beat, review.editor.target) == (own - 1, "carotid")


def test_a_small_screen_has_room_for_the_beats_whatever_there_is_to_tell(desk):
    notes = tuple(f"Note {number} about how this file was read, at length." for number in range(12))
    review = desk.review(replace(usual(), notes=notes))
    assert desk.window.height() <= 730
    assert review.table.viewport().height() // review.table.rowHeight(0) >= 7
    assert review.commands.menu().sizeHint().height() < 350
    desk.click(review.notices.more)
    assert notes[-1] in desk.dialog().text.text()


def test_a_locked_visits_method_and_polarity_change_only_once_it_is_unlocked(desk):
    review = desk.review()
    workspace = desk.workspace
    workspace.save_visit(replace(workspace.visit, day=date.today() - timedelta(30)))
    for box, value in ((review.choices.polarity, -1), (review.choices.method, "minimum")):
        desk.pick(box, value)
        assert "Demo A (born" in desk.dialog().text.text()
        QTest.keyClick(desk.dialog(), Key.Key_Return)  # the safe answer is the default
        assert (box.currentIndex(), workspace.worker.busy) == (0, False)
    assert workspace.visit_locked
    desk.pick(review.choices.method, "minimum")
    desk.answer("Unlock and change")
    desk.until(lambda: workspace.analysis.settings.method == "minimum")
