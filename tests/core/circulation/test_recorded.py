"""The model is told what the recording measured: mean pressure, stiffness, output and body size."""

from dataclasses import replace

import numpy as np
import pytest

from core import Channel, Recording, Subject, analyze
from core.cardiac import cuff_calibration
from core.circulation import Baseline, Reading, at_tilt, from_analysis, from_readings
from device.simulator import SimulatedPerson, simulate

PERSON = SimulatedPerson(sbp_mmhg=140, dbp_mmhg=80, heart_rate_bpm=66)
BODY = Subject(age_years=55, height_cm=175, weight_kg=75, paths_cm={"aortic": 50})
WITH_CUFF = replace(BODY, sbp_mmhg=140, dbp_mmhg=80)


def peaked_line(systolic_mmhg, diastolic_mmhg, power):
    """A radial line whose mean lies the lower in its pulse, the higher `power` is."""
    whole = simulate(replace(PERSON, calibrated=True), 40, rate_hz=250)
    wave = whole.channel("radial").samples
    shape = ((wave - wave.min()) / np.ptp(wave)) ** power
    pressure = diastolic_mmhg + (systolic_mmhg - diastolic_mmhg) * shape
    return Recording((whole.channel("ecg"), Channel("line", pressure, 250, "radial", "mmHg")))


@pytest.mark.parametrize("line", [(140, 80, 1), (170, 70, 1.6), (95, 40, 1.4)])
def test_the_mean_pressure_is_the_lines_own(line):
    recording = peaked_line(*line)
    estimate = from_analysis(analyze(recording))
    true_mmhg = recording.channel("radial").samples.mean()
    assert estimate.pressures_mmhg["aorta"] == pytest.approx(true_mmhg, abs=1.5)
    assert estimate.fit.sbp_mmhg == pytest.approx(estimate.measured.sbp_mmhg, abs=2)
    assert [flag.code for flag in estimate.flags] == []


@pytest.mark.parametrize("compliance", [None, 0.8, 2.5])
@pytest.mark.parametrize("source", ["beats", "cuff"])
def test_the_model_and_the_output_tab_agree(source, compliance):
    analysis = analyze(simulate(PERSON), replace(WITH_CUFF, compliance_ml_per_mmhg=compliance))
    if source == "beats":
        estimate = from_analysis(analysis)
    else:
        estimate = from_readings([Reading(140, 80, 66)], analysis=analysis)
    assert estimate.cardiac_output_l_min == pytest.approx(analysis.cardiac_output.l_min, rel=0.04)
    mean_mmhg = cuff_calibration(analysis).mean_mmhg
    assert estimate.pressures_mmhg["aorta"] == pytest.approx(mean_mmhg, abs=2)
    back = at_tilt(at_tilt(estimate, 70), 0)
    assert back.cardiac_output_l_min == pytest.approx(estimate.cardiac_output_l_min, rel=0.03)
    assert back.shown.sbp_mmhg == pytest.approx(estimate.fit.sbp_mmhg, abs=2)


def test_a_larger_body_has_more_flow_at_the_same_pressures():
    small, large = (
        from_readings([Reading(120, 80, 66)], subject=Subject(height_cm=cm, weight_kg=kg))
        for cm, kg in ((155, 50), (190, 100))
    )
    assert large.cardiac_output_l_min / small.cardiac_output_l_min == pytest.approx(1.56, abs=0.03)
    assert large.pressures_mmhg == pytest.approx(small.pressures_mmhg)


def test_a_baseline_from_the_cuff_alone_still_holds_once_the_mean_is_known():
    readings = [Reading(140, 80, 66)] * 3
    baseline = Baseline().including(from_readings(readings))
    analysis = analyze(simulate(PERSON), WITH_CUFF)
    today = from_readings(readings, analysis=analysis, baseline=baseline)
    assert today.pressures_mmhg["aorta"] < from_readings(readings).pressures_mmhg["aorta"] - 4
    assert today.fatigue.index == pytest.approx(50, abs=3)
