"""The text files of OpenSignals, the program that comes with BITalino and biosignalsplux."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from core.errors import InputError
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_channels, check_rate, check_samples
from core.formats.source import Signal, Source
from core.formats.table.delimited import read_table
from core.formats.table.timeline import spread_out
from core.formats.text import TextFile

COUNTER = "nSeq"
BITALINO_COUNTER_TURN = 16
PLUX_COUNTER_TURN = 1 << 16


@dataclass(frozen=True)
class _Device:
    rate_hz: float
    columns: list[str]
    labels: list[str]  # of the last columns, which are the analogue inputs
    sensors: list[str]
    started_at: datetime | None


def _recognises(file: OpenedFile) -> bool:
    return "opensignals text file format" in file.text.start[:80].lower()


def _read(file: TextFile) -> Source:
    devices = _devices(file)
    headers = [name for device in devices for name in device.columns]
    check_channels(len(headers))
    table = read_table(file, headers)
    if len(table.columns) != len(headers):
        raise InputError(f"Its header names {len(headers)} columns, but the rows have more.")
    signals: list[Signal] = []
    notes = list(table.notes)
    columns = iter(table.columns)
    for device in devices:
        signals += _signals(device, [next(columns) for _ in device.columns], notes)
        check_samples(sum(signal.samples.size for signal in signals))
    if len(devices) > 1:
        notes.append(
            "The channels come from several devices, each with its own clock. Trust a transit "
            "time only between channels of one device."
        )
    counters = {column.number: COUNTER for column in table.columns if column.name == COUNTER}
    started_at = devices[0].started_at
    return Source(tuple(signals), notes=tuple(notes), started_at=started_at, time_columns=counters)


def _devices(file: TextFile) -> list[_Device]:
    try:
        described, _ = json.JSONDecoder().raw_decode(file.start, file.start.index("{"))
        ordered = sorted(described.values(), key=lambda device: device.get("position", 0))
        devices = [_device(device) for device in ordered]
        rates_hz = {device.rate_hz for device in devices}
        (rate_hz,) = rates_hz
    except (
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(
            "Its OpenSignals header is damaged: it must give the columns and one sampling rate. "
            "Export the recording again."
        ) from error
    check_rate(rate_hz, "Its header gives")
    return devices


def _device(described: dict[str, Any]) -> _Device:
    columns = [str(name) for name in described["column"]]
    sensors = [str(name) for name in described.get("sensor", [])]
    labels = [str(name) for name in described.get("label", [])]
    count = len(labels) or len(sensors) or len(columns) - (COUNTER in columns)
    if not 0 < count <= len(columns):
        raise ValueError("The inputs do not match the columns.")
    try:
        stamp = f"{described['date']} {described['time']}"
        started_at = datetime.strptime(stamp, "%Y-%m-%d %H:%M:%S.%f")
    except (KeyError, ValueError):
        started_at = None
    sensors = sensors if len(sensors) == count else [""] * count
    rate_hz = float(described["sampling rate"])
    return _Device(rate_hz, columns, labels or columns[-count:], sensors, started_at)


def _signals(device: _Device, columns: list[Signal], notes: list[str]) -> list[Signal]:
    inputs = zip(columns[-len(device.labels) :], device.labels, device.sensors, strict=True)
    signals = [
        replace(column, name=label, sensor=sensor, rate_hz=device.rate_hz)
        for column, label, sensor in inputs
    ]
    if columns[0].name != COUNTER:
        return signals
    if columns[0].problem:
        raise InputError(columns[0].problem)
    counted = np.isfinite(columns[0].samples)
    counts = columns[0].samples[counted]
    if not counts.size or counts.min() < 0 or counts.max() >= 1 << 32 or (counts % 1).any():
        raise InputError(f"Its {COUNTER} column does not count samples. Export it again.")
    turn = next(t for t in (BITALINO_COUNTER_TURN, PLUX_COUNTER_TURN, 1 << 32) if counts.max() < t)
    steps = (np.diff(counts).astype(np.int64) - 1) % turn + 1
    if (steps == 1).all():
        return [replace(signal, samples=signal.samples[counted]) for signal in signals]
    if np.mean(steps == 1) < 0.5 or (turn > BITALINO_COUNTER_TURN and steps.max() > turn / 2):
        raise InputError(f"Its {COUNTER} column repeats or runs backwards. Export it again.")
    indices = np.r_[0, np.cumsum(steps)]
    check_samples(int(indices[-1]) * len(signals))
    notes.append(
        f"{COUNTER} starts again after {turn:,} samples, so a gap may be longer than shown."
    )
    return [replace(s, samples=spread_out(s.samples[counted], indices)) for s in signals]


OPENSIGNALS_TEXT = Format((".txt",), _recognises, lambda file: [_read(file.text)])
