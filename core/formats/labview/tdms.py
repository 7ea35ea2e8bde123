"""NI's binary TDMS files, which npTDMS decodes and scales."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from core.formats import names
from core.formats.arrays.signals import RATE_NAMES, plain_name
from core.formats.blocks import as_blocks
from core.formats.format import Format, OpenedFile
from core.formats.library import as_samples, decoding_with, local_time
from core.formats.limits import check_channels, check_samples
from core.formats.source import Signal, Source, Table
from core.formats.timing.timeline import place_in_time

DAMAGED_TDMS = "It is a damaged TDMS file. Copy it again, or export it as text."
# What LabVIEW writes for samples that came without timing.
DEFAULT_INCREMENT_S = 1.0


def _read(file: OpenedFile) -> list[Source]:
    from nptdms import TdmsFile

    # Given a stream and not a path, npTDMS ignores the index file, which may be out of date.
    with file.path.open("rb") as stream, decoding_with("nptdms", DAMAGED_TDMS):
        tdms = TdmsFile.open(stream)
        every = [channel for group in tdms.groups() for channel in group.channels()]
        check_samples(sum(map(len, every)))
        groups = []
        for group in tdms.groups():
            channels = [c for c in group.channels() if len(c) > 1 and c.dtype.kind in "iufbM"]
            check_channels(len(channels))
            if channels:
                groups.append(_group(channels, {**tdms.properties, **group.properties}))
        cut_off = tdms.file_status.incomplete_final_segment
    blocks = as_blocks(groups)
    if cut_off:
        return [block.noted("The file is cut off. What it holds is read.") for block in blocks]
    return blocks


def _group(channels: list[Any], shared: dict[str, Any]) -> Source:
    """Waveforms state their own timing. Plain arrays need a time channel or a rate property."""
    signals = [_signal(number, channel, shared) for number, channel in enumerate(channels, 1)]
    if all(signal.rate_hz and not names.is_time(signal.name) for signal in signals):
        source = Source(tuple(signals))
    else:
        source = place_in_time(Table(tuple(signals)))
    moments = [_moment(channel) for channel in channels]
    return replace(source, started_at=source.started_at or local_time(moments[0]))


def _signal(number: int, channel: Any, shared: dict[str, Any]) -> Signal:
    properties = channel.properties
    header = channel.name
    name, unit_in_name = names.split_unit(header)
    values = channel[:]
    if values.dtype.kind == "M":
        seconds = (values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return Signal(number, name, as_samples(seconds), names.CLOCK_UNIT, header=header)
    stated_unit = properties.get("unit_string") or properties.get("NI_UnitDescription") or ""
    unit = names.tidy_unit(str(stated_unit)) or unit_in_name
    unit_s = names.SECONDS_IN.get(names.tidy_unit(str(properties.get("wf_xunit_string", ""))), 1)
    increment_s = float(properties.get("wf_increment", DEFAULT_INCREMENT_S)) * unit_s
    if increment_s == DEFAULT_INCREMENT_S or not 1e-9 < increment_s < 1e6:
        rate_hz = _rate_property({**shared, **properties})
        return Signal(number, name, as_samples(values), unit, rate_hz, header)
    start_s = float(properties.get("wf_start_offset", 0)) * unit_s
    if (moment := _moment(channel)) and local_time(moment):
        start_s += (moment - datetime(2000, 1, 1)).total_seconds()
    rate_hz = float(f"{1 / increment_s:.12g}")
    return Signal(number, name, as_samples(values), unit, rate_hz, header, start_s=start_s)


def _moment(channel: Any) -> datetime | None:
    """The start of a waveform, in UTC."""
    stamp = channel.properties.get("wf_start_time")
    moment = stamp.astype("datetime64[us]").item() if isinstance(stamp, np.datetime64) else None
    return moment if isinstance(moment, datetime) else None


def _rate_property(properties: dict[str, Any]) -> float | None:
    for key, value in properties.items():
        is_rate = plain_name(key).removesuffix("hz") in RATE_NAMES
        if is_rate and isinstance(value, int | float) and 0 < value < 1e9:
            return float(value)
    return None


TDMS = Format((".tdms",), lambda file: file.start.startswith(b"TDSm"), _read)
