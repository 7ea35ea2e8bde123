import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.detection.rhythm import judge_rhythm
from core.reasons.timing import AFTER_ECTOPIC, AFTER_UNUSUAL_QRS, ECTOPIC, UNUSUAL_QRS

STEADY = [1.0] * 4


def judge(intervals_s, unusual=(), broken=()):
    times_s = np.cumsum([0.3, *intervals_s])
    beats = np.arange(times_s.size)
    return judge_rhythm(times_s, np.isin(beats, unusual), np.isin(beats, broken))


def left_out(rhythm):
    return {beat: reason for beat, reason in enumerate(rhythm.reasons) if reason}


@pytest.mark.parametrize("beats_a_breath", [4, 5, 7, 10])
@pytest.mark.parametrize("phase", range(6))
def test_sinus_arrhythmia_loses_no_beat(beats_a_breath, phase):
    swing = 0.018 * beats_a_breath
    rhythm = judge(1 + swing * np.sin(2 * np.pi * np.arange(12) / beats_a_breath + phase))
    assert (left_out(rhythm), rhythm.irregular) == ({}, False)


@pytest.mark.parametrize("pause_s", [1.0, 1.1, 1.25])
def test_an_early_beat_and_its_successor_are_left_out(pause_s):
    rhythm = judge([*STEADY, 0.75, pause_s, *STEADY])
    assert (left_out(rhythm), rhythm.irregular) == ({5: ECTOPIC, 6: AFTER_ECTOPIC}, False)


def test_both_beats_of_a_couplet_are_ectopic():
    rhythm = judge([*STEADY, 0.6, 0.55, 1.5, *STEADY])
    assert left_out(rhythm) == {5: ECTOPIC, 6: ECTOPIC, 7: AFTER_ECTOPIC}


def test_an_ectopic_beat_is_found_at_either_end():
    assert left_out(judge([*STEADY, *STEADY, 0.7])) == {9: ECTOPIC}
    assert left_out(judge([1.3, *STEADY, *STEADY], unusual=[0])) == {0: ECTOPIC, 1: AFTER_ECTOPIC}


def test_another_shape_is_ectopic_when_a_little_early():
    assert left_out(judge([*STEADY, 0.9, 1.1, *STEADY], unusual=[5])) == {
        5: ECTOPIC,
        6: AFTER_ECTOPIC,
    }
    assert left_out(judge([*STEADY, *STEADY], unusual=[5])) == {
        5: UNUSUAL_QRS,
        6: AFTER_UNUSUAL_QRS,
    }


@pytest.mark.parametrize(("interval_s", "broken"), [(2.0, []), (9.0, []), (1.4, [5]), (0.5, [5])])
def test_a_missed_beat_or_a_gap_is_not_ectopic_and_leaves_the_rate(interval_s, broken):
    rhythm = judge([*STEADY, interval_s, *STEADY], broken=broken)
    assert (left_out(rhythm), rhythm.irregular) == ({}, False)
    assert rhythm.heart_rate_bpm == pytest.approx(60)


@pytest.mark.parametrize("pattern", [[0.65, 1.35] * 5, [1.0, 0.65, 1.35] * 4])
def test_bigeminy_and_trigeminy_are_irregular(pattern):
    rhythm = judge(pattern)
    assert rhythm.irregular
    assert rhythm.heart_rate_bpm == pytest.approx(60)
    assert [reason == ECTOPIC for reason in rhythm.reasons[1:]] == [s < 0.7 for s in pattern]


@pytest.mark.parametrize(("beats", "least_share"), [(14, 0.85), (60, 0.99)])
def test_fibrillation_is_irregular(beats, least_share):
    intervals_s = 0.7 * np.random.default_rng(0).lognormal(0, 0.2, (200, beats))
    assert np.mean([judge(row).irregular for row in intervals_s]) >= least_share


def test_there_is_no_rate_without_a_whole_interval():
    assert judge_rhythm(np.empty(0), np.empty(0, bool), np.empty(0, bool)).reasons == ()
    assert judge([]).heart_rate_bpm is None
    assert judge([1.0], broken=[1]).heart_rate_bpm is None
    assert judge([0.5]).heart_rate_bpm == pytest.approx(120)


@given(
    st.lists(st.floats(0, 30).map(lambda s: round(s, 3)), max_size=30), st.sets(st.integers(0, 30))
)
def test_any_intervals_give_a_reason_for_each_beat(intervals_s, marked):
    rhythm = judge(intervals_s, unusual=list(marked), broken=list(marked)[::2])
    assert len(rhythm.reasons) == len(intervals_s) + 1
    assert rhythm.heart_rate_bpm is None or 0 < rhythm.heart_rate_bpm < np.inf
