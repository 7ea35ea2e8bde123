"""A wave whose timing holds may still say nothing of the pressure."""

from dataclasses import replace

import numpy as np
import pytest

from core.cardiac import cuff_calibration, site_pressures
from core.inputs.subject import Subject
from core.reasons import Reason
from core.results.quality import Quality
from tests.core.cardiac.examples import (
    BOX_SITES,
    OUTPATIENTS,
    adult_beat,
    altered,
    box,
    entered,
    high_passed,
    line,
)

CUFF = Subject(sbp_mmhg=120, dbp_mmhg=80, age_years=50)


def shape_values(analysis):
    contour = analysis.contour
    central = analysis.central
    return {
        contour.systolic_mmhg,
        contour.aix_percent,
        central.systolic_mmhg,
        central.aix_percent,
        analysis.cardiac_output.l_min,
    }


def adult(band, site):
    return np.tile(adult_beat(band.bpm, band.pulse_mmhg, band.mean_mmhg, band.tau_s, site), 12)


@pytest.mark.parametrize(("corner_hz", "order"), [(0.5, 1), (1, 1), (0.3, 2), (0.7, 2)])
def test_ac_coupled_sensors_keep_their_timing_and_lose_their_shape(corner_hz, order):
    coupled = altered(box(), lambda wave, *_: high_passed(wave, corner_hz, order=order))
    assert coupled.segments["aortic"].pwv_m_s == pytest.approx(7, abs=0.4)
    assert shape_values(coupled) == {None}
    for result in (coupled.contour, coupled.central, coupled.cardiac_output):
        assert result.reason.code == "ac_coupled"


@pytest.mark.parametrize("site", ["carotid", "radial"])
@pytest.mark.parametrize("corner_hz", [0.05, 0.16, 0.3, 0.5, 1, 2, 5])
def test_at_any_corner_and_offset_a_systolic_pressure_is_right_or_absent(site, corner_hz):
    wave = adult(OUTPATIENTS[2], site)
    true = line(wave, CUFF, unit="V", role=site, rate_hz=500).central.systolic_mmhg
    coupled = line(700 + high_passed(wave, corner_hz), CUFF, unit="V", role=site, rate_hz=500)
    systolic = coupled.central.systolic_mmhg
    assert systolic is None or (corner_hz < 0.5 and systolic == pytest.approx(true, abs=4))


@pytest.mark.parametrize("site", ["carotid", "brachial", "radial"])
@pytest.mark.parametrize("band", OUTPATIENTS)
def test_an_undistorted_wave_passes_even_with_its_mean_taken_off(band, site):
    wave = adult(band, site)
    assert line(wave - wave.mean(), CUFF, unit="V", role=site, rate_hz=500).central.systolic_mmhg


def test_a_mild_filter_is_caught_where_the_signal_rests_on_a_converters_middle():
    counts = 10 * high_passed(adult(OUTPATIENTS[0], "carotid"), 0.3)
    assert line(counts + 2048, CUFF, unit="", rate_hz=500).contour.reason.code == "ac_coupled"


def test_one_coupled_sensor_leaves_the_others():
    mixed = altered(box(), lambda wave, *_: high_passed(wave, 1), ["radial"])
    assert mixed.cardiac_output.sites["radial"].reason.code == "ac_coupled"
    assert cuff_calibration(mixed).site == mixed.central.site == "carotid"
    assert mixed.central.systolic_mmhg == pytest.approx(box().central.systolic_mmhg, abs=5)


@pytest.mark.parametrize(
    ("fact", "code"),
    [
        ({"venous": True}, "venous_shape"),
        ({"from_slope": True}, "slope_sensor_shape"),
        ({"clipped": True}, "peaks_cut_off"),
        ({"quality": Quality("poor", "noise")}, "poor_shape"),
    ],
)
def test_what_timing_knows_of_a_site_withholds_its_shape(fact, code):
    sites = {name: replace(site, **fact) for name, site in box().sites.items()}
    analysis = replace(box(), sites=sites)
    assert shape_values(analysis) == {None}
    assert analysis.contour.reason.code == code


def test_a_line_is_read_through_noise_but_not_when_it_may_be_no_artery():
    lines = box(calibrated=True)
    for code, is_read in (("noisy", True), ("impossible_arrival", False)):
        quality = Quality("poor", Reason(code, "in doubt"))
        sites = {name: replace(site, quality=quality) for name, site in lines.sites.items()}
        assert (replace(lines, sites=sites).central.systolic_mmhg is not None) == is_read


def test_a_line_at_an_arterys_pressure_is_no_vein_however_it_rings():
    lines = box(calibrated=True)
    sites = {name: replace(site, venous=True) for name, site in lines.sites.items()}
    assert replace(lines, sites=sites).cardiac_output.l_min == lines.cardiac_output.l_min


def test_one_calibration_serves_every_site():
    analysis = box(age_years=25)
    cuff = cuff_calibration(analysis)
    radial = site_pressures(analysis, "radial")
    assert (radial.systolic_mmhg, radial.diastolic_mmhg) == pytest.approx((126, 76))
    means = [site_pressures(analysis, name).mean_mmhg for name in BOX_SITES]
    means += [analysis.contour.mean_mmhg, analysis.cardiac_output.mean_mmhg]
    assert means == pytest.approx([cuff.mean_mmhg] * 6)
    assert analysis.central.mean_mmhg == pytest.approx(cuff.mean_mmhg, abs=0.1)
    assert cuff_calibration(entered(analysis, sbp_mmhg=None)) is None


def test_the_mean_follows_the_arms_wave_and_not_a_fixed_share():
    peaked = altered(box(), lambda wave, *_: (wave - wave.min()) ** 1.3, ["radial"])
    assert cuff_calibration(peaked).mean_mmhg < cuff_calibration(box()).mean_mmhg - 2


def test_a_carotid_pulse_far_above_the_cuffs_is_withheld():
    peaked = altered(box(), lambda wave, *_: (wave - wave.min()) ** 2.6, ["carotid"])
    assert peaked.contour.systolic_mmhg is None
    assert peaked.central.site == "radial"
