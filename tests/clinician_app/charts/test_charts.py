from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor

from clinician_app import theme
from clinician_app.charts.axes import padded, ticks
from clinician_app.charts.beats import average_pulses, beats_chart
from clinician_app.charts.canvas import Canvas
from clinician_app.charts.cardiac import contour_chart, response_chart
from clinician_app.charts.traces import strips, traces_chart
from clinician_app.charts.typeface import Typeface
from clinician_app.charts.velocity import age_chart
from clinician_app.charts.view import ChartView
from core.analysis import analyze
from core.clinical import published_reference
from core.clinical.interpretation import place
from core.inputs.corrections import Correction
from core.inputs.in_turn import join_in_turn
from core.inputs.recording import SEGMENTS, Recording
from tests.clinician_app.report.examples import SUBJECT, analysis, recording


def places(qtbot, chart, color):
    """The rows and columns of the pixels that have this colour."""
    view = ChartView("Chart")
    qtbot.addWidget(view)
    view.resize(720, 480)
    view.show_chart(chart)
    image = view.grab().toImage()
    pixels = np.array(image.constBits()).reshape(image.height(), -1, 4)[..., 2::-1].astype(int)
    return np.nonzero(np.abs(pixels - QColor(color).getRgb()[:3]).sum(axis=2) < 40)


@pytest.mark.parametrize("look", ["light", "dark"])
def test_curves_are_painted_in_the_theme(qtbot, look):
    theme.apply_theme(look)
    found = analysis()
    for chart in (
        beats_chart(found),
        traces_chart(found, strips(found)[0]),
        contour_chart(found.contour.beat),
        response_chart("carotid", found.cardiac_output.sites["carotid"]),
    ):
        _, columns = places(qtbot, chart, theme.colors().roles["carotid"])
        assert np.unique(columns).size > 250


def chart_for(pwv_m_s, subject):
    return age_chart(place(pwv_m_s, subject, published_reference()), subject.age_years)


@pytest.mark.parametrize("pwv_m_s", [2.5, 9.0, 11.0, 28.0])
def test_the_dot_lies_on_the_right_side_of_the_threshold(qtbot, pwv_m_s):
    chart = chart_for(pwv_m_s, SUBJECT)
    line = np.median(places(qtbot, chart, theme.colors().poor)[0])
    dot = places(qtbot, chart, theme.colors().text)[0].max()  # its label stands above it
    assert (dot < line) == (pwv_m_s > 10)


def test_there_is_no_age_chart_without_a_pwv_or_an_adult():
    assert chart_for(None, SUBJECT) is None
    assert chart_for(7.0, replace(SUBJECT, age_years=17)) is None
    assert chart_for(7.0, replace(SUBJECT, age_years=None)) is None


def test_average_beats_keep_the_transit_and_rise_from_their_feet():
    channels = [
        replace(each, samples=-each.samples) if each.role == "femoral" else each
        for each in recording().channels
    ]
    found = analyze(replace(recording(), channels=channels), SUBJECT)
    times_s, pulses = average_pulses(found)
    feet_s = {pulse.role: pulse.foot_s for pulse in pulses}
    transit_ms = 1000 * (feet_s["femoral"] - feet_s["carotid"])
    assert transit_ms == pytest.approx(found.segments["aortic"].transit_ms, abs=0.5)
    for pulse in pulses:
        assert 0 < times_s[np.nanargmax(np.diff(pulse.wave))] - pulse.foot_s < 0.06


@given(st.floats(-1e5, 1e5), st.floats(0, 1e4), st.floats(2, 20))
def test_ticks_are_few_and_inside_their_span(low, width, most):
    span = padded([low, low + width], 0.01)
    values = ticks(span, most)
    assert len(values) <= most + 1
    assert all(span[0] - 1e-4 <= value <= span[1] + 1e-4 for value in values)


@given(st.text("aW 가ë😀<&", min_size=1, max_size=80))
def test_wrapping_loses_no_character_and_keeps_to_the_width(qapp, text):
    face = Typeface([])
    lines = face.lines(text, 3, 30)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(face.width(line, 3) <= 30.5 for line in lines)


def test_the_average_beat_that_is_drawn_is_the_one_that_gave_the_feet():
    found = analysis()
    times_s, pulses = average_pulses(found)
    for pulse in pulses:
        average = found.sites[pulse.role].average
        drawn = np.interp(pulse.foot_s + np.array([0, 0.04]), times_s, pulse.wave)
        used = np.interp([0, 0.04], average.times_s, average.wave)
        assert drawn == pytest.approx(used, abs=0.01 * np.ptp(average.wave))


def test_only_a_corrected_mark_is_a_diamond_on_paper_as_on_screen(qtbot, monkeypatch):
    found = analysis()
    beat_s = found.beats.times_s[3]
    moved = Correction("move", beat_s, "femoral", (found.sites["femoral"].foot_s[3] + 0.002,))
    shapes = []
    monkeypatch.setattr(Canvas, "marker", lambda _, x, y, shape, *more, **__: shapes.append(shape))
    for corrections, diamonds in (((), 0), ((moved,), 2)):  # the mark and its key
        timing = analyze(found.recording, SUBJECT, corrections=corrections)
        places(qtbot, traces_chart(timing, strips(timing)[0]), "black")
        assert shapes.count("diamond") == diamonds


def test_each_site_in_turn_has_a_strip_that_ends_before_the_join():
    channels = [
        [recording().channel(role) for role in ("ecg", site)] for site in SEGMENTS["aortic"]
    ]
    timing = analyze(join_in_turn([Recording(each) for each in channels]))
    first, second = strips(timing)
    assert (first.roles, second.roles) == (("ecg", "carotid"), ("ecg", "femoral"))
    assert (first.span_s[1], second.span_s[0]) == pytest.approx(timing.joins_s[0], abs=0.06)
