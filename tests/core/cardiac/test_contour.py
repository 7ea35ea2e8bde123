import json
from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.cardiac import pulse_contour
from core.cardiac.wave.landmarks import systolic_peaks
from core.inputs.corrections import Correction
from core.results.catalogue import CONTOUR
from device.simulator import SimulatedPerson, truth
from tests.core.cardiac.examples import altered, box, entered, line, windkessel

CONTOUR_VALUES = [result.name for result in CONTOUR.results]

TIMES_S = np.arange(-0.06, 0.8, 0.002)


def hump(at_s, width_s):
    return np.exp(-0.5 * ((TIMES_S - at_s) / width_s) ** 2)


def present(contour):
    """The names of the values given; every other must have its reason."""
    names = {name for name in CONTOUR_VALUES if getattr(contour, name) is not None}
    assert set(contour.reasons) == set(CONTOUR_VALUES) - names
    json.dumps(contour.to_json(), allow_nan=False)
    return names


@pytest.mark.parametrize("age_years", [20, 30, 45, 60, 80])
def test_pressures_and_landmarks_of_the_simulated_person(age_years):
    contour = box(age_years=age_years).contour
    true = truth(SimulatedPerson(age_years=age_years))
    assert present(contour) == set(CONTOUR_VALUES)
    assert (contour.diastolic_mmhg, contour.mean_mmhg) == pytest.approx((76, 96), abs=0.2)
    assert contour.systolic_mmhg == pytest.approx(true.systolic_mmhg["carotid"], abs=1)
    assert contour.pulse_pressure_mmhg == pytest.approx(contour.systolic_mmhg - 76)
    assert contour.amplification == pytest.approx(50 / contour.pulse_pressure_mmhg)
    marks = contour.beat.landmarks
    assert list(marks) == ["foot", "first_peak", "second_peak", "notch"]
    assert 1000 * marks["notch"].time_s == pytest.approx(true.ejection_ms, abs=8)
    rise = marks["second_peak"].pressure - marks["first_peak"].pressure
    assert contour.augmentation_mmhg == pytest.approx(rise)
    assert contour.aix_percent == pytest.approx(100 * rise / contour.pulse_pressure_mmhg)


def test_augmentation_rises_with_age_from_below_zero():
    indices = [box(age_years=age).contour.aix_percent for age in (20, 30, 45, 60, 80)]
    assert indices == sorted(indices)
    assert indices[0] < -5 < 35 < indices[-1]


@pytest.mark.parametrize("second", [0.7, 1.0, 1.3])
def test_two_clear_peaks_are_found_where_they_are(second):
    peaks = systolic_peaks(TIMES_S, hump(0.1, 0.035) + second * hump(0.23, 0.035), 0.31)
    assert [peak.time_s for peak in peaks] == pytest.approx([0.1, 0.23], abs=0.003)
    assert [peak.pressure for peak in peaks] == pytest.approx([1, second], abs=0.01)
    assert not any(peak.shoulder for peak in peaks)


def test_either_wave_can_be_a_shoulder():
    first, second = systolic_peaks(TIMES_S, 0.4 * hump(0.09, 0.035) + hump(0.2, 0.06), 0.31)
    assert (first.shoulder, second.shoulder) == (True, False)
    assert first.time_s == pytest.approx(0.1, abs=0.02)
    first, second = systolic_peaks(TIMES_S, hump(0.1, 0.05) + 0.35 * hump(0.21, 0.045), 0.31)
    assert (first.shoulder, second.shoulder) == (False, True)
    assert second.time_s == pytest.approx(0.21, abs=0.02)


@pytest.mark.parametrize("at_s", [0.1, 0.15, 0.2])
@pytest.mark.parametrize("noise", [0, 0.002, 0.01])
def test_one_hump_gives_no_augmentation(at_s, noise):
    wave = hump(at_s, at_s / 2) + np.random.default_rng(0).normal(0, noise, TIMES_S.size)
    assert systolic_peaks(TIMES_S, wave, 0.31) is None


def test_aix_at_75_bpm():
    analysis = box()
    correction = analysis.contour.aix75_percent - analysis.contour.aix_percent
    assert correction == pytest.approx(0.39 * (analysis.beats.heart_rate_bpm - 75))
    assert set(CONTOUR_VALUES) - present(box(heart_rate_bpm=130).contour) == {"aix75_percent"}


def test_beta_of_the_published_example():
    analysis = entered(box(), sbp_mmhg=120, dbp_mmhg=80)
    segments = {"aortic": replace(analysis.segments["aortic"], pwv_m_s=7.0)}
    assert pulse_contour(replace(analysis, segments=segments)).beta == pytest.approx(7.824, 1e-4)


def test_viability_ratio_is_of_the_areas_and_follows_a_corrected_notch():
    analysis = box(calibrated=True, variability=0)
    true = truth(SimulatedPerson(variability=0))
    carotid = analysis.recording.channel("carotid")
    feet_s = true.feet_s["carotid"]
    foot, notch, end = (round(500 * time_s) for time_s in (feet_s[3], true.notch_s[3], feet_s[4]))
    areas = carotid.samples[notch:end].sum() / carotid.samples[foot:notch].sum()
    assert analysis.contour.sevr_percent == pytest.approx(100 * areas, rel=0.03)

    at_s = analysis.beats.times_s[4]
    notch_s = analysis.heart.marks_s["notch"][4]
    move = Correction("move", at_s, "notch", (notch_s + 0.06,))
    moved = analyze(analysis.recording, analysis.subject, corrections=[move]).contour
    later_s = moved.beat.landmarks["notch"].time_s - analysis.contour.beat.landmarks["notch"].time_s
    assert later_s == pytest.approx(0.06 / moved.beat.beats_used, abs=0.001)
    assert moved.sevr_percent < analysis.contour.sevr_percent


def test_without_a_notch_only_the_viability_ratio_is_lost():
    heart = box().heart
    heart = replace(heart, marks_s={"notch": np.nan * heart.marks_s["notch"]})
    contour = pulse_contour(replace(box(), heart=heart))
    assert set(CONTOUR_VALUES) - present(contour) == {"sevr_percent"}
    assert contour.aix_percent == pytest.approx(box().contour.aix_percent, abs=2)


def test_without_a_cuff_reading_only_the_shape_is_given():
    contour = entered(box(), sbp_mmhg=None, dbp_mmhg=None).contour
    assert present(contour) == {"aix_percent", "aix75_percent"}
    assert contour.aix_percent == pytest.approx(box().contour.aix_percent)
    assert not contour.beat.in_mmhg
    assert (contour.beat.pressure.min(), contour.beat.pressure.max()) == pytest.approx((0, 1))


def test_a_radial_line_stands_in_for_the_cuff():
    cuffed = box(calibrated=True)
    contour = entered(cuffed, sbp_mmhg=None, dbp_mmhg=None).contour
    assert contour.amplification == pytest.approx(cuffed.contour.amplification, rel=0.03)
    assert contour.beta == pytest.approx(cuffed.contour.beta, rel=0.03)


def test_gain_polarity_and_drift_do_not_count():
    contour = altered(box(), lambda wave, times_s, _: 900 + 40 * times_s - 300 * wave).contour
    assert contour.systolic_mmhg == pytest.approx(box().contour.systolic_mmhg, abs=0.5)
    assert contour.aix_percent == pytest.approx(box().contour.aix_percent, abs=1.5)


def test_another_artery_is_no_carotid():
    contour = line(windkessel(), role="radial").contour
    assert (contour.beat, present(contour)) == (None, set())
    assert "carotid" in contour.reason
