import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core import analyze
from core.inputs.corrections import Correction
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.ppg import TimedCuff, analyze_ppg
from core.ppg.trend import USUAL_SLOPE_MMHG_PER_MS, pressure_trend
from device.simulator import SimulatedPerson, simulate, truth

RATE_HZ = 250
OPTICAL = ("ppg", "red", "infrared")


@cache
def recorded(seconds=20, rate_hz=RATE_HZ, **person):
    whole = simulate(SimulatedPerson(**person), seconds, rate_hz=rate_hz, ppg=True)
    return Recording(tuple(whole.channel(role) for role in ("ecg", *OPTICAL)), simulated=True)


def edited(recording, **changes):
    """Each change is a function of a channel's samples, or None to drop the channel."""
    kept = [c for c in recording.channels if changes.get(c.role, True)]
    return Recording(
        tuple(replace(c, samples=changes.get(c.role, np.copy)(c.samples)) for c in kept)
    )


def whole_signal(recording, seconds=20, **person):
    """R peak, foot, top and halfway time of each beat, from the true feet and no windows."""
    known = truth(SimulatedPerson(**person), seconds)
    ppg = recording.channel("ppg")
    rows = []
    feet_s = known.feet_s["ppg"]
    for r_s, foot_s, next_s in zip(known.r_peaks_s, feet_s, feet_s[1:], strict=False):
        if next_s < seconds:
            first = round((foot_s - 0.06) * ppg.rate_hz)
            stop = round((next_s - 0.06) * ppg.rate_hz)
            top = first + ppg.samples[first:stop].argmax()
            low = first + ppg.samples[first:top].argmin()
            rise = np.maximum.accumulate(ppg.samples[low : top + 1])
            halfway = np.interp((rise[0] + rise[-1]) / 2, rise, np.arange(low, top + 1))
            rows.append((r_s, *np.array([low, top, halfway]) / ppg.rate_hz))
    return np.array(rows).T


def assert_apart(result):
    assert (np.diff(result.windows_s.ravel()) >= 0).all()


@pytest.mark.parametrize(
    ("bpm", "delay_s", "rate_hz"),
    [
        (30, 0, 250),
        (66, 0, 2000),
        (66, 0.45, 100),
        (66, 1.2, 124.945),
        (120, 0.3, 250),
        (200, 0.5, 500),
    ],
)
def test_windows_hold_both_extremes_and_give_the_whole_signals_transit(bpm, delay_s, rate_hz):
    recording = recorded(rate_hz=rate_hz, heart_rate_bpm=bpm)
    lag = round(delay_s * rate_hz)
    late = dict.fromkeys(OPTICAL, lambda samples: np.r_[np.full(lag, samples[0]), samples])
    result = analyze(edited(recording, **late)).ppg
    marks_s = whole_signal(recording, heart_rate_bpm=bpm)
    r_s = marks_s[0]
    (low_s, top_s, halfway_s) = marks_s[1:] + lag / rate_hz
    assert result.kept_share <= 2 / 3
    assert (result.windows_s[: r_s.size, 0] <= low_s).all()
    assert (result.windows_s[: r_s.size, 1] > top_s).all()
    assert result.beat_transit_ms[: r_s.size] == pytest.approx(1000 * (halfway_s - r_s), abs=2.5)
    assert result.quality.level == "good"
    assert_apart(result)


def test_the_window_runs_on_to_an_undershoot():
    _, _, top_s, _ = whole_signal(recorded())
    time_s = np.arange(20 * RATE_HZ) / RATE_HZ
    dips = 0.9 * np.exp(-0.5 * ((time_s[:, None] - top_s - 0.25) / 0.09) ** 2).sum(axis=1)
    recording = edited(recorded(), ppg=lambda samples: samples - dips)
    result = analyze(recording).ppg
    ppg = recording.channel("ppg").samples
    for beat, first in zip(
        result.windows.beats, np.rint(top_s * RATE_HZ).astype(int), strict=False
    ):
        assert beat.samples["ppg"].min() == ppg[first : first + RATE_HZ // 2].min()
    assert result.kept_share <= 2 / 3


def test_a_late_sign_of_the_true_delay_mends_the_beats_before_it():
    even = recorded(variability=0)
    uneven = recorded(variability=2)
    cut = round(truth(SimulatedPerson(variability=0), 20).r_peaks_s[-1] * RATE_HZ) - 100
    ecg, ppg = (
        np.r_[even.channel(role).samples[:cut], uneven.channel(role).samples]
        for role in ("ecg", "ppg")
    )
    late = edited(
        even,
        ecg=lambda _: ecg,
        ppg=lambda _: np.r_[np.full(275, ppg[0]), ppg],
        red=None,
        infrared=None,
    )
    result = analyze(late).ppg
    assert result.beat_transit_ms[:15] == pytest.approx(1100 + analyze(even).ppg.transit_ms, abs=3)


def test_a_weak_pulse_keeps_its_window():
    whole = analyze(recorded()).ppg
    _, low_s, _, _ = whole_signal(recorded())
    ppg = recorded().channel("ppg").samples.copy()
    first, stop = np.rint(low_s[8:10] * RATE_HZ).astype(int)
    ppg[first:stop] = ppg[first] + 0.37 * (ppg[first:stop] - ppg[first])
    result = analyze(edited(recorded(), ppg=lambda _: ppg)).ppg
    assert result.beat_transit_ms[8] == pytest.approx(whole.beat_transit_ms[8], abs=3)


def test_the_fixed_window_is_the_published_one():
    result = analyze(recorded(heart_rate_bpm=55), settings=Settings(ppg_window="fixed")).ppg
    r_s = result.beat_times_s
    expected_s = np.column_stack([r_s[1:], r_s[1:] + np.diff(r_s) / 2])
    assert result.windows_s == pytest.approx(expected_s[expected_s[:, 1] < 20], abs=1e-4)
    assert result.transit_ms == pytest.approx(
        analyze(recorded(heart_rate_bpm=55)).ppg.transit_ms, abs=0.5
    )


def test_a_fixed_window_that_misses_the_pulse_gives_no_values():
    result = analyze(recorded(ppg_delay_s=0.25), settings=Settings(ppg_window="fixed")).ppg
    assert (result.transit_ms, result.spo2_percent) == (None, None)
    assert "adaptive" in result.quality.reason


@pytest.mark.parametrize(
    "changes",
    [
        {"ppg": lambda samples: 5 - 1e-4 * samples},
        {"ppg": lambda samples: (samples - samples.min() + 0.3) % 0.8},
        {"ppg": None},
        {"ppg": None, "infrared": None},
    ],
    ids=["upside down", "wrapped", "infrared", "red"],
)
def test_the_transit_time_does_not_depend_on_how_the_pulse_comes(changes):
    result = analyze(edited(recorded(), **changes)).ppg
    assert result.transit_ms == pytest.approx(analyze(recorded()).ppg.transit_ms, abs=1.5)


@pytest.mark.parametrize("percent", [70, 88, 97, 100])
def test_spo2_is_the_simulated_one_and_that_of_the_whole_signal(percent):
    recording = recorded(spo2_percent=percent)
    result = analyze(recording).ppg
    (_, low_s, top_s, _) = whole_signal(recording)
    index = np.rint(np.array([low_s, top_s]) * RATE_HZ).astype(int)
    red, infrared = (
        np.ptp(pair, axis=0) / pair.mean(axis=0)
        for pair in (recording.channel(role).samples[index] for role in OPTICAL[1:])
    )
    assert result.spo2_percent == pytest.approx(percent, abs=0.3)
    assert result.spo2_percent == pytest.approx(110 - 25 * np.median(red / infrared), abs=0.2)
    assert not result.spo2_calibrated


def test_the_sensors_curve_is_used():
    result = analyze(recorded(spo2_percent=90), settings=Settings(spo2_curve=(104, 17))).ppg
    assert result.spo2_percent == pytest.approx(104 - 17 * 0.8, abs=0.2)
    assert result.spo2_calibrated


def test_channels_may_differ_in_rate_and_length():
    ecg, ppg, red, infrared = recorded().channels
    red = replace(red, samples=red.samples[: 15 * RATE_HZ : 2], rate_hz=RATE_HZ / 2)
    assert analyze(Recording((ecg, ppg, red, infrared))).ppg.spo2_percent == pytest.approx(
        97, abs=0.5
    )


def noise(samples):
    return np.random.default_rng(0).normal(2, 0.01, samples.size)


@pytest.mark.parametrize(
    "changes",
    [
        {"red": None},
        {"red": noise},
        {"red": np.ones_like},
        {"infrared": lambda s: s - s.mean()},
        {"red": lambda s: s - 1.55},
    ],
)
def test_spo2_is_absent_without_two_raw_pulses(changes):
    result = analyze(edited(recorded(), **changes)).ppg
    assert result.spo2_percent is None
    assert "SpO2" in result.spo2_reason
    assert result.transit_ms is not None


@pytest.mark.parametrize(
    "changes",
    [
        {"ppg": noise},
        {"ppg": lambda samples: np.cumsum(noise(samples) - 2)},
        {"ppg": np.zeros_like},
        {"ppg": lambda samples: samples * np.nan},
        {"ppg": lambda samples: samples[:3]},
        {"ppg": lambda _: recorded(heart_rate_bpm=83).channel("ppg").samples},
        {"ecg": None, **dict.fromkeys(OPTICAL, noise)},
        dict.fromkeys(OPTICAL),
        dict.fromkeys(OPTICAL, lambda samples: samples[:0]),
    ],
)
def test_no_values_without_a_pulse_in_step_with_an_ecg(changes):
    result = analyze_ppg(analyze(edited(recorded(), **changes), Subject(sbp_mmhg=120)))
    assert (result.transit_ms, result.spo2_percent, result.trend) == (None, None, None)
    assert result.quality.level == "none"
    assert json.loads(json.dumps(result.to_json(), allow_nan=False))["reason"]


@pytest.mark.parametrize("window", ["adaptive", "fixed"])
@pytest.mark.parametrize("changes", [{"ecg": None}, {"ecg": noise}, {"ecg": None, "ppg": None}])
def test_without_an_ecg_the_pulse_gives_the_rate_and_spo2_but_no_transit(changes, window):
    recording = edited(recorded(heart_rate_bpm=83, spo2_percent=91), **changes)
    analysis = analyze(recording, Subject(sbp_mmhg=120), Settings(ppg_window=window))
    fields = analysis.ppg.to_json()
    assert analysis.beats.heart_rate_bpm == pytest.approx(83, abs=2)
    assert fields["spo2_percent"] == pytest.approx(91, abs=1)
    assert (fields["transit_ms"], fields["pressure_trend"]) == (None, None)
    assert fields["reason_code"] == fields["pressure_trend_reason_code"] == "no_ecg"
    assert {beat["transit_ms"] for beat in fields["beats"]} == {None}


@pytest.mark.parametrize("window", ["adaptive", "fixed"])
@pytest.mark.parametrize(
    "person",
    [{"irregular": True}, {"irregular": True, "heart_rate_bpm": 130}, {"ectopic_every": 4}],
)
def test_an_irregular_rhythm_gives_no_overlap_and_no_wrong_value(person, window):
    recording = recorded(**person)
    result = analyze(recording, settings=Settings(ppg_window=window)).ppg
    r_s, _, _, halfway_s = whole_signal(recording, **person)
    assert_apart(result)
    errors_ms = result.beat_transit_ms[: r_s.size] - 1000 * (halfway_s - r_s)
    assert not (np.abs(errors_ms) > 4).any()
    assert window == "fixed" or np.isfinite(errors_ms).mean() >= 0.45


@pytest.mark.parametrize("role", ["ecg", "ppg"])
def test_a_gap_costs_only_its_own_beats(role):
    lost = np.abs(np.arange(20 * RATE_HZ) / RATE_HZ - 9) < 1.5
    whole = analyze(recorded()).ppg
    result = analyze(edited(recorded(), **{role: lambda s: np.where(lost, np.nan, s)})).ppg
    assert not (np.abs(result.windows_s - 9.2) < 1).any()
    assert len(whole.windows_s) - len(result.windows_s) in (3, 4)
    used = np.isfinite(result.beat_transit_ms)
    expected_ms = np.interp(result.beat_times_s[used], whole.beat_times_s, whole.beat_transit_ms)
    assert result.beat_transit_ms[used] == pytest.approx(expected_ms, abs=0.5, nan_ok=True)


def test_corrections_carry_through():
    before = analyze(recorded()).ppg
    r_s = before.beat_times_s
    corrections = [
        Correction("remove_beat", r_s[9]),
        Correction("exclude", r_s[2]),
        Correction("exclude", r_s[4], "ppg"),
    ]
    after = analyze(recorded(), corrections=corrections).ppg
    assert after.windows_s.tolist() == np.delete(before.windows_s, 9, axis=0).tolist()
    assert np.flatnonzero(np.isnan(after.beat_transit_ms[:-1])).tolist() == [2, 4]


def test_the_trend_starts_at_the_cuff_reading_and_needs_one():
    trend = analyze(recorded(40), Subject(sbp_mmhg=140, dbp_mmhg=90)).ppg.trend
    assert trend.times_s.tolist() == [5, 15, 25, 35]
    assert trend.sbp_mmhg == pytest.approx(140, abs=1)
    assert trend.dbp_mmhg == pytest.approx(90, abs=1)
    assert "cuff" in analyze(recorded(40)).ppg.trend_reason
    assert "30 s" in analyze(recorded(), Subject(sbp_mmhg=140)).ppg.trend_reason


TIMES_S = np.arange(300.0)
TRANSIT_MS = np.where(TIMES_S < 150, 250.0, 220.0)


@pytest.mark.parametrize("monitor_ms", [0, 400])
def test_a_shorter_transit_means_a_higher_pressure_whatever_the_delay(monitor_ms):
    trend, _ = pressure_trend(TIMES_S, TRANSIT_MS + monitor_ms, [TimedCuff(0, 120)])
    assert trend.sbp_mmhg[[0, -1]] == pytest.approx([120, 120 - 30 * USUAL_SLOPE_MMHG_PER_MS])
    assert trend.sbp_mmhg[-1] > 130
    assert trend.dbp_mmhg is None


def test_two_readings_give_the_persons_own_slope():
    trend, _ = pressure_trend(TIMES_S, TRANSIT_MS, [TimedCuff(50, 120), TimedCuff(250, 156)])
    assert trend.sbp_mmhg[[0, -1]] == pytest.approx([120, 156], abs=0.5)


def test_the_trend_invents_nothing():
    trend, _ = pressure_trend(TIMES_S, np.where(TIMES_S < 150, 250.0, 900), [TimedCuff(0, 120)])
    assert trend.times_s.max() < 150
    assert pressure_trend(TIMES_S, TRANSIT_MS, [TimedCuff(900, 120)])[0] is None
