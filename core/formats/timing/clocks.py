"""Which columns of a table are times, and which signals each of them times."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.source import Signal, quoted
from core.formats.timing.grid import fit_grid
from core.support.arrays import Floats

# No physiological signal rises for this many samples on end and never falls.
LEAST_ROWS_OF_UNNAMED_TIME = 20
# A clock that ticks less often than this, beside the finest, cannot place a channel against it.
LEAST_RELATIVE_TICKS = 0.9
UNIT_RATIOS = sorted({a / b for a in names.SECONDS_IN.values() for b in names.SECONDS_IN.values()})
SAME_SPAN_SHARE = 0.005
SAME_START_SAMPLES = 0.05
SINCE_AN_EPOCH = 1e8  # no elapsed time is this large, in seconds or milliseconds


@dataclass(eq=False)
class Timed:
    """Signals with the clock that they share, or with None if the table has none for them."""

    clock: Signal | None
    signals: list[Signal] = field(default_factory=list)


def is_clock(column: Signal) -> bool:
    """Whether the column says that it holds times."""
    if column.unit == names.CLOCK_UNIT:
        return True
    if column.unit in names.SECONDS_IN and column.number == 1 and not names.claim_of(column.name):
        return True
    if names.is_time(column.name):
        # A lone letter such as T or S may as well be a temperature.
        return len(column.name) > 1 or _mostly_rises(column)
    speaks_of_time = names.mentions_time(column.name) or column.unit in names.SECONDS_IN
    return speaks_of_time and _rises_throughout(column)


def is_counter(column: Signal) -> bool:
    return names.is_counter(column.name) and not column.problem and _mostly_rises(column)


def find_timers(columns: Sequence[Signal]) -> list[Signal]:
    """The clocks and counters among columns of one length, by their names or their content."""
    clocks = [column for column in columns if is_clock(column)]
    counters = [column for column in columns if column not in clocks and is_counter(column)]
    rising = [c for c in columns if c not in clocks + counters and _rises_throughout(c)]
    if not clocks:
        # A first column that rises must be times. A later one may be a running total.
        unnamed = (c for c in rising if not names.claim_of(c.name) or "x" in names.words_of(c.name))
        clocks = [c for c in unnamed if c is columns[0] or _is_even(c)][:1]
    for column in rising:
        if column not in clocks and any(_keeps_pace(column, c) for c in clocks):
            clocks.append(column)
    return sorted(clocks + counters, key=lambda column: column.number)


def pair_up(timers: list[Signal], signals: list[Signal], *, ordered: bool) -> list[Timed]:
    """Each signal goes to the clock that is named after it, or else to the one beside it."""
    filled = [timer for timer in timers if timer.problem or np.isfinite(timer.samples).any()]
    clocks = [timer for timer in filled if not is_counter(timer)] or filled[:1]
    if len(clocks) < 2:
        return [Timed(clocks[0] if clocks else None, signals)]
    clock_of = {s: clock for s in signals if (clock := _named_after(s, clocks))}
    spare = [clock for clock in clocks if clock not in clock_of.values()]
    if others := [signal for signal in signals if signal not in clock_of]:
        clock_of |= _by_place(others, _rivals(spare or clocks), ordered)
    groups: list[Timed] = []
    for signal in signals:
        group = next((g for g in groups if g.clock and _same(g.clock, clock_of[signal])), None)
        if group is None:
            group = Timed(clock_of[signal])
            groups.append(group)
        group.signals.append(signal)
    return groups


def _named_after(signal: Signal, clocks: list[Signal]) -> Signal | None:
    """As `t_fem` and `femoral time` are after `femoral`. The whole name beats a part of it."""
    words = names.words_of(signal.name)
    joined = "".join(words)
    stems = {clock: names.without_time(clock.name) for clock in clocks}
    stems = {clock: stem for clock, stem in stems.items() if stem and not stem.isdigit()}
    whole = [clock for clock, stem in stems.items() if stem == joined]
    begun = [clock for clock, stem in stems.items() if joined.startswith(stem)]
    inner = [c for c, stem in stems.items() if any(word.startswith(stem) for word in words)]
    found = whole or begun or inner
    return found[0] if len(found) == 1 else None


def _rivals(clocks: list[Signal]) -> list[Signal]:
    """The best clock and those that can be set against it. A date beside elapsed time cannot."""
    best = max(clocks, key=_merit)
    return [
        clock
        for clock in clocks
        if _kind(clock) == _kind(best)
        and _tick_share(clock) >= LEAST_RELATIVE_TICKS * _tick_share(best)
    ]


def _by_place(signals: list[Signal], clocks: list[Signal], ordered: bool) -> dict[Signal, Signal]:
    """Clocks with no signal between them are one run. Each run times the signals on one side."""
    best = max(clocks, key=_merit)
    runs: dict[int, list[Signal]] = {}  # by the number of signals before them
    for clock in clocks:
        runs.setdefault(sum(s.number < clock.number for s in signals), []).append(clock)
    finest = {before: max(run, key=_merit) for before, run in runs.items()}
    if ordered and len(runs) > 1 and len(signals) not in runs:
        befores = (max((b for b in runs if b <= i), default=min(runs)) for i in range(len(signals)))
        return {signal: finest[b] for signal, b in zip(signals, befores, strict=True)}
    if ordered and len(runs) > 1 and 0 not in runs:
        return {signal: finest[min(b for b in runs if b > i)] for i, signal in enumerate(signals)}
    numbered = len({re.sub(r"[\W\d_]", "", clock.name) for clock in clocks}) == 1
    if ordered and len(runs) == 1 and numbered and len(clocks) == len(signals):
        return dict(zip(signals, clocks, strict=True))
    for clock in clocks:
        if len(signals) > 1 and _is_another_channels(clock, best):
            first, second = sorted((best.number, clock.number))
            raise InputError(
                f"Columns {first} and {second} hold different times, and nothing tells which of "
                f"them times {quoted(signals[-1].name)}. Name each after its channel, as in "
                "femoral_time."
            )
    return dict.fromkeys(signals, best)


def _is_another_channels(clock: Signal, best: Signal) -> bool:
    """Whether it has another rate, or starts a little apart.

    The same rows' times in another unit, from another origin or as they arrived are no rival.
    """
    if _same(clock, best) or not (_is_even(clock) and _is_even(best)):
        return False
    own = _finite(clock)
    known = _finite(best)
    span = known[-1] - known[0]
    for scale in UNIT_RATIOS:
        if math.isclose(scale * (own[-1] - own[0]), span, rel_tol=SAME_SPAN_SHARE):
            apart = abs(scale * own[0] - known[0])
            counts_rows = own[-1] - own[0] == own.size - 1 and not is_clock(clock)
            return not counts_rows and SAME_START_SAMPLES * span / known.size < apart < span / 10
    return True


def _merit(clock: Signal) -> tuple[bool, float, bool]:
    has_unit = names.time_unit(clock.name, clock.unit) is not None
    is_elapsed = clock.unit != names.CLOCK_UNIT
    return clock.problem is None and has_unit, _tick_share(clock), is_elapsed


def _kind(clock: Signal) -> tuple[bool, bool]:
    values = _finite(clock)
    return clock.unit == names.CLOCK_UNIT, bool(values.size and values[0] > SINCE_AN_EPOCH)


def _same(first: Signal, second: Signal) -> bool:
    return first is second or np.array_equal(first.samples, second.samples, equal_nan=True)


def _keeps_pace(column: Signal, clock: Signal) -> bool:
    """Whether an evenly rising column lasts about as long as the clock, in its unit or the next."""
    own = _finite(column) / 2  # halved, so that nothing overflows
    known = _finite(clock) / 2
    if known.size < 2 or not _is_even(column):
        return False
    counts_rows = own[-1] - own[0] == (own.size - 1) / 2
    span = known[-1] - known[0]
    if counts_rows:  # it may be milliseconds, but only if the clock nearly agrees
        return bool(np.abs(own[[0, -1]] - known[[0, -1]]).max() < span / 10)
    return any(span / 2 < scale * (own[-1] - own[0]) < 2 * span for scale in (1, 1e-3, 1e3))


def _finite(column: Signal) -> Floats:
    return np.asarray(column.samples[np.isfinite(column.samples)])


def _tick_share(clock: Signal) -> float:
    values = _finite(clock)
    return np.count_nonzero(values[1:] > values[:-1]) / max(values.size - 1, 1)


def _mostly_rises(column: Signal) -> bool:
    values = _finite(column)
    rises = np.sum(values[1:] > values[:-1])
    falls = np.sum(values[1:] < values[:-1])
    return bool(rises > 10 * falls)


def _rises_throughout(column: Signal) -> bool:
    """A few backward steps still make it a time column, which is then refused for them."""
    samples = column.samples
    most_falls = 0.001 * samples.size
    if np.count_nonzero(samples[1:] < samples[:-1]) >= most_falls:
        return False
    values = _finite(column)
    if values.size < LEAST_ROWS_OF_UNNAMED_TIME:
        return False
    return bool(np.mean(values[1:] < values[:-1]) < 0.001 and _tick_share(column) > 0.05)


def _is_even(column: Signal) -> bool:
    rows = np.flatnonzero(np.isfinite(column.samples))
    if column.problem or rows.size < 2:
        return False
    try:
        return not fit_grid(column.samples[rows], rows).coarse
    except InputError:
        return False
