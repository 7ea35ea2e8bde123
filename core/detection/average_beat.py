"""Times each upstroke by fitting the average beat to it.

A beat is modelled as gain x average(t - shift) + offset + drift and fitted by least squares.
Only the upstroke is fitted, since the rest of the wave moves with ejection time and reflections.
Nothing pulls a beat toward its neighbours, so real beat-to-beat change survives.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.detection.pulse import Pulse

STEP_S = 0.004
TIMES_S = STEP_S * np.arange(-60, 61)  # of the average beat, from about its steepest point
FIT_REACH_S = 0.1  # shorter lets noise in; longer lets in wander and the venous wave
CHECK_REACH_S = 0.16  # a movement shows beside the upstroke before it shows in the fit
PROBE_BAND_HZ = 25.0
LARGEST_STEP_S = 0.012  # beyond this the slope no longer predicts the shifted wave
LEAST_GAIN = 0.05


@dataclass(frozen=True, eq=False)
class Fits:
    """For each beat: when it matches the average, at what size and level, and how well."""

    time_s: Floats
    gain: Floats
    offset: Floats
    drift_per_s: Floats
    misfit: Floats  # the residual's RMS as a share of the upstroke's height


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """`wave` lies on `TIMES_S`; nothing outside `span_s` is looked at."""

    wave: Floats
    span_s: tuple[float, float]

    def fit(self, pulse: Pulse, near_s: Floats, steps: int = 3) -> Fits:
        """Gauss-Newton steps from the times `near_s`."""
        checked = (self.span_s[0] <= TIMES_S) & (self.span_s[1] >= TIMES_S)
        times_s = TIMES_S[checked]
        fitted = np.abs(times_s) < FIT_REACH_S + STEP_S / 2
        model = _columns(self.wave)[checked]
        # The average still holds some noise, so its smoothed copy weighs the samples.
        probe = _columns(smoothing(PROBE_BAND_HZ) @ self.wave)[checked][fitted]
        solver = probe @ np.linalg.pinv(model[fitted].T @ probe)
        time_s = near_s
        for _ in range(steps):
            beats = pulse.at(time_s[:, None] + times_s)
            gain, shift, offset, drift = (beats[:, fitted] @ solver).T
            gain = np.maximum(gain / np.ptp(self.wave), LEAST_GAIN)
            shift_s = STEP_S * shift / (gain * np.ptp(self.wave))
            time_s = time_s + np.clip(shift_s, -LARGEST_STEP_S, LARGEST_STEP_S)
        residual = beats - np.linalg.lstsq(model, beats.T)[0].T @ model.T
        misfit = residual.std(axis=1) / (gain * np.ptp(self.wave[checked]))
        return Fits(time_s, gain, offset, drift, misfit)


def learn(
    pulse: Pulse, near_s: Floats, span_s: tuple[float, float]
) -> tuple[AverageBeat, Floats, float]:
    """Align these beats to their median, and average them, giving misfits little weight.

    Returns the average, the aligned times and the median misfit.
    """
    fits = AverageBeat(np.median(_beats(pulse, near_s), axis=0), span_s).fit(pulse, near_s, 2)
    misfit = fits.misfit + 1e-9
    usual = float(np.median(misfit))
    weight = np.minimum(usual / misfit, 1.0) ** 3
    average = AverageBeat(weight @ _beats(pulse, fits.time_s) / weight.sum(), span_s)
    return average, fits.time_s, usual


@lru_cache(maxsize=8)
def smoothing(cutoff_hz: float) -> Floats:
    """A zero-phase low-pass for a wave on `TIMES_S`, as a matrix: quicker than a filter."""
    bend = np.diff(np.eye(TIMES_S.size), 3, axis=0)
    stiffness = (2 * np.sin(np.pi * cutoff_hz * STEP_S)) ** -6
    return np.linalg.inv(np.eye(TIMES_S.size) + stiffness * bend.T @ bend)


def _beats(pulse: Pulse, times_s: Floats) -> Floats:
    beats = pulse.at(times_s[:, None] + TIMES_S)
    return beats - beats[:, np.abs(TIMES_S) < FIT_REACH_S].mean(axis=1, keepdims=True)


def _columns(wave: Floats) -> Floats:
    """Gain, shift, offset and drift, scaled alike so that the channel's units do not matter."""
    unit = wave / np.ptp(wave)
    return np.column_stack([unit, -np.gradient(unit), np.ones(unit.size), TIMES_S])
