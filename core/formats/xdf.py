"""XDF, as Lab Streaming Layer's recorder writes it. pyxdf decodes it and joins its clocks."""

import io
import math
import re
import struct
from dataclasses import replace
from datetime import datetime
from typing import Any, BinaryIO

from core.errors import InputError
from core.formats import names
from core.formats.format import Format, OpenedFile
from core.formats.library import as_samples, decoding_with, local_time
from core.formats.limits import check_channels, check_samples
from core.formats.source import Comment, Signal, Source, quoted
from core.formats.timing.rate import STATED_RATE_AGREEMENT
from core.formats.timing.stamps import on_stamps

XDF_SIGNATURE = b"XDF:"
STREAM_HEADER_TAG = 2
SAMPLES_TAG = 3
DAMAGED_XDF = "It is a damaged XDF file. Copy it again."

Stream = dict[str, Any]


def _read(file: OpenedFile) -> list[Source]:
    import pyxdf

    with file.path.open("rb") as stream, decoding_with("pyxdf", DAMAGED_XDF):
        size = file.path.stat().st_size
        whole = _check_chunks(stream, size)
        stream.seek(0)
        content = stream if whole == size else io.BytesIO(stream.read(whole))
        streams, header = pyxdf.load_xdf(content, dejitter_timestamps=False)
        source = _source([each for each in streams if len(each["time_stamps"])])
        source = replace(source, started_at=_started_at(header))
    return [
        source if whole == size else source.noted("The file is cut off. What it holds is read.")
    ]


def _check_chunks(stream: BinaryIO, size: int) -> int:
    """Checks what pyxdf would allocate, and returns where the last whole chunk ends."""
    widths: dict[bytes, int] = {}
    total = 0
    end = stream.seek(len(XDF_SIGNATURE))
    while size - end > 11:  # a length, in nine bytes at most, and a tag
        length = _read_count(stream)
        if stream.tell() + length > size:
            return end
        end = stream.tell() + length
        (tag,) = struct.unpack("<H", stream.read(2))
        if length < 2:
            raise InputError(DAMAGED_XDF)
        if tag == STREAM_HEADER_TAG:
            identifier = stream.read(4)
            counts = re.findall(rb"<channel_count>([^<]*)<", stream.read(max(length - 6, 0)))
            widths[identifier] = max(map(int, counts))
            check_channels(sum(widths.values()))
        elif tag == SAMPLES_TAG:
            width = widths[stream.read(4)]
            total += _read_count(stream) * (width + 1)
            check_samples(total)
        stream.seek(end)
    return end


def _read_count(stream: BinaryIO) -> int:
    (width,) = stream.read(1)
    if width not in (1, 4, 8):
        raise InputError(DAMAGED_XDF)
    return int.from_bytes(stream.read(width), "little")


def _source(streams: list[Stream]) -> Source:
    numeric = [stream for stream in streams if not _holds_text(stream)]
    sampled = list(filter(_nominal_hz, numeric)) or numeric  # the others are events
    signals: list[Signal] = []
    notes = []
    for stream in sampled:
        try:
            part = on_stamps(_signals(stream, len(signals)), stream["time_stamps"])
        except InputError as error:
            if len(sampled) == 1:
                raise
            notes.append(f"The stream {quoted(_text(stream['info'], 'name'))} is left out. {error}")
            continue
        signals += part.signals
        notes += part.notes
    if not signals:
        raise InputError("It holds no stream that is sampled at a steady rate.")
    if len(sampled) > 1:
        notes.append(
            "The channels come from several streams, whose time stamps need not allow for each "
            "device's delay. Trust a transit time only between channels of one stream."
        )
    elif math.isclose(
        signals[0].rate_hz or 0, _nominal_hz(sampled[0]), rel_tol=STATED_RATE_AGREEMENT
    ):
        signals = [replace(signal, rate_hz=_nominal_hz(sampled[0])) for signal in signals]
    origin_s = min(signal.start_s for signal in signals)
    comments = [
        Comment(float(stamp_s) - origin_s, " ".join(texts))
        for stream in filter(_holds_text, streams)
        for stamp_s, texts in zip(stream["time_stamps"], stream["time_series"], strict=True)
    ]
    return Source(tuple(signals), notes=tuple(notes), comments=tuple(comments))


def _signals(stream: Stream, before: int) -> list[Signal]:
    """A channel without a label is named after its stream."""
    info = stream["info"]
    columns = stream["time_series"].T
    described = _child(_child(info, "desc"), "channels").get("channel", [])
    if len(described) != len(columns):
        described = [{}] * len(columns)
    signals = []
    for number, (column, channel) in enumerate(zip(columns, described, strict=True), 1):
        unlabelled = _text(info, "name") + (f" {number}" if len(columns) > 1 else "")
        header = _text(channel, "label") or _text(channel, "name") or unlabelled
        name, unit_in_name = names.split_unit(header)
        unit = names.tidy_unit(_text(channel, "unit")) or unit_in_name
        kind = _text(channel, "type") or (_text(info, "type") if len(columns) == 1 else "")
        signals.append(
            Signal(before + number, name, as_samples(column), unit, header=header, sensor=kind)
        )
    return signals


def _child(element: Any, tag: str) -> dict[str, Any]:
    """pyxdf gives each tag a list, of dictionaries for elements and of strings for text."""
    found = element.get(tag) if isinstance(element, dict) else None
    return found[0] if found and isinstance(found[0], dict) else {}


def _text(element: Any, tag: str) -> str:
    found = element.get(tag) if isinstance(element, dict) else None
    return found[0].strip() if found and isinstance(found[0], str) else ""


def _nominal_hz(stream: Stream) -> float:
    return float(_text(stream["info"], "nominal_srate"))


def _holds_text(stream: Stream) -> bool:
    return _text(stream["info"], "channel_format") == "string"


def _started_at(header: Any) -> datetime | None:
    try:
        moment = datetime.fromisoformat(_text((header or {}).get("info"), "datetime"))
    except ValueError:
        return None
    return local_time(moment) if moment.tzinfo else moment


XDF = Format((".xdf",), lambda file: file.start.startswith(XDF_SIGNATURE), _read)
