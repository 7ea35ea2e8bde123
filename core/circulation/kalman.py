"""The unscented Kalman filter that fits the three personal parameters.

It follows patent application KR 10-2020-0012072. Departure: the patent corrects pressures, which
fades within seconds; this corrects the parameters, and the state through them. A measurement is
(SBP, DBP, HR) in mmHg and bpm, with NaN for what is missing. The model runs without breathing.
"""

import numpy as np

from core.circulation import layout, model
from core.support.arrays import Floats

PRIOR_SD = np.array([0.15, 0.35, 0.18])
DRIFT_PER_ROOT_S = np.array([0.002, 0.001, 0.003])
MEASUREMENT_SD = np.array([5.0, 4.0, 4.0])
LOWEST_PARAMETERS = np.array([-0.5, -1.6, -0.8])
HIGHEST_PARAMETERS = np.array([0.6, 0.7, 0.9])
# The model is far from linear over the prior: a single pass can miss SBP by 25 mmHg.
CUFF_PASSES = 3


class StateEstimate:
    """The mean and covariance of the parameters, starting from the reference adult.

    Without `pressure`, only the beat length is estimated, and the other two stay at 0.
    """

    def __init__(self, *, pressure: bool = True) -> None:
        self._free = slice(0 if pressure else layout.BEAT_LENGTH, None)
        self.mean: Floats = np.zeros_like(PRIOR_SD[self._free])
        self.covariance: Floats = np.diag(PRIOR_SD[self._free] ** 2)

    @property
    def parameters(self) -> Floats:
        return self.complete(self.mean)

    @property
    def sd(self) -> Floats:
        return self.complete(np.sqrt(np.diag(self.covariance)))

    def complete(self, free: Floats) -> Floats:
        """All three parameters from the estimated ones, for one point or for rows of them."""
        whole = np.zeros((*free.shape[:-1], PRIOR_SD.size))
        whole[..., self._free] = free
        return whole

    def limited(self, free: Floats) -> Floats:
        return np.minimum(
            np.maximum(free, LOWEST_PARAMETERS[self._free]), HIGHEST_PARAMETERS[self._free]
        )

    def drift(self, seconds: float) -> None:
        """People change, but we never know less about them than before the first reading."""
        room = np.maximum(PRIOR_SD[self._free] ** 2 - np.diag(self.covariance), 0)
        growth = np.minimum(DRIFT_PER_ROOT_S[self._free] ** 2 * seconds, room)
        self.covariance = self.covariance + np.diag(growth)

    def take_reading(self, measured: Floats, tilt_deg: float) -> None:
        """Cuff mode: update from a reading at rest, linearising anew about each pass's result."""
        present = np.isfinite(measured)
        noise = np.diag(MEASUREMENT_SD[present] ** 2)
        mean = self.mean
        covariance = self.covariance
        for _ in range(CUFF_PASSES):
            offsets = _sigma_offsets(covariance)
            settled = [model.settle(point, tilt_deg)[1] for point in self.complete(mean + offsets)]
            vitals = np.array(settled)[:, layout.VITALS][:, present]
            deviations = vitals - _mean(vitals)
            jacobian = _covariance(deviations, offsets) @ np.linalg.inv(covariance)
            linearisation_error = (
                _covariance(deviations, deviations) - jacobian @ covariance @ jacobian.T
            )
            innovation_covariance = (
                jacobian @ self.covariance @ jacobian.T + linearisation_error + noise
            )
            gain = self.covariance @ jacobian.T @ np.linalg.inv(innovation_covariance)
            innovation = measured[present] - _mean(vitals) - jacobian @ (self.mean - mean)
            mean = self.limited(self.mean + gain @ innovation)
            covariance = _symmetric(self.covariance - gain @ innovation_covariance @ gain.T)
        self.mean = mean
        self.covariance = covariance


class BeatFilter:
    """Beat mode. It carries the model's mean state and how that depends on the parameters."""

    def __init__(self, estimate: StateEstimate, tilt_deg: float) -> None:
        self.estimate = estimate
        offsets = _sigma_offsets(estimate.covariance)
        points = estimate.complete(estimate.mean + offsets)
        self._summarise(np.array([model.settle(point, tilt_deg)[0] for point in points]), offsets)

    def step(self, measured: Floats, tilt_deg: float, since_s: float) -> Floats:
        """Run one beat, then learn from it. Returns the outputs as they were predicted."""
        estimate = self.estimate
        estimate.drift(since_s)
        offsets = _sigma_offsets(estimate.covariance)
        states = self.state + offsets @ self._sensitivity.T
        model.keep_possible(states)
        outputs = model.one_beat_each(states, estimate.complete(estimate.mean + offsets), tilt_deg)
        self._summarise(states, offsets)
        predicted = _mean(outputs)
        present = np.isfinite(measured)
        if present.any():
            deviations = (outputs - predicted)[:, layout.VITALS][:, present]
            innovation_covariance = _covariance(deviations, deviations) + np.diag(
                MEASUREMENT_SD[present] ** 2
            )
            gain = _covariance(offsets, deviations) @ np.linalg.inv(innovation_covariance)
            innovation = (measured - predicted[layout.VITALS])[present]
            mean = estimate.limited(estimate.mean + gain @ innovation)
            self.state += self._sensitivity @ (mean - estimate.mean)
            estimate.mean = mean
            estimate.covariance = _symmetric(
                estimate.covariance - gain @ innovation_covariance @ gain.T
            )
        return predicted

    def _summarise(self, states: Floats, offsets: Floats) -> None:
        self.state: Floats = _mean(states)
        self._sensitivity = _covariance(states - self.state, offsets) @ np.linalg.inv(
            self.estimate.covariance
        )


def _sigma_offsets(covariance: Floats) -> Floats:
    """The 2n equally weighted sigma points, one a row, less their mean."""
    columns = np.linalg.cholesky(len(covariance) * covariance).T
    return np.concatenate([columns, -columns])


def _covariance(first: Floats, second: Floats) -> Floats:
    """Of rows that already have a mean of zero."""
    return first.T @ second / len(first)


def _mean(rows: Floats) -> Floats:
    """On arrays this small, several times quicker than `mean`."""
    return np.add.reduce(rows) / len(rows)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
