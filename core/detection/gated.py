"""Beats laid side by side and timed against the typical one, for heart sounds and the notch."""

import math
from collections.abc import Iterator

import numpy as np

from core.support.arrays import MAD_TO_SD, Floats, Ints, median, with_neighbours

GROUP_BEATS = 32  # enough for a steady median, few enough to follow the heart rate
# A mark further than both from the others is on something else.
MARK_OUTLIER_SDS = 3.5
MARK_OUTLIER_S = 0.015
LEAST_FOUND_SHARE = 0.4  # a mark that fewer beats show is chance


def groups(index: Ints) -> Iterator[Ints]:
    """Nearly equal runs of consecutive beats."""
    if index.size:
        yield from np.array_split(index, math.ceil(index.size / GROUP_BEATS))


def side_by_side(wave: Floats, origins: Ints, steps: Ints) -> Floats:
    """A row of `wave[origin + steps]` for each beat, with NaN past the ends."""
    index = origins[:, None] + steps
    return np.where((index >= 0) & (index < wave.size), wave.take(index, mode="clip"), np.nan)


def shifts(
    beats: Floats,
    typical: Floats,
    part: slice,
    reach: int,
    least_correlation: float,
    rate_hz: float,
) -> Floats:
    """By how many samples, up to `reach`, this part of each beat lies after the typical one.

    NaN for a beat that correlates with it by less than `least_correlation`, or is an outlier.
    """
    shape = typical[part] - typical[part].mean()
    stretch = beats[:, part.start - reach : part.stop + reach]
    rows = np.lib.stride_tricks.sliding_window_view(stretch, shape.size, axis=1)
    match = rows @ shape
    beat = np.arange(len(beats))
    best = match.argmax(axis=1)
    inner = np.clip(best, 1, 2 * reach - 1)
    before, top, after = with_neighbours(match, inner)
    perfect = rows[beat, inner].std(axis=1) * shape.std() * shape.size
    found = (best == inner) & (top > least_correlation * perfect)
    found &= 2 * top > before + after
    if found.sum() < max(LEAST_FOUND_SHARE * np.isfinite(top).sum(), 1):
        return np.full(len(beats), np.nan)
    curvature = np.where(found, 2 * top - before - after, np.nan)
    shift = best - reach + (after - before) / (2 * curvature)
    apart = np.abs(shift - median(shift[found]))
    limit = max(
        MARK_OUTLIER_SDS * MAD_TO_SD * float(median(apart[found])), MARK_OUTLIER_S * rate_hz
    )
    return np.where(apart <= limit, shift, np.nan)
