import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clinician_app.plots.envelope import Envelope, usual_span_of

SPIKE = 123_457


@given(start_s=st.floats(0, 123), end_s=st.floats(123.5, 300), columns=st.integers(50, 2000))
def test_a_one_sample_spike_shows_at_its_place_at_any_zoom(start_s, end_s, columns):
    samples = np.zeros(300_000)
    samples[SPIKE] = 1
    times_s, values = Envelope(samples, 1000).between(start_s, end_s, columns)
    assert values.max() == 1
    assert times_s[values.argmax()] == pytest.approx(SPIKE / 1000, abs=(end_s - start_s) / columns)
    assert values.size <= 4 * columns + 8


@given(st.integers(0, 19_999), st.integers(0, 19_999), st.sampled_from([20, 900]))
def test_a_spike_and_a_gap_of_one_sample_both_show(spike, gap, columns):
    samples = np.zeros(20_000)
    samples[gap] = np.nan
    samples[spike] = 5
    times_s, values = Envelope(samples, 2000).between(0, 10, columns)
    assert (np.diff(times_s) >= 0).all()
    assert np.nanmax(values) == 5
    assert np.isnan(values).any() == (gap != spike)


def test_a_slope_stays_a_straight_line():
    times_s, values = Envelope(-np.arange(20_000.0), 2000).between(1, 9, 300)
    assert values == pytest.approx(-2000 * times_s)


def test_one_wild_stretch_does_not_set_the_scale():
    values = np.sin(np.arange(1000) / 5)
    values[:5] = -100
    assert usual_span_of(values, 10) == pytest.approx((-2, 3), abs=0.01)
