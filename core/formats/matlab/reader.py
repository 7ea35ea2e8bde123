"""The signals in a MATLAB file: vectors named for their roles, or a matrix with labels."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats import names
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_channels, check_rate
from core.formats.matlab.matfile import Name, Value, read_variables
from core.formats.source import Signal, Source, quoted
from core.formats.table.body import Table
from core.formats.table.timeline import place_in_time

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

Variables = dict[Name, Value]


def _recognises(file: OpenedFile) -> bool:
    """Level 4 has no signature."""
    is_binary_mat = file.suffix == ".mat" and b"\0" in file.start
    return file.start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or is_binary_mat


def _read(file: OpenedFile) -> Source:
    variables = read_variables(file.path)
    plain = {(*name[:-1], _plain(name[-1])): value for name, value in variables.items()}
    if ("datastart",) in plain:
        raise InputError("It is a LabChart export, with channels end to end. Export it as text.")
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
    return _on_one_clock(signals)


def _plain(name: str) -> str:
    return "".join(names.words_of(name))


def _beside(name: Name, wanted: tuple[str, ...], plain: Variables) -> Value | None:
    """A value such as `ecg_fs`, or else `fs`, in the same struct as the array."""
    own = _plain(name[-1])
    spellings = [*(own + word for word in wanted), *(word + own for word in wanted), *wanted]
    return next((plain[key] for word in spellings if (key := (*name[:-1], word)) in plain), None)


def _rate_hz(name: Name, plain: Variables) -> float | None:
    for depth in range(len(name), 0, -1):
        rate = _beside(name[:depth], RATE_NAMES, plain)
        if isinstance(rate, np.ndarray):
            return float(rate.flat[0]) if rate.size and (rate == rate.flat[0]).all() else None
    # AcqKnowledge gives the interval between samples.
    interval = plain.get(("isi",))
    unit = plain.get(("isiunits",))
    if isinstance(interval, np.ndarray) and isinstance(unit, list) and unit:
        interval_s = float(interval.flat[0]) * names.SECONDS_IN.get(names.tidy_unit(unit[0]), 0)
        return float(f"{1 / interval_s:.12g}") if interval_s > 0 else None
    return None


def _signals(name: Name, array: NDArray[Any], plain: Variables, before: int) -> list[Signal]:
    rows = array if array.shape[0] < array.shape[1] else array.T
    title = ".".join(name[:-1] if len(name) > 1 and name[-1].lower() in PLAIN_FIELDS else name)

    def texts(wanted: tuple[str, ...]) -> list[str]:
        found = _beside(name, wanted, plain)
        return found if isinstance(found, list) and len(found) == len(rows) else []

    headers = texts(LABEL_NAMES)
    if len(rows) == 1 and (not headers or names.is_known(title.rpartition(".")[2])):
        headers = [title.rpartition(".")[2] if names.is_known(title.rpartition(".")[2]) else title]
    headers = headers or [f"{title} {count + 1}" for count in range(len(rows))]
    units = texts(UNIT_NAMES) or [""] * len(rows)
    rate_hz = _rate_hz(name, plain)
    signals: list[Signal] = []
    for row, header, unit in zip(rows, headers, units, strict=True):
        label, own_unit = names.split_unit(header)
        with np.errstate(invalid="ignore"):  # a signalling NaN is a gap like any other
            samples = np.where(np.isfinite(row), row.astype(float), np.nan)
        unit = own_unit or names.tidy_unit(unit)
        signals.append(Signal(before + len(signals) + 1, label, samples, unit, rate_hz, header))
    return signals


def _on_one_clock(signals: list[Signal]) -> Source:
    """Arrays of one length and rate are a table. Others must last as long by their own rates."""
    known = [signal for signal in signals if names.is_known(signal.header)] or signals
    shapes = Counter((signal.samples.size, signal.rate_hz) for signal in known)
    size, rate_hz = max(shapes, key=lambda shape: (shapes[shape], shape[0]))
    if rate_hz is not None:
        check_rate(rate_hz, "It states a rate of")
    alike = [s for s in signals if s.samples.size == size and s.rate_hz == rate_hz]
    table = Table(tuple(replace(s, rate_hz=None) for s in alike), np.arange(size) + 1, rate_hz)
    source = place_in_time(table)
    others = []
    for signal in signals:
        if signal in alike:
            continue
        if names.is_time(signal.name) and not signal.rate_hz:
            raise InputError(f"{quoted(signal.name)} and the signals differ in length.")
        own_hz = signal.rate_hz
        if not (rate_hz and own_hz and abs(signal.samples.size / own_hz - size / rate_hz) < 0.1):
            problem = (
                f"{quoted(signal.name)} has {signal.samples.size:,} samples and the others have "
                f"{size:,}. If its rate differs, save that as {signal.name}_fs."
            )
            signal = replace(signal, rate_hz=source.signals[0].rate_hz, problem=problem)
        others.append(signal)
    ordered = sorted([*source.signals, *others], key=lambda signal: signal.number)
    return replace(source, signals=tuple(ordered))


MATLAB = Format((".mat",), _recognises, lambda file: [_read(file)])
