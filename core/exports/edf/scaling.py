"""Fitting samples into EDF's 16 bits with nothing lost that matters.

Samples that came from a converter lie on a ladder of evenly spaced values, and are stored
exactly. Others are rounded to a 65,534th of their range. Where 16 bits are too few (24-bit
counts, or a spike that dwarfs the pulse), what is left over goes into a second signal.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.formats.edf.description import LinearScale, StoredChannel
from core.inputs.recording import Channel
from core.support.arrays import Floats, Ints

DIGITAL_MIN = -32768
DIGITAL_MAX = 32767
DIGITAL_LEVELS = DIGITAL_MAX - DIGITAL_MIN + 1
MOST_LEVELS = 1 << 30  # with a remainder
# The middle nine tenths of the samples must span this many steps, or a remainder is kept.
LEAST_USEFUL_LEVELS = 2048
LARGEST_VALUE = 1e90
# Counts that were once rescaled use only some rungs, such as every 21st or 22nd.
MOST_RUNGS_IN_A_RISE = 64


@dataclass(frozen=True, eq=False)
class Scaled:
    stored: StoredChannel
    digital: Ints
    remainder: Ints | None
    digital_range: tuple[int, int]
    has_gaps: bool  # and then the digital minimum marks them

    def physical(self, digital: int) -> float:
        stored = self.stored
        return float(stored.ladder.value(stored.split * (digital - stored.base)))


def scale(channel: Channel) -> Scaled:
    gaps = np.isnan(channel.samples)
    has_gaps = bool(gaps.any()) or not gaps.size
    values = channel.samples[~gaps].astype(float)
    if values.size and np.abs(values).max() > LARGEST_VALUE:
        raise InputError(f"'{channel.name}' holds values too large for EDF.")
    single = channel.samples.dtype == np.float32
    low, step = _low_and_step(values, single) if values.size else (0.0, 1.0)
    codes = np.zeros(gaps.size, np.int32)
    codes[~gaps] = np.rint((values - low) / step)
    top = int(codes.max(initial=0))
    split = math.ceil((top + 1) / (DIGITAL_LEVELS - has_gaps))
    base = DIGITAL_MIN + has_gaps
    top = max(top // split, 1)
    if step == split == 1 and low.is_integer() and base <= low <= DIGITAL_MAX - top:
        base = int(low)  # counts stay the counts that they were
    digital = (codes // split + base).astype(np.int16)
    digital[gaps] = base - has_gaps
    stored = StoredChannel(
        channel.name, channel.role, channel.unit, channel.rate_hz, gaps.size,
        bool(single), _exact_ladder(low, step, codes[~gaps], values), base, split,
    )  # fmt: skip
    remainder = (codes % split).astype(np.int16) if split > 1 else None
    return Scaled(stored, digital, remainder, (base - has_gaps, base + top), has_gaps)


def _exact_ladder(low: float, step: float, codes: Ints, values: Floats) -> LinearScale:
    """The form of the ladder that gives back the very bits, where one does."""
    zero = float(round(low / step))
    by_divisor = float(f"{1 / step:.12g}")
    by_factor = float(f"{step:.12g}")
    for ladder in (LinearScale(zero, divisor=by_divisor), LinearScale(zero, by_factor)):
        if np.array_equal(ladder.value(codes), values):
            return ladder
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
    """The step of a ladder that holds all these sorted heights, if one fits into 16 bits."""
    rises = np.diff(heights)
    tolerance = 4 * largest * float(np.finfo("f4" if single else "f8").eps)
    for rungs in range(1, MOST_RUNGS_IN_A_RISE):
        if rises.min() / rungs * DIGITAL_LEVELS <= heights[-1]:
            break
        rung = rises[rises < rises.min() * (1 + 0.5 / rungs)].mean() / rungs
        step = float(heights[-1] / np.rint(rises / rung).sum())
        if np.abs(heights - step * np.rint(heights / step)).max() <= tolerance:
            return step
    return None
