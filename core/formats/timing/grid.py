"""The even grid of samples behind a column of rounded, gappy times.

Printed times are rounded, so their steps are uneven: 360 Hz to the millisecond steps by 2 or 3,
and 2 kHz by 0 or 1. The column is cut at each step that rounding cannot explain, one slope is
fitted through all the pieces by least squares, and every time must then lie within its rounding
of that line. Times are in any unit. Times that run backwards, repeat without cause or fit no
even grid are refused.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.timing.alignment import shifted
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
# Fewer rounded times than this do not place their piece to a part of a sample.
LEAST_ROWS_TO_PLACE = 20


@dataclass(frozen=True, eq=False)
class Grid:
    """Row `i` is sample `indices[i]`. `period` is known to within the share `slack`."""

    indices: Ints
    period: float
    slack: float
    offset: float = 0.0  # from the first row's printed time to its place on the grid
    coarse: bool = False  # the times are rounded by a sample or more
    jitter: float = 0.0  # the farthest that a time lies from its sample, beyond its rounding
    from_arrivals: bool = False
    # After each gap, the first sample and the part of a sample by which it is later than that.
    lags: tuple[tuple[int, float], ...] = ()

    @classmethod
    def of_pieces(cls, piece: Ints, origins: Floats, period: float, slack: float) -> "Grid":
        """For rows whose times, counted from the first, are `origins[piece] + period * row`."""
        late = (origins - origins[0]) / period
        lost = np.maximum.accumulate(np.rint(late).astype(np.int64))
        indices = np.arange(piece.size) + lost[piece]
        firsts = indices[np.flatnonzero(np.diff(piece)) + 1]
        lags = zip(firsts.tolist(), np.clip(late - lost, -0.5, 0.5)[1:].tolist(), strict=True)
        return cls(indices, period, slack, float(origins[0]), lags=tuple(lags))

    def on_one_line(self, samples: Floats, rate_hz: float | None) -> Floats:
        """A gap need not be whole samples. Beside another clock, what follows it must move."""
        if not self.lags:
            return samples
        samples = samples.copy()
        for (start, lag), (stop, _) in pairwise([*self.lags, (samples.size, 0.0)]):
            stop = int(self.indices[np.searchsorted(self.indices, stop) - 1]) + 1
            if stop - start >= LEAST_ROWS_TO_PLACE:
                samples[start:stop] = shifted(samples[start:stop], lag, rate_hz)
        return samples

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
        return Grid(np.arange(times.size), period, EXACT_SHARE / steps.size)
    return _fit_uneven(times, steps, rows)


def _fit_uneven(times: Floats, steps: Floats, rows: Ints) -> Grid:
    rounding = _rounding(times)
    times = times - times[0]
    usual = float(np.median(steps))
    off = np.abs(steps - usual) / rounding[1:]
    odd = np.count_nonzero((off > 0.25) & (off < 1.25))
    rounded = _fit(times, steps, rounding, usual) if odd >= LEAST_ROUNDING_STEPS else None
    if isinstance(rounded, Grid) and (odd >= SURE_ROUNDING_STEPS or _starts_on_grid(rounded)):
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


def _starts_on_grid(grid: Grid) -> bool:
    return abs(grid.offset) < grid.period / 8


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
        period = 0.0 if jumps.all() else float(steps[~jumps].mean())
        if not period:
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
    period, origins, residual = parallel_lines(at, values, piece[at])
    excess = np.abs(residual) - np.maximum(ROUNDING_TOLERANCE * error, JITTER_TOLERANCE * period)
    if excess.max() > 0 or period <= 0:
        return int(at[excess.argmax()])
    if times[-1] / period > MOST_SAMPLES_A_ROW * times.size:
        return int(steps.argmax()) + 1
    check_samples(times[-1] / period)
    unexplained = np.abs(residual) - ROUNDING_TOLERANCE * error
    span = period * float(np.ptp(at[piece[at] == counts.argmax()]))
    scatter = float(np.ptp(residual))
    # A few ticks of a coarse clock can line up by chance, and still be a whole sample out.
    slack = max(SNAP_SHARE * scatter, period * (at.size < times.size), 1e-7 * period) / span
    jitter = float(np.abs(residual).max()) if unexplained.max() > period / 50 else 0.0
    coarse = bool(rounding.max() > 0.95 * period and scatter > period / 4) or at.size < times.size
    return replace(Grid.of_pieces(piece, origins, period, slack), coarse=coarse, jitter=jitter)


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


def parallel_lines(at: Ints, values: Floats, piece: Ints) -> tuple[float, Floats, Floats]:
    """Parallel lines, one through each piece: their slope, their origins and the residuals."""
    counts = np.bincount(piece)
    mean_at = np.bincount(piece, at) / counts
    mean_value = np.bincount(piece, values) / counts
    across = at - mean_at[piece]
    up = values - mean_value[piece]
    slope = float(np.sum(across * up) / np.sum(across * across))
    return slope, mean_value - slope * mean_at, up - slope * across
