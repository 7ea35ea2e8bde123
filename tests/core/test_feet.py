"""Feet are where the simulator put them, at any rate, gain and heart rate."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import Channel, Recording, Settings, analyze
from core.inputs.settings import METHODS
from device.simulator import SimulatedPerson, simulate, truth
from tests.signals import PERSON, SUBJECT, edited, only, shaken, usual

SITES = ("carotid", "radial", "femoral", "pedal")


def pwv_errors_m_s(analysis, person=PERSON):
    return [each.pwv_m_s - person.pwv_m_s[name] for name, each in analysis.segments.items()]


@pytest.mark.parametrize("age", [20, 80])
@pytest.mark.parametrize("pwv", [5, 7.5, 10, 12.5, 15])
def test_the_set_pwv_comes_back_on_all_three_segments(pwv, age):
    person = SimulatedPerson(age_years=age, pwv_m_s=dict.fromkeys(("aortic", "arm", "leg"), pwv))
    analysis = analyze(simulate(person), person.subject())
    assert pwv_errors_m_s(analysis, person) == pytest.approx([0, 0, 0], abs=0.1)
    assert {each.quality.level for each in analysis.segments.values()} == {"good"}


def test_each_foot_is_within_a_millisecond_of_the_true_one():
    analysis = analyze(usual())
    true = truth(PERSON)
    for role in SITES:
        site = analysis.sites[role]
        assert site.used.sum() >= 10
        assert site.foot_s[site.used] == pytest.approx(true.feet_s[role][site.used], abs=0.001)


@pytest.mark.parametrize("roles", [("ecg", *SITES), SITES], ids=["ecg", "no ecg"])
@pytest.mark.parametrize("bpm", [30, 48, 120, 200])
def test_any_heart_rate_with_or_without_an_ecg(bpm, roles):
    person = SimulatedPerson(heart_rate_bpm=bpm, pwv_m_s={"aortic": 5, "leg": 6})
    analysis = analyze(only(simulate(person), *roles), person.subject())
    assert pwv_errors_m_s(analysis, person) == pytest.approx([0, 0, 0], abs=0.1)
    assert analysis.beats.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


def test_without_an_ecg_a_beat_is_timed_by_its_first_foot():
    analysis = analyze(only(usual(), *SITES))
    used = analysis.sites["carotid"].used
    assert analysis.beats.times_s[used] == pytest.approx(analysis.sites["carotid"].foot_s[used])
    assert analysis.to_json()["r_peaks_s"] == []
    assert analysis.sites["carotid"].arrival_ms is None


@pytest.mark.parametrize("rate_hz", [100, 125, 360, 600.615, 999.412, 10_000])
def test_any_sample_rate(rate_hz):
    analysis = analyze(simulate(PERSON, rate_hz=rate_hz), SUBJECT)
    assert pwv_errors_m_s(analysis) == pytest.approx([0, 0, 0], abs=0.05)


def test_channels_at_different_rates_are_not_shifted_against_each_other():
    slow = simulate(PERSON, rate_hz=125).channel("femoral")
    mixed = replace(usual(), channels=(usual().channel("ecg"), usual().channel("carotid"), slow))
    assert analyze(mixed, SUBJECT).segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)


@settings(max_examples=12)
@given(power=st.floats(-9, 9), offset=st.floats(-1e3, 1e3), sign=st.sampled_from([1, -1]))
def test_gain_offset_and_sign_move_no_foot(power, offset, sign):
    plain = only(usual(), "ecg", "femoral")
    scaled = edited(plain, "femoral", lambda x, _: sign * 10**power * (x + offset))
    site = analyze(scaled).sites["femoral"]
    assert site.foot_s == pytest.approx(analyze(plain).sites["femoral"].foot_s, abs=1e-5)
    assert site.inverted == (sign < 0)


@pytest.mark.parametrize("mains_hz", [50, 60, 49.9])
def test_heavy_hum_is_harmless(mains_hz):
    def hum(x, t):
        return x + 0.1 * np.ptp(x) * np.sin(2 * np.pi * mains_hz * t)

    aortic = analyze(edited(usual(), "carotid", hum), SUBJECT).segments["aortic"]
    assert aortic.pwv_m_s == pytest.approx(7, abs=0.05)
    assert aortic.used.sum() >= 10


def test_a_six_bit_ecg_serves():
    coarse = edited(usual(), "ecg", lambda x, _: np.round(x / 3 * 64))
    assert pwv_errors_m_s(analyze(coarse, SUBJECT)) == pytest.approx([0, 0, 0], abs=0.05)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_late_or_upside_down_ppg_keeps_to_its_own_beat(sign):
    person = SimulatedPerson(ppg_delay_s=0.35)
    recording = edited(only(simulate(person, ppg=True), "ecg", "ppg"), "ppg", lambda x, _: sign * x)
    true = truth(person)
    expected_ms = 1000 * np.mean(true.feet_s["ppg"] - true.r_peaks_s)
    assert analyze(recording).sites["ppg"].arrival_ms == pytest.approx(expected_ms, abs=2)


def with_a_late_beat(recording, by_ms):
    beat_s = truth(PERSON).feet_s["femoral"][5]

    def later(x, t):
        return np.interp(t - by_ms / 1000 * np.clip((0.45 - np.abs(t - beat_s)) / 0.2, 0, 1), t, x)

    return edited(recording, "femoral", later)


@pytest.mark.parametrize("by_ms", [8, 15])
def test_a_real_change_in_one_beat_survives(by_ms):
    before = analyze(usual()).segments["aortic"]
    after = analyze(with_a_late_beat(usual(), by_ms)).segments["aortic"]
    change_ms = after.beat_transit_ms - before.beat_transit_ms
    assert after.used[5]
    assert change_ms == pytest.approx(by_ms * (np.arange(change_ms.size) == 5), abs=0.15)


@pytest.mark.parametrize(("by_ms", "used"), [(6, True), (15, False)])
def test_on_a_noisy_channel_only_a_large_leap_is_put_down_to_the_noise(by_ms, used):
    def noisy(x, _):
        return x + 0.08 * np.ptp(x) * np.random.default_rng(0).normal(size=x.size)

    analysis = analyze(edited(with_a_late_beat(usual(), by_ms), "femoral", noisy))
    assert analysis.sites["femoral"].used[5]
    assert analysis.segments["aortic"].used[5] == used


@pytest.mark.parametrize("method", ["regression", "regression-2008", "tangent"])
def test_the_line_lies_on_the_upstroke_and_meets_the_baseline_at_the_foot(method):
    site = analyze(usual(), settings=Settings(method=method)).sites["femoral"]
    channel = usual().channel("femoral")
    middle_s = (site.fit_start_s + site.fit_end_s)[site.used] / 2
    line = (site.baseline - site.slope_per_s * site.foot_s)[site.used]
    line += site.slope_per_s[site.used] * middle_s
    wave = channel.samples[np.round(middle_s * channel.rate_hz).astype(int)]
    assert line == pytest.approx(wave, abs=0.04 * np.ptp(channel.samples))


def test_the_six_methods_mark_the_upstroke_in_their_known_order():
    arrival_ms = {
        method: analyze(usual(), settings=Settings(method=method)).sites["femoral"].arrival_ms
        for method in METHODS
    }
    assert arrival_ms["minimum"] < arrival_ms["regression-2008"] < arrival_ms["regression"]
    assert arrival_ms["minimum"] < arrival_ms["second-derivative"] < arrival_ms["first-derivative"]
    assert arrival_ms["tangent"] == pytest.approx(arrival_ms["regression"], abs=3)


def test_the_default_agrees_with_the_tangent_on_clean_signals():
    tangent = analyze(usual(), SUBJECT, Settings(method="tangent"))
    assert pwv_errors_m_s(tangent) == pytest.approx([0, 0, 0], abs=0.1)


@pytest.mark.parametrize("method", ["regression", "tangent", "minimum"])
def test_a_deep_dip_before_the_dicrotic_wave_is_not_the_trough(method):
    phase_s = np.arange(5000) / 500 % 0.5
    parts = ((1, 0.16, 0.05), (-0.1, 0.42, 0.03), (0.06, 0.49, 0.04), (0.06, -0.01, 0.04))
    wave = sum(size * np.exp(-(((phase_s - at_s) / width_s) ** 2)) for size, at_s, width_s in parts)
    recording = Recording((Channel("p", wave, 500, "radial", "mmHg"),))
    site = analyze(recording, settings=Settings(method=method)).sites["radial"]
    assert site.foot_s[site.used] % 0.5 == pytest.approx(0.065, abs=0.04)


def test_a_jolted_beat_is_left_out_and_shown_as_doubtful():
    analysis = analyze(shaken(usual(), "femoral", truth(PERSON).feet_s["femoral"][4]), SUBJECT)
    assert np.flatnonzero(~analysis.sites["femoral"].used).tolist() == [4]
    assert analysis.sites["femoral"].doubtful[4]
    assert "movement" in analysis.segments["aortic"].reasons[4]
    assert analysis.segments["arm"].used[4]


def test_a_long_recording_follows_a_change_in_transit():
    def slowing(x, t):
        return np.interp(t - 0.02 * t / t[-1], t, x)

    plain = only(simulate(PERSON, 200, rate_hz=250), "ecg", "carotid", "femoral")
    before = analyze(plain).segments["aortic"]
    analysis = analyze(edited(plain, "femoral", slowing))
    after = analysis.segments["aortic"]
    times_s = analysis.beats.times_s
    assert after.used.mean() > 0.98
    change_ms = (after.beat_transit_ms - before.beat_transit_ms)[after.used]
    assert change_ms == pytest.approx(20 * times_s[after.used] / 200, abs=0.4)


@settings(max_examples=25)
@given(late_s=st.floats(-0.9, 0.9))
def test_a_delay_between_the_ecg_and_the_pulses_changes_no_transit(late_s):
    recording = only(usual(), "ecg", "carotid", "femoral")
    late = edited(recording, "ecg", lambda x, t: np.interp(t - late_s, t, x, np.nan, np.nan))
    assert analyze(late, SUBJECT).segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)
