"""Times that say when a sample reached the computer, and not when it was taken.

Samples come in packets, each late by its own amount, so such times fit no grid. The device still
sampled evenly. Its counter places the rows, and the rate comes from a line through the rows that
came soonest, since nothing arrives early.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
STALL_WINDOWS = 10
# The soonest rows may leave the line by this many times the usual lateness. More is a loss.
MOST_DRIFT_OF_LATENESS = 2
_DEVICE_COUNTER = re.compile("sampl|seq|count|frame|샘플", re.IGNORECASE)


def counted_indices(counts: Floats, turn: int) -> Ints:
    """Each row's sample, by a counter that starts again after `turn` samples."""
    steps = (np.diff(counts).astype(np.int64) - 1) % turn + 1
    return np.r_[0, np.cumsum(steps)]


def fit_arrivals(times: Floats, columns: Sequence[Signal], timed: Flags) -> Grid | None:
    """The grid of the `timed` rows, or None unless they came in packets at a steady rate."""
    grid = fit_counted_arrivals(times, columns, timed)
    if grid or not _are_usable(times) or np.mean(np.diff(times) == 0) < LEAST_SHARE_REPEATED:
        return grid
    return _steady_grid(times - times[0], np.arange(times.size))


def fit_counted_arrivals(times: Floats, columns: Sequence[Signal], timed: Flags) -> Grid | None:
    """The same, but only by a device's counter among the columns."""
    if not _are_usable(times):
        return None
    for column in columns:
        counts = column.samples[timed]
        if turn := _counter_turn(column, counts):
            indices = _with_lost_turns(counted_indices(counts, turn), times - times[0], turn)
            return _steady_grid(times - times[0], indices)
    return None


def _are_usable(times: Floats) -> bool:
    return times.size >= LEAST_ARRIVALS and bool(np.abs(times).max() < 1e20)


def _steady_grid(times: Floats, indices: Ints) -> Grid | None:
    """The line through the soonest row of each window, if those rows keep to one."""
    window = min(ARRIVAL_WINDOW_ROWS, times.size // 4)
    whole = times.size // window * window
    period = float(np.polyfit(indices, times, 1)[0])
    lateness = (times - period * indices)[:whole].reshape(-1, window)
    allowed = MOST_DRIFT_OF_LATENESS * max(float(np.median(np.ptp(lateness, axis=1))), period)
    # A link that stalls makes whole windows late, but then catches up. After a loss it does not.
    floors = lateness.min(axis=1)
    ahead = sliding_window_view(np.pad(floors, (0, STALL_WINDOWS), "edge"), STALL_WINDOWS + 1)
    on_time = floors <= ahead.min(axis=1) + allowed
    soonest = (np.arange(0, whole, window) + lateness.argmin(axis=1))[on_time]
    if 2 * soonest.size <= floors.size:
        return None
    period, origin = map(float, np.polyfit(indices[soonest], times[soonest], 1))
    drift = float(np.ptp(times[soonest] - period * indices[soonest]))
    if period <= 0 or drift > allowed:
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
