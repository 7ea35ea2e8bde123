"""AcqKnowledge's own .acq files, which bioread decodes."""

import math
import re
import struct
from itertools import pairwise
from typing import Any, BinaryIO

from core.errors import InputError
from core.formats import names
from core.formats.format import Format, OpenedFile
from core.formats.library import as_samples, check_inflated_size, decoding_with, local_time
from core.formats.limits import check_channels, check_samples
from core.formats.source import Comment, Signal, Source

GRAPH_REVISIONS = range(30, 200)
LONGEST_GRAPH_HEADER = 1 << 20
MOST_INTERLEAVED = 1 << 22  # samples in the pattern by which channels take turns
APPEND_MARKER = "apnd"
DAMAGED_GRAPH = "It is damaged or cut off. Open it in AcqKnowledge and save it again, or as text."


def _recognises(file: OpenedFile) -> bool:
    """It begins with two unused bytes, its revision and its header's size, in either byte order."""
    if file.suffix == ".acq" and b"\0" in file.start[:10]:
        return True
    if len(file.start) < 10:
        return False
    fields = (struct.unpack_from(f"{order}2i", file.start, 2) for order in "<>")
    return any(rev in GRAPH_REVISIONS and 100 < size < LONGEST_GRAPH_HEADER for rev, size in fields)


def _read(file: OpenedFile) -> list[Source]:
    import bioread

    with file.path.open("rb") as stream, decoding_with("bioread", DAMAGED_GRAPH):
        _check_sizes(bioread.read_headers(stream), stream)
        graph = bioread.read(stream)
        markers = graph.event_markers or []
        step = math.lcm(*(channel.frequency_divider for channel in graph.channels))
        end = max(channel.point_count * channel.frequency_divider for channel in graph.channels)
        # A block starts on a sample of every channel.
        appended = {m.sample_index: m for m in markers if _is_append(m)}
        starts = {math.ceil(at / step) * step: marker for at, marker in appended.items() if at >= 0}
        edges = sorted({0, end, *(start for start in starts if start < end)})
        return [_block(graph, start, stop, starts.get(start)) for start, stop in pairwise(edges)]


def _check_sizes(graph: Any, stream: BinaryIO) -> None:
    channels = graph.channels
    check_channels(len(channels))
    dividers = [channel.frequency_divider for channel in channels]
    if min(dividers) < 1 or math.lcm(*dividers) * len(channels) > MOST_INTERLEAVED:
        raise InputError(DAMAGED_GRAPH)
    if min(channel.point_count for channel in channels) < 0:
        raise InputError(DAMAGED_GRAPH)
    if not 1e-6 < graph.samples_per_second < 1e9:
        raise InputError(DAMAGED_GRAPH)
    check_samples(sum(channel.point_count for channel in channels))
    if graph.is_compressed:
        for channel, packing in zip(channels, graph.channel_compression_headers, strict=True):
            stream.seek(packing.compressed_data_offset)
            check_inflated_size(stream.read(packing.compressed_data_len), channel.data_length)


def _is_append(marker: Any) -> bool:
    """Before version 4 markers have no kind, and only the text that the program gives tells."""
    if marker.type_code is None:
        return bool(re.fullmatch(r"Segment \d+", marker.text))
    return bool(marker.type_code == APPEND_MARKER)


def _block(graph: Any, start: int, stop: int, marker: Any) -> Source:
    signals = []
    for number, channel in enumerate(graph.channels, 1):
        divider = channel.frequency_divider
        samples = as_samples(channel.data[start // divider : math.ceil(stop / divider)])
        header = channel.name or f"Channel {number}"
        name, unit_in_name = names.split_unit(header)
        unit = names.tidy_unit(channel.units) or unit_in_name
        rate_hz = float(f"{channel.samples_per_second:.12g}")
        signals.append(Signal(number, name, samples, unit, rate_hz, header))
    comments = [
        Comment((each.sample_index - start) / graph.samples_per_second, each.text)
        for each in graph.event_markers or []
        if start <= each.sample_index < stop and each.text and not _is_append(each)
    ]
    started_at = local_time(marker.date_created_utc) if marker else None
    return Source(tuple(signals), started_at=started_at, comments=tuple(comments), follows_on=True)


ACQKNOWLEDGE_GRAPH = Format((".acq",), _recognises, _read)
