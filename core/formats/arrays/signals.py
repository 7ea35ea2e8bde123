"""The signals among named arrays: vectors named for their roles, or a matrix with labels."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats import names
from core.formats.arrays.variables import Name, Value, Variables
from core.formats.library import as_samples
from core.formats.limits import check_channels, check_rate
from core.formats.source import Signal, Source, Table, quoted
from core.formats.timing.clocks import find_timers
from core.formats.timing.timeline import place_in_time

RATE_NAMES = (
    "fs", "fshz", "rate", "ratehz", "srate", "sr", "sfreq",
    "samplerate", "samplingrate", "samplefrequency", "samplingfrequency",
)  # fmt: skip
LABEL_NAMES = ("labels", "label", "names", "name", "channels", "channelnames", "titles", "columns")
UNIT_NAMES = ("units", "unit")
# In `ecg.data` the struct's name is the signal's.
PLAIN_FIELDS = ("v", "data", "values", "value", "signal", "samples", "y")
# Shorter arrays are settings, not signals.
LEAST_SAMPLES = 20
# Arrays without times that differ in duration by more than this are not on one clock.
SAME_DURATION_S = 0.1


def signals_in(variables: Variables) -> Source:
    plain = {(*name[:-1], plain_name(name[-1])): value for name, value in variables.items()}
    signals: list[Signal] = []
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.ndim == 2 and max(value.shape) >= LEAST_SAMPLES:
            check_channels(len(signals) + min(value.shape))
            signals += _signals(name, value, plain, len(signals))
    if not signals:
        raise InputError(
            "It holds no numeric vector or matrix of samples. Save each signal as a plain array; "
            "for a table, use table2array or writetable."
        )
    ordered = list(variables) != sorted(variables) or any(map(_is_matrix, variables.values()))
    return _in_time(signals, ordered=ordered)


def plain_name(name: str) -> str:
    return "".join(names.words_of(name))


def _is_matrix(value: Value) -> bool:
    return isinstance(value, np.ndarray) and min(value.shape) > 1


def _beside(name: Name, wanted: tuple[str, ...], plain: Variables) -> Value | None:
    """A value such as `ecg_fs`, or else `fs`, in the same struct as the array."""
    own = plain_name(name[-1])
    spellings = [*(own + word for word in wanted), *(word + own for word in wanted), *wanted]
    return next((plain[key] for word in spellings if (key := (*name[:-1], word)) in plain), None)


def _rate_hz(name: Name, plain: Variables) -> float | None:
    for depth in range(len(name), 0, -1):
        rate = _beside(name[:depth], RATE_NAMES, plain)
        if isinstance(rate, np.ndarray):
            first = float(rate.flat[0])
            return first if (rate == first).all() and 0 < first < 1e9 else None
    # AcqKnowledge gives the interval between samples.
    interval = plain.get(("isi",))
    unit = plain.get(("isiunits",))
    if isinstance(interval, np.ndarray) and isinstance(unit, list) and unit:
        interval_s = float(interval.flat[0]) * names.SECONDS_IN.get(names.tidy_unit(unit[0]), 0)
        return float(f"{1 / interval_s:.12g}") if 1e-9 < interval_s < 1e6 else None
    return None


def _signals(name: Name, array: NDArray[Any], plain: Variables, before: int) -> list[Signal]:
    rows = array if array.shape[0] < array.shape[1] else array.T
    title = ".".join(name[:-1] if len(name) > 1 and name[-1].lower() in PLAIN_FIELDS else name)

    def texts(wanted: tuple[str, ...]) -> list[str]:
        found = _beside(name, wanted, plain)
        return found if isinstance(found, list) and len(found) == len(rows) else []

    headers = texts(LABEL_NAMES)
    field = title.rpartition(".")[2]
    if len(rows) == 1 and names.is_time(names.split_unit(field)[0]):
        headers = [title]  # `ecg.t` is the clock of `ecg`
    elif len(rows) == 1 and names.is_known(field):
        headers = [field]
    elif len(rows) == 1 and not headers:
        headers = [title]
    headers = headers or [f"{title} {count + 1}" for count in range(len(rows))]
    units = texts(UNIT_NAMES) or [""] * len(rows)
    rate_hz = _rate_hz(name, plain)
    signals: list[Signal] = []
    for row, header, unit in zip(rows, headers, units, strict=True):
        label, own_unit = names.split_unit(header)
        samples = as_samples(row)
        unit = own_unit or names.tidy_unit(unit)
        signals.append(Signal(before + len(signals) + 1, label, samples, unit, rate_hz, header))
    return signals


def _in_time(signals: list[Signal], *, ordered: bool) -> Source:
    """Most arrays have one length. Another needs its own times, or a rate that makes it fit."""
    known = [signal for signal in signals if names.is_known(signal.header)] or signals
    shapes = Counter((signal.samples.size, signal.rate_hz) for signal in known)
    size, rate_hz = max(shapes, key=lambda shape: (shapes[shape], shape[0]))
    if rate_hz is not None:
        check_rate(rate_hz, "It states a rate of")
    columns = [signal for signal in signals if signal.samples.size == size]
    unfit: list[Signal] = []
    for other in sorted({signal.samples.size for signal in signals} - {size}):
        alike = [signal for signal in signals if signal.samples.size == other]
        timers = find_timers(alike)
        if timers and len(timers) < len(alike) and any(names.claim_of(s.name) for s in alike):
            columns += [replace(s, rate_hz=None) if s.rate_hz == rate_hz else s for s in alike]
            continue
        for signal in alike:
            if len(alike) == 1 and names.is_time(signal.name) and not signal.rate_hz:
                raise InputError(f"{quoted(signal.name)} and the signals differ in length.")
            fits = _fits(signal, size, rate_hz) and not timers
            (columns if fits else unfit).append(signal)
    columns.sort(key=lambda signal: signal.number)
    source = place_in_time(Table(tuple(columns), ordered=ordered))
    left_out = [_left_out(signal, size, source.signals[0].rate_hz) for signal in unfit]
    every = sorted([*source.signals, *left_out], key=lambda signal: signal.number)
    return replace(source, signals=tuple(every))


def _fits(signal: Signal, size: int, rate_hz: float | None) -> bool:
    if not rate_hz or not signal.rate_hz:
        return False
    return abs(signal.samples.size / signal.rate_hz - size / rate_hz) < SAME_DURATION_S


def _left_out(signal: Signal, size: int, rate_hz: float | None) -> Signal:
    problem = (
        f"{quoted(signal.name)} has {signal.samples.size:,} samples and the others have "
        f"{size:,}. If its rate differs, save that as {signal.name}_fs."
    )
    return replace(signal, rate_hz=rate_hz, problem=problem)
