"""A table's time column: finding it, and taking the rate and the gaps from it."""

import math
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice, pairwise

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.limits import check_rate, check_samples, is_waveform_rate
from core.formats.source import Signal, Source, counted, quoted
from core.formats.table.body import Table
from core.formats.table.cells import DAY_S
from core.formats.table.grid import Grid, fit_grid
from core.support.arrays import Floats, Ints

# A clock that shows only minutes, twelve hours or a day starts again after these.
CLOCK_TURNS_S = (3600, DAY_S // 2, DAY_S)
LONGEST_GAP_AT_A_TURN_S = 600
# No physiological signal rises for this many samples on end and never falls.
LEAST_ROWS_OF_UNNAMED_TIME = 20
# A recorder's nominal rate and its measured times may differ by this share.
TITLE_AGREEMENT = 0.005
YEARS_1973_TO_2100_S = (1e8, 4.1e9)


def place_in_time(table: Table) -> Source:
    """The table's signals on an even grid, with their rate where the table gives it."""
    columns = [c for c in table.columns if c.header or c.problem or not np.isnan(c.samples).all()]
    timers = [column for column in columns if _is_time(column) or _is_counter(column)]
    if not any(map(_is_time, timers)):
        # A first column that rises must be times. A later one may be a running total.
        rising = (c for c in columns if _is_unnamed_time(c) and (c is columns[0] or _is_even(c)))
        timers = [*islice(rising, 1), *timers]
    signals = tuple(column for column in columns if column not in timers)
    if not signals:
        raise InputError("It holds no signal, only times.")
    source = Source(signals, notes=table.notes, time_columns={c.number: c.name for c in timers})
    clock = _choose_clock(timers, signals)
    if clock is None:
        return _at_stated_rate(_noted(source, *table.untimed_notes), table.stated_rate_hz)
    if clock.problem:
        raise InputError(clock.problem)
    timed = np.isfinite(clock.samples)
    if timed.sum() < 2:
        raise InputError("It has only one row of samples.")
    grid = fit_grid(_unwound(clock, clock.samples[timed]), table.rows[timed])
    if grid.indices[-1] + 1 != timed.size or not timed.all():
        check_samples((int(grid.indices[-1]) + 1) * len(signals))
        spread = [replace(s, samples=spread_out(s.samples[timed], grid.indices)) for s in signals]
        source = replace(source, signals=tuple(spread))
    if lost := int(np.any([np.isfinite(s.samples[~timed]) for s in signals], axis=0).sum()):
        source = _noted(source, f"{counted(lost, 'row')} without a time: left out.")
    return _with_rate(source, clock, grid, table.stated_rate_hz)


def spread_out(samples: Floats, indices: Ints) -> Floats:
    """The samples at these rising indices, with gaps between them."""
    spread = np.full(indices[-1] + 1, np.nan)
    spread[indices] = samples
    return spread


def _is_time(column: Signal) -> bool:
    if column.unit == names.CLOCK_UNIT:
        return True
    if column.unit in names.SECONDS_IN and column.number == 1:
        return names.claim_of(column.name) is None
    # A lone letter such as T or S may as well be a temperature.
    return names.is_time(column.name) and (len(column.name) > 1 or _mostly_rises(column))


def _is_counter(column: Signal) -> bool:
    return names.is_counter(column.name) and not column.problem and _mostly_rises(column)


def _is_unnamed_time(column: Signal) -> bool:
    long_enough = column.samples.size >= LEAST_ROWS_OF_UNNAMED_TIME
    if not long_enough or names.claim_of(column.name) or _is_counter(column):
        return False
    steps = np.diff(column.samples[np.isfinite(column.samples)] / 2)
    # A few backward steps still make it a time column, which is then refused for them.
    return bool(steps.size and np.mean(steps < 0) < 0.001 and np.mean(steps > 0) > 0.05)


def _is_even(column: Signal) -> bool:
    rows = np.flatnonzero(np.isfinite(column.samples))
    try:
        return not column.problem and not fit_grid(column.samples[rows], rows).coarse
    except InputError:
        return False


def _mostly_rises(column: Signal) -> bool:
    values = column.samples[np.isfinite(column.samples)]
    rises = np.sum(values[1:] > values[:-1])
    falls = np.sum(values[1:] < values[:-1])
    return bool(rises > 10 * falls)


def _choose_clock(timers: list[Signal], signals: tuple[Signal, ...]) -> Signal | None:
    """The finest time column, or else a sample counter."""
    filled = [timer for timer in timers if timer.problem or np.isfinite(timer.samples).any()]
    clocks = [timer for timer in filled if _is_time(timer)] or filled[:1]
    if len(clocks) < 2:
        return clocks[0] if clocks else None
    for first, second in pairwise(clocks):
        apart = any(first.number < signal.number < second.number for signal in signals)
        alike = first.unit == second.unit and not (first.problem or second.problem)
        if apart and alike and not np.array_equal(first.samples, second.samples, equal_nan=True):
            raise InputError(
                f"Columns {first.number} and {second.number} hold different times. Save all "
                "channels against one time column, or as EDF, which keeps a rate for each."
            )

    def merit(clock: Signal) -> tuple[bool, int, bool]:
        ticks = int(np.sum(clock.samples[1:] > clock.samples[:-1]))
        has_unit = names.time_unit(clock.name, clock.unit) is not None
        return clock.problem is None and has_unit, ticks, clock.unit != names.CLOCK_UNIT

    return max(clocks, key=merit)


def _unwound(clock: Signal, times: Floats) -> Floats:
    """The times, carried on past midnight or past the point where a counter starts again."""
    if not (times[1:] < times[:-1]).any():
        return times
    back = times[:-1] / 2 - times[1:] / 2
    added = np.zeros(back.size)
    if clock.unit == names.CLOCK_UNIT:
        for turn_s in CLOCK_TURNS_S:
            turned = (back <= turn_s / 2) & (back > (turn_s - LONGEST_GAP_AT_A_TURN_S) / 2)
            added[turned & (times[:-1] < turn_s + 3600 * (turn_s > 3600))] = turn_s
    elif _is_counter(clock) and times.min() >= 0:
        turn = 2.0 ** math.ceil(math.log2(min(times.max(), 1e18) + 1))
        added[back > 0.9 * turn / 2] = turn
    return np.asarray(times + np.r_[0, np.cumsum(added)])


def _with_rate(source: Source, clock: Signal, grid: Grid, stated_hz: float | None) -> Source:
    name = quoted(clock.name)
    unit = names.time_unit(clock.name, clock.unit)
    counts = math.isclose(grid.period, 1) or _is_counter(clock) or clock.unit == "samples"
    since_1970_ms = (
        YEARS_1973_TO_2100_S[0] < np.nanmax(clock.samples) / 1000 < YEARS_1973_TO_2100_S[1]
    )
    if unit is None and counts and not since_1970_ms:
        why = f"{name} has no unit and may count samples, so it gives no sampling rate."
        return _at_stated_rate(replace(source, why_no_rate=why), stated_hz)
    if unit is None:
        rates_hz = {unit: grid.rate_hz(unit_s) for unit, unit_s in names.SECONDS_IN.items()}
        usable = {unit: rate for unit, rate in rates_hz.items() if is_waveform_rate(rate)}
        unit = _evident_unit(clock, grid, usable, stated_hz)
        if unit is None:
            why = (
                f"{name} steps by {grid.period:.6g} and has no unit, so it gives no sampling rate."
            )
            source = replace(source, why_no_rate=why)
            if not _is_time(clock):  # it may be anything that rises
                return _at_stated_rate(source, stated_hz)
            return replace(source, possible_rates_hz=tuple(usable.values()))
        source = _noted(source, f"{name} has no unit. It is read as {unit}: {usable[unit]:g} Hz.")
    unit_s = names.SECONDS_IN[unit]
    rate_hz = grid.rate_hz(unit_s)
    check_rate(rate_hz, f"Read as {unit}, {name} gives", "Put its true unit in the header.")
    if stated_hz and not math.isclose(stated_hz, rate_hz, rel_tol=TITLE_AGREEMENT):
        raise InputError(
            f"The file states a rate of {stated_hz:g} Hz, but {name} gives {rate_hz:g} Hz. "
            "Remove the one that is wrong."
        )
    return _at_rate(_with_clock_notes(source, clock, grid, unit_s), rate_hz)


def _evident_unit(
    clock: Signal, grid: Grid, usable: dict[str, float], stated_hz: float | None
) -> str | None:
    """The unit that a stated rate proves, or whichever of s and ms alone gives a waveform."""
    for unit, rate_hz in usable.items():
        if stated_hz and math.isclose(stated_hz, rate_hz, rel_tol=TITLE_AGREEMENT):
            return unit
    if not _is_time(clock) and math.isclose(grid.period, round(grid.period)):
        return None  # whole steps in a column without a name may count anything
    likely = [unit for unit in ("s", "ms") if unit in usable]
    return likely[0] if len(likely) == 1 else None


def _with_clock_notes(source: Source, clock: Signal, grid: Grid, unit_s: float) -> Source:
    if grid.coarse:
        source = _noted(
            source,
            "The times are printed too coarsely to place each sample. The rows are taken as "
            "evenly spaced, so the loss of one might not show.",
        )
    if grid.jitter:
        jitter_ms = 1000 * grid.jitter * unit_s
        source = _noted(source, f"The times stray by up to {jitter_ms:.2g} ms and were made even.")
    start_s = float(clock.samples[np.isfinite(clock.samples).argmax()]) * unit_s
    if clock.unit == names.CLOCK_UNIT:
        if YEARS_1973_TO_2100_S[0] < start_s < YEARS_1973_TO_2100_S[1]:
            return replace(source, started_at=datetime(1970, 1, 1) + timedelta(seconds=start_s))
    elif abs(start_s) > 1.5 * grid.period * unit_s:
        return _noted(source, f"Times are counted from the first row, at {start_s:.12g} s.")
    return source


def _at_stated_rate(source: Source, rate_hz: float | None) -> Source:
    if rate_hz is None:
        return source
    return _at_rate(
        _noted(source, f"The rate, {rate_hz:g} Hz, is the one the file states."), rate_hz
    )


def _at_rate(source: Source, rate_hz: float) -> Source:
    return replace(source, signals=tuple(replace(s, rate_hz=rate_hz) for s in source.signals))


def _noted(source: Source, *notes: str) -> Source:
    return replace(source, notes=(*source.notes, *notes))
