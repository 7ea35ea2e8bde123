"""The even grid of samples behind a column of rounded, gappy times.

Printed times are rounded, so their steps are uneven: 360 Hz to the millisecond steps by 2 or 3,
and 2 kHz by 0 or 1. The column is cut at each step that rounding cannot explain, one slope is
fitted through all the pieces by least squares, and every time must then lie within its rounding
of that line. Times are in any unit. Times that run backwards, repeat without cause or fit no
even grid are refused.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.support.arrays import Flags, Floats, Ints

# Rounding moves a time by half its last digit; the rest is room for the fit's own error.
ROUNDING_TOLERANCE = 0.6
# In periods. A time that is off by under a half still belongs to one sample and no other.
JITTER_TOLERANCE = 0.4
# To the millisecond, 999.6 Hz looks like 1 kHz with rows lost at even intervals. One or two odd
# steps are taken for lost rows, and many for rounding. In between, rounding must also explain
# where the first one falls.
LEAST_ROUNDING_STEPS = 3
SURE_ROUNDING_STEPS = 12
# With more jumps than this the times are uneven, not an even grid with gaps.
MOST_GAP_SHARE = 0.05
# A file that is nearly all gap has a mistyped time.
MOST_SAMPLES_A_ROW = 1000
# A round rate is preferred if, over the whole file, it drifts by this share of the scatter at most.
SNAP_SHARE = 0.05
# Steps that agree this well differ only by the arithmetic.
EXACT_SHARE = 1e-6
MOST_DIGITS = 13


@dataclass(frozen=True, eq=False)
class Grid:
    """Row `i` is sample `indices[i]`. `period` is known to within the share `slack`."""

    indices: Ints
    period: float
    slack: float
    coarse: bool  # the times are rounded by a sample or more
    starts_on_grid: bool
    jitter: float  # the farthest that a time lies from its sample, if rounding does not explain it

    def rate_hz(self, unit_s: float) -> float:
        """The roundest rate, or the rate of the roundest period, that fits the times."""
        period_s = self.period * unit_s
        for digits in range(MOST_DIGITS):
            for rate_hz in (
                float(f"{1 / period_s:.{digits}e}"),
                1 / float(f"{period_s:.{digits}e}"),
            ):
                if abs(rate_hz * period_s - 1) <= self.slack:
                    return rate_hz
        return 1 / period_s


def fit_grid(times: Floats, rows: Ints) -> Grid:
    """`times` are finite, two or more. `rows` are their places in the file, for messages."""
    if np.abs(times).max() > 1e20:
        raise InputError(f"Row {rows[np.abs(times).argmax()]} holds an impossible time.")
    steps = np.diff(times)
    if (steps < 0).any():
        at = int((steps < 0).argmax())
        raise InputError(
            f"The time runs backwards at row {rows[at + 1]}, from {times[at]:.12g} to "
            f"{times[at + 1]:.12g}. Sort the rows by time, or keep one recording in each file."
        )
    if times[-1] - times[0] < 1e-20:
        raise InputError("The time never advances. Remove its column and give the rate.")
    period = float(times[-1] - times[0]) / steps.size
    if np.ptp(steps) <= EXACT_SHARE * period:
        return Grid(np.arange(times.size), period, EXACT_SHARE / steps.size, False, True, 0.0)
    return _fit_uneven(times, steps, rows)


def _fit_uneven(times: Floats, steps: Floats, rows: Ints) -> Grid:
    rounding = _rounding(times)
    times = times - times[0]
    usual = float(np.median(steps))
    off = np.abs(steps - usual) / rounding[1:]
    odd = np.count_nonzero((off > 0.25) & (off < 1.25))
    rounded = _fit(times, steps, rounding, usual) if odd >= LEAST_ROUNDING_STEPS else None
    if isinstance(rounded, Grid) and (odd >= SURE_ROUNDING_STEPS or rounded.starts_on_grid):
        return rounded
    exact = _fit(times, steps, np.minimum(rounding, usual / 2), usual)
    for fitted in (exact, rounded):
        if isinstance(fitted, Grid):
            return fitted
    at = cast(int, rounded or exact)
    fault = "repeats" if at and steps[at - 1] == 0 else "is unevenly spaced"
    if usual and steps[at - 1] > MOST_SAMPLES_A_ROW * usual:
        fault = f"leaps by {steps[at - 1]:.6g}"
    raise InputError(
        f"The time {fault} at row {rows[at]}. Correct the rows there or, if every sample is "
        "present and evenly spaced, remove the time column and give the rate."
    )


def _rounding(times: Floats) -> Floats:
    """The size of each time's last digit, under fixed decimals or fixed significant digits."""
    ends = np.abs(np.r_[times[:1000], times[-1000:]])
    ends = ends[ends > 1e-20]

    def digits_needed(values: Floats) -> int:
        for digits in range(MOST_DIGITS):
            scaled = values * 10.0**digits
            if (np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled).all():
                return digits
        return MOST_DIGITS + 3

    def decade(values: Floats) -> Floats:
        return np.asarray(10 ** np.floor(np.log10(np.maximum(values, 1e-20))))

    fixed = 10.0 ** -digits_needed(ends)
    relative = 10.0 ** -digits_needed(ends / decade(ends))
    if relative * 100 > 1:
        relative = 0  # nobody prints so few digits: these are just round numbers
    if (ends.astype(np.float32) == ends).all() and fixed < 1e-9:
        return np.asarray(np.spacing(np.abs(times).astype(np.float32)), dtype=float)
    return np.maximum(fixed, relative * decade(np.abs(times)))


def _fit(times: Floats, steps: Floats, rounding: Floats, period: float) -> Grid | int:
    """The grid, or else the index of the time that fits worst."""
    for _ in range(3):
        reach = 1.01 * np.maximum(rounding[1:], period / 2)
        jumps = steps > period + reach
        if jumps.all() or not (period := float(steps[~jumps].mean())):
            return int((steps == 0).argmax()) + 1
    if (early := steps < period - reach).any():
        return int(early.argmax()) + 1
    if jumps.sum() > max(MOST_GAP_SHARE * steps.size, 2):
        return int(jumps.argmax()) + 1
    piece = np.r_[0, np.cumsum(jumps)]
    at, values, error = _anchors(times, steps, jumps, rounding, period)
    counts = np.bincount(piece[at], minlength=piece[-1] + 1)
    if counts.min() < 1 or counts.max() < 2:
        return int(np.searchsorted(piece, counts.argmin()))
    period, origins, residual = _lines(at, values, piece[at])
    excess = np.abs(residual) - np.maximum(ROUNDING_TOLERANCE * error, JITTER_TOLERANCE * period)
    if excess.max() > 0 or period <= 0:
        return int(at[excess.argmax()])
    if times[-1] / period > MOST_SAMPLES_A_ROW * times.size:
        return int(steps.argmax()) + 1
    check_samples(times[-1] / period)
    lost = np.maximum.accumulate(np.rint((origins - origins[0]) / period).astype(np.int64))
    indices = np.arange(times.size) + lost[piece]
    unexplained = np.abs(residual) - ROUNDING_TOLERANCE * error
    span = period * float(np.ptp(at[piece[at] == counts.argmax()]))
    scatter = float(np.ptp(residual))
    # A few ticks of a coarse clock can line up by chance, and still be a whole sample out.
    slack = max(SNAP_SHARE * scatter, period * (at.size < times.size), 1e-7 * period) / span
    jitter = float(np.abs(residual).max()) if unexplained.max() > period / 50 else 0.0
    coarse = bool(rounding.max() > 0.95 * period and scatter > period / 4) or at.size < times.size
    return Grid(indices, period, slack, coarse, bool(abs(residual[0]) < period / 8), jitter)


def _anchors(
    times: Floats, steps: Floats, jumps: Flags, rounding: Floats, period: float
) -> tuple[Ints, Floats, Floats]:
    """The rows that pin the grid, their times, and how finely those are known.

    Where many rows share one time, only the row at which it ticks over says anything.
    """
    coarse = rounding > 2.5 * period
    if not coarse.any():
        return np.arange(times.size), times, rounding
    at = np.flatnonzero(~coarse | np.r_[False, (steps > 0) & ~jumps])
    ticks = times[at] - (steps[at - 1] - period) / 2
    return (
        at,
        np.where(coarse[at], ticks, times[at]),
        np.where(coarse[at], 2 * period, rounding[at]),
    )


def _lines(at: Ints, values: Floats, piece: Ints) -> tuple[float, Floats, Floats]:
    """Parallel lines, one through each piece: their slope, their origins and the residuals."""
    counts = np.bincount(piece)
    mean_at = np.bincount(piece, at) / counts
    mean_value = np.bincount(piece, values) / counts
    across = at - mean_at[piece]
    up = values - mean_value[piece]
    slope = float(np.sum(across * up) / np.sum(across * across))
    return slope, mean_value - slope * mean_at, up - slope * across
