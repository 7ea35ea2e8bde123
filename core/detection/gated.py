"""Beats laid side by side and timed against the typical one, for heart sounds and the notch."""

from collections.abc import Iterator

import numpy as np

from core.support.arrays import MAD_TO_SD, Floats, Ints, median

GROUP_BEATS = 32  # enough for a steady median, few enough to follow the heart rate
STRAY_SDS, STRAY_S = 3.5, 0.015  # a mark further than both from the others is on something else
LEAST_FOUND_SHARE = 0.4  # a mark that fewer beats show is chance


def groups(index: Ints) -> Iterator[Ints]:
    """Nearly equal runs of consecutive beats."""
    if index.size:
        yield from np.array_split(index, -(-index.size // GROUP_BEATS))


def side_by_side(wave: Floats, origins: Ints, steps: Ints) -> Floats:
    """A row of `wave[origin + steps]` for each beat, with NaN past the ends."""
    index = origins[:, None] + steps
    return np.where((index >= 0) & (index < wave.size), wave.take(index, mode="clip"), np.nan)


def shifts(
    beats: Floats, typical: Floats, part: slice, reach: int, likeness: float, rate_hz: float
) -> Floats:
    """By how many samples, up to `reach`, this part of each beat lies after the typical one.

    NaN for a beat that correlates with it by less than `likeness`, or strays from the others.
    """
    shape = typical[part] - typical[part].mean()
    stretch = beats[:, part.start - reach : part.stop + reach]
    rows = np.lib.stride_tricks.sliding_window_view(stretch, shape.size, axis=1)
    match = rows @ shape
    beat = np.arange(len(beats))
    best = match.argmax(axis=1)
    inner = np.clip(best, 1, 2 * reach - 1)
    before, top, after = (match[beat, inner + step] for step in (-1, 0, 1))
    found = (best == inner) & (
        top > likeness * rows[beat, inner].std(axis=1) * shape.std() * shape.size
    )
    found &= 2 * top > before + after
    if found.sum() < max(LEAST_FOUND_SHARE * np.isfinite(top).sum(), 1):
        return np.full(len(beats), np.nan)
    shift = (
        best - reach + (after - before) / np.where(found, 2 * (2 * top - before - after), np.nan)
    )
    apart = np.abs(shift - median(shift[found]))
    limit = max(STRAY_SDS * MAD_TO_SD * float(median(apart[found])), STRAY_S * rate_hz)
    return np.where(apart <= limit, shift, np.nan)
