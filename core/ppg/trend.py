"""A blood pressure trend from changes in transit time, anchored to cuff readings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.inputs.subject import LIMITS
from core.ppg.windows import TimedCuff
from core.reasons.ppg import (
    TREND_DRIFTED,
    TREND_NEEDS_CUFF,
    TREND_NO_PULSES_AT_CUFF,
    TREND_TOO_SHORT,
)
from core.support.arrays import Floats

POINT_S = 10.0  # spans a few breaths, which move the transit time too
LEAST_POINT_BEATS = 3
LEAST_POINTS = 3
CUFF_REACH_S = 20.0  # a cuff takes about twice this to give its reading
# If wall stiffness grows as exp(0.017 P), pressure changes by -2 / 0.017 mmHg for each factor of
# e in transit time. That is taken at a usual 250 ms, and not at the measured time, which may
# hold any delay of the monitor's.
USUAL_SLOPE_MMHG_PER_MS = -2 / 0.017 / 250
SLOPE_LIMITS_MMHG_PER_MS = (-3.0, -0.1)
TELLING_CHANGE_MS = 6.0  # readings this far apart in transit weigh as much as the usual slope
LARGEST_CHANGE_MS = 100.0  # more is a change of sensor or delay, not of pressure


@dataclass(frozen=True, eq=False)
class PressureTrend:
    """Estimates, not measurements. `dbp_mmhg` is None unless a cuff reading gave a diastolic."""

    times_s: Floats
    sbp_mmhg: Floats
    dbp_mmhg: Floats | None
    slope_mmhg_per_ms: float
    readings_used: int


def pressure_trend(
    times_s: Floats, transit_ms: Floats, readings: Sequence[TimedCuff]
) -> tuple[PressureTrend | None, str | None]:
    """One point for each 10 s of measured beats, or the reason why there is no trend.

    The line passes through the mean of the readings. With one reading its slope is the usual
    one; more readings move it towards this person's own, by ridge regression. Diastolic
    pressure keeps its ratio to systolic.
    """
    if not readings:
        return None, TREND_NEEDS_CUFF
    slots, starts, counts = np.unique(times_s // POINT_S, return_index=True, return_counts=True)
    full = counts >= LEAST_POINT_BEATS
    if full.sum() < LEAST_POINTS:
        return None, TREND_TOO_SHORT.filled(seconds=LEAST_POINTS * POINT_S)
    points_ms = np.array([np.median(part) for part in np.split(transit_ms, starts[1:])])[full]
    near = [(cuff, transit_ms[np.abs(times_s - cuff.time_s) < CUFF_REACH_S]) for cuff in readings]
    anchors = [(cuff, np.median(part)) for cuff, part in near if part.size >= LEAST_POINT_BEATS]
    if not anchors:
        return None, TREND_NO_PULSES_AT_CUFF.filled(seconds=CUFF_REACH_S)
    cuff_mmhg, cuff_ms = np.array([(cuff.sbp_mmhg, at_ms) for cuff, at_ms in anchors]).T
    apart_ms = cuff_ms - cuff_ms.mean()
    weight = TELLING_CHANGE_MS**2 / 2
    slope = (apart_ms @ cuff_mmhg + weight * USUAL_SLOPE_MMHG_PER_MS) / (
        apart_ms @ apart_ms + weight
    )
    slope = float(np.clip(slope, *SLOPE_LIMITS_MMHG_PER_MS))
    change_ms = points_ms - cuff_ms.mean()
    sbp_mmhg = cuff_mmhg.mean() + slope * change_ms
    low, high = LIMITS["sbp_mmhg"][1:3]
    valid = (np.abs(change_ms) < LARGEST_CHANGE_MS) & (sbp_mmhg >= low) & (sbp_mmhg <= high)
    if valid.sum() < LEAST_POINTS:
        return None, TREND_DRIFTED
    ratios = [cuff.dbp_mmhg / cuff.sbp_mmhg for cuff, _ in anchors if cuff.dbp_mmhg is not None]
    dbp_mmhg = sbp_mmhg[valid] * np.mean(ratios) if ratios else None
    points_s = (slots[full][valid] + 0.5) * POINT_S
    return PressureTrend(points_s, sbp_mmhg[valid], dbp_mmhg, slope, len(anchors)), None
