"""The min/max reduction behind every trace, on screen and on paper.

Buckets are tied to the absolute sample index, so that a moving trace does not shimmer.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.support.arrays import Flags, Floats

LEVEL_RATIO = 16  # between the bucket sizes that an envelope keeps
SMALLEST_BUCKET = 3  # two samples would only give two points again
LEAST_PARTS_FOR_SCALE = 4


@dataclass(frozen=True, eq=False)
class Buckets:
    """Each bucket's first, lowest and highest sample, and whether it holds a gap."""

    firsts: Floats
    lows: Floats
    highs: Floats
    gaps: Flags

    @classmethod
    def of(cls, samples: Floats, size: int) -> "Buckets":
        return cls(samples, samples, samples, np.isnan(samples)).merged(size)

    def merged(self, count: int) -> "Buckets":
        """With every `count` buckets made into one, along the last axis."""
        edges = np.arange(0, self.lows.shape[-1], count)
        return Buckets(
            self.firsts[..., ::count],
            np.fmin.reduceat(self.lows, edges, axis=-1),
            np.fmax.reduceat(self.highs, edges, axis=-1),
            np.logical_or.reduceat(self.gaps, edges, axis=-1),
        )

    def part(self, start: int, stop: int) -> "Buckets":
        kept = slice(start, stop)
        return Buckets(self.firsts[kept], self.lows[kept], self.highs[kept], self.gaps[kept])

    def line(self, size: int) -> tuple[Floats, Floats]:
        """Sample positions and values of a line through every extreme, broken at every gap."""
        lows = self.lows.astype(float)
        highs = self.highs.astype(float)
        # Taking the extremes in the trace's own direction keeps a slope from becoming a saw.
        falling = self.firsts > lows / 2 + highs / 2
        values = np.full((lows.size, 3), np.nan)
        values[:, 0] = np.where(falling, highs, lows)
        values[:, 1] = np.where(falling, lows, highs)
        positions = size * np.arange(lows.size)[:, None] + np.array([0.0, size - 1, size - 1])
        drawn = np.ones(values.shape, bool)
        drawn[:, 2] = self.gaps
        return positions[drawn], values[drawn]


class Envelope:
    """A signal's line for any stretch. Coarse levels are kept, so any length pans as quickly."""

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        self._samples = samples
        self._rate_hz = rate_hz
        self._levels: dict[int, Buckets] = {}

    def between(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Times and values: the samples themselves, or two extremes for each of about `columns`."""
        first = max(int(start_s * self._rate_hz), 0)
        stop = max(int(end_s * self._rate_hz) + 2, 0)
        size = int((end_s - start_s) * self._rate_hz / max(columns, 1))
        if size < SMALLEST_BUCKET:
            values = self._samples[first:stop].astype(float)
            return (first + np.arange(values.size)) / self._rate_hz, values
        level = int(math.log(size / 2, LEVEL_RATIO))
        count = size // LEVEL_RATIO**level
        size = count * LEVEL_RATIO**level
        start = first // size * count
        stop = (stop // size + 1) * count
        if level == 0:
            buckets = Buckets.of(self._samples[start:stop], count)
        else:
            buckets = self._level(level).part(start, stop).merged(count)
        positions, values = buckets.line(size)
        return (first // size * size + positions) / self._rate_hz, values

    def _level(self, level: int) -> Buckets:
        if level not in self._levels:
            if level == 1:
                self._levels[level] = Buckets.of(self._samples, LEVEL_RATIO)
            else:
                self._levels[level] = self._level(level - 1).merged(LEVEL_RATIO)
        return self._levels[level]


def span_of(values: Floats) -> tuple[float, float]:
    """The lowest value and the range, which is never zero."""
    if not np.isfinite(values).any():
        return 0.0, 1.0
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    if high == low:
        return low - 0.5, 1.0
    return low, high - low


def usual_span_of(values: Floats, parts: int) -> tuple[float, float]:
    """As `span_of`, but one outlying part, such as an amplifier settling, flattens no other."""
    low, size = span_of(values)
    if parts < LEAST_PARTS_FOR_SCALE or values.size < parts:
        return low, size
    buckets = Buckets.of(values, math.ceil(values.size / parts))
    known = np.isfinite(buckets.lows)
    if known.sum() < LEAST_PARTS_FOR_SCALE:
        return low, size
    usual_low = float(np.sort(buckets.lows[known])[1])
    usual_high = float(np.sort(buckets.highs[known])[-2])
    room = (usual_high - usual_low) / 2
    if room <= 0:
        return low, size
    bottom = max(low, usual_low - room)
    top = min(low + size, usual_high + room)
    return bottom, top - bottom
