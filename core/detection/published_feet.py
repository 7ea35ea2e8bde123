"""The five foot methods that Lee and Im (2008) compared, each on one beat's own samples.

They read the wave low-passed at 30 Hz, on a 1 ms grid. `regression-2008` keeps the published
windows, faults included. The others search back from each located upstroke, in place of the
paper's adjusted threshold. To add a method, add a function to `RULES` and its name to
`settings.METHODS`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.detection.pulse import PulseTrace
from core.detection.regression import BASELINE, FIT_END, FIT_START, FOOT, SLOPE, no_marks
from core.support.arrays import Floats, Ints, with_neighbours

ROW_STEP_S = 0.001
LEAD = 300  # samples of each row that come before its anchor
REBOUND_SHARE = 0.01
TANGENT_CORRELATION = 0.999


@dataclass(frozen=True, eq=False)
class Rows:
    """One beat a row, with its anchor in column `LEAD`."""

    wave: Floats
    anchor_s: Floats

    @property
    def slope(self) -> Floats:
        return np.gradient(self.wave, axis=1)

    def time_s(self, column: Floats | Ints) -> Floats:
        return self.anchor_s + (column - LEAD) * ROW_STEP_S

    def level(self, column: Ints) -> Floats:
        return self.wave[np.arange(len(self.wave)), column]


def published_marks(
    method: str, pulse: PulseTrace, upstrokes_s: Floats, r_peaks_s: Floats, beat_s: float
) -> Floats:
    """One row of marks for each beat. `pulse` is already low-passed."""
    anchor_s = r_peaks_s if method == "regression-2008" else upstrokes_s
    rows = Rows(
        pulse.at(anchor_s[:, None] + ROW_STEP_S * np.arange(-LEAD, 402), curved=True), anchor_s
    )
    back = round(min(0.25, 0.5 * beat_s) / ROW_STEP_S)
    return RULES[method](rows, _trough(rows, LEAD - back))


def _trough(rows: Rows, earliest: int) -> Ints:
    """The last minimum before the upstroke that lies under 30% of the pulse's height."""
    wave = rows.wave[:, earliest : LEAD + 1]
    lowest = wave.min(axis=1, keepdims=True)
    height = rows.wave[:, LEAD : LEAD + 150].max(axis=1, keepdims=True) - lowest
    lowest_after = np.minimum.accumulate(wave[:, ::-1], axis=1)[:, ::-1]
    # The dip before a dicrotic wave is often lower still, and must not be taken.
    rebound = (wave - lowest_after > REBOUND_SHARE * height) & (
        lowest_after < lowest + 0.3 * height
    )
    last_rebound = np.where(rebound, np.arange(wave.shape[1]), 0).max(axis=1)
    return _highest(-rows.wave, earliest + last_rebound, LEAD)


def _minimum(rows: Rows, trough: Ints) -> Floats:
    return _point(rows, -rows.wave, trough)


def _first_derivative(rows: Rows, trough: Ints) -> Floats:
    return _point(rows, rows.slope, _highest(rows.slope, trough, LEAD + 60))


def _second_derivative(rows: Rows, trough: Ints) -> Floats:
    bend = np.gradient(rows.slope, axis=1)
    steepest = _highest(rows.slope, trough, LEAD + 60)
    return _point(rows, bend, _highest(bend, steepest - 100, steepest))


def _tangent(rows: Rows, trough: Ints) -> Floats:
    steepest = _highest(rows.slope, trough, trough + 175)
    offsets = np.arange(1, 41)
    beat = np.arange(steepest.size)[:, None]
    middle = rows.level(steepest)[:, None]
    early = rows.wave[beat, steepest[:, None] - offsets] - middle
    late = rows.wave[beat, steepest[:, None] + offsets] - middle
    spread = np.cumsum(early**2 + late**2, 1) - np.cumsum(early + late, 1) ** 2 / (2 * offsets + 1)
    correlation = np.cumsum((late - early) * offsets, 1) / np.sqrt(
        np.maximum(spread * np.cumsum(2 * offsets**2), 1e-300)
    )
    reach = np.maximum(np.cumprod(correlation >= TANGENT_CORRELATION, axis=1).sum(axis=1), 1)
    return _line(rows, steepest - reach, steepest + reach, rows.level(trough))


def _regression_2008(rows: Rows, _: Ints) -> Floats:
    peak = _highest(rows.wave, LEAD, LEAD + 400)
    baseline = rows.level(_highest(-rows.wave, peak - 200, peak))
    steepest = _highest(rows.slope, peak - 200, peak)
    bend = _highest(np.gradient(rows.slope, axis=1), steepest - 100, steepest - 1)
    return _line(rows, bend, steepest, baseline)


def _within(width: int, first: Ints | int, last: Ints | int) -> Floats:
    columns = np.arange(width)
    return ((columns >= np.reshape(first, (-1, 1))) & (columns <= np.reshape(last, (-1, 1)))) * 1.0


def _highest(values: Floats, first: Ints | int, last: Ints | int) -> Ints:
    return np.where(_within(values.shape[1], first, last), values, -np.inf).argmax(axis=1)


def _point(rows: Rows, values: Floats, column: Ints) -> Floats:
    """Marks for a foot at a maximum of `values`, placed between samples by a parabola."""
    left, top, right = with_neighbours(values, column)
    between = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-300)
    marks = no_marks(column.size)
    marks[:, FOOT] = rows.time_s(column + np.clip(between, -0.5, 0.5))
    marks[:, BASELINE] = rows.level(column)
    return marks


def _line(rows: Rows, first: Ints, last: Ints, baseline: Floats) -> Floats:
    inside = _within(rows.wave.shape[1], first, last)
    middle = (first + last) / 2
    across = inside * (np.arange(inside.shape[1]) - middle[:, None])
    slope = np.sum(across * rows.wave, axis=1) / np.sum(across**2, axis=1)
    slope[slope <= 0] = np.nan
    level = np.sum(inside * rows.wave, axis=1) / inside.sum(axis=1)
    marks = no_marks(first.size)
    marks[:, FOOT] = rows.time_s(middle + (baseline - level) / slope)
    marks[:, BASELINE] = baseline
    marks[:, SLOPE] = slope / ROW_STEP_S
    marks[:, FIT_START] = rows.time_s(first)
    marks[:, FIT_END] = rows.time_s(last)
    return marks


RULES: dict[str, Callable[[Rows, Ints], Floats]] = {
    "regression-2008": _regression_2008,
    "tangent": _tangent,
    "minimum": _minimum,
    "first-derivative": _first_derivative,
    "second-derivative": _second_derivative,
}
