"""Times each upstroke by fitting the average beat to it.

A beat is modelled as gain x average(t - shift) + offset + drift and fitted by least squares.
Only the upstroke is fitted, since the rest of the wave moves with ejection time and reflections.
Nothing pulls a beat toward its neighbours, so real beat-to-beat change survives.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from core.detection.pulse import PulseTrace
from core.support.arrays import Flags, Floats, median
from core.support.averaging import average_beats

TEMPLATE_STEP_S = 0.004
TEMPLATE_TIMES_S = TEMPLATE_STEP_S * np.arange(
    -60, 61
)  # of the average beat, from about its steepest point
CYCLE_TIMES_S = TEMPLATE_STEP_S * np.arange(-90, 251)  # the same, with the rest of the cycle
UPSTROKE_PART = slice(30, 30 + TEMPLATE_TIMES_S.size)
FIT_REACH_S = 0.1  # shorter lets noise in; longer lets in wander and the venous wave
CHECK_REACH_S = 0.16  # a movement shows beside the upstroke before it shows in the fit
PROBE_BAND_HZ = 25.0
LARGEST_STEP_S = 0.012  # beyond this the slope no longer predicts the shifted wave
GAIN_FLOOR = 0.05
_LEVEL = (np.abs(TEMPLATE_TIMES_S) < FIT_REACH_S) / np.sum(
    np.abs(TEMPLATE_TIMES_S) < FIT_REACH_S
)  # a beat's mean


@dataclass(frozen=True, eq=False)
class Fits:
    """For each beat: when it matches the average, at what size and level, and how well."""

    time_s: Floats
    gain: Floats
    offset: Floats
    drift_per_s: Floats
    residual: Floats  # the residual's RMS as a share of the upstroke's height


@dataclass(frozen=True, eq=False)
class Template:
    """`cycle` lies on `CYCLE_TIMES_S`; a fit looks at nothing outside `span_s`."""

    cycle: Floats
    span_s: tuple[float, float]

    @property
    def wave(self) -> Floats:
        """The part around the upstroke, on `TEMPLATE_TIMES_S`."""
        return self.cycle[UPSTROKE_PART]

    def fit(self, pulse: PulseTrace, near_s: Floats) -> Fits:
        """Two Gauss-Newton steps from the times `near_s`."""
        times_s, model, fitted, solver = self._design
        size = self.wave.max() - self.wave.min()
        time_s = near_s + _shift_s(pulse.at(near_s[:, None] + times_s[fitted]) @ solver, size)
        beats = pulse.at(time_s[:, None] + times_s)
        solution = beats[:, fitted] @ solver
        gain = np.maximum(solution[:, 0] / size, GAIN_FLOOR)
        residual = beats - _solve(model.T @ model, (beats @ model).T).T @ model.T
        rms = np.sqrt((residual * residual).sum(axis=1) / times_s.size)
        residual = rms / (gain * size * (model[:, 0].max() - model[:, 0].min()))
        return Fits(
            time_s + _shift_s(solution, size), gain, solution[:, 2], solution[:, 3], residual
        )

    @cached_property
    def _design(self) -> tuple[Floats, Floats, Flags, Floats]:
        """The times looked at, the model there, which of them are fitted, and the fit's matrix."""
        checked = (self.span_s[0] <= TEMPLATE_TIMES_S) & (self.span_s[1] >= TEMPLATE_TIMES_S)
        fitted = np.abs(TEMPLATE_TIMES_S[checked]) < FIT_REACH_S + TEMPLATE_STEP_S / 2
        model = _columns(self.wave)[checked]
        # The average still holds some noise, so its smoothed copy weighs the samples.
        probe = _columns(smoothing(PROBE_BAND_HZ) @ self.wave)[checked][fitted]
        return TEMPLATE_TIMES_S[checked], model, fitted, _solve(probe.T @ model[fitted], probe.T).T


def _shift_s(solution: Floats, size: float) -> Floats:
    shift_s = TEMPLATE_STEP_S * solution[:, 1] / np.maximum(solution[:, 0], GAIN_FLOOR * size)
    return np.minimum(np.maximum(shift_s, -LARGEST_STEP_S), LARGEST_STEP_S)


def _solve(square: Floats, right: Floats) -> Floats:
    try:
        return np.linalg.solve(square, right)
    except np.linalg.LinAlgError:  # a wave that is one straight line
        return np.linalg.pinv(square) @ right


def learn(
    pulse: PulseTrace, near_s: Floats, span_s: tuple[float, float]
) -> tuple[Template, Floats, float]:
    """Align these beats to their median, and average them, giving bad fits little weight.

    Returns the average, the aligned times and the median residual.
    """
    fits = Template(median(_beats(pulse, near_s)), span_s).fit(pulse, near_s)
    residual = fits.residual + 1e-9
    usual = float(median(residual))
    average = Template(average_beats(_beats(pulse, fits.time_s), residual), span_s)
    return average, fits.time_s, usual


@lru_cache(maxsize=8)
def smoothing(cutoff_hz: float) -> Floats:
    """A zero-phase low-pass for a template, as a matrix: quicker than a filter."""
    bend = np.diff(np.eye(TEMPLATE_TIMES_S.size), 3, axis=0)
    stiffness = (2 * np.sin(np.pi * cutoff_hz * TEMPLATE_STEP_S)) ** -6
    return np.linalg.inv(np.eye(TEMPLATE_TIMES_S.size) + stiffness * bend.T @ bend)


def _beats(pulse: PulseTrace, times_s: Floats) -> Floats:
    beats = pulse.at(times_s[:, None] + CYCLE_TIMES_S)
    return beats - (beats[:, UPSTROKE_PART] @ _LEVEL)[:, None]


def _columns(wave: Floats) -> Floats:
    """Gain, shift, offset and drift, scaled alike so that the channel's units do not matter."""
    columns = np.ones((wave.size, 4))
    unit = wave / (wave.max() - wave.min())
    columns[:, 0] = unit
    columns[1:-1, 1] = (unit[:-2] - unit[2:]) / 2  # the ends are never fitted
    columns[:, 3] = TEMPLATE_TIMES_S
    return columns
