import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import bilinear, lfilter

from core.analysis import analyze
from core.cardiac import compliance_for_reference, estimate_cardiac_output, pulse_contour
from core.cardiac.compliance import PWV_EXPONENT
from core.central import estimate_central_pressure
from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.recording import Recording
from core.inputs.settings import METHODS, Settings
from core.inputs.subject import Subject
from device.simulator import SimulatedPerson, simulate, truth
from tests.core.cardiac.examples import BOX_SITES, K, altered, box, entered, line, windkessel

TRUE_L_MIN = SimulatedPerson().cardiac_output_l_min
PEOPLE = [
    {},
    {"age_years": 22, "heart_rate_bpm": 52, "sbp_mmhg": 112, "dbp_mmhg": 68},
    {"age_years": 80, "heart_rate_bpm": 74, "sbp_mmhg": 165, "dbp_mmhg": 85},
    {"heart_rate_bpm": 105},
    {"calibrated": True},
    {"ectopic_every": 5},
]


def assert_absent(output, words):
    assert words in output.reason
    values = (output.l_min, output.range_l_min, output.index_l_min_m2, output.stroke_volume_ml)
    assert values == (None, None, None, None)
    assert all(site.l_min is None and site.reason for site in output.sites.values())
    assert json.loads(json.dumps(output.to_json(), allow_nan=False))["l_min"] is None


@pytest.mark.parametrize("changes", PEOPLE)
def test_the_four_sites_agree_and_are_near_the_truth(changes):
    k = truth(SimulatedPerson(**changes)).compliance_ml_per_mmhg
    output = entered(box(**changes), compliance_ml_per_mmhg=k).cardiac_output
    flows = [output.sites[site].l_min for site in BOX_SITES]
    assert max(flows) / min(flows) < 1.15
    assert output.l_min == pytest.approx(TRUE_L_MIN, rel=0.05)


def test_the_values_hold_together():
    analysis = box()
    output = analysis.cardiac_output
    assert output.range_l_min[0] < TRUE_L_MIN < output.range_l_min[1]
    assert output.range_l_min[0] < 0.7 * output.l_min < 1.4 * output.l_min < output.range_l_min[1]
    assert output.mean_mmhg == pytest.approx(96, abs=0.2)
    assert output.l_min == pytest.approx(
        0.06 * output.compliance.ml_per_mmhg * output.mean_mmhg / output.tau_s
    )
    assert output.index_l_min_m2 == pytest.approx(output.l_min / 1.903, rel=1e-3)
    assert output.stroke_volume_ml * analysis.beats.heart_rate_bpm == pytest.approx(
        1000 * output.l_min
    )
    assert output.resistance_dyn_s_cm5 == pytest.approx(80 * output.mean_mmhg / output.l_min)
    assert sum(site.weight for site in output.sites.values()) == pytest.approx(1)
    assert output.basis.startswith("Pressure decay at the carotid, radial, femoral and pedal")
    assert (output.reason, output.notes, output.trend) == (None, (), ())
    data = json.loads(json.dumps(output.to_json(), allow_nan=False))
    assert data["l_min"] == round(output.l_min, 3)
    assert data["compliance_source"] == "pwv"
    assert data["sites"]["radial"]["arx_orders"] == list(output.sites["radial"].response.orders)


@pytest.mark.parametrize("changes", PEOPLE[:4])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda wave, times_s, _: 1e4 * wave + 3e5,
        lambda wave, times_s, _: 1e-4 * wave - 7,
        lambda wave, times_s, _: -wave,
        lambda wave, times_s, _: wave + np.ptp(wave) * 0.3 * times_s,
        lambda wave, times_s, _: wave + np.ptp(wave) * np.sin(2 * np.pi * 0.07 * times_s + 1),
        lambda wave, times_s, _: (wave - wave.mean()) * (1 + 0.04 * times_s),
    ],
    ids=["large", "small", "upside down", "ramp", "wander", "changing gain"],
)
def test_a_tonometers_gain_offset_and_drift_do_not_count(changes, spoil):
    analysis = entered(box(**changes), compliance_ml_per_mmhg=1)
    clean = analysis.cardiac_output
    spoilt = altered(analysis, spoil).cardiac_output
    assert spoilt.l_min == pytest.approx(clean.l_min, rel=0.05)
    for site in BOX_SITES:
        assert spoilt.sites[site].l_min == pytest.approx(clean.sites[site].l_min, rel=0.06)


@pytest.mark.parametrize("method", METHODS)
def test_tau_does_not_depend_on_the_foot_method(method):
    other = analyze(box().recording, box().subject, Settings(method=method))
    assert other.cardiac_output.tau_s == pytest.approx(truth().tau_s, rel=0.05)


def test_a_left_out_beat_still_ejected_blood():
    whole = box(calibrated=True)
    corrections = [Correction("exclude", time_s) for time_s in whole.beats.times_s[2::3]]
    fewer = analyze(whole.recording, whole.subject, corrections=corrections).cardiac_output
    assert fewer.sites["radial"].beats_used < whole.cardiac_output.sites["radial"].beats_used
    assert fewer.l_min == pytest.approx(whole.cardiac_output.l_min, rel=0.03)
    assert fewer.stroke_volume_ml == pytest.approx(whole.cardiac_output.stroke_volume_ml, rel=0.03)


def test_moved_feet_carry_through_by_way_of_the_pwv():
    before = box()
    marks = zip(before.beats.times_s, before.sites["femoral"].foot_s, strict=True)
    moves = [Correction("move", at, "femoral", (foot + 0.007,)) for at, foot in marks if foot > 0]
    after = analyze(before.recording, before.subject, corrections=moves)
    slower = before.segments["aortic"].pwv_m_s / after.segments["aortic"].pwv_m_s
    assert slower > 1.08
    expected = before.cardiac_output.l_min * slower**PWV_EXPONENT
    assert after.cardiac_output.l_min == pytest.approx(expected, rel=0.01)


def test_gaps_and_a_knock_are_passed_over():
    def spoil(wave, times_s, _):
        wave = wave + 60 * np.exp(-(((times_s - 12.1) / 0.05) ** 2))
        return np.where((abs(times_s - 4) < 0.7) | (abs(times_s - 16) < 0.01), np.nan, wave)

    clean = box(20, calibrated=True)
    output = altered(clean, spoil).cardiac_output
    assert output.tau_s == pytest.approx(clean.cardiac_output.tau_s, rel=0.02)


def test_sites_recorded_in_turn():
    def in_turn(wave, times_s, role):
        return np.where(times_s // 10 == BOX_SITES.index(role), wave, np.nan)

    output = altered(box(40), in_turn).cardiac_output
    for number, site in enumerate(BOX_SITES):
        start_s, end_s = output.sites[site].response_span_s
        assert 10 * number <= start_s < end_s <= 10 * number + 10
        assert output.sites[site].tau_s == pytest.approx(truth().tau_s, rel=0.1)


@pytest.mark.parametrize("fault", ["off", "flat", "clipping"])
def test_a_faulty_sensor_leaves_the_other_sites(fault):
    recording = simulate(rate_hz=500, faults={"radial": fault})
    subject = replace(box().subject, compliance_ml_per_mmhg=truth().compliance_ml_per_mmhg)
    output = analyze(recording, subject).cardiac_output
    radial = output.sites["radial"]
    assert (radial.l_min, radial.response, radial.weight) == (None, None, 0)
    assert radial.reason
    assert "radial" not in output.basis
    assert output.l_min == pytest.approx(TRUE_L_MIN, rel=0.15)  # the arm's wave gave the mean


def test_sites_that_disagree_widen_the_range_and_say_so():
    sound = box(calibrated=True)
    damped = altered(sound, lambda wave, *_: 96 + 0.5 * (wave - 96), ["radial"]).cardiac_output
    assert any("sites differ" in note for note in damped.notes)
    assert damped.range_l_min[1] / damped.l_min > 1.1 * (
        sound.cardiac_output.range_l_min[1] / sound.cardiac_output.l_min
    )


def test_ringing_that_leaves_tau_in_doubt_brings_in_the_pulse_pressure():
    omega = 2 * np.pi * 3
    wave = windkessel(0.8, 20, bpm=110, jitter=0)
    rung = lfilter(*bilinear([omega**2], [1, 0.1 * omega, omega**2], 250), wave - 90) + 90
    plain = line(wave[2000:])
    channel = replace(plain.recording.channels[0], samples=(wave + rung)[2000:] / 2)
    ringing = estimate_cardiac_output(replace(plain, signals=Recording([channel])))
    assert "pulse pressure" not in plain.cardiac_output.basis
    assert "pulse pressure" in ringing.basis
    assert ringing.tau_s == pytest.approx(0.8, rel=0.15)


@pytest.mark.parametrize("missing", ["sbp_mmhg", "dbp_mmhg"])
def test_no_cuff_reading_and_no_mmhg(missing):
    assert_absent(entered(box(), **{missing: None}).cardiac_output, "cuff")


def test_no_pulse_at_all():
    channels = [simulate(rate_hz=250).channel("ecg")]
    assert_absent(analyze(Recording(channels), box().subject).cardiac_output, "needs")


@pytest.mark.parametrize("change", [lambda p: p - 90, lambda p: p / 7.5, lambda p: 10 * p])
def test_a_channel_that_only_claims_mmhg(change):
    assert_absent(line(change(windkessel())).cardiac_output, "mmHg")


def test_a_pressure_that_hardly_decays_is_unstable():
    assert_absent(line(windkessel(12, impedance=0.02) + 60).cardiac_output, "unstable")


@pytest.mark.parametrize(("k", "words"), [(0.05, "implausibly low"), (10, "implausibly high")])
def test_an_implausible_result(k, words):
    assert_absent(entered(box(), compliance_ml_per_mmhg=k).cardiac_output, words)


def test_without_k_there_is_still_a_tau():
    output = line(windkessel(1.4), Subject()).cardiac_output
    assert_absent(output, "compliance is unknown")
    assert output.tau_s == pytest.approx(1.4, rel=0.05)


@pytest.mark.parametrize("seconds", [0, 0.5, 2, 3.5])
def test_too_few_beats(seconds):
    assert_absent(line(windkessel()[: int(250 * seconds)]).cardiac_output, "")


@given(
    shifts_s=st.lists(st.floats(-1.5, 1.5) | st.just(0.0), min_size=12, max_size=12),
    gap=st.tuples(st.integers(0, 2500), st.integers(0, 1500)),
    unit=st.sampled_from(["mmHg", "V"]),
)
def test_any_marks_and_gaps_give_a_number_or_a_reason(shifts_s, gap, unit):
    analysis = line(windkessel(), replace(K, sbp_mmhg=120, dbp_mmhg=75), unit=unit)
    channel = analysis.recording.channels[0]
    site = analysis.sites["carotid"]
    samples = channel.samples.copy()
    samples[gap[0] : sum(gap)] = np.nan
    feet_s = (site.foot_s + shifts_s[: site.foot_s.size]).clip(0)
    timing = replace(
        analysis,
        signals=Recording([replace(channel, samples=samples)]),
        sites={"carotid": replace(site, foot_s=feet_s)},
    )
    output = estimate_cardiac_output(timing)
    contour = pulse_contour(timing)
    central = estimate_central_pressure(timing)
    assert (central.systolic_mmhg is None) == bool(central.reason)
    assert (output.l_min is None) == bool(output.reason)
    assert (contour.beat is None) == bool(contour.reason)
    json.dumps([output.to_json(), contour.to_json(), central.to_json()], allow_nan=False)


@pytest.mark.parametrize("seconds", [10, 130])
def test_a_reference_gives_itself_back(seconds):
    k = compliance_for_reference(box(seconds), 6.3)
    kept = entered(box(seconds), compliance_ml_per_mmhg=k, compliance_from_reference=True)
    assert kept.cardiac_output.l_min == pytest.approx(6.3)
    assert kept.cardiac_output.compliance.source == "reference"


def test_a_reference_replaces_an_implausible_k():
    wrong = entered(box(), compliance_ml_per_mmhg=10)
    assert compliance_for_reference(wrong, 5) == compliance_for_reference(box(), 5)


@pytest.mark.parametrize("reference", [0, -5, 5000, float("nan"), float("inf")])
def test_an_impossible_reference_is_refused(reference):
    with pytest.raises(InputError, match="reference cardiac output must be"):
        compliance_for_reference(box(), reference)


def test_a_reference_needs_a_recording_with_a_tau():
    with pytest.raises(InputError, match="cuff"):
        compliance_for_reference(entered(box(), sbp_mmhg=None), 5)
