"""The default foot: where a least-squares line on the upstroke meets the baseline.

Source: Lee and Im, 2008. Departures: the windows hang on the steepest point, not on the peak;
the line covers the steepest stretch, so that the foot agrees with the intersecting tangent that
reference values assume; and it is constructed on the average beat, then carried to each beat by
that beat's own fit.
"""

from dataclasses import dataclass

import numpy as np

from core.detection.pulse import PulseTrace
from core.detection.template import TEMPLATE_STEP_S, TEMPLATE_TIMES_S, Fits, smoothing
from core.support.arrays import Floats

FOOT_BAND_HZ = 30.0
LINE_SLOPE_SHARE = 0.93  # the line's samples; a lower share would put slow feet early
STEEPEST_WITHIN_S = 0.06
TROUGH_TO_STEEPEST_S = 0.2  # from the trough to the steepest point
# By how much an upstroke steepens in the last 8 ms before it is clipped. The tangent's foot hardly
# changes near the steepest point, so it is enough to come close to that.
HARMLESS_STEEPENING = 1.15
HOPELESS_STEEPENING = 1.2
LEVELLING_S = 0.02
FINE_TIMES_S = np.arange(-0.23, 0.12, 0.0005)

# A row of marks holds these, in seconds and in the channel's units.
FOOT, BASELINE, SLOPE, FIT_START, FIT_END = range(5)


@dataclass(frozen=True)
class Construction:
    """The lines on an average beat, in its own times and units."""

    foot_s: float
    baseline: float
    slope: float
    start_s: float
    end_s: float
    steepest_seen: bool  # False if the wave is clipped while it still steepens


def no_marks(count: int) -> Floats:
    return np.full((count, 5), np.nan)


def regression_marks(lines: Construction, fits: Fits) -> Floats:
    """One row of marks for each fitted beat."""
    return np.column_stack(
        [
            fits.time_s + fits.width * lines.foot_s,
            fits.gain * lines.baseline + fits.offset + fits.drift_per_s * fits.width * lines.foot_s,
            fits.gain * lines.slope / fits.width + fits.drift_per_s,
            fits.time_s + fits.width * lines.start_s,
            fits.time_s + fits.width * lines.end_s,
        ]
    )


def refitted_marks(
    pulse: PulseTrace, start_s: float, end_s: float, baseline: float
) -> Floats | None:
    """The marks of a line fitted between two given times; None unless the wave rises there."""
    times_s = np.linspace(start_s, end_s, 50)
    if end_s - start_s < TEMPLATE_STEP_S / 2 or pulse.fault_between(times_s[:1], times_s[-1:])[0]:
        return None
    slope, level = _line(times_s - start_s, pulse.at(times_s))
    if slope <= 0 or abs(baseline - level) > slope * 2 * TROUGH_TO_STEEPEST_S:
        return None
    return np.array([start_s + (baseline - level) / slope, baseline, slope, start_s, end_s])


def rise_before_foot(wave: Floats, foot_s: float) -> float:
    """How far the wave has risen shortly before its foot, as a share of its height."""
    before = wave[(foot_s - 0.13 < TEMPLATE_TIMES_S) & (foot_s - 0.02 > TEMPLATE_TIMES_S)]
    return float(np.max(before - np.minimum.accumulate(before), initial=0) / np.ptp(wave))


def _line(times_s: Floats, values: Floats) -> tuple[float, float]:
    """The least-squares slope, and the level at time zero."""
    middle_s = (times_s[0] + times_s[-1]) / 2
    slope = (times_s - middle_s) @ values / ((times_s - middle_s) @ (times_s - middle_s))
    return float(slope), float(values.sum() / values.size - slope * middle_s)


def construct(average: Floats, clipped_from_s: float | None = None) -> Construction | None:
    """The lines on a template's wave; None if it does not rise, or is clipped too soon."""
    steepest_seen = True
    if clipped_from_s is not None:
        last = int(np.searchsorted(TEMPLATE_TIMES_S, clipped_from_s, "right")) - 1
        steepening = _steepening(average[: last + 1])
        if steepening > HOPELESS_STEEPENING:
            return None
        steepest_seen = steepening < HARMLESS_STEEPENING
        average = _continued(average, last)
    smooth = smoothing(FOOT_BAND_HZ) @ average
    times_s = FINE_TIMES_S
    wave = PulseTrace(smooth, smooth, 1 / TEMPLATE_STEP_S, TEMPLATE_TIMES_S[0], {}).at(times_s)
    slope = np.zeros(wave.size)  # only its sign and its share of the steepest matter
    slope[1:-1] = wave[2:] - wave[:-2]
    steepest = int(np.argmax(np.where(np.abs(times_s) < STEEPEST_WITHIN_S, slope, -np.inf)))
    if slope[steepest] <= 0:
        return None
    gentle = np.flatnonzero(slope < LINE_SLOPE_SHARE * slope[steepest])
    first = gentle[gentle < steepest].max(initial=0)
    last = gentle[gentle > steepest].min(initial=times_s.size - 1)
    line_slope, level = _line(times_s[first : last + 1], wave[first : last + 1])

    # The nearest trough, not the lowest: wander or a venous wave may dip lower further back.
    earliest = int(np.searchsorted(times_s, times_s[steepest] - TROUGH_TO_STEEPEST_S))
    lowest = wave[earliest : steepest + 1].min()
    low = wave[earliest:steepest] <= lowest + 0.5 * (wave[steepest] - lowest)
    troughs = np.flatnonzero(low & (slope[earliest:steepest] <= 0))
    baseline = wave[earliest + troughs[-1]] if troughs.size else lowest
    foot_s = (baseline - level) / line_slope
    return Construction(foot_s, baseline, line_slope, times_s[first], times_s[last], steepest_seen)


def _steepening(visible: Floats) -> float:
    """The slope at its end, as a multiple of the steepest before that."""
    rises = visible[2:] - visible[:-2]
    return float(rises[-1] / max(rises[:-2].max(), 1e-300))


def _continued(wave: Floats, last: int) -> Floats:
    """Levelling off smoothly after `last`, so that no filter carries a corner into the upstroke."""
    after_s = TEMPLATE_TIMES_S[last + 1 :] - TEMPLATE_TIMES_S[last]
    steps = (wave[last] - wave[last - 2]) / 2 * np.exp(-0.5 * (after_s / LEVELLING_S) ** 2)
    return np.concatenate([wave[: last + 1], wave[last] + steps.cumsum()])
