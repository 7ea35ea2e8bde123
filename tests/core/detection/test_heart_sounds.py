import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.detection.heart_sounds import find_heart_sounds
from device.simulator import SimulatedPerson, simulate, truth

RATE_HZ = 2000
TIME_S = np.arange(10 * RATE_HZ) / RATE_HZ
R_S = np.arange(0.4, 9.2, 0.85)
S2_S = R_S + 0.34 + 0.008 * np.sin(np.arange(R_S.size))
NOISE = np.random.default_rng(0).normal(size=TIME_S.size)


def sounds(onsets_s, tone_hz=70):
    since_s = np.maximum(TIME_S[:, None] - onsets_s, 0)
    return (np.sin(2 * np.pi * tone_hz * since_s) * np.exp(-since_s / 0.02)).sum(axis=1)


def systole(start_s, end_s):
    since_s = TIME_S[:, None] - R_S
    return ((since_s > start_s) & (since_s < end_s)).any(axis=1)


S1 = sounds(R_S + 0.02, 50)
S2 = 0.7 * sounds(S2_S)
EXTRAS = {
    "nothing": 0,
    "a murmur": 0.25 * NOISE * systole(0.09, 0.29),
    "a click": sounds(R_S + 0.19, 120),
    "a third sound": 0.7 * sounds(S2_S + 0.15, 40),
    "a split second sound": 0.8 * sounds(S2_S + 0.045),
    "chest movement": 20 * np.sin(2 * np.pi * 1.3 * TIME_S) + 500,
}


@pytest.mark.parametrize("extra", EXTRAS)
def test_each_beat_is_timed_from_its_own_sounds(extra):
    found = find_heart_sounds(S1 + S2 + EXTRAS[extra] + 0.01 * NOISE, RATE_HZ, R_S)
    assert found.s1_s == pytest.approx(R_S + 0.02, abs=0.004)
    assert found.s2_s == pytest.approx(S2_S, abs=0.004)
    assert found.quality.level == "good"


@pytest.mark.parametrize(
    ("bpm", "rate_hz"), [(30, 2000), (66, 499.7), (66, 10_000), (120, 1000), (190, 2000)]
)
def test_the_simulated_onsets_come_back(bpm, rate_hz):
    person = SimulatedPerson(heart_rate_bpm=bpm)
    known = truth(person)
    pcg = simulate(person, rate_hz=rate_hz).channel("pcg")
    found = find_heart_sounds(pcg.samples, rate_hz, known.r_peaks_s)
    assert found.s1_s[:-1] == pytest.approx(known.s1_s[:-1], abs=0.005)
    assert found.s2_s[:-1] == pytest.approx(known.s2_s[:-1], abs=0.003)


def test_a_second_sound_buried_in_a_murmur_is_absent():
    found = find_heart_sounds(S1 + (0.01 + 0.4 * systole(0.07, 0.4)) * NOISE, RATE_HZ, R_S)
    assert np.isnan(found.s2_s).all()
    assert found.quality.level == "poor"
    assert "murmur" in found.quality.reason


def test_only_the_beat_in_a_gap_is_lost():
    samples = np.where(np.abs(TIME_S - S2_S[4]) < 0.01, np.nan, S1 + S2 + 0.01 * NOISE)
    assert np.flatnonzero(np.isnan(find_heart_sounds(samples, RATE_HZ, R_S).s2_s)).tolist() == [4]


@pytest.mark.parametrize(
    ("samples", "rate_hz", "r_s"),
    [
        (NOISE, RATE_HZ, R_S),
        (np.sin(2 * np.pi * 50 * TIME_S), RATE_HZ, R_S),
        (np.zeros(TIME_S.size), RATE_HZ, R_S),
        (np.full(TIME_S.size, 7.7), RATE_HZ, R_S),
        (np.full(TIME_S.size, np.nan), RATE_HZ, R_S),
        ((S1 + S2)[::16], 125, R_S),
        (S1 + S2, RATE_HZ, R_S[:2]),
        (np.empty(0), RATE_HZ, R_S),
    ],
)
def test_what_cannot_be_measured_is_absent_with_a_reason(samples, rate_hz, r_s):
    found = find_heart_sounds(samples, rate_hz, r_s)
    assert found.s1_s.shape == found.s2_s.shape == r_s.shape
    assert np.isnan([found.s1_s, found.s2_s]).all()
    assert found.quality.level == "none"
    assert found.quality.reason


@given(st.lists(st.floats(-2, 14), max_size=40))
def test_any_r_peaks_give_marks_close_after_them(times_s):
    r_s = np.sort(times_s)
    found = find_heart_sounds(S1 + S2 + 0.01 * NOISE, RATE_HZ, r_s)
    assert not (np.abs(np.array([found.s1_s, found.s2_s]) - r_s - 0.25) > 0.4).any()
