import json
import math
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.circulation import Reading, at_tilt, from_readings, reference_adult
from core.errors import InputError

NODES = {
    *("aorta", "left_ventricle", "right_ventricle", "pulmonary_artery", "pulmonary_veins"),
    *("upper_body", "kidneys", "splanchnic", "legs", "abdominal_veins", "inferior_vena_cava"),
    *("superior_vena_cava", "brain_capillaries", "intracranial"),
}


def codes(estimate):
    return [flag.code for flag in estimate.flags]


@pytest.fixture(scope="module")
def lying():
    return from_readings([Reading(132, 84, 72)])


def test_json_holds_the_fit_every_region_and_the_limits(lying):
    fields = json.loads(json.dumps(lying.to_json(curves=True), allow_nan=False))
    assert fields["measured"] == {"sbp": 132, "dbp": 84, "hr": 72}
    assert fields["fit"] == pytest.approx(fields["measured"], abs=3)
    assert set(fields["pressures_mmhg"]) == NODES
    assert fields["fit"]["dbp"] < fields["pressures_mmhg"]["aorta"] < fields["fit"]["sbp"]
    assert max(fields["curves"]["pressures_mmhg"]["aorta"]) == pytest.approx(131, abs=4)
    assert "not for diagnosis" in fields["limits"][0]
    assert fields["fatigue"]["index"] is None
    assert "no rested baseline" in fields["fatigue"]["reason"]
    assert fields["flags"] == []


def test_no_uncertainty_is_tighter_than_the_known_error():
    estimate = from_readings([Reading(120, 80, 65, time_s=beat) for beat in range(60)])
    assert list(vars(estimate.parameter_sd).values()) == [0.04, 0.08, 0.08]


def test_standing_moves_the_scene_and_keeps_the_fit(lying):
    standing = at_tilt(lying, 90)
    local = {region.key: region.local_mmhg for region in standing.regions}
    assert (standing.predicted, lying.predicted) == (True, False)
    assert (standing.fit, standing.measured) == (lying.fit, lying.measured)
    assert standing.shown.heart_rate_bpm > lying.fit.heart_rate_bpm + 12
    assert local["legs"] == pytest.approx(standing.pressures_mmhg["legs"] + 40)
    assert standing.head_arteries_mmhg == pytest.approx(local["aorta"] - 23.4)
    assert local["intracranial"] < lying.pressures_mmhg["intracranial"] - 5
    assert standing.summary.endswith("measured lying; shown as if standing.")
    assert at_tilt(standing, 0).shown == lying.fit


def test_a_reading_taken_standing_is_fitted_standing():
    standing = from_readings([Reading(115, 88, 90, tilt_deg=90)])
    assert list(vars(standing.fit).values()) == pytest.approx([115, 88, 90], abs=3)
    assert at_tilt(standing, 0).shown.heart_rate_bpm < 75


def test_heart_rate_alone_gives_no_pressure_in_any_posture():
    estimate = from_readings([Reading(heart_rate_bpm=80)])
    assert estimate.fit.heart_rate_bpm == pytest.approx(80, abs=3)
    for scene in (estimate, at_tilt(estimate, 70)):
        fields = scene.to_json(curves=True)
        absent = ["pressures_mmhg", "local_pressures_mmhg", "curves", "cardiac_output_l_min"]
        assert [fields[name] for name in absent] == [None] * 4
        assert scene.shown.sbp_mmhg is scene.fit.dbp_mmhg is scene.parameters.pressure_level is None
        assert fields["course"][0]["fit"]["sbp"] is None
        assert "Heart rate alone" in fields["reason"]


def test_pressure_alone_says_that_the_rate_is_assumed():
    estimate = from_readings([Reading(140, 90)])
    assert estimate.fit.sbp_mmhg == pytest.approx(140, abs=4)
    assert estimate.parameters.beat_length is None
    assert codes(estimate) == ["no_heart_rate"]


def test_readings_are_taken_in_order_of_time_and_old_ones_fade():
    day = 86_400
    estimate = from_readings([Reading(150, 95, 80, time_s=day), Reading(110, 70, 60, time_s=0)])
    assert [step.time_s for step in estimate.course] == [0, day]
    assert estimate.measured.sbp_mmhg == 150
    assert estimate.fit.sbp_mmhg == pytest.approx(150, abs=6)


def test_a_pressure_from_long_ago_is_flagged():
    readings = [Reading(130, 80, 70, time_s=0), Reading(heart_rate_bpm=72, time_s=7200)]
    assert codes(from_readings(readings)) == ["old_pressure"]


def test_values_beyond_the_model_are_flagged():
    estimate = from_readings([Reading(290, 190, 200)])
    assert codes(estimate) == ["clipped", "poor_fit"]
    assert "systolic pressure by" in estimate.flags[1].text


@settings(max_examples=12)
@given(
    dbp=st.integers(40, 200),
    pulse=st.integers(10, 260),
    rate=st.integers(20, 250),
    tilt_deg=st.sampled_from([-10, 0, 90]),
    rows=st.sampled_from([1, 30]),
)
def test_any_accepted_reading_fits_or_says_that_it_does_not(dbp, pulse, rate, tilt_deg, rows):
    values = [min(dbp + pulse, 300), dbp, rate]
    estimate = from_readings([Reading(*values, tilt_deg, time_s) for time_s in range(rows)])
    assert all(math.isfinite(value) for value in estimate.pressures_mmhg.values())
    json.dumps(estimate.to_json(curves=True), allow_nan=False)
    fits = list(vars(estimate.fit).values()) == pytest.approx(values, abs=12.5)
    assert fits or "poor_fit" in codes(estimate)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((80, 120, 60), "above diastolic"),
        ((120, None, 60), "both systolic and diastolic"),
        ((16, 10.5, 60), "Systolic pressure must be 50 to 300"),
        ((math.nan, 80, 60), "Systolic pressure must be"),
        ((120, 80, 0), "Heart rate must be"),
        ((120, 80, math.inf), "Heart rate must be"),
        ((120, 80, 60, 120), "Tilt must be -10 to 90"),
        ((120, 80, 60, 0, math.nan), "time of a reading"),
        ((), "needs a blood pressure or a heart rate"),
    ],
)
def test_impossible_readings_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Reading(*values)


def test_impossible_requests_are_refused(lying):
    with pytest.raises(InputError, match="no readings"):
        from_readings([])
    with pytest.raises(InputError, match="time for every reading"):
        from_readings([Reading(120, 80), Reading(120, 80, time_s=5)])
    with pytest.raises(InputError, match="Tilt must be"):
        at_tilt(lying, -45)


@pytest.mark.parametrize(("rows", "interval_s"), [(2, 60), (100, 1)])
def test_progress_rises_to_one_and_may_cancel(rows, interval_s):
    readings = [Reading(120, 80, 60, time_s=row * interval_s) for row in range(rows)]
    shares = []
    from_readings(readings, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def cancel(share):
        if share > 0:
            raise InterruptedError(share)

    with pytest.raises(InterruptedError) as stopped:
        from_readings(readings, progress=cancel)
    assert stopped.value.args[0] <= 0.5


def test_the_reference_adult_is_marked_as_nobody():
    estimate = reference_adult()
    assert estimate.pressures_mmhg["aorta"] == pytest.approx(98.2, abs=0.5)
    assert codes(estimate) == ["reference"]
    assert estimate.fatigue.reason == "Nothing was measured."


def test_the_result_class_needs_no_numba():
    code = "import sys; from core.circulation import Estimate; sys.exit('numba' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0
    )
