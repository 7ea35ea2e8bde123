"""The filter on the model's own output, where the truth is known."""

import numpy as np
import pytest

from core.circulation import Baseline, Reading, from_readings, kalman, layout, model
from core.circulation.fitting import filter_beats
from core.circulation.series import series_of_readings

NOISE_SD = (3, 2, 2)
CUFF_ALONE = np.arange(layout.MEASUREMENT_SIZE) < 3


def measured_beats(stages, seed=0):
    """Noisy readings of a modelled person who goes through (parameters, seconds, tilt) stages."""
    random = np.random.default_rng(seed)
    state, _ = model.settle(np.array(stages[0][0], float), 0)
    readings = []
    time_s = 0.0
    tilt_deg = 0.0
    for parameters, seconds, goal_deg in stages:
        end_s = time_s + seconds
        while time_s < end_s:
            tilt_deg = min(goal_deg, tilt_deg + 10)
            beat = model.run(state, np.array(parameters, float), 0, tilt_deg, breathing=True)[0]
            time_s += beat[layout.LENGTH]
            vitals = beat[layout.VITALS] + random.normal(0, NOISE_SD)
            vitals[0] = max(vitals[0], vitals[1] + 10.1)  # the narrowest pulse that is accepted
            readings.append(Reading(*vitals, tilt_deg=tilt_deg, time_s=time_s))
    return readings


def followed(readings):
    beat_filter, outputs, parameters = filter_beats(series_of_readings(readings), lambda _: None)
    return beat_filter, outputs, parameters[:, :3]


def index_of(parameters, rested):
    change = parameters - rested
    return 100 / (1 + np.exp((change[..., 2] - change[..., 0]) / 0.2))


def test_one_cuff_reading_from_the_prior():
    estimate = from_readings([Reading(160, 100, 80)])
    assert list(vars(estimate.parameters).values()) == pytest.approx([0.27, -0.61, -0.21], abs=0.03)
    assert list(vars(estimate.fit).values()) == pytest.approx([156, 101, 78], abs=0.6)


@pytest.mark.parametrize("truth", [(0, 0, 0), (0.25, -0.6, -0.2), (-0.15, 0.2, 0.25)])
def test_beat_mode_finds_the_true_parameters_and_conserves_blood(truth):
    beat_filter, _, parameters = followed(measured_beats([(truth, 300, 0)]))
    assert (np.abs(parameters[-100:].mean(axis=0) - truth) <= (0.01, 0.03, 0.02)).all()
    assert beat_filter.state[: layout.LEAKED + 1].sum() == pytest.approx(5700, abs=1e-6)


def test_ten_beats_are_enough_for_someone_far_from_the_reference():
    estimate = from_readings([Reading(180, 70, 60, time_s=beat) for beat in range(10)])
    assert estimate.source == "beats"
    assert list(vars(estimate.fit).values()) == pytest.approx([180, 70, 60], abs=2.5)


def test_tilting_the_reference_adult_leaves_the_index_near_50():
    readings = measured_beats([((0, 0, 0), 200, 0), ((0, 0, 0), 200, 70)])
    beat_filter, _, parameters = followed(readings)
    lying = np.array([reading.tilt_deg == 0 for reading in readings])
    indexes = index_of(parameters[~lying], parameters[lying].mean(axis=0))
    assert 45 <= indexes.min() <= indexes.max() <= 55
    assert beat_filter.state[: layout.LEAKED + 1].sum() == pytest.approx(5700, abs=1e-6)


def test_a_step_in_strain_reaches_73_within_60_beats():
    readings = measured_beats([((0, 0, 0), 200, 0), ((0.05, 0, -0.15), 120, 0)])
    rested = [reading for reading in readings if reading.time_s < 200]
    _, _, parameters = followed(readings)
    after_60 = index_of(parameters[len(rested) + 59], parameters[: len(rested)].mean(axis=0))
    assert after_60 == pytest.approx(73, abs=3)
    estimate = from_readings(readings, baseline=Baseline().including(from_readings(rested)))
    assert estimate.fatigue.index == pytest.approx(73, abs=3)
    assert estimate.course[1].fatigue_index == pytest.approx(50, abs=3)


def test_heart_rate_alone_moves_only_the_beat_length():
    readings = measured_beats([((0, 0, -0.2), 120, 0)])
    rates = [Reading(heart_rate_bpm=r.heart_rate_bpm, time_s=r.time_s) for r in readings]
    _, _, parameters = followed(rates)
    assert (parameters[:, :2] == 0).all()
    assert parameters[-60:, 2].mean() == pytest.approx(-0.2, abs=0.02)


def test_a_beat_without_measurements_changes_no_parameter():
    beat_filter = kalman.BeatFilter(kalman.StateEstimate(CUFF_ALONE), 0)
    assert np.isfinite(beat_filter.step(np.full(6, np.nan), 0, 1.0)).all()
    assert (beat_filter.estimate.parameters == 0).all()


def test_drift_never_passes_the_prior():
    state_estimate = kalman.StateEstimate(CUFF_ALONE)
    state_estimate.take_reading(np.array([130, 80, 70, np.nan, np.nan, np.nan]), 0)
    after_reading = state_estimate.sd
    state_estimate.drift(100)
    assert state_estimate.sd**2 - after_reading**2 == pytest.approx([4e-4, 1e-4, 9e-4, 0, 0])
    state_estimate.drift(1e9)
    assert state_estimate.sd == pytest.approx([0.15, 0.35, 0.18, 0, 0])
