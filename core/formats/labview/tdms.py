"""NI's binary TDMS files, which npTDMS decodes and scales."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from core.formats import names
from core.formats.arrays.signals import RATE_NAMES, plain_name
from core.formats.blocks import as_blocks
from core.formats.format import Format, OpenedFile
from core.formats.library import FIRST_REAL_YEAR, as_samples, decoding_with, local_time
from core.formats.limits import check_channels, check_samples
from core.formats.source import Signal, Source, Table, quoted
from core.formats.timing.timeline import place_in_time

DAMAGED_TDMS = "It is a damaged TDMS file. Copy it again, or export it as text."
# What LabVIEW writes for samples that came without timing.
UNSET_INCREMENT = 1.0


def _read(file: OpenedFile) -> list[Source]:
    from nptdms import TdmsFile

    # Given a stream and not a path, npTDMS ignores the index file, which may be out of date.
    with file.path.open("rb") as stream, decoding_with("nptdms", DAMAGED_TDMS):
        tdms = TdmsFile.open(stream)
        every = [channel for group in tdms.groups() for channel in group.channels()]
        check_samples(sum(map(len, every)))
        origin = min(filter(None, map(_moment, every)), default=None)
        has_waveforms = any(_increment_s(channel) and len(channel) > 1 for channel in every)
        groups = []
        for group in tdms.groups():
            channels = [c for c in group.channels() if len(c) > 1 and c.dtype.kind in "iufbM"]
            check_channels(len(channels))
            if has_waveforms:
                groups.append(_waveforms(channels, origin))
            elif channels:
                groups.append(_arrays(channels, {**tdms.properties, **group.properties}))
        notes = [note for group in groups if not group.signals for note in group.notes]
        if tdms.file_status.incomplete_final_segment:
            notes.append("The file is cut off. What it holds is read.")
    blocks = as_blocks([group for group in groups if group.signals])
    return [block.noted(*notes) for block in blocks]


def _waveforms(channels: list[Any], origin: datetime | None) -> Source:
    """Each states its own timing. A plain array beside them has no place in their time."""
    signals = []
    notes = []
    for number, channel in enumerate(channels, 1):
        increment_s = _increment_s(channel)
        if increment_s is None:
            notes.append(f"{quoted(channel.name)} is left out. It states no sampling rate.")
            continue
        start_s = float(channel.properties.get("wf_start_offset", 0)) * _time_unit_s(channel)
        if origin and (moment := _moment(channel)):
            start_s += (moment - origin).total_seconds()
        rate_hz = float(f"{1 / increment_s:.12g}")
        signals.append(replace(_signal(number, channel), rate_hz=rate_hz, start_s=start_s))
    started_at = min(filter(None, map(_moment, channels)), default=None)
    return Source(tuple(signals), notes=tuple(notes), started_at=local_time(started_at))


def _arrays(channels: list[Any], shared: dict[str, Any]) -> Source:
    """Plain arrays need a time channel, or a property that gives their rate."""
    signals = [
        replace(_signal(number, channel), rate_hz=_rate_property({**shared, **channel.properties}))
        for number, channel in enumerate(channels, 1)
    ]
    source = place_in_time(Table(tuple(signals)))
    return replace(source, started_at=local_time(source.started_at))


def _signal(number: int, channel: Any) -> Signal:
    name, unit_in_name = names.split_unit(channel.name)
    values = channel[:]
    if values.dtype.kind == "M":
        seconds = (values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return Signal(number, name, as_samples(seconds), names.CLOCK_UNIT, header=channel.name)
    stated = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
    unit = names.tidy_unit(str(stated or "")) or unit_in_name
    return Signal(number, name, as_samples(values), unit, header=channel.name)


def _increment_s(channel: Any) -> float | None:
    increment = float(channel.properties.get("wf_increment", UNSET_INCREMENT))
    increment_s = increment * _time_unit_s(channel)
    return increment_s if 1e-9 < increment_s < 1e6 and increment_s != UNSET_INCREMENT else None


def _time_unit_s(channel: Any) -> float:
    unit = names.tidy_unit(str(channel.properties.get("wf_xunit_string", "")))
    return names.SECONDS_IN.get(unit, 1)


def _moment(channel: Any) -> datetime | None:
    """The start of a waveform, in UTC."""
    stamp = channel.properties.get("wf_start_time")
    moment = stamp.astype("datetime64[us]").item() if isinstance(stamp, np.datetime64) else None
    return moment if isinstance(moment, datetime) and moment.year >= FIRST_REAL_YEAR else None


def _rate_property(properties: dict[str, Any]) -> float | None:
    for key, value in properties.items():
        is_rate = plain_name(key).removesuffix("hz") in RATE_NAMES
        if is_rate and isinstance(value, int | float) and 0 < value < 1e9:
            return float(value)
    return None


TDMS = Format((".tdms",), lambda file: file.start.startswith(b"TDSm"), _read)
