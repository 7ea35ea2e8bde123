import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis import analyze
from core.cardiac.wave.transfer import from_aorta, to_aorta
from core.central.separation import separate_waves
from core.inputs.recording import Channel, Recording
from core.results.catalogue import CENTRAL, all_values
from tests.core.cardiac.examples import adult_beat, altered, box, entered, line, windkessel

NAMES = [result.name for result in CENTRAL.results]


def present(central):
    """The names of the values given; every other must have its reason."""
    names = {name for name in NAMES if getattr(central, name) is not None}
    assert set(central.reasons) == set(NAMES) - names
    json.dumps(central.to_json(), allow_nan=False)
    return names


@pytest.mark.parametrize(
    ("site", "hz", "gain", "phase"),
    [
        ("radial", 4, 3.10, -2.43),
        ("radial", 11, 1.47, -6.59),
        ("brachial", 2.5, 1.49, -0.435),
        ("carotid", 12, 0.83, -2.11),
    ],
)
def test_a_harmonic_is_divided_by_the_tables_gain_and_phase(site, hz, gain, phase):
    angle = 2 * np.pi * hz * np.arange(1000) / 500
    hiss = np.cos(2 * np.pi * 13 * np.arange(1000) / 500)
    aortic = to_aorta(90 + gain * np.cos(angle + phase) + hiss, 500, site)
    assert aortic == pytest.approx(90 + np.cos(angle), abs=1e-9)


@given(st.integers(0, 99), st.integers(120, 900), st.sampled_from(["carotid", "radial"]))
def test_going_out_and_back_keeps_the_wave_and_its_mean(seed, size, site):
    aortic = to_aorta(np.random.default_rng(seed).normal(90, 10, size), 500, site)
    outer = from_aorta(aortic, 500, site)
    assert outer.mean() == pytest.approx(aortic.mean())
    assert to_aorta(outer, 500, site) == pytest.approx(aortic)


@pytest.mark.parametrize("site", ["carotid", "brachial", "radial"])
@pytest.mark.parametrize("bpm", [48, 95])
def test_a_recording_gives_what_the_table_gives_for_its_beat(site, bpm):
    beat = adult_beat(bpm, 55, 100, 2.0 * 60 / bpm, site)
    true = to_aorta(beat, 500, site)
    noisy = np.tile(beat, 14) + np.random.default_rng(0).normal(0, 0.3, 14 * beat.size)
    central = line(noisy, role=site, rate_hz=500).central
    assert (central.site, central.from_cuff, present(central)) == (site, False, set(NAMES))
    found = (central.systolic_mmhg, central.diastolic_mmhg, central.mean_mmhg)
    assert found == pytest.approx((true.max(), true.min(), true.mean()), abs=0.4)
    assert 12 < central.aix_percent < 30  # the first wave was drawn at about 0.8 of the second
    marks = central.beat.landmarks
    assert list(marks) == ["foot", "first_peak", "second_peak", "notch"]
    assert marks["notch"].time_s == pytest.approx(0.32 * (60 / bpm) ** 0.5, abs=0.035)
    assert central.aix75_percent == pytest.approx(central.aix_percent + 0.39 * (bpm - 75), abs=0.2)


def test_both_routes_are_given_and_the_carotid_leads():
    central = box().central
    carotid, radial = central.routes.values()
    assert (central.site, central.from_cuff, central.warning) == ("carotid", True, None)
    assert central.systolic_mmhg == carotid.systolic_mmhg < box().contour.systolic_mmhg < 126
    assert central.routes_apart_mmhg == pytest.approx(carotid.systolic_mmhg - radial.systolic_mmhg)
    data = box().to_json()
    assert max(data["central"]["wave"]["pressure_mmhg"]) == pytest.approx(
        central.systolic_mmhg, 0.002
    )
    assert all_values(data)["aortic_systolic_mmhg"] == round(central.systolic_mmhg, 2)


def test_routes_that_part_raise_a_warning():
    damped = altered(box(calibrated=True), lambda wave, *_: 96 + 0.6 * (wave - 96), ["radial"])
    assert damped.central.to_json()["warning_code"] == "routes_part"
    assert f"{damped.central.routes_apart_mmhg:.0f} mmHg" in damped.central.warning


def test_without_a_scale_only_the_shape_is_given():
    central = entered(box(), sbp_mmhg=None).central
    assert present(central) == {"aix_percent", "aix75_percent", "reflection_magnitude"}
    assert central.aix_percent == pytest.approx(box().central.aix_percent)
    assert (central.reason.code, central.to_json()["wave"]) == ("needs_cuff", None)


def test_an_arm_line_leads_a_carotid_that_has_no_scale():
    lines = box(calibrated=True).recording
    carotid = Channel("c", lines.channel("carotid").samples, 500, "carotid")
    central = analyze(Recording([carotid, lines.channel("radial")])).central
    assert (central.site, central.routes_apart_mmhg, central.reason) == ("radial", None, None)


def test_a_leg_pulse_gives_no_aortic_pressure():
    central = line(windkessel(), role="femoral").central
    assert (present(central), central.reason.code) == (set(), "no_upper_pulse")


def test_an_impossible_pressure_does_not_pass():
    central = line(np.tile(adult_beat(60, 195, 215, 1.3), 12), rate_hz=500).central
    assert present(central) == set()


@pytest.mark.parametrize("magnitude", [0.3, 0.6])
def test_separation_recovers_waves_whose_difference_is_a_triangular_flow(magnitude):
    times_s = np.arange(-0.06, 0.9, 0.002)
    backward = magnitude * np.interp(times_s, [0.1, 0.3, 0.9], [0, 1, 0])
    forward = backward + np.interp(times_s, [0, 0.09, 0.3], [0, 1, 0])
    waves = separate_waves(times_s, forward + backward, 0.3)
    assert waves.backward == pytest.approx(backward, abs=1e-6)
    assert waves.forward == pytest.approx(forward, abs=1e-6)
