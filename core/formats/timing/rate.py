"""The rate that a time column gives, once its unit is known or evident."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.limits import check_rate, is_waveform_rate
from core.formats.source import Signal, Source, quoted
from core.formats.timing.clocks import is_clock, is_counter
from core.formats.timing.grid import Grid

# A recorder's nominal rate and its measured times may differ by this share.
STATED_RATE_AGREEMENT = 0.005
ARRIVAL_RATE_AGREEMENT = 0.02
HIGHEST_LIKELY_RATE_HZ = 50_000
YEARS_1973_TO_2100_S = (1e8, 4.1e9)
COUNTED_FROM_FIRST_ROW = "Times are counted from the first row"


def with_rate(source: Source, clock: Signal, grid: Grid, stated_hz: float | None) -> Source:
    """The signals at the clock's rate and start, or else with the reason why it gives none."""
    name = quoted(clock.name)
    first = float(clock.samples[np.isfinite(clock.samples).argmax()])
    unit = names.time_unit(clock.name, clock.unit)
    if unit is None:
        source, unit = _find_unit(source, clock, grid, stated_hz)
    if unit is None:
        start = (first + grid.offset) / grid.period / (stated_hz or 1)
        return at_stated_rate(_placed(source, None, start), stated_hz)
    unit_s = names.SECONDS_IN[unit]
    rate_hz = grid.rate_hz(unit_s)
    agreement = ARRIVAL_RATE_AGREEMENT if grid.from_arrivals else STATED_RATE_AGREEMENT
    if stated_hz and not math.isclose(stated_hz, rate_hz, rel_tol=agreement):
        raise InputError(
            f"The file states a rate of {stated_hz:g} Hz, but {name} gives {rate_hz:g} Hz. "
            "Remove the one that is wrong."
        )
    if stated_hz and grid.from_arrivals:
        rate_hz = stated_hz
    source = _with_start(source.noted(*_grid_notes(grid, unit_s)), clock, first * unit_s, rate_hz)
    return _placed(source, rate_hz, (first + grid.offset) * unit_s)


def at_stated_rate(source: Source, rate_hz: float | None) -> Source:
    if rate_hz is None:
        return source
    signals = tuple(replace(signal, rate_hz=rate_hz) for signal in source.signals)
    note = f"The rate, {rate_hz:g} Hz, is the one the file states."
    return replace(source, signals=signals).noted(note)


def check_clock_rate(clock: Signal, rate_hz: float) -> None:
    unit = names.time_unit(clock.name, clock.unit)
    subject = f"Read as {unit}, {quoted(clock.name)} gives" if unit else "It states a rate of"
    check_rate(rate_hz, subject, "Put its true unit in the header.")


def _find_unit(
    source: Source, clock: Signal, grid: Grid, stated_hz: float | None
) -> tuple[Source, str | None]:
    """The unit of a clock that names none, and the source with a note or with why it has none."""
    name = quoted(clock.name)
    counts = math.isclose(grid.period, 1) or is_counter(clock) or clock.unit == "samples"
    earliest_s, latest_s = YEARS_1973_TO_2100_S
    since_1970_ms = earliest_s < np.nanmax(clock.samples) / 1000 < latest_s
    if counts and not since_1970_ms:
        why = f"{name} has no unit and may count samples, so it gives no sampling rate."
        return replace(source, why_no_rate=why), None
    rates_hz = {unit: grid.rate_hz(unit_s) for unit, unit_s in names.SECONDS_IN.items()}
    usable = {unit: rate for unit, rate in rates_hz.items() if is_waveform_rate(rate)}
    if unit := _evident_unit(clock, grid, usable, stated_hz):
        note = f"{name} has no unit. It is read as {unit}: {usable[unit]:g} Hz."
        return source.noted(note), unit
    why = f"{name} steps by {grid.period:.6g} and has no unit, so it gives no sampling rate."
    if not is_clock(clock):  # it may be anything that rises
        return replace(source, why_no_rate=why), None
    if stated_hz:
        raise InputError(f"The file states a rate of {stated_hz:g} Hz, but {why}")
    return replace(source, why_no_rate=why, possible_rates_hz=tuple(usable.values())), None


def _evident_unit(
    clock: Signal, grid: Grid, usable: dict[str, float], stated_hz: float | None
) -> str | None:
    """The unit that a stated rate proves, or whichever of s and ms alone gives a waveform."""
    for unit, rate_hz in usable.items():
        if stated_hz and math.isclose(stated_hz, rate_hz, rel_tol=STATED_RATE_AGREEMENT):
            return unit
    if not is_clock(clock) and math.isclose(grid.period, round(grid.period)):
        return None  # whole steps in a column without a name may count anything
    likely = [unit for unit in ("s", "ms") if usable.get(unit, math.inf) <= HIGHEST_LIKELY_RATE_HZ]
    return likely[0] if len(likely) == 1 else None


def _grid_notes(grid: Grid, unit_s: float) -> list[str]:
    notes = []
    if grid.from_arrivals:
        notes.append(
            "The times are those at which packets of samples arrived. The samples are taken as "
            "evenly spaced, and only a counter can show that a few were lost."
        )
    if grid.coarse:
        notes.append(
            "The times are printed too coarsely to place each sample. The rows are taken as "
            "evenly spaced, so the loss of one might not show."
        )
    if grid.jitter:
        jitter_ms = 1000 * grid.jitter * unit_s
        notes.append(f"The times are uneven by up to {jitter_ms:.2g} ms and were made even.")
    return notes


def _with_start(source: Source, clock: Signal, start_s: float, rate_hz: float) -> Source:
    if clock.unit == names.CLOCK_UNIT:
        if YEARS_1973_TO_2100_S[0] < start_s < YEARS_1973_TO_2100_S[1]:
            return replace(source, started_at=datetime(1970, 1, 1) + timedelta(seconds=start_s))
    elif abs(start_s) > 1.5 / rate_hz:
        return source.noted(f"{COUNTED_FROM_FIRST_ROW}, at {start_s:.12g} s.")
    return source


def _placed(source: Source, rate_hz: float | None, start_s: float) -> Source:
    signals = (replace(signal, rate_hz=rate_hz, start_s=start_s) for signal in source.signals)
    return replace(source, signals=tuple(signals))
