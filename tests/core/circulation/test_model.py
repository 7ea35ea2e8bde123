"""The reference adult against the model's published outputs and the ranges seen in people."""

import itertools
import math

import numpy as np
import pytest

from core.circulation import brain, gravity, kalman, layout, model, vessels
from core.circulation.layout import AB, DBP, HR, INF, KID, LL, PV, SA, SBP, SP, SUP, UP

REFERENCE = np.zeros(3)
BLOOD_ML = 5700
# Output: lying, its normal range, at 70°.
EXPECTED = {
    "sbp": (SBP, 114.8, (90, 140), 109.4),
    "dbp": (DBP, 80.1, (64, 86), 89.5),
    "map": (SA, 98.2, (75, 110), 100.1),
    "heart rate": (HR, 65.3, (59, 113), 88.5),
    "stroke volume": (layout.STROKE_VOLUME, 88.3, (60, 120), 50.4),
    "cardiac output": (layout.FLOW, 5.8, (4, 8), 4.5),
    "pulmonary high": (layout.PA_HIGH, 25.4, (13, 30), 15.1),
    "pulmonary low": (layout.PA_LOW, 11.1, (3, 15), 7.0),
    "pulmonary veins": (PV, 10.1, (8, 15), 5.2),
    "inferior cava": (INF, 2.3, (0, 8), -0.3),
    "superior cava": (SUP, 2.1, (0, 8), -0.1),
    "abdominal veins": (AB, 3.0, (0, 8), 0.2),
    "upper body": (UP, 4.3, (4, 13), 1.5),
    "kidneys": (KID, 9.3, (4, 13), 4.9),
    "gut": (SP, 8.3, (4, 13), 4.1),
    "legs": (LL, 10.1, (4, 13), 5.4),
    "brain flow": (layout.BRAIN_FLOW, 12.5, (11, 14), 12.2),
    "intracranial": (layout.INTRACRANIAL, 9.4, (0.9, 16.3), 0.2),
}


def close_to(expected):
    return pytest.approx(expected, rel=0.02, abs=0.3)


def blood_ml(state):
    return state[: layout.LEAKED + 1].sum()


def lain(seconds=300, **options):
    state = model.start_state(REFERENCE)
    return state, model.run(state, REFERENCE, seconds, **options)


@pytest.fixture(scope="module")
def tilt_test():
    """The beats of 300 s lying, 300 s at 70° and 300 s lying again."""
    state, lying = lain(breathing=True)
    tilted = model.run(state, REFERENCE, 300, 70, ramp_s=5, breathing=True)
    back = model.run(state, REFERENCE, 300, 0, from_deg=70, ramp_s=5, breathing=True)
    return lying, tilted, back


@pytest.fixture(scope="module")
def means(tilt_test):
    return [model.mean_of_last(beats, 30) for beats in tilt_test]


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_adult_lying_and_tilted(name, means):
    output, lying, (low, high), tilted = EXPECTED[name]
    assert means[0][output] == close_to(lying)
    assert low <= means[0][output] <= high
    assert means[1][output] == close_to(tilted)


@pytest.mark.parametrize(
    ("output", "least", "most"),
    [(SBP, -10, 5), (DBP, 3, 14), (SA, -3, 10), (HR, 12, 30), (layout.STROKE_VOLUME, -48, -25)],
)
def test_changes_on_tilt_are_like_peoples(output, least, most, means):
    assert least <= means[1][output] - means[0][output] <= most


def test_tilt_drains_the_chest_and_fills_the_legs_but_spares_the_brain(means):
    lying, tilted, _ = means
    falling = [layout.PA_HIGH, layout.PA_LOW, PV, INF, SUP, AB]
    assert (tilted[falling] < lying[falling]).all()
    assert 0.10 <= 1 - tilted[layout.FLOW] / lying[layout.FLOW] <= 0.35
    assert 35 <= tilted[LL] + gravity.LEGS_MMHG * math.sin(math.radians(70)) <= 50
    assert tilted[layout.BRAIN_FLOW] == pytest.approx(lying[layout.BRAIN_FLOW], rel=0.1)
    assert -5.9 <= tilted[layout.INTRACRANIAL] <= 8.3


@pytest.mark.parametrize("reflexes_on", [True, False])
def test_blood_volume_is_conserved(reflexes_on):
    parameters = np.array([0.2, -0.7, -0.3])
    state = model.start_state(parameters)
    for tilt_deg in (0, 90, -10, 45):
        model.run(state, parameters, 120, tilt_deg, breathing=True, reflexes_on=reflexes_on)
        assert blood_ml(state) == pytest.approx(BLOOD_ML, abs=1e-6)
    assert state[layout.LEAKED] > 50


def test_pressure_is_steady_at_rest_and_swings_with_breathing():
    state, _ = lain(700)
    assert np.ptp(model.run(state, REFERENCE, 100)[:, SA]) < 0.1
    state, _ = lain(700, breathing=True)
    assert np.ptp(model.run(state, REFERENCE, 100, breathing=True)[:, SA]) == close_to(2.7)


def test_pressure_and_brain_flow_dip_early_in_a_tilt_and_recover(tilt_test, means):
    tilted = tilt_test[1]
    lowest = tilted[:, SA].argmin()
    assert tilted[lowest, SA] == close_to(82)
    assert tilted[: lowest + 1, layout.LENGTH].sum() == pytest.approx(9, abs=1.5)
    assert tilted[:, layout.BRAIN_FLOW].min() == pytest.approx(8, abs=0.5)
    assert means[1][SA] > 98
    assert means[1][layout.BRAIN_FLOW] > 12


def test_lying_back_down_restores_rate_and_pressure(means):
    assert means[2][[HR, SBP]] == pytest.approx(means[0][[HR, SBP]], abs=2)


def test_without_reflexes_a_tilt_collapses_the_pressure():
    state, _ = lain(breathing=True, reflexes_on=False)
    tilted = model.run(state, REFERENCE, 300, 70, ramp_s=5, breathing=True, reflexes_on=False)
    assert model.mean_of_last(tilted, 30)[SA] == close_to(42)


def test_losing_half_a_litre():
    state, _ = lain(breathing=True)
    state[SP] -= 500
    after = model.mean_of_last(model.run(state, REFERENCE, 300, breathing=True), 30)
    assert after[[HR, layout.STROKE_VOLUME, SA]] == close_to([70.1, 71.5, 95.0])


@pytest.mark.parametrize(
    ("arterial_mmhg", "flow_ml_s", "intracranial_mmhg"),
    [
        (40, 6.1, 7.7),
        (60, 10.7, 8.9),
        (80, 11.9, 9.3),
        (100, 12.5, 9.4),
        (120, 13.3, 9.6),
        (140, 19.7, 11.4),
    ],
)
def test_the_brain_alone_autoregulates(arterial_mmhg, flow_ml_s, intracranial_mmhg):
    state = model.start_state(REFERENCE)
    for _ in range(4000):
        flow = brain.advance(state, 1.0, 1.0, float(arterial_mmhg), 6.0, 0.0)
    assert flow == close_to(flow_ml_s)
    assert state[layout.SKULL_PRESSURE] == close_to(intracranial_mmhg)


@pytest.mark.parametrize("tilt_deg", [-10, 0, 90])
def test_every_corner_of_the_limits_runs(tilt_deg):
    for corner in itertools.product(
        *zip(kalman.LOWEST_PARAMETERS, kalman.HIGHEST_PARAMETERS, strict=True)
    ):
        state, outputs = model.settle(np.array(corner), tilt_deg)
        assert np.isfinite(outputs).all()
        assert (state[: layout.NODES] > 0).all()
        assert blood_ml(state) == pytest.approx(BLOOD_ML, abs=1e-6)


def test_curves_agree_with_the_beat_means_and_leave_the_state_alone():
    state, outputs = model.settle(REFERENCE, 0)
    before = state.copy()
    times_s, pressures = model.curves(state, REFERENCE, 0, 3)
    assert np.diff(times_s) == pytest.approx(0.001, rel=0.01)
    assert times_s[-1] == pytest.approx(4 * outputs[layout.LENGTH], rel=0.03)
    assert pressures.mean(axis=0) == pytest.approx(outputs[: layout.NODES], abs=1)
    assert (state == before).all()


def test_the_quick_tangent_is_exact_over_a_veins_range():
    angles = np.linspace(0, math.pi / 2 * vessels.FULLEST, 200)
    assert vessels._tangent.py_func(angles) == pytest.approx(np.tan(angles), rel=1e-9)
