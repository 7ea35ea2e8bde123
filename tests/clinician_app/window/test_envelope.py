import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clinician_app.review.envelope import Envelope, usual_span_of
from core import Channel

SPIKE = 123_457


@given(start_s=st.floats(0, 123), end_s=st.floats(123.5, 300), columns=st.integers(50, 2000))
def test_a_one_sample_spike_shows_at_its_place_at_any_zoom(start_s, end_s, columns):
    samples = np.zeros(300_000)
    samples[SPIKE] = 1
    times_s, values = Envelope(Channel("x", samples, 1000)).between(start_s, end_s, columns)
    assert values.max() == 1
    assert times_s[values.argmax()] == pytest.approx(SPIKE / 1000, abs=(end_s - start_s) / columns)
    assert values.size <= 4 * columns + 8


def test_one_wild_stretch_does_not_set_the_scale():
    values = np.sin(np.arange(1000) / 5)
    values[:5] = -100
    assert usual_span_of(values, 10) == pytest.approx((-2, 3), abs=0.01)
