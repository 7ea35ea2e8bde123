"""A table's signals on even grids, with the rates and the gaps that its time columns give."""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.limits import check_samples, is_waveform_rate
from core.formats.source import Signal, Source, Table
from core.formats.timing.alignment import spread_out
from core.formats.timing.arrivals import fit_arrivals, fit_counted_arrivals
from core.formats.timing.clocks import Timed, find_timers, is_counter, pair_up
from core.formats.timing.grid import Grid, fit_grid
from core.formats.timing.padding import is_padded
from core.formats.timing.rate import (
    COUNTED_FROM_FIRST_ROW,
    at_stated_rate,
    check_clock_rate,
    with_rate,
)
from core.support.arrays import Flags, Floats
from core.support.words import counted

# A clock that shows only minutes, twelve hours or a day starts again after these.
CLOCK_TURNS_S = (3600, 12 * 3600, 24 * 3600)
LONGEST_GAP_AT_A_TURN_S = 600


@dataclass(frozen=True, eq=False)
class _Part:
    """The signals of one clock, or those that have none."""

    source: Source
    clock: Signal | None = None
    grid: Grid | None = None


def place_in_time(table: Table) -> Source:
    """Finds the time columns. A column's own `rate_hz` is a stated rate, as the table's is."""
    by_size: dict[int, list[Signal]] = {}
    for column in table.columns:
        if column.header or column.problem or not np.isnan(column.samples).all():
            by_size.setdefault(column.samples.size, []).append(column)
    groups = []
    time_columns: dict[int, str] = {}
    for columns in by_size.values():
        timers = find_timers(columns)
        time_columns |= {timer.number: timer.name for timer in timers}
        if signals := [column for column in columns if column not in timers]:
            groups += pair_up(timers, signals, ordered=table.ordered)
    if not groups:
        raise InputError("It holds no signal, only times.")
    return replace(on_clocks(table, groups), time_columns=time_columns)


def on_clocks(table: Table, groups: list[Timed]) -> Source:
    """For a table whose time columns are known."""
    parts = [part for group in groups for part in _parts(table, group)]
    clocked = [part for part in parts if part.clock]
    _check_clocks(clocked)
    first = min(clocked or parts, key=lambda part: part.source.signals[0].start_s)
    signals = []
    notes = list(table.notes)
    for part in parts:
        for signal in part.source.signals:
            if part.grid is None:
                signal = replace(signal, start_s=first.source.signals[0].start_s)
            elif len(clocked) > 1:
                samples = part.grid.on_one_line(signal.samples, signal.rate_hz)
                signal = replace(signal, samples=samples)
            signals.append(signal)
        for note in part.source.notes:
            if note not in notes and (part is first or COUNTED_FROM_FIRST_ROW not in note):
                notes.append(note)
    signals.sort(key=lambda signal: signal.number)
    return replace(first.source, signals=tuple(signals), notes=tuple(notes))


def _parts(table: Table, group: Timed) -> list[_Part]:
    by_rate: dict[float | None, list[Signal]] = {}
    for signal in group.signals:
        by_rate.setdefault(signal.rate_hz or table.stated_rate_hz, []).append(signal)
    parts = []
    for stated_hz, signals in by_rate.items():
        if group.clock is None:
            source = Source(tuple(signals), notes=table.untimed_notes)
            parts.append(_Part(at_stated_rate(source, stated_hz)))
            continue
        timed = np.isfinite(group.clock.samples)
        try:
            parts.append(_on_clock(table, group.clock, signals, timed, stated_hz))
        except InputError:
            if not any(map(is_padded, signals)):
                raise
            # Tables of several rates were merged, so each signal has times of its own among them.
            for signal in signals:
                own = timed & np.isfinite(signal.samples)
                clock = replace(group.clock, samples=np.where(own, group.clock.samples, np.nan))
                parts.append(_on_clock(table, clock, [signal], own, None))
    return parts


def _on_clock(
    table: Table, clock: Signal, signals: list[Signal], timed: Flags, stated_hz: float | None
) -> _Part:
    if clock.problem:
        raise InputError(clock.problem)
    if timed.sum() < 2:
        raise InputError("It has only one row of samples.")
    grid = _grid(table, clock, timed)
    source = Source(tuple(signals))
    if grid.indices[-1] + 1 != timed.size or not timed.all():
        check_samples((int(grid.indices[-1]) + 1) * len(signals))
        spread = [replace(s, samples=spread_out(s.samples[timed], grid.indices)) for s in signals]
        source = Source(tuple(spread))
    if lost := int(np.any([np.isfinite(s.samples[~timed]) for s in signals], axis=0).sum()):
        source = source.noted(f"{counted(lost, 'row')} without a time: left out.")
    return _Part(with_rate(source, clock, grid, stated_hz), clock, grid)


def _grid(table: Table, clock: Signal, timed: Flags) -> Grid:
    times = _unwound(clock, clock.samples[timed])
    rows = np.flatnonzero(timed) + 1 if table.rows is None else table.rows[timed]
    if is_counter(clock):
        return fit_grid(times, rows)
    others = [c for c in table.columns if c is not clock and c.samples.size == timed.size]
    try:
        grid = fit_grid(times, rows)
    except InputError:
        if arrivals := fit_arrivals(times, others, timed):
            return arrivals
        raise
    if grid.coarse:  # then a counter shows losses that the times cannot
        by_counter = fit_counted_arrivals(times, others, timed)
        if by_counter and by_counter.indices[-1] > grid.indices[-1]:
            return by_counter
    return grid


def _check_clocks(parts: list[_Part]) -> None:
    """One clock at least must time a waveform, and all must be comparable."""
    rates = [(part.clock, part.source.signals[0].rate_hz) for part in parts]
    known = [(clock, rate_hz) for clock, rate_hz in rates if clock and rate_hz]
    if known and not any(is_waveform_rate(rate_hz) for _, rate_hz in known):
        check_clock_rate(*known[0])
    unknown = [part for part in parts if part.source.needs_rate]
    periods = [part.grid.period for part in unknown if part.grid]
    if unknown and (known or not math.isclose(min(periods), max(periods), rel_tol=1e-6)):
        raise InputError(f"{unknown[0].source.why_no_rate} Put its unit in the header.")


def _unwound(clock: Signal, times: Floats) -> Floats:
    """The times, carried on past midnight or past the point where a counter starts again."""
    if not (times[1:] < times[:-1]).any():
        return times
    back = times[:-1] / 2 - times[1:] / 2  # halved, so that nothing overflows
    added = np.zeros(back.size)
    if clock.unit == names.CLOCK_UNIT:
        for turn_s in CLOCK_TURNS_S:
            turned = (back <= turn_s / 2) & (back > (turn_s - LONGEST_GAP_AT_A_TURN_S) / 2)
            latest_s = turn_s if turn_s == 3600 else turn_s + 3600  # twelve hours run to 12:59
            added[turned & (times[:-1] < latest_s)] = turn_s
    elif is_counter(clock) and times.min() >= 0:
        turn = 2.0 ** math.ceil(math.log2(min(times.max(), 1e18) + 1))
        added[back > 0.9 * turn / 2] = turn
    return np.asarray(times + np.r_[0, np.cumsum(added)])
