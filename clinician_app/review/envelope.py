"""A channel's samples for any stretch, reduced to about as many as a screen can show."""

import math

import numpy as np

from core.inputs.recording import Channel
from core.support.arrays import Floats

COARSER = 16  # between levels


class Envelope:
    """Buckets are tied to the absolute sample index, so that a panned trace does not shimmer."""

    def __init__(self, channel: Channel) -> None:
        self._rate_hz = channel.rate_hz
        self._levels = [(channel.samples, channel.samples)]

    def between(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Times and values: the samples themselves, or each bucket's lowest and highest."""
        first = max(int(start_s * self._rate_hz), 0)
        last = int(end_s * self._rate_hz) + 2
        bucket = int((end_s - start_s) * self._rate_hz / max(columns, 1))
        if bucket < 3:
            values = self._levels[0][0][first:last]
            return (first + np.arange(values.size)) / self._rate_hz, values.astype(float)
        level = max(int(math.log(bucket / 2, COARSER)), 0)
        while len(self._levels) <= level:
            self._levels.append(_extremes(*self._levels[-1], COARSER))
        group = bucket // COARSER**level
        bucket = group * COARSER**level
        part = slice(first // bucket * group, (last // bucket + 1) * group)
        lows, highs = _extremes(self._levels[level][0][part], self._levels[level][1][part], group)
        times_s = (first // bucket + np.arange(lows.size) + 0.5) * bucket / self._rate_hz
        return np.repeat(times_s, 2), np.column_stack([lows, highs]).ravel().astype(float)


def _extremes(lows: Floats, highs: Floats, group: int) -> tuple[Floats, Floats]:
    edges = np.arange(0, lows.size, group)
    return np.fmin.reduceat(lows, edges), np.fmax.reduceat(highs, edges)


def usual_span_of(values: Floats, parts: int) -> tuple[float, float]:
    """As `span_of`, but one wild part, such as an amplifier settling, does not flatten the rest."""
    low, size = span_of(values)
    if parts < 4 or values.size < parts:
        return low, size
    lows, highs = _extremes(values, values, -(-values.size // parts))
    if np.isfinite(lows).sum() < 4:
        return low, size
    usual_low = np.sort(lows)[1]
    usual_high = -np.sort(-highs)[1]
    room = (usual_high - usual_low) / 2
    if not room > 0:
        return low, size
    return span_of(np.array([max(low, usual_low - room), min(low + size, usual_high + room)]))


def span_of(values: Floats) -> tuple[float, float]:
    """The lowest value and the range, which is never zero."""
    if not np.isfinite(values).any():
        return 0.0, 1.0
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    return (low, high - low) if high > low else (low - 0.5, 1.0)
