"""What cannot be measured is absent, with a reason."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import (
    Channel,
    InputError,
    Recording,
    Settings,
    Subject,
    analyze,
    join_in_turn,
    read_recording,
)
from core.exports.edf.writer import write_edf
from core.inputs.recording import ROLES
from core.inputs.settings import METHODS
from core.support.filters import band_pass
from device.simulator import SimulatedPerson, simulate, truth
from tests.signals import PERSON, SUBJECT, cut, edited, only, usual


def test_a_doubted_rate_makes_a_steady_pwv_poor_wherever_the_recording_goes(tmp_path):
    doubted = replace(usual(), rate_in_doubt=True)
    write_edf(tmp_path / "doubted.edf", doubted)
    parts = [
        only(usual(), "ecg", "carotid"),
        replace(only(usual(), "ecg", "femoral"), rate_in_doubt=True),
    ]
    assert analyze(usual(), SUBJECT).segments["aortic"].quality.level == "good"
    for recording in (doubted, read_recording(tmp_path / "doubted.edf"), join_in_turn(parts)):
        aortic = analyze(recording, SUBJECT).segments["aortic"]
        assert aortic.quality.level == "poor"
        assert "check the rate" in aortic.reason
        assert aortic.pwv_m_s == pytest.approx(7, abs=0.1)


@pytest.mark.parametrize(
    ("fault", "advice"),
    [("off", "move the sensor"), ("flat", "plugged in"), ("clipping", "press more lightly")],
)
def test_a_bad_sensor_gives_advice_and_spares_the_other_segments(fault, advice):
    analysis = analyze(simulate(PERSON, faults={"femoral": fault}), SUBJECT)
    for name in ("aortic", "leg"):
        assert analysis.segments[name].pwv_m_s is analysis.segments[name].transit_ms is None
        assert advice in analysis.segments[name].reason
    assert analysis.channel_quality["femoral"].level == "none"
    assert analysis.segments["arm"].pwv_m_s == pytest.approx(8.6, abs=0.05)


@pytest.mark.parametrize("band_hz", [(None, 200), (None, 1), (None, 3), (0.8, 1.6), (1, 4), (4, 8)])
def test_noise_never_gives_a_transit_time(band_hz):
    random = np.random.default_rng(1)
    for _ in range(6):
        noise = [
            Channel(role, band_pass(random.normal(size=7000), 500, *band_hz)[1000:6000], 500, role)
            for role in ("carotid", "femoral")
        ]
        ecg = usual().channel("ecg")
        carotid = usual().channel("carotid")
        for channels in (noise, [ecg, *noise], [ecg, carotid, noise[1]]):
            aortic = analyze(Recording(tuple(channels)), SUBJECT).segments["aortic"]
            assert aortic.transit_ms is None
            assert aortic.reason


def test_two_sine_waves_are_no_pulses():
    turns = 2 * np.pi * 1.2 * np.arange(5000) / 500
    waves = (
        Channel("a", np.sin(turns), 500, "carotid"),
        Channel("b", np.sin(turns - 0.5), 500, "femoral"),
    )
    assert analyze(Recording(waves), SUBJECT).segments["aortic"].transit_ms is None


@pytest.mark.parametrize("with_ecg", [True, False])
@pytest.mark.parametrize(
    ("pair", "spared"),
    [
        (("carotid", "femoral"), set()),
        (("carotid", "pedal"), set()),
        (("radial", "pedal"), {"aortic"}),
        (("carotid", "radial"), {"leg"}),
        (("femoral", "pedal"), {"arm"}),
    ],
)
def test_swapped_sensors_spoil_every_segment_that_they_touch(pair, spared, with_ecg):
    swap = {pair[0]: pair[1], pair[1]: pair[0], "ecg": "ecg" if with_ecg else None}
    channels = (replace(each, role=swap.get(each.role, each.role)) for each in usual().channels)
    segments = analyze(Recording(tuple(channels)), SUBJECT).segments
    assert {name for name, each in segments.items() if each.pwv_m_s} == spared
    assert all("swapped" in segments[name].reason for name in segments.keys() - spared)


def test_one_pulse_on_two_channels_gives_no_pwv():
    same = edited(usual(), "femoral", lambda *_: usual().channel("carotid").samples)
    assert analyze(same, SUBJECT).segments["aortic"].pwv_m_s is None


@pytest.mark.parametrize("seconds", [0.01, 0.3, 1, 2, 3])
def test_up_to_three_beats_give_no_pwv(seconds):
    result = analyze(cut(usual(), 0, seconds), SUBJECT).to_json()
    for segment in result["segments"].values():
        assert segment["pwv_m_s"] is None
        assert "record for longer" in segment["reason"]


@pytest.mark.parametrize("filler", [np.nan, 0.0], ids=["gap", "flat"])
def test_beats_that_touch_a_gap_or_flat_stretch_are_left_out(filler):
    spoilt = edited(usual(), "femoral", lambda x, t: np.where((t > 3) & (t < 4.4), filler, x))
    analysis = analyze(spoilt, SUBJECT)
    feet_s = truth(PERSON).feet_s["femoral"]
    aortic = analysis.segments["aortic"]
    assert aortic.used.tolist() == ((feet_s < 2.8) | (feet_s > 4.55)).tolist()
    assert aortic.pwv_m_s == pytest.approx(7, abs=0.05)


def test_one_missing_sample_costs_one_beat_at_most():
    at = round(truth(PERSON).feet_s["carotid"][3] * 2000)
    spoilt = edited(usual(), "carotid", lambda x, _: np.where(np.arange(x.size) == at, np.nan, x))
    site = analyze(spoilt).sites["carotid"]
    assert np.flatnonzero(~site.used).tolist() == [3]
    assert "gap" in site.reasons[3]


def test_clipped_peaks_keep_their_feet_but_give_no_pressures():
    clipped = edited(usual(), "femoral", lambda x, _: np.minimum(x, x.min() + 0.87 * np.ptp(x)))
    analysis = analyze(clipped, SUBJECT)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)
    assert analysis.segments["aortic"].quality.level == "fair"
    assert "cut off" in analysis.cardiac_output.sites["femoral"].reason


def test_a_clipped_trough_hides_the_foot():
    clipped = edited(usual(), "femoral", lambda x, _: np.maximum(x, x.min() + 0.12 * np.ptp(x)))
    assert "clipped" in analyze(clipped, SUBJECT).segments["aortic"].reason
    assert analyze(clipped, SUBJECT).segments["aortic"].pwv_m_s is None


@pytest.mark.parametrize("roles", [ROLES, ("carotid", "femoral")], ids=["ecg", "no ecg"])
def test_ectopic_beats_and_their_successors_are_left_out(roles):
    person = SimulatedPerson(ectopic_every=6)
    analysis = analyze(only(simulate(person, 20), *roles), SUBJECT)
    true = truth(person, 20)
    used_s = analysis.beats.times_s[analysis.segments["aortic"].used]
    barred = true.ectopic | np.append(False, true.ectopic[:-1])
    assert used_s.size >= 12
    assert np.abs(used_s[:, None] - true.r_peaks_s[barred]).min() > 0.3


def test_an_irregular_rhythm_is_flagged_and_graded_poor():
    analysis = analyze(simulate(SimulatedPerson(irregular=True), 20), SUBJECT)
    assert analysis.beats.irregular
    assert analysis.segments["aortic"].quality.level == "poor"
    assert "irregular" in analysis.warnings[0]


def test_a_dead_ecg_leaves_the_pulses_to_find_the_beats():
    analysis = analyze(simulate(PERSON, faults={"ecg": "flat"}), SUBJECT)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)
    assert "ECG could not be used" in analysis.warnings[0]


def test_no_path_gives_transit_time_without_pwv():
    aortic = analyze(usual()).segments["aortic"]
    assert aortic.transit_ms == pytest.approx(500 / 7, abs=0.3)
    assert aortic.pwv_m_s is None
    assert "no aortic path" in aortic.reason


def test_an_impossible_velocity_is_not_given():
    aortic = analyze(usual(), Subject(paths_cm={"aortic": 12})).segments["aortic"]
    assert aortic.pwv_m_s is None
    assert "12 cm" in aortic.reason


@pytest.mark.parametrize(
    "values",
    [
        {"height_cm": 1.75},
        {"sbp_mmhg": 80, "dbp_mmhg": 120},
        {"paths_cm": {"aortic": 0.5}},
        {"age_years": np.nan},
    ],
)
def test_implausible_entries_are_refused(values):
    with pytest.raises(InputError, match="must be"):
        Subject(**values)


SPOILERS = {
    "whole": lambda x, t: x,
    "empty": lambda x, t: x[:0],
    "short": lambda x, t: x[: x.size // 3],
    "missing": lambda x, t: x * np.nan,
    "zero": lambda x, t: x * 0,
    "holes": lambda x, t: np.where(np.arange(x.size) % 97, x, np.nan),
    "step": lambda x, t: x + 1e6 * (t > 2),
    "two levels": lambda x, t: 1.0 * (x > x.mean()),
}


@given(
    spoilers=st.dictionaries(st.sampled_from(ROLES), st.sampled_from(list(SPOILERS)), max_size=6),
    seconds=st.sampled_from([0.002, 0.05, 1.5, 6]),
    rate_hz=st.sampled_from([100, 333.3]),
    method=st.sampled_from(METHODS),
)
def test_any_input_gives_json_in_which_each_absent_value_has_a_reason(
    spoilers, seconds, rate_hz, method
):
    recording = cut(only(simulate(PERSON, 6, rate_hz=rate_hz, ppg=True), *spoilers), 0, seconds)
    for role, name in spoilers.items():
        recording = edited(
            recording, role, lambda x, t, name=name: SPOILERS[name](x, t) if x.size else x
        )
    result = analyze(recording, SUBJECT, Settings(method=method)).to_json()
    json.dumps(result, allow_nan=False)
    for part in ("channels", "sites", "segments", "heart_timing"):
        assert '"other"' not in json.dumps(result[part])
    assert all(each["pwv_m_s"] or each["reason"] for each in result["segments"].values())
    assert all(each["arrival_ms"] or each["reason"] for each in result["sites"].values())
    assert result["cardiac_output"]["l_min"] or result["cardiac_output"]["reason"]


def test_erratic_peaks_in_a_poor_ecg_give_no_heart_rate():
    recording = only(simulate(SimulatedPerson(irregular=True), 40), "ecg")
    assert analyze(recording).beats.heart_rate_bpm == pytest.approx(66, abs=5)
    result = analyze(edited(recording, "ecg", lambda x, t: np.where(t < 25, 0, x))).to_json()
    assert result["heart_rate_bpm"] is None
    assert "uncertain" in result["reason"]


@pytest.mark.parametrize("role", ["carotid", "femoral"])
@pytest.mark.parametrize("limits", [(0.1, 1), (0.3, 1), (0, 0.4)])
def test_an_amplifiers_rail_is_clipping_even_with_noise_on_it(role, limits):
    def railed(x, _):
        noise = np.random.default_rng(0).normal(0, 0.002 * np.ptp(x), x.size)
        return np.clip(x, *(x.min() + np.ptp(x) * np.array(limits))) + noise

    aortic = analyze(edited(usual(), role, railed), SUBJECT).segments["aortic"]
    assert aortic.pwv_m_s is None
    assert "clipped" in aortic.reason


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("source", ["ecg", "pcg"])
@pytest.mark.parametrize("role", ["carotid", "femoral"])
def test_an_ecg_or_heart_sound_on_a_pulse_input_is_no_pulse(role, source, sign):
    wrong = edited(usual(), role, lambda *_: sign * usual().channel(source).samples)
    assert analyze(wrong, SUBJECT).channel_quality[role].level == "none"


def test_a_venous_wave_that_runs_into_the_carotid_upstroke_is_told():
    def venous(x, t):
        waves = np.exp(-0.5 * ((t[:, None] - truth(PERSON).r_peaks_s - 0.03) / 0.035) ** 2)
        return x + 0.25 * np.ptp(x) * waves.sum(axis=1)

    aortic = analyze(edited(usual(), "carotid", venous), SUBJECT).segments["aortic"]
    assert aortic.quality.level == "poor"
    assert "vein" in aortic.reason


def test_a_velocity_that_hardly_anyone_has_is_graded_poor():
    aortic = analyze(usual(), Subject(paths_cm={"aortic": 180})).segments["aortic"]
    assert (round(aortic.pwv_m_s), aortic.quality.level) == (25, "poor")
