"""Writing a recording, with its marks, as EDF+."""

import itertools
import math
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.exports.edf import marks as edf_marks
from core.exports.edf.layout import RECOMMENDED_RECORD_BYTES, record_duration_s
from core.exports.edf.marks import Annotation
from core.exports.edf.scaling import DIGITAL_MAX, DIGITAL_MIN, Scaled, scaled
from core.formats.edf import description as edf_description
from core.formats.edf.description import (
    GAP_REMARK,
    OFFSET_REMARK,
    Description,
    SavedAnalysis,
    StoredChannel,
)
from core.formats.edf.header import (
    ANNOTATION_LABELS,
    EdfHeader,
    SignalHeader,
    encode_header,
)
from core.formats.names import claim_of
from core.inputs.recording import OPTICAL_ROLES, Channel, Recording
from core.results.timing import Timing
from core.support.arrays import Ints
from core.support.files import atomic_write, check_writable

LABEL_LETTERS = 16
# Beside its share of the annotations, a record has its onset and the longest single one.
ANNOTATION_ROOM_BYTES = 1024
WRITTEN_AT_ONCE_BYTES = 1 << 22


def write_edf(
    path: Path, recording: Recording, *, timing: Timing | None = None, overwrite: bool = False
) -> None:
    """Write EDF+ that `read_recording` turns back into the same recording.

    With `timing`, its marks become annotations, and `read_saved_analysis` gives back its
    subject, settings and corrections. No patient or operator is named in the file.
    """
    path = Path(path)
    check_writable(path, overwrite=overwrite)
    if not recording.duration_s:
        raise InputError("The recording has no samples to write.")
    channels = [scaled(channel) for channel in recording.channels]
    description = Description.of(recording, _stored(channels), _saved_analysis(timing))
    annotations = [] if timing is None else list(edf_marks.marks(timing))
    for number, channel in enumerate(recording.channels, 1):
        if not (recording.ppg_windows_only and channel.role in OPTICAL_ROLES):
            annotations += edf_marks.gaps(channel, _label(channel, number))
    record_s = _record_s(recording, description, annotations)
    header, digital = _ordinary_signals(recording, channels, record_s)

    for channel, signal in zip(recording.channels, header.signals, strict=False):
        annotations += edf_marks.padding(channel, signal.label, header.records * record_s)
    annotations.sort(key=lambda annotation: annotation.onset_s)
    texts = edf_description.to_annotations(description, edf_description.checksum(header, digital))
    annotations += [Annotation(0, text) for text in texts]
    digital.append(_annotation_samples(annotations, header))
    width = digital[-1].shape[1]
    last = SignalHeader(ANNOTATION_LABELS[0], "", "", -1, 1, DIGITAL_MIN, DIGITAL_MAX, "", width)
    _write(path, replace(header, signals=(*header.signals, last)), digital, overwrite)


def _write(path: Path, header: EdfHeader, digital: list[Ints], overwrite: bool) -> None:
    at_once = WRITTEN_AT_ONCE_BYTES // header.record_bytes + 1
    with atomic_write(path, overwrite=overwrite) as scratch, scratch.open("wb") as file:
        file.write(encode_header(header))
        for first in range(0, header.records, at_once):
            block = np.hstack([samples[first : first + at_once] for samples in digital])
            file.write(block.astype("<i2").tobytes())


def _saved_analysis(timing: Timing | None) -> SavedAnalysis | None:
    if timing is None:
        return None
    return SavedAnalysis(timing.subject, timing.settings, timing.corrections)


def _stored(channels: list[Scaled]) -> list[StoredChannel]:
    """The remainders follow the channels, in their order."""
    indices = itertools.count(len(channels))
    return [
        each.stored if each.remainder is None else replace(each.stored, remainder=next(indices))
        for each in channels
    ]


def _record_s(
    recording: Recording, description: Description, annotations: list[Annotation]
) -> float:
    """A duration that keeps a record within the size that the standard recommends."""
    rates_hz = [channel.rate_hz for channel in description.channels]
    rates_hz += [channel.rate_hz for channel in description.channels if channel.remainder]
    texts = edf_description.to_annotations(description, 0)
    every = [*annotations, *(Annotation(0, text) for text in texts)]
    text_bytes = sum(len(annotation.encode()) for annotation in every)
    bytes_a_second = 2 * sum(rates_hz) + text_bytes / recording.duration_s
    longest_s = (RECOMMENDED_RECORD_BYTES - ANNOTATION_ROOM_BYTES) / bytes_a_second
    return record_duration_s(rates_hz, longest_s)


def _ordinary_signals(
    recording: Recording, channels: list[Scaled], record_s: float
) -> tuple[EdfHeader, list[Ints]]:
    """A signal for each channel, then the remainders. Samples have a row for each record."""
    counts = [round(record_s * each.stored.rate_hz) for each in channels]
    sizes = zip(channels, counts, strict=True)
    records = max(math.ceil(each.stored.size / count) for each, count in sizes)
    signals = []
    remainders = []
    for number, channel in enumerate(recording.channels, 1):
        each = channels[number - 1]
        count = counts[number - 1]
        last = each.digital_range[0] if each.has_gaps else each.digital[-1]
        header = _signal_header(channel, number, each, count)
        signals.append((header, _in_records(each.digital, records, count, last)))
        if each.remainder is not None:
            top = each.stored.split - 1
            remark = f"What 16 bits could not hold of signal {number}"
            header = SignalHeader(f"Remainder {number}", "", "", 0, top, 0, top, remark, count)
            remainders.append((header, _in_records(each.remainder, records, count, 0)))
    headers = tuple(header for header, _ in signals + remainders)
    digital = [samples for _, samples in signals + remainders]
    return EdfHeader(headers, records, record_s, recording.started_at, recording.simulated), digital


def _in_records(samples: Ints, records: int, count: int, padding: int) -> Ints:
    padded = np.full(records * count, padding, np.int16)
    padded[: samples.size] = samples
    return padded.reshape(records, count)


def _signal_header(channel: Channel, number: int, each: Scaled, count: int) -> SignalHeader:
    remarks = [GAP_REMARK] if each.has_gaps else []
    if each.offset:
        remarks.append(f"{OFFSET_REMARK}{each.offset!r}")
    return SignalHeader(
        _label(channel, number),
        "",
        _ascii(channel.unit.replace("µ", "u").replace("μ", "u")),
        *each.physical_range,
        *each.digital_range,
        "; ".join(remarks),
        count,
    )


def _ascii(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if " " <= c <= "~").strip()


def _label(channel: Channel, number: int) -> str:
    """The channel's name if a header can hold it and it tells the role; otherwise the role."""
    label = _ascii(channel.name)[:LABEL_LETTERS].strip()
    claim = claim_of(label)
    if channel.role and (claim is None or claim.role != channel.role):
        return channel.role
    return label if label and label not in ANNOTATION_LABELS else f"Signal {number}"


def _annotation_samples(annotations: list[Annotation], header: EdfHeader) -> Ints:
    """Every record has room for the fullest, so the annotations are spread evenly over them."""
    encoded = [annotation.encode() for annotation in annotations]
    lengths = np.array([len(text) for text in encoded])
    homes = (np.cumsum(lengths) - lengths) * header.records // lengths.sum()
    microseconds = round(header.record_s * 1e6)  # whole, so that no onset drifts by rounding
    onsets = (divmod(record * microseconds, 10**6) for record in range(header.records))
    rows = [bytearray(b"+%d.%06d\x14\x14\0" % onset) for onset in onsets]
    for home, text in zip(homes, encoded, strict=True):
        rows[home] += text
    width = 2 * math.ceil(max(map(len, rows)) / 2)
    raw = b"".join(row.ljust(width, b"\0") for row in rows)
    return np.frombuffer(raw, "<i2").reshape(header.records, -1)
