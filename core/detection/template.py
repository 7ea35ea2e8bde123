"""Times each upstroke by fitting the average beat to it.

A beat is modelled as gain x average((t - shift) / width) + offset + drift and fitted by least
squares. Only the upstroke is fitted, since the rest of the wave moves with ejection time and
reflections. Nothing pulls a beat's time toward its neighbours', so real change survives.

Width is the costly term: left free, it doubles the error that noise puts on a foot. So each
beat's width is shrunk toward the average's by the share of its variance that noise explains.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from core.detection.pulse import PulseTrace
from core.support.arrays import Flags, Floats, median
from core.support.averaging import average_beats

TEMPLATE_STEP_S = 0.004
TEMPLATE_TIMES_S = TEMPLATE_STEP_S * np.arange(-60, 61)  # from about the steepest point
CYCLE_TIMES_S = TEMPLATE_STEP_S * np.arange(-90, 251)  # the same, with the rest of the cycle
UPSTROKE_PART = slice(30, 30 + TEMPLATE_TIMES_S.size)
FIT_REACH_S = 0.1  # shorter lets noise in; longer lets in wander and the venous wave
FIT_LEAD_S = 0.122  # before the steepest point, where the baseline tells width from drift
CHECK_REACH_S = 0.16  # a movement shows beside the upstroke before it shows in the fit
PROBE_BAND_HZ = 25.0
LARGEST_STEP_S = 0.012  # beyond this the slope no longer predicts the shifted wave
LARGEST_STRETCH = 0.2  # likewise
LEAST_WIDTH_SD = 0.01  # real rise times vary by 1 to 5%
NOISE_COLOUR = 1.4  # muscle noise and wander are slow, so they move a fit more than white noise
TYPICAL_RESIDUAL_RATIO = 2.0  # times the median; worse beats say nothing of the widths' spread
GAIN_FLOOR = 0.05

_GAIN, _SHIFT, _OFFSET, _DRIFT, _STRETCH = range(5)
_LEVEL = np.abs(TEMPLATE_TIMES_S) < FIT_REACH_S


@dataclass(frozen=True, eq=False)
class Fits:
    """For each beat: when it matches the average, at what size, width and level, and how well."""

    time_s: Floats
    gain: Floats
    width: Floats  # as a multiple of the average's
    offset: Floats
    drift_per_s: Floats
    residual: Floats  # its RMS, as a share of the upstroke's height
    free_stretch: Floats  # width - 1, before shrinking
    stretch_error: Floats  # the SD that noise gives that


@dataclass(frozen=True, eq=False)
class _Design:
    """The least-squares problem of one template. A beat is a row of samples at `times_s`."""

    times_s: Floats
    model: Floats  # a column for each term
    fitted: Flags  # the other samples only count in the residual
    to_rigid: Floats  # from the fitted samples to the first four terms
    to_stretch: Floats  # and to the fifth, when all five are free


@dataclass(frozen=True, eq=False)
class Template:
    """`cycle` lies on `CYCLE_TIMES_S`; a fit looks at nothing outside `span_s`.

    `width_sd` is how much the beats truly differ in width, as a share of it.
    """

    cycle: Floats
    span_s: tuple[float, float]
    width_sd: float = 0.0

    @property
    def wave(self) -> Floats:
        """The part around the upstroke, on `TEMPLATE_TIMES_S`."""
        return self.cycle[UPSTROKE_PART]

    def fit(self, pulse: PulseTrace, near_s: Floats) -> Fits:
        """Two Gauss-Newton steps from the times `near_s`; the second has the width too."""
        design = self._design
        model = design.model
        size = self.wave.max() - self.wave.min()
        beats = pulse.at(near_s[:, None] + design.times_s[design.fitted])
        time_s = near_s + _shift_s(beats @ design.to_rigid, size)
        beats = pulse.at(time_s[:, None] + design.times_s)
        upstrokes = beats[:, design.fitted]
        height = np.maximum(upstrokes @ design.to_rigid[:, _GAIN], GAIN_FLOOR * size)
        unexplained = beats - _solve(model.T @ model, (beats @ model).T).T @ model.T
        noise = np.sqrt((unexplained * unexplained).sum(axis=1) / design.times_s.size) / height

        free_stretch = upstrokes @ design.to_stretch / height
        error = NOISE_COLOUR * noise * np.linalg.norm(design.to_stretch) + 1e-9
        stretch = free_stretch * self.width_sd**2 / (self.width_sd**2 + error**2)
        stretch = stretch.clip(-LARGEST_STRETCH, LARGEST_STRETCH)
        unstretched = upstrokes - np.outer(stretch * height, model[design.fitted, _STRETCH])
        terms = unstretched @ design.to_rigid
        return Fits(
            time_s=time_s + _shift_s(terms, size),
            gain=np.maximum(terms[:, _GAIN] / size, GAIN_FLOOR),
            width=1 + stretch,
            offset=terms[:, _OFFSET],
            drift_per_s=terms[:, _DRIFT],
            residual=noise / (model[:, _GAIN].max() - model[:, _GAIN].min()),
            free_stretch=free_stretch,
            stretch_error=error,
        )

    @cached_property
    def _design(self) -> _Design:
        first_s, last_s = self.span_s
        checked = (first_s <= TEMPLATE_TIMES_S) & (last_s >= TEMPLATE_TIMES_S)
        times_s = TEMPLATE_TIMES_S[checked]
        fitted = (times_s > -FIT_LEAD_S) & (times_s < FIT_REACH_S + TEMPLATE_STEP_S / 2)
        model = _columns(self.wave)[checked]
        # The average still holds some noise, so its smoothed copy weighs the samples.
        probe = _columns(smoothing(PROBE_BAND_HZ) @ self.wave)[checked][fitted].T
        square = probe @ model[fitted]
        to_rigid = _solve(square[:_STRETCH, :_STRETCH], probe[:_STRETCH]).T
        return _Design(times_s, model, fitted, to_rigid, _solve(square, probe)[_STRETCH])


def learn(
    pulse: PulseTrace, near_s: Floats, span_s: tuple[float, float]
) -> tuple[Template, Floats, float]:
    """Align these beats to their median, and average them, giving bad fits little weight.

    Returns the average, the aligned times and the median residual.
    """
    fits = Template(median(cycles(pulse, near_s)), span_s).fit(pulse, near_s)
    residual = fits.residual + 1e-9
    usual = float(median(residual))
    typical = residual < TYPICAL_RESIDUAL_RATIO * usual
    variance = fits.free_stretch[typical].var(ddof=1) - np.mean(fits.stretch_error[typical] ** 2)
    width_sd = max(variance, LEAST_WIDTH_SD**2) ** 0.5
    cycle = average_beats(cycles(pulse, fits.time_s), residual)
    return Template(cycle, span_s, float(width_sd)), fits.time_s, usual


def cycles(pulse: PulseTrace, times_s: Floats) -> Floats:
    """One cycle a row, about the mean level of its upstroke."""
    beats = pulse.at(times_s[:, None] + CYCLE_TIMES_S)
    return beats - beats[:, UPSTROKE_PART][:, _LEVEL].mean(axis=1, keepdims=True)


@lru_cache(maxsize=8)
def smoothing(cutoff_hz: float) -> Floats:
    """A zero-phase low-pass for a template, as a matrix: quicker than a filter."""
    bend = np.diff(np.eye(TEMPLATE_TIMES_S.size), 3, axis=0)
    stiffness = (2 * np.sin(np.pi * cutoff_hz * TEMPLATE_STEP_S)) ** -6
    return np.linalg.inv(np.eye(TEMPLATE_TIMES_S.size) + stiffness * bend.T @ bend)


def _shift_s(terms: Floats, size: float) -> Floats:
    shift_s = TEMPLATE_STEP_S * terms[:, _SHIFT] / np.maximum(terms[:, _GAIN], GAIN_FLOOR * size)
    return np.minimum(np.maximum(shift_s, -LARGEST_STEP_S), LARGEST_STEP_S)


def _solve(square: Floats, right: Floats) -> Floats:
    try:
        return np.linalg.solve(square, right)
    except np.linalg.LinAlgError:  # a wave that is one straight line
        return np.linalg.pinv(square) @ right


def _columns(wave: Floats) -> Floats:
    """The terms, scaled alike so that the channel's units do not matter."""
    unit = wave / (wave.max() - wave.min())
    columns = np.ones((wave.size, 5))
    columns[:, _GAIN] = unit
    columns[1:-1, _SHIFT] = (unit[:-2] - unit[2:]) / 2  # the ends are never fitted
    columns[:, _DRIFT] = TEMPLATE_TIMES_S
    columns[:, _STRETCH] = columns[:, _SHIFT] * TEMPLATE_TIMES_S / TEMPLATE_STEP_S
    return columns
