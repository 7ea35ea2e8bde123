"""The unscented Kalman filter that fits the personal parameters.

It follows patent application KR 10-2020-0012072. Departure: the patent corrects pressures, which
fades within seconds; this corrects the parameters, and the state through them. `layout` gives the
order of parameters and of measurements; NaN is what was not measured. The model runs without
breathing.
"""

import numpy as np

from core.circulation import layout, model, person
from core.support.arrays import Flags, Floats

PRIOR_SD = np.array([0.15, 0.35, 0.18, 0.4, 0.35])
DRIFT_PER_ROOT_S = np.array([0.002, 0.001, 0.003, 0.002, 0.003])
LOWEST_PARAMETERS = np.array([-0.9, -1.6, -0.8, -0.4, -1.6])
HIGHEST_PARAMETERS = np.array([0.6, 0.7, 0.9, 1.1, 1.2])
# A mean of many samples is surer than an extreme. The output is held close, however rough the
# estimate of it is, since a second and rougher one from the model would only confuse.
MEASUREMENT_SD = np.array([5.0, 4.0, 4.0, 1.5, 0.03, 0.3])
USUAL_PULSE_GAIN = 0.25  # puts the mean 0.4 of the way from diastolic to systolic
# The model is far from linear over the prior: a single pass can miss SBP by 25 mmHg.
CUFF_PASSES = 3


class StateEstimate:
    """The mean and covariance of those parameters that the measurements can tell.

    `available` says which measurements there will be. The other parameters stay those of the
    reference adult, at `log_size` times that body's surface.
    """

    def __init__(self, available: Flags, log_size: float = 0.0) -> None:
        self._free = _identifiable(available)
        self._prior = np.zeros(layout.PARAMETER_SIZE)
        self._prior[layout.FLOW_SCALE] = log_size
        if self._free[layout.PULSE_GAIN]:
            self._prior[layout.PULSE_GAIN] = USUAL_PULSE_GAIN
        self.mean: Floats = self._prior[self._free]
        self.covariance: Floats = np.diag(PRIOR_SD[self._free] ** 2)

    @property
    def parameters(self) -> Floats:
        return self.complete(self.mean)

    @property
    def sd(self) -> Floats:
        sd = np.zeros(layout.PARAMETER_SIZE)
        sd[self._free] = np.sqrt(np.diag(self.covariance))
        return sd

    def complete(self, free: Floats) -> Floats:
        """All parameters from the estimated ones, for one point or for rows of them."""
        whole = np.empty((*free.shape[:-1], layout.PARAMETER_SIZE))
        whole[...] = self._prior
        whole[..., self._free] = free
        return whole

    def limited(self, free: Floats) -> Floats:
        return free.clip(LOWEST_PARAMETERS[self._free], HIGHEST_PARAMETERS[self._free])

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
            points = self.complete(mean + offsets)
            settled = np.array([model.settle(point, tilt_deg)[1] for point in points])
            modelled = person.measurements_of(person.outputs_of(settled, points), points)
            predicted = _mean(modelled)[present]
            deviations = modelled[:, present] - predicted
            jacobian = _covariance(deviations, offsets) @ np.linalg.inv(covariance)
            nonlinearity = _covariance(deviations, deviations) - jacobian @ covariance @ jacobian.T
            innovation_covariance = jacobian @ self.covariance @ jacobian.T + nonlinearity + noise
            gain = self.covariance @ jacobian.T @ np.linalg.inv(innovation_covariance)
            innovation = measured[present] - predicted - jacobian @ (self.mean - mean)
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
        points = estimate.complete(estimate.mean + offsets)
        states = self.state + offsets @ self._sensitivity.T
        model.keep_possible(states)
        outputs = person.outputs_of(model.one_beat_each(states, points, tilt_deg), points)
        self._summarise(states, offsets)
        present = np.isfinite(measured)
        if present.any():
            modelled = person.measurements_of(outputs, points)[:, present]
            predicted = _mean(modelled)
            deviations = modelled - predicted
            noise = np.diag(MEASUREMENT_SD[present] ** 2)
            innovation_covariance = _covariance(deviations, deviations) + noise
            gain = _covariance(offsets, deviations) @ np.linalg.inv(innovation_covariance)
            mean = estimate.limited(estimate.mean + gain @ (measured[present] - predicted))
            self.state += self._sensitivity @ (mean - estimate.mean)
            estimate.mean = mean
            learnt = gain @ innovation_covariance @ gain.T
            estimate.covariance = _symmetric(estimate.covariance - learnt)
        return _mean(outputs)

    def _summarise(self, states: Floats, offsets: Floats) -> None:
        self.state: Floats = _mean(states)
        with_offsets = _covariance(states - self.state, offsets)
        self._sensitivity = with_offsets @ np.linalg.inv(self.estimate.covariance)


def _identifiable(available: Flags) -> Flags:
    free = np.zeros(layout.PARAMETER_SIZE, bool)
    free[layout.BEAT_LENGTH] = True
    free[[layout.PRESSURE_LEVEL, layout.COMPLIANCE]] = available[layout.MEASURED_SBP]
    free[layout.PULSE_GAIN] = available[layout.MEASURED_MEAN]
    free[layout.FLOW_SCALE] = available[layout.MEASURED_LOG_FLOW]
    return free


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
