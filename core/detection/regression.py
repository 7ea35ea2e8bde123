"""The default foot: where a least-squares line on the upstroke meets the baseline.

Source: Lee and Im, 2008. Departures: the windows hang on the steepest point, not on the peak;
the line covers the steepest stretch, so that the foot agrees with the intersecting tangent that
reference values assume; and it is constructed on the average beat, then carried to each beat by
that beat's own fit.
"""

import numpy as np

from core.detection.pulse import PulseTrace
from core.detection.template import TEMPLATE_STEP_S, TEMPLATE_TIMES_S, Fits, Template, smoothing
from core.support.arrays import Floats

FOOT_BAND_HZ = 30.0
LINE_SLOPE_SHARE = 0.93  # the line's samples; a lower share would put slow feet early
STEEPEST_WITHIN_S = 0.06
TROUGH_TO_STEEPEST_S = 0.2  # from the trough to the steepest point
FINE_TIMES_S = np.arange(-0.23, 0.12, 0.0005)

# A row of marks holds these, in seconds and in the channel's units.
FOOT, BASELINE, SLOPE, FIT_START, FIT_END = range(5)


def no_marks(count: int) -> Floats:
    return np.full((count, 5), np.nan)


def regression_marks(average: Template, fits: Fits) -> Floats:
    """One row of marks for each fitted beat."""
    foot_s, baseline, slope, start_s, end_s = _construct(average.wave)
    return np.column_stack(
        [
            fits.time_s + fits.width * foot_s,
            fits.gain * baseline + fits.offset + fits.drift_per_s * fits.width * foot_s,
            fits.gain * slope / fits.width + fits.drift_per_s,
            fits.time_s + fits.width * start_s,
            fits.time_s + fits.width * end_s,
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


def rise_before_foot(average: Template) -> float:
    """How far the wave has risen shortly before its foot, as a share of its height."""
    foot_s = _construct(average.wave)[0]
    wave = average.wave
    before = wave[(foot_s - 0.13 < TEMPLATE_TIMES_S) & (foot_s - 0.02 > TEMPLATE_TIMES_S)]
    return float(np.max(before - np.minimum.accumulate(before), initial=0) / np.ptp(wave))


def _line(times_s: Floats, values: Floats) -> tuple[float, float]:
    """The least-squares slope, and the level at time zero."""
    middle_s = (times_s[0] + times_s[-1]) / 2
    slope = (times_s - middle_s) @ values / ((times_s - middle_s) @ (times_s - middle_s))
    return float(slope), float(values.sum() / values.size - slope * middle_s)


def _construct(average: Floats) -> tuple[float, ...]:
    smooth = smoothing(FOOT_BAND_HZ) @ average
    times_s = FINE_TIMES_S
    wave = PulseTrace(smooth, smooth, 1 / TEMPLATE_STEP_S, TEMPLATE_TIMES_S[0], {}).at(times_s)
    slope = np.zeros(wave.size)  # only its sign and its share of the steepest matter
    slope[1:-1] = wave[2:] - wave[:-2]
    steepest = int(np.argmax(np.where(np.abs(times_s) < STEEPEST_WITHIN_S, slope, -np.inf)))
    if slope[steepest] <= 0:
        return (np.nan,) * 5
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
    return (baseline - level) / line_slope, baseline, line_slope, times_s[first], times_s[last]
