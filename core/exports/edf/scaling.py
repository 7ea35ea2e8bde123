"""Fitting samples into EDF's 16 bits with nothing lost that matters.

Samples that came from a converter lie on a grid of evenly spaced values, and are stored
exactly. Others are rounded to a 65,534th of their range. Where 16 bits are too few (24-bit
counts, or a spike that dwarfs the pulse), what is left over goes into a second signal.
"""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from core.errors import InputError
from core.formats.edf.description import LinearScale, StoredChannel
from core.formats.edf.header import number_text
from core.inputs.recording import Channel
from core.support.arrays import Floats, Ints

DIGITAL_MIN = -32768
DIGITAL_MAX = 32767
DIGITAL_LEVELS = DIGITAL_MAX - DIGITAL_MIN + 1
MOST_LEVELS = 1 << 30  # with a remainder
# The middle nine tenths of the samples must span this many steps, or a remainder is kept.
LEAST_USEFUL_LEVELS = 2048
LARGEST_VALUE = 1e90
# The share of its range by which other readers may see a signal stretched or moved.
PRINTED_RANGE_PRECISION = 1e-4
# Counts that were once rescaled use only some steps, such as every 21st or 22nd.
MOST_STEPS_IN_A_RISE = 64


@dataclass(frozen=True, eq=False)
class Scaled:
    """`physical_range` is what other readers see at the ends of `digital_range`, less `offset`."""

    stored: StoredChannel
    digital: Ints
    remainder: Ints | None
    digital_range: tuple[int, int]
    physical_range: tuple[float, float]
    offset: float
    has_gaps: bool  # and then the digital minimum marks them


def scaled(channel: Channel) -> Scaled:
    gaps = np.isnan(channel.samples)
    has_gaps = bool(gaps.any()) or not gaps.size
    values = channel.samples[~gaps].astype(float)
    if values.size and np.abs(values).max() > LARGEST_VALUE:
        raise InputError(f"'{channel.name}' holds values too large for EDF.")
    single = channel.samples.dtype == np.float32
    low, step = _low_and_step(values, single) if values.size else (0.0, 1.0)
    top = max(round((values.max(initial=low) - low) / step), 1)
    low, top, offset = _with_printable_ends(low, step, top, has_gaps)
    codes = np.zeros(gaps.size, np.int32)
    codes[~gaps] = np.rint((values - low) / step)
    split = _split(top, has_gaps)
    base = DIGITAL_MIN + has_gaps
    top //= split
    if step == split == 1 and low.is_integer() and base <= low <= DIGITAL_MAX - top:
        base = int(low)  # counts stay the counts that they were
    digital = (codes // split + base).astype(np.int16)
    digital[gaps] = base - has_gaps
    stored = StoredChannel(
        channel.name, channel.role, channel.unit, channel.rate_hz, gaps.size,
        bool(single), _exact_scale(low, step, codes[~gaps], values), base, split,
    )  # fmt: skip
    remainder = (codes % split).astype(np.int16) if split > 1 else None
    bottom = low - offset - has_gaps * split * step
    physical_range = (bottom, low - offset + top * split * step)
    digital_range = (base - has_gaps, base + top)
    return Scaled(stored, digital, remainder, digital_range, physical_range, offset, has_gaps)


def _split(top: int, has_gaps: bool) -> int:
    """How many codes share one digital value."""
    return math.ceil((top + 1) / (DIGITAL_LEVELS - has_gaps))


def _with_printable_ends(
    low: float, step: float, top: int, has_gaps: bool
) -> tuple[float, int, float]:
    """The lowest value, the highest code, and an offset that other readers must add.

    The header has eight characters for each end of the range, which cannot part the ends of a
    small signal on a large offset. The range then grows to numbers that they can hold or, if that
    would cost the signal its detail, the offset is taken out.
    """
    ends = (low - has_gaps * _split(top, has_gaps) * step, low + top * step)
    error = max(abs(float(number_text(end)) - end) for end in ends)
    if error <= PRINTED_RANGE_PRECISION * top * step:
        return low, top, 0.0
    bottom = float(number_text(ends[0], ROUND_FLOOR))
    ceiling = float(number_text(ends[1], ROUND_CEILING))
    wide_top = round((ceiling - bottom) / step)
    split = _split(wide_top, has_gaps)
    if wide_top < MOST_LEVELS and (split == 1 or top // split >= LEAST_USEFUL_LEVELS):
        below = max(round((low - bottom) / step) - has_gaps * split, 0)
        wide_top -= has_gaps * split
        if _split(wide_top, has_gaps) == split and below + top <= wide_top:
            return low - below * step, wide_top, 0.0
    return low, top, low


def _exact_scale(low: float, step: float, codes: Ints, values: Floats) -> LinearScale:
    """The form of the scale that gives back the very bits, where one does."""
    zero = float(round(low / step))
    by_divisor = float(f"{1 / step:.12g}")
    by_factor = float(f"{step:.12g}")
    for scale in (LinearScale(zero, divisor=by_divisor), LinearScale(zero, by_factor)):
        if np.array_equal(scale.value(codes), values):
            return scale
    return LinearScale(low / step, step)


def _low_and_step(values: Floats, single: bool) -> tuple[float, float]:
    levels = np.unique(values)
    low = float(levels[0])
    span = float(levels[-1] - levels[0])
    if span < 1 / LARGEST_VALUE or (span < MOST_LEVELS and (levels == np.rint(levels)).all()):
        return low, 1.0
    if levels.size < DIGITAL_LEVELS and (
        step := _even_step(levels - low, single, np.abs(levels).max())
    ):
        return low, step
    middle = float(np.ptp(np.percentile(values, [5, 95])))
    fine_enough = middle / span * DIGITAL_LEVELS >= LEAST_USEFUL_LEVELS
    return low, span / (DIGITAL_LEVELS - 2 if fine_enough else MOST_LEVELS)


def _even_step(heights: Floats, single: bool, largest: float) -> float | None:
    """The step of a grid that holds all these sorted heights, if one fits into 16 bits."""
    rises = np.diff(heights)
    tolerance = 4 * largest * float(np.finfo("f4" if single else "f8").eps)
    for steps in range(1, MOST_STEPS_IN_A_RISE):
        if rises.min() / steps * DIGITAL_LEVELS <= heights[-1]:
            break
        rough_step = rises[rises < rises.min() * (1 + 0.5 / steps)].mean() / steps
        step = float(heights[-1] / np.rint(rises / rough_step).sum())
        if np.abs(heights - step * np.rint(heights / step)).max() <= tolerance:
            return step
    return None
