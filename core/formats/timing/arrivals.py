"""Times that say when a sample reached the computer, and not when it was taken.

Samples come in packets, each late by its own amount, so such times fit no grid. The device still
sampled evenly. Its counter places the rows, and the rate comes from a line through the rows that
came soonest, since nothing arrives early.
"""

import re
from collections.abc import Sequence

import numpy as np

from core.formats.limits import check_samples
from core.formats.source import Signal
from core.formats.timing.grid import Grid
from core.support.arrays import Flags, Floats, Ints

LEAST_SHARE_COUNTED_BY_ONE = 0.8
LEAST_COUNTER_TURN = 8
# Without a device's counter, only times that many rows share prove that rows came in packets.
LEAST_SHARE_REPEATED = 0.1
LEAST_ARRIVALS = 100
ARRIVAL_WINDOW_ROWS = 200  # longer than a packet
# The soonest rows may leave the line by this many times the usual lateness. More is a loss.
MOST_DRIFT_OF_LATENESS = 2
_DEVICE_COUNTER = re.compile("sampl|seq|count|frame|샘플", re.IGNORECASE)


def counted_indices(counts: Floats, turn: int) -> Ints:
    """Each row's sample, by a counter that starts again after `turn` samples."""
    steps = (np.diff(counts).astype(np.int64) - 1) % turn + 1
    return np.r_[0, np.cumsum(steps)]


def fit_arrivals(times: Floats, columns: Sequence[Signal], timed: Flags) -> Grid | None:
    """The grid of the `timed` rows, or None unless they came in packets at a steady rate."""
    if times.size < LEAST_ARRIVALS or np.abs(times).max() > 1e20:
        return None
    times = times - times[0]
    for column in columns:
        counts = column.samples[timed]
        if turn := _counter_turn(column, counts):
            indices = _with_lost_turns(counted_indices(counts, turn), times, turn)
            return steady_grid(times, indices)
    if np.mean(np.diff(times) == 0) >= LEAST_SHARE_REPEATED:
        return steady_grid(times, np.arange(times.size))
    return None


def steady_grid(times: Floats, indices: Ints) -> Grid | None:
    """The line through the soonest row of each window, if those rows keep to one."""
    window = min(ARRIVAL_WINDOW_ROWS, times.size // 4)
    whole = times.size // window * window
    period = float(np.polyfit(indices, times, 1)[0])
    lateness = (times - period * indices)[:whole].reshape(-1, window)
    soonest = np.arange(0, whole, window) + lateness.argmin(axis=1)
    period, origin = map(float, np.polyfit(indices[soonest], times[soonest], 1))
    drift = float(np.ptp(times[soonest] - period * indices[soonest]))
    usual = float(np.median(np.ptp(lateness, axis=1)))
    if period <= 0 or drift > MOST_DRIFT_OF_LATENESS * max(usual, period):
        return None
    check_samples(int(indices[-1]))
    slack = max(drift, period / 10) / (period * indices[-1])
    return Grid(indices, period, slack, offset=origin, from_arrivals=True)


def _counter_turn(column: Signal, counts: Floats) -> int | None:
    """After how many samples the column starts again, if it is a device's sample counter.

    Plain row numbers are none: they would hide that samples are missing or uneven.
    """
    if column.problem or not (np.abs(counts) < 1 << 33).all() or (counts % 1).any():
        return None
    steps = np.diff(counts)
    turn = int(np.ptp(counts)) + 1
    if np.mean(steps == 1) < LEAST_SHARE_COUNTED_BY_ONE or turn < LEAST_COUNTER_TURN:
        return None
    if (steps == 0).any():
        return None
    return turn if (steps < 0).any() or _DEVICE_COUNTER.search(column.name) else None


def _with_lost_turns(indices: Ints, times: Floats, turn: int) -> Ints:
    """Where the counter jumps, the times tell whether it also went all the way round."""
    span = min(ARRIVAL_WINDOW_ROWS, times.size // 4)
    period = float(np.median((times[span:] - times[:-span]) / (indices[span:] - indices[:-span])))
    if period <= 0:
        return indices
    lateness = times / period - indices  # in samples
    added = np.zeros(indices.size)
    jumps = np.flatnonzero(np.diff(indices) > 1) + 1
    edges = np.r_[0, jumps, indices.size]
    for start, jump, stop in zip(edges, jumps, edges[2:], strict=False):
        if min(jump - start, stop - jump) >= span // 4:
            before = lateness[max(start, jump - span) : jump].min()
            after = lateness[jump : min(stop, jump + span)].min()
            added[jump] = turn * max(round((after - before) / turn), 0)
    check_samples(added.sum())
    return np.asarray(indices + np.cumsum(added).astype(np.int64))
