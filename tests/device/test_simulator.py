import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.analysis import analyze
from core.errors import InputError
from core.inputs.recording import SEGMENTS
from core.support.filters import band_pass
from device.simulator import SimulatedPerson, simulate, truth
from device.simulator.signals import FAULTS, Signals

SITES = ("carotid", "femoral", "radial", "pedal")
RATE_HZ = 2000


def clean(**values):
    return SimulatedPerson(noise=0, drift=0, calibrated=True, **values)


def tangent_feet_s(samples, near_s, reach_s):
    feet = []
    for time_s in near_s:
        start = round((time_s - reach_s) * RATE_HZ)
        stop = round((time_s + reach_s) * RATE_HZ)
        wave = samples[start:stop]
        slopes = np.gradient(wave)
        at = slopes.argmax()
        feet.append((start + at - (wave[at] - wave[:at].min()) / slopes[at]) / RATE_HZ)
    return np.array(feet)


@pytest.mark.parametrize(
    ("pwv", "age", "rate_bpm"),
    [(5, 20, 30), (8, 45, 66), (15, 85, 66), (12, 60, 120), (6, 30, 200)],
)
def test_tangent_feet_give_the_set_pwv_and_a_low_pass_moves_all_sites_alike(pwv, age, rate_bpm):
    person = clean(pwv_m_s=dict.fromkeys(SEGMENTS, pwv), age_years=age, heart_rate_bpm=rate_bpm)
    recording = simulate(person)
    true = truth(person)
    smoothed = {}
    for site in SITES:
        samples = recording.channel(site).samples
        feet_s = true.feet_s[site][:-2]
        reach_s = 0.07 * person.pace
        assert tangent_feet_s(samples, feet_s, reach_s) == pytest.approx(feet_s, abs=3e-5)
        smoothed[site] = tangent_feet_s(band_pass(samples, RATE_HZ, None, 30), feet_s, reach_s)
    for segment, (near, far) in SEGMENTS.items():
        transit_s = (true.feet_s[far] - true.feet_s[near])[:-2]
        assert transit_s == pytest.approx(person.paths_cm[segment] / 100 / pwv, rel=0.0125)
        assert smoothed[far] - smoothed[near] == pytest.approx(transit_s, abs=2e-4)


@pytest.mark.parametrize("rhythm", [{"irregular": True}, {"ectopic_every": 3}])
def test_feet_stay_true_in_an_uneven_rhythm(rhythm):
    person = clean(**rhythm)
    true = truth(person, 20)
    assert np.diff(true.r_peaks_s).std() > 0.1
    assert true.ectopic.any() == ("ectopic_every" in rhythm)
    for site in SITES:
        feet_s = true.feet_s[site][:-1]
        found_s = tangent_feet_s(simulate(person, 20).channel(site).samples, feet_s, 0.066)
        assert found_s == pytest.approx(feet_s, abs=1e-4)


@pytest.mark.parametrize("rate_bpm", [30, 66, 120, 200])
@pytest.mark.parametrize(("age", "sbp", "dbp"), [(20, 105, 70), (85, 180, 80)])
def test_every_site_has_the_cuffs_pressures_and_the_windkessels_decay(rate_bpm, age, sbp, dbp):
    person = clean(
        heart_rate_bpm=rate_bpm, age_years=age, sbp_mmhg=sbp, dbp_mmhg=dbp, variability=0
    )
    recording = simulate(person, 6 * person.period_s)
    true = truth(person)
    for site in SITES:
        samples = recording.channel(site).samples
        assert samples.mean() == pytest.approx(dbp + 0.4 * (sbp - dbp), abs=0.2)
        assert samples.min() == pytest.approx(dbp, abs=0.02 * (sbp - dbp))
        if rate_bpm <= 66:
            late = round((true.feet_s[site][1] - 0.12) * RATE_HZ)
            tau_s = 0.15 / np.log(samples[late - 300] / samples[late])
            flow_ml_s = true.compliance_ml_per_mmhg * samples.mean() / tau_s
            assert flow_ml_s * 0.06 == pytest.approx(person.cardiac_output_l_min, rel=0.005)
    assert recording.channel("radial").samples.max() == pytest.approx(sbp, abs=0.2)


def test_with_its_true_compliance_the_analysis_returns_the_set_output():
    subject = replace(
        SimulatedPerson().subject(), compliance_ml_per_mmhg=truth().compliance_ml_per_mmhg
    )
    assert analyze(simulate(rate_hz=500), subject).cardiac_output.l_min == pytest.approx(
        5, rel=0.05
    )


def test_with_age_the_carotid_peak_comes_later_and_amplification_fades():
    peaks_s = []
    amplification = []
    for age in (20, 80):
        person = clean(age_years=age, variability=0)
        true = truth(person)
        samples = simulate(person, 1.2).channel("carotid").samples
        peaks_s.append(samples.argmax() / RATE_HZ - true.feet_s["carotid"][0])
        amplification.append(true.systolic_mmhg["radial"] - true.systolic_mmhg["carotid"])
    assert peaks_s[0] < 0.12 < 0.18 < peaks_s[1]
    assert amplification[0] > amplification[1] + 5


def test_r_peaks_heart_sounds_and_notch_are_where_the_truth_says():
    person = clean()
    recording = simulate(person)
    true = truth(person, 9)

    def around(role, time_s, before_s, after_s):
        at = round(time_s * RATE_HZ)
        samples = recording.channel(role).samples
        return samples[at - round(before_s * RATE_HZ) : at + round(after_s * RATE_HZ)]

    for beat, r_s in enumerate(true.r_peaks_s):
        assert abs(around("ecg", r_s, 0.1, 0.1).argmax() - 200) <= 1
        assert abs(around("carotid", true.notch_s[beat], 0.02, 0.02).argmin() - 40) <= 1
        for onset_s in (true.s1_s[beat], true.s2_s[beat]):
            assert not around("pcg", onset_s, 0.05, 0).any()
            assert around("pcg", onset_s, 0, 0.01).max() > 0.3
    assert 1000 * (true.notch_s - true.s2_s) == pytest.approx(true.heart_carotid_ms)


def test_the_ecg_can_be_inverted_with_t_taller_than_r():
    person = clean(ecg_inverted=True, t_wave_mv=1.4)
    ecg = simulate(person).channel("ecg").samples
    assert ecg[round(truth(person).r_peaks_s[0] * RATE_HZ)] == pytest.approx(-1, abs=0.02)
    assert ecg.min() == pytest.approx(-1.4, abs=0.02)


@pytest.mark.parametrize("spo2", [80, 97])
def test_red_and_infrared_give_the_set_spo2(spo2):
    recording = simulate(clean(spo2_percent=spo2), ppg=True)
    red, infrared = (recording.channel(role).samples for role in ("red", "infrared"))
    ratio = (np.ptp(red) / red.mean()) / (np.ptp(infrared) / infrared.mean())
    assert 110 - 25 * ratio == pytest.approx(spo2, abs=0.1)


@settings(max_examples=10)
@given(st.lists(st.integers(0, 700), min_size=1, max_size=12))
def test_samples_do_not_depend_on_how_they_are_read(sizes):
    person = SimulatedPerson(irregular=True, ectopic_every=4)
    chunked, whole = (Signals(person, rate_hz=333.3, ppg=True) for _ in range(2))
    assert np.array_equal(np.concatenate([chunked.read(n) for n in sizes]), whole.read(sum(sizes)))


@given(
    st.sampled_from([(50, 40), (50, 20), (300, 75), (300, 200), (210, 200)]),
    st.sampled_from([30, 200]),
    st.sampled_from([0, 120]),
    st.booleans(),
)
def test_the_most_extreme_people_still_give_numbers(cuff, rate_bpm, age, irregular):
    person = clean(
        sbp_mmhg=cuff[0],
        dbp_mmhg=cuff[1],
        heart_rate_bpm=rate_bpm,
        age_years=age,
        irregular=irregular,
    )
    for channel in simulate(person, 4, rate_hz=100).channels:
        assert (np.abs(channel.samples) < 2 * cuff[0]).all()


def test_a_long_stream_keeps_nothing_and_holds_its_level():
    signals = Signals(clean(), rate_hz=50)
    tracemalloc.start()
    try:
        held = []
        for _ in range(3):
            mean = signals.read(3000)[:, 2].mean()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[2] - held[1] < 10_000
    assert mean == pytest.approx(96, abs=1)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_spoils_one_sensor_until_it_is_mended(fault):
    spoiled = Signals()
    intact = Signals()
    spoiled.set_fault("femoral", fault)
    bad = spoiled.read(6000)
    good = intact.read(6000)
    assert np.array_equal(np.delete(bad, 3, axis=1), np.delete(good, 3, axis=1))
    bad = bad[:, 3]
    good = good[:, 3]
    assert {
        "off": 0 < np.ptp(bad) < 0.3 * np.ptp(good),
        "flat": np.ptp(bad) == 0,
        "clipping": np.mean(bad == bad.max()) > 0.1,
        "motion": (bad - good).std() > good.std(),
        "vein": np.corrcoef(bad, good)[0, 1] < 0.3,
    }[fault]
    spoiled.set_fault("femoral", None)
    assert np.array_equal(spoiled.read(100), intact.read(100))


def test_the_recording_is_marked_and_the_subject_matches():
    person = SimulatedPerson(age_years=70, paths_cm={"aortic": 55})
    assert simulate(person, 1).simulated
    assert person.subject().age_years == 70
    assert person.subject().paths_cm == {"aortic": 55, "arm": 60, "leg": 85}


@pytest.mark.parametrize(
    "values",
    [
        {"heart_rate_bpm": 10},
        {"heart_rate_bpm": float("nan")},
        {"pwv_m_s": {"aortic": 0}},
        {"pwv_m_s": {"neck": 7}},
        {"sbp_mmhg": 70},
        {"sbp_mmhg": 300, "dbp_mmhg": 20},
        {"ectopic_every": 1},
        {"seed": -1},
    ],
)
def test_an_impossible_person_is_refused(values):
    with pytest.raises(InputError):
        SimulatedPerson(**values)
