"""Good means an artery, at its site, with a possible number; and usable signal is not refused."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, lfilter, sosfilt

from core import Channel, Correction, Recording, Subject, analyze, join_in_turn
from core.detection.overflow import unwrapped
from core.detection.own_rate import at_own_rate
from core.detection.qrs.r_peaks import find_r_peaks
from core.sensors.sensor import Sensor
from core.support.filters import band_pass
from device.simulator import SimulatedPerson, simulate, truth
from tests.signals import PERSON, SUBJECT, edited, only, usual

RATE_HZ = 1000


@cache
def trio(**person):
    return only(simulate(SimulatedPerson(**person), rate_hz=RATE_HZ), "ecg", "carotid", "femoral")


def aortic(recording, subject=SUBJECT):
    return analyze(recording, subject).segments["aortic"]


def both(change, recording=None):
    return edited(edited(recording or trio(), "carotid", change), "femoral", change)


def relabelled(recording, role, **changes):
    channels = (replace(c, **changes) if c.role == role else c for c in recording.channels)
    return replace(recording, channels=tuple(channels))


def later(by_s):
    return lambda x, t: np.interp(t - by_s, t, x, np.nan, np.nan)


def slope(samples, _):
    return np.gradient(band_pass(samples, RATE_HZ, None, 40))


def high_passed(corner_hz):
    return lambda x, _: lfilter(*butter(1, corner_hz, "high", fs=RATE_HZ), x - x.mean())


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bpm", [50, 66, 95])
def test_a_vein_is_named_and_gives_no_numbers(bpm, sign):
    venous = simulate(SimulatedPerson(heart_rate_bpm=bpm), rate_hz=500, faults={"carotid": "vein"})
    analysis = analyze(edited(venous, "carotid", lambda x, _: sign * x), SUBJECT)
    site = analysis.sites["carotid"]
    assert (site.venous, site.quality.level, site.quality.reason.code) == (True, "none", "vein")
    assert analysis.segments["aortic"].pwv_m_s is None
    assert analysis.contour.systolic_mmhg is None
    assert analysis.segments["leg"].quality.level == "good"


@pytest.mark.parametrize("age", [20, 80])
def test_a_small_jugular_wave_and_varying_rise_times_leave_the_pwv_steady(age):
    recording = trio(age_years=age, venous_wave=0.05, rise_time_sd=0.05)
    segment = aortic(recording)
    feet_s = truth().feet_s
    errors_ms = segment.beat_transit_ms - 1000 * (feet_s["femoral"] - feet_s["carotid"])
    assert (segment.quality.level, segment.beats_used) == ("good", 11)
    assert abs(errors_ms.mean()) < 0.5
    assert errors_ms.std() < 0.8  # one width for all beats gives about 2


@pytest.mark.parametrize("corner_hz", [0.5, 1])
def test_ac_coupling_is_neither_a_vein_nor_a_slope(corner_hz):
    analysis = analyze(both(high_passed(corner_hz)), SUBJECT)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.1)
    assert not any(site.venous or site.from_slope for site in analysis.sites.values())


@pytest.mark.parametrize(
    ("late_s", "name", "level"),
    [(-0.085, "a", "poor"), (0.3, "a", "poor"), (0.3, "ABP", "good"), (0.1, "a", "good")],
)
def test_an_arrival_must_fit_its_site_unless_a_monitor_delays_it(late_s, name, level):
    recording = edited(only(trio(), "ecg", "carotid"), "carotid", later(late_s))
    quality = analyze(relabelled(recording, "carotid", name=name)).sites["carotid"].quality
    assert quality.level == level
    assert level == "good" or quality.reason.code == "impossible_arrival"


def test_a_ppg_that_rises_with_the_r_peak_belongs_to_the_beat_before():
    recording = only(
        simulate(SimulatedPerson(ppg_delay_s=0.5, heart_rate_bpm=88), ppg=True), "ecg", "ppg"
    )
    assert analyze(recording).sites["ppg"].arrival_ms == pytest.approx(679, abs=5)


@pytest.mark.parametrize("own_hz", [100, 125, 128, 300, 500])
@pytest.mark.parametrize("padded", [False, True], ids=["held", "padded"])
def test_a_slow_channel_stored_at_a_faster_rate_is_used_at_its_own(own_hz, padded):
    slow = simulate(PERSON, rate_hz=own_hz).channel("femoral").samples
    stored = slow[np.arange(10 * RATE_HZ) * own_hz // RATE_HZ]
    if padded:
        stored = np.full(stored.size, np.nan)
        stored[np.rint(np.arange(slow.size) * RATE_HZ / own_hz).astype(int)] = slow
    analysis = analyze(edited(trio(), "femoral", lambda *_: stored), SUBJECT)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)
    assert analysis.signals.channel("femoral").rate_hz == pytest.approx(own_hz, rel=0.01)
    assert "used at that rate" in analysis.warnings[0]
    assert analysis.recording.channel("femoral").rate_hz == RATE_HZ


@settings(max_examples=30)
@given(
    role=st.sampled_from(["ecg", "pcg", "carotid"]),
    counts=st.integers(8, 2000),
    step=st.integers(1, 16),
)
def test_a_coarse_converters_repeats_are_neither_held_nor_wrapped(role, counts, step):
    samples = usual().channel(role).samples[::step]
    channel = Channel(role, np.round(samples / np.ptp(samples) * counts), 2000 / step)
    assert at_own_rate(channel) is channel
    assert unwrapped(channel.samples, channel.rate_hz) is channel.samples


@pytest.mark.parametrize(
    "wrap",
    [
        lambda x, _: np.round((x - x.mean()) * 9000) % 65536,
        lambda x, _: np.round((x - x.min()) * 6000) % 4096,
        lambda x, _: np.round((x - x.min()) * 9000) % 4096 * 0.0123,
    ],
    ids=["signed as unsigned", "overflow", "scaled, twice round"],
)
def test_counts_that_wrap_round_are_joined_up(wrap):
    analysis = analyze(edited(both(wrap), "ecg", lambda x, _: np.round(900 * x) % 65536), SUBJECT)
    plain = analyze(trio())
    for role, site in analysis.sites.items():
        assert site.arrival_ms == pytest.approx(plain.sites[role].arrival_ms, abs=0.2)
    assert analysis.channel_quality["ecg"].level == "good"
    assert sum("wrapped round" in warning for warning in analysis.warnings) == 3


@pytest.mark.parametrize(
    ("source", "copy", "spared"),
    [("radial", "femoral", set()), ("carotid", "femoral", set()), ("femoral", "pedal", {"arm"})],
)
def test_one_signal_on_two_channels_refuses_every_segment_that_touches_either(source, copy, spared):
    samples = usual().channel(source).samples
    noise = np.random.default_rng(0).normal(0, 0.01, samples.size)
    analysis = analyze(edited(usual(), copy, lambda *_: 7 - 3 * samples + noise), SUBJECT)
    assert {name for name, each in analysis.segments.items() if each.pwv_m_s} == spared
    assert analysis.channel_quality[source].reason.code == "same_signal"
    assert analysis.channel_quality[copy].reason.code == "same_signal"


@pytest.mark.parametrize(("height_cm", "path_cm"), [(175, 28), (None, 19.7), (120, 60)])
def test_a_path_that_does_not_fit_the_height_is_poor_but_still_used(height_cm, path_cm):
    segment = aortic(trio(), Subject(height_cm=height_cm, paths_cm={"aortic": path_cm}))
    assert (segment.quality.level, segment.reason.code) == ("poor", "unlikely_path")
    assert segment.pwv_m_s == pytest.approx(7 * path_cm / 50, abs=0.1)


@pytest.mark.parametrize("segments", [("aortic", "arm", "leg"), ("aortic",)])
@pytest.mark.parametrize("pwv_m_s", [10.5, 12, 15])
def test_swapped_limb_sensors_raise_a_doubt_beside_a_stiff_aorta(pwv_m_s, segments):
    person = SimulatedPerson(pwv_m_s={"aortic": pwv_m_s, "arm": 9.8, "leg": 10.5})
    subject = Subject(paths_cm={name: person.paths_cm[name] for name in segments})
    right = simulate(person, rate_hz=500)
    swap = {"radial": "femoral", "femoral": "radial"}
    wrong = Recording([replace(c, role=swap.get(c.role, c.role)) for c in right.channels])
    assert aortic(right, subject).quality.level == "good"
    doubted = aortic(wrong, subject)
    if pwv_m_s > 11 or "leg" in segments:
        assert (doubted.quality.level, doubted.reason.code) == ("poor", "limbs_swapped")


def paced_ecg(r_s, leads_s, rate_hz, band_hz, tail):
    """Half-millisecond spikes of 20 mV, through an amplifier."""
    times_s = np.arange(80_000) / 8000
    since_s = times_s[:, None] - r_s
    wave = 0.4 * np.exp(-0.5 * ((since_s - 0.3) / 0.06) ** 2) - np.exp(
        -0.5 * (since_s / 0.028) ** 2
    )
    for lead_s in leads_s:
        after_s = since_s + lead_s
        recharge = -20 * tail * np.exp(-np.abs(after_s) / 0.015)
        wave += np.select([after_s < 0, after_s < 0.0005], [0, 20], recharge)
    filtered = sosfilt(butter(2, band_hz, fs=8000, output="sos"), wave.sum(axis=1))
    samples = filtered[:: 8000 // rate_hz]
    return samples + np.random.default_rng(0).normal(0, 0.005, samples.size)


@pytest.mark.parametrize("leads_s", [(0.07,), (0.25, 0.07)], ids=["ventricle", "both chambers"])
@pytest.mark.parametrize("amplifier", [(1000, 150, 0.03), (500, 40, 0), (250, 40, 0.03)])
def test_the_mark_is_on_the_paced_complex_and_not_on_its_spike(leads_s, amplifier):
    r_s = np.arange(0.5, 9.7, 0.857)
    peaks = find_r_peaks(paced_ecg(r_s, leads_s, *amplifier), amplifier[0])
    assert peaks.paced
    assert peaks.times_s == pytest.approx(r_s, abs=0.008)


def test_a_paced_rhythm_is_told_and_measured():
    analysis = analyze(trio(paced=True), SUBJECT)
    assert analysis.to_json()["paced_rhythm"]
    assert "paced" in analysis.warnings[0]
    assert analysis.segments["aortic"].quality.level == "good"
    assert analysis.sites["carotid"].arrival_ms == pytest.approx(88, abs=3)
    assert not analyze(trio()).beats.paced


@pytest.mark.parametrize(("transit_ms", "used"), [(6.25, False), (160, False), (45, True)])
def test_a_corrected_beat_that_is_far_off_is_doubtful_and_an_impossible_one_left_out(
    transit_ms, used
):
    plain = analyze(trio())
    beat_s = plain.beats.times_s[4]
    foot_s = plain.sites["carotid"].foot_s[4] + transit_ms / 1000
    corrections = [Correction("move", beat_s, "femoral", (foot_s,)), Correction("restore", beat_s)]
    analysis = analyze(trio(), SUBJECT, corrections=corrections)
    segment = analysis.segments["aortic"]
    assert np.flatnonzero(segment.doubtful).tolist() == [4]
    assert analysis.sites["femoral"].doubtful[4]
    assert segment.used[4] == used
    assert used or segment.pwv_m_s == pytest.approx(7, abs=0.05)


def test_an_impossible_correction_at_the_near_site_in_turn_is_left_out():
    joined = join_in_turn([only(trio(), "ecg", "carotid"), only(trio(), "ecg", "femoral")])
    beat_s = analyze(joined).beats.times_s[4]
    moved = [Correction("move", beat_s, "carotid", (beat_s + 0.155,))]
    analysis = analyze(joined, SUBJECT, corrections=moved)
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.05)
    assert analysis.segments["aortic"].doubtful[4]
    assert analysis.sites["femoral"].reasons[4].code == "other_site"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("age", [20, 80])
def test_piezo_sensors_are_recognised_and_timed(age, sign):
    analysis = analyze(both(lambda x, t: sign * slope(x, t), trio(age_years=age)), SUBJECT)
    segment = analysis.segments["aortic"]
    assert (segment.pwv_m_s, segment.quality.level) == (pytest.approx(7, abs=0.07), "fair")
    assert analysis.sites["carotid"].from_slope
    assert analysis.contour.systolic_mmhg is None


@pytest.mark.parametrize(
    "change", [slope, lambda x, _: np.repeat(x[::2], 2)], ids=["piezo", "held"]
)
def test_repairs_work_on_sites_in_turn(change):
    whole = simulate(PERSON, rate_hz=RATE_HZ)
    sites = ("carotid", "radial", "femoral", "pedal")
    parts = [edited(only(whole, "ecg", site), site, change) for site in sites]
    analysis = analyze(join_in_turn(parts), SUBJECT)
    assert len(analysis.signals.notes) == 1 + len(sites)
    assert len(analysis.joins_s) == len(sites) - 1
    assert analysis.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.07)


def test_one_piezo_beside_a_tonometer_is_timed_but_wants_a_profile():
    mixed = edited(trio(), "carotid", slope)
    assert aortic(mixed).pwv_m_s == pytest.approx(7, abs=0.1)
    assert (aortic(mixed).quality.level, aortic(mixed).reason.code) == ("poor", "unlike_sensors")
    stated = relabelled(mixed, "carotid", sensor=Sensor(kind="piezo"))
    assert aortic(stated).quality.level == "good"


@pytest.mark.parametrize("sensor", [None, Sensor(kind="piezo")])
def test_a_clipped_slope_is_not_hidden_by_integrating_it(sensor):
    def clipped(x, t):
        return np.minimum(slope(x, t), 0.5 * slope(x, t).max())

    recording = relabelled(both(clipped), "carotid", sensor=sensor)
    assert analyze(recording).channel_quality["carotid"].level in ("poor", "none")


def test_a_calibrated_pulse_that_is_upside_down_is_timed_and_told():
    segment = aortic(edited(trio(calibrated=True), "femoral", lambda x, _: 200 - x))
    assert (segment.pwv_m_s, segment.reason.code) == (pytest.approx(7, abs=0.05), "upside_down")


@pytest.mark.parametrize(("role", "level"), [("ppg", "good"), ("radial", "poor")])
def test_a_rounded_wave_is_a_pulse_only_if_it_keeps_time_with_the_ecg(role, level):
    ecg = trio().channel("ecg")
    times_s = np.arange(ecg.samples.size) / RATE_HZ
    r_s = truth(PERSON, 12).r_peaks_s
    r_s = np.append(2 * r_s[0] - r_s[1], r_s)
    phase = np.interp(times_s - 0.15, r_s, np.arange(r_s.size)) % 1
    noise = np.random.default_rng(0).normal(0, 0.03, phase.size)

    def site_of(wave):
        return analyze(Recording((ecg, Channel("a", wave, RATE_HZ, role)))).sites[role]

    locked = site_of(np.sin(np.pi * phase**0.9) ** 2 + noise)
    assert locked.quality.level == level
    assert locked.arrival_ms == pytest.approx(230, abs=60)
    assert site_of(np.sin(np.pi * 1.3 * times_s) ** 2 + noise).quality.level == "none"


@pytest.mark.parametrize("age", [20, 45, 80])
def test_a_carotid_without_its_top_third_keeps_its_foot(age):
    def cut_off(x, _):
        return np.minimum(x, x.min() + 0.67 * np.ptp(x))

    segment = aortic(edited(trio(age_years=age), "carotid", cut_off))
    assert (segment.pwv_m_s, segment.reason.code) == (pytest.approx(7, abs=0.07), "clipped")
    assert segment.quality.level == "fair"


def test_a_loud_murmur_is_named_and_the_microphone_not_blamed():
    true = truth(PERSON)

    def murmur(x, t):
        systole = ((t[:, None] > true.s1_s) & (t[:, None] < true.s2_s + 0.02)).any(axis=1)
        return x + 5 * systole * np.random.default_rng(0).normal(size=x.size)

    quality = analyze(edited(usual(), "pcg", murmur)).channel_quality["pcg"]
    assert (quality.level, quality.reason.code) == ("poor", "murmur")


@pytest.mark.parametrize("rate_hz", [25, 100])
def test_an_oximeters_light_alone_gives_the_heart_rate(rate_hz):
    light = simulate(PERSON, 20, rate_hz=100, ppg=True).channel("infrared")
    slow = replace(light, samples=light.samples[:: 100 // rate_hz], rate_hz=rate_hz)
    analysis = analyze(Recording((slow,)))
    assert analysis.beats.heart_rate_bpm == pytest.approx(66, abs=1)
    assert not analysis.sites


def test_the_average_that_is_drawn_has_its_foot_at_zero():
    site = analyze(trio()).sites["femoral"]
    average = site.average
    wave = trio().channel("femoral").samples
    beat = np.interp(site.foot_s[5] + average.times_s, np.arange(wave.size) / RATE_HZ, wave)
    upstroke = np.abs(average.times_s) < 0.1
    assert np.std((average.wave - beat)[upstroke]) < 0.01 * np.ptp(wave)
