import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.detection.notch import find_notches
from device.simulator import SimulatedPerson, simulate, truth

RATE_HZ = 500
TIME_S = np.arange(10 * RATE_HZ) / RATE_HZ
FEET_S = np.arange(0.2, 9.3, 0.9)
NOISE = np.random.default_rng(0).normal(size=TIME_S.size)


def pulses(notches_s):
    """Straight lines, so that the only upward bend on the way down is the notch."""
    corners_s = np.column_stack([FEET_S, FEET_S + 0.1, FEET_S + 0.2, notches_s]).ravel()
    return np.interp(TIME_S, [*corners_s, 10.1], [*np.tile([0, 1, 0.95, 0.5], FEET_S.size), 0])


@pytest.mark.parametrize(
    ("bpm", "age", "rate_hz"),
    [(30, 45, 2000), (66, 20, 125), (66, 85, 999.4), (120, 45, 2000), (190, 45, 500)],
)
def test_the_simulated_notch_comes_back(bpm, age, rate_hz):
    person = SimulatedPerson(heart_rate_bpm=bpm, age_years=age)
    known = truth(person)
    carotid = simulate(person, rate_hz=rate_hz).channel("carotid")
    found_s = find_notches(carotid.samples, rate_hz, known.feet_s["carotid"])
    assert found_s[:-2] == pytest.approx(known.notch_s[:-2], abs=0.004)


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1e-6, 3), (900, -2048)])
def test_a_shoulder_is_timed_beat_by_beat(gain, offset):
    notches_s = FEET_S + 0.3 + 0.01 * np.sin(np.arange(FEET_S.size))
    samples = gain * (pulses(notches_s) + 0.002 * NOISE) + offset
    assert find_notches(samples, RATE_HZ, FEET_S) == pytest.approx(notches_s, abs=0.004)


def test_a_beat_without_a_foot_or_in_a_gap_has_no_notch():
    samples = np.where(np.abs(TIME_S - FEET_S[5] - 0.3) < 0.01, np.nan, pulses(FEET_S + 0.3))
    feet_s = np.where(np.arange(FEET_S.size) == 2, np.nan, FEET_S)
    assert np.flatnonzero(np.isnan(find_notches(samples, RATE_HZ, feet_s))).tolist() == [2, 5]


SINCE_S = (TIME_S - FEET_S[0]) % 0.9


@pytest.mark.parametrize(
    "samples",
    [
        SINCE_S * np.exp(-SINCE_S / 0.12) + 1e-4 * NOISE,
        -np.cos(2 * np.pi * SINCE_S / 0.9),
        NOISE,
        np.full(TIME_S.size, 80.0),
        np.full(TIME_S.size, np.nan),
        np.empty(0),
    ],
)
def test_a_wave_without_a_notch_gives_none(samples):
    assert np.isnan(find_notches(samples, RATE_HZ, FEET_S)).all()


@given(st.lists(st.floats(-2, 14) | st.just(np.nan), max_size=40), st.sampled_from([20, 50, 500]))
def test_any_feet_give_notches_close_after_them(times_s, rate_hz):
    feet_s = np.array(times_s)
    after_s = find_notches(pulses(FEET_S + 0.3)[:: RATE_HZ // rate_hz], rate_hz, feet_s) - feet_s
    assert not ((after_s < 0) | (after_s > 0.6)).any()
