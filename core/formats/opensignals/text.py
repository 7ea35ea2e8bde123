"""OpenSignals' text files, whose header describes each device's columns in JSON."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from core.errors import InputError
from core.formats.dates import year_first
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_rate, check_samples
from core.formats.number_rows import RowShape, open_lines, read_number_rows
from core.formats.opensignals.device import (
    SEQUENCE_COLUMN,
    SEVERAL_DEVICES_NOTE,
    by_counter,
    with_skew,
)
from core.formats.source import Signal, Source
from core.formats.table.cells import split_line

BITALINO_DIGITAL_COLUMNS = 4


@dataclass(frozen=True)
class _Device:
    model: str
    rate_hz: float
    columns: list[str]  # empty in files of 2015, which list only the inputs
    labels: list[str]  # of the last columns, which are the analogue inputs
    sensors: list[str]
    started_at: datetime | None


def _recognises(file: OpenedFile) -> bool:
    return "opensignals text file format" in file.text.start[:80].lower()


def _read(file: OpenedFile) -> list[Source]:
    devices = _devices(file.text.start)
    with open_lines(file.text) as lines:
        while (line := lines.peek()) is not None and line.lstrip('"')[:1] in ("#", ""):
            lines.take()
        if line is None:
            return []
        separator = next((mark for mark in "\t;, " if mark in line), "\t")
        width = len(split_line(line.rstrip(separator), separator))
        heads = [_heads(device, width // len(devices)) for device in devices]
        table = read_number_rows(lines, RowShape(separator, sum(map(len, heads))))
    signals: list[Signal] = []
    notes = [*table.notes, SEVERAL_DEVICES_NOTE] if len(devices) > 1 else table.notes
    counters = {}
    first = 0
    for device, own in zip(devices, heads, strict=True):
        columns = range(first + len(own) - len(device.labels), first + len(own))
        inputs = [
            Signal(at + 1, label, table.columns[at], "", device.rate_hz, own[at - first], sensor)
            for at, label, sensor in zip(columns, device.labels, device.sensors, strict=True)
        ]
        if own[0] == SEQUENCE_COLUMN:
            inputs = by_counter(inputs, table.columns[first], notes)
            counters[first + 1] = SEQUENCE_COLUMN
        signals += with_skew(inputs, device.model)
        check_samples(sum(signal.samples.size for signal in signals))
        first += len(own)
    started_at = devices[0].started_at
    return [Source(tuple(signals), "", tuple(notes), started_at, time_columns=counters)]


def _heads(device: _Device, width: int) -> list[str]:
    """Without a list, a counter and perhaps digital inputs stand before the analogue ones."""
    if device.columns:
        return device.columns
    digital = width - len(device.labels) - 1
    if not 0 <= digital <= BITALINO_DIGITAL_COLUMNS:
        raise InputError(
            f"Its header names {len(device.labels)} inputs, but the rows have {width} values, so "
            "the names cannot be matched to the columns. Export the recording again."
        )
    return [SEQUENCE_COLUMN, *["DI"] * digital, *device.labels]


def _devices(start: str) -> list[_Device]:
    try:
        described, _ = json.JSONDecoder().raw_decode(start, start.index("{"))
        ordered = sorted(described.values(), key=lambda device: device.get("position", 0))
        devices = [_device(device) for device in ordered]
        (rate_hz,) = {device.rate_hz for device in devices}
    except (
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(
            "Its OpenSignals header is damaged: it must give the inputs and one sampling rate. "
            "Export the recording again."
        ) from error
    check_rate(rate_hz, "Its header gives")
    return devices


def _device(described: dict[str, Any]) -> _Device:
    columns = [str(name) for name in described.get("column", [])]
    sensors = [str(name) for name in described.get("sensor", [])]
    labels = [str(name) for name in described.get("label", [])]
    labels = labels or [f"CH{number}" for number in described.get("channels", []) if not columns]
    count = len(labels) or len(sensors) or len(columns) - columns.count(SEQUENCE_COLUMN)
    labels = labels or columns[-count:]
    if not 0 < count == len(labels) or 0 < len(columns) < count:
        raise ValueError("The inputs do not match the columns.")
    return _Device(
        str(described.get("device", "")),
        float(described["sampling rate"]),
        columns,
        labels,
        sensors if len(sensors) == count else [""] * count,
        year_first(f"{described.get('date')} {described.get('time')}"),
    )


OPENSIGNALS_TEXT = Format((".txt",), _recognises, _read)
