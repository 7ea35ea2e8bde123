"""Writing a recording, with its marks, as EDF+."""

import math
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.exports.edf import marks as edf_marks
from core.exports.edf.marks import Annotation
from core.exports.edf.scaling import DIGITAL_MAX, DIGITAL_MIN, Scaled, scale
from core.formats.edf import description as edf_description
from core.formats.edf.description import GAP_REMARK, Description, SavedAnalysis
from core.formats.edf.header import (
    ANNOTATION_LABELS,
    EdfHeader,
    SignalHeader,
    encode_header,
    number_text,
)
from core.formats.names import claim_of
from core.inputs.recording import Channel, Recording
from core.results.timing import Timing
from core.support.arrays import Ints
from core.support.files import atomic_write, check_writable

LABEL_LETTERS = 16
LONGEST_RECORD_S = 60
# Other readers take a rate from the header's 8 characters. This is 4 ms in an hour.
RATE_PRECISION = 1e-6
WORST_RATE_PRECISION = 5e-4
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
    record_s, counts = _record_layout([channel.rate_hz for channel in recording.channels])
    sizes = zip(recording.channels, counts, strict=True)
    records = max(math.ceil(channel.samples.size / count) for channel, count in sizes)
    signals, digital, stored = _signals(recording, counts, records)
    header = EdfHeader(tuple(signals), records, record_s, recording.started_at, recording.simulated)

    analysis = None
    if timing is not None:
        analysis = SavedAnalysis(timing.subject, timing.settings, timing.corrections)
    description = Description(
        tuple(stored), recording.started_at, recording.notes, recording.rate_in_doubt, analysis
    )
    texts = edf_description.to_annotations(description, edf_description.checksum(header, digital))
    annotations = [] if timing is None else list(edf_marks.marks(timing))
    for channel, signal in zip(recording.channels, signals, strict=False):
        annotations += edf_marks.gaps(channel, signal.label, records * record_s)
    annotations.sort(key=lambda annotation: annotation.onset_s)
    annotations += [Annotation(0, text) for text in texts]
    digital.append(_annotation_samples(annotations, header))
    signals.append(
        SignalHeader(
            ANNOTATION_LABELS[0], "", "", -1, 1, DIGITAL_MIN, DIGITAL_MAX, "", digital[-1].shape[1]
        )
    )
    header = replace(header, signals=tuple(signals))

    at_once = WRITTEN_AT_ONCE_BYTES // header.record_bytes + 1
    with atomic_write(path, overwrite=overwrite) as scratch, scratch.open("wb") as file:
        file.write(encode_header(header))
        for first in range(0, records, at_once):
            block = np.hstack([samples[first : first + at_once] for samples in digital])
            file.write(block.astype("<i2").tobytes())


def _record_layout(rates_hz: list[float]) -> tuple[float, list[int]]:
    """A record duration that holds whole samples at every rate, and those numbers of samples."""
    rates = np.array(rates_hz)
    slowest = rates.min()
    counts = np.arange(math.ceil(slowest / 2), math.ceil(slowest * LONGEST_RECORD_S) + 1)
    whole_seconds = np.arange(1.0, 11)
    others = np.where(
        counts < 10 * slowest, (counts / slowest).round(6), (counts / slowest).round(5)
    )
    durations_s = np.r_[whole_seconds, others]
    samples = durations_s[:, None] * rates
    errors = np.abs(np.rint(samples) / samples - 1).max(axis=1)
    # Exact if that can be had; otherwise the shortest record that is precise enough.
    good = next(
        found
        for limit in (1e-12, RATE_PRECISION, errors.min())
        if (
            found := np.flatnonzero((errors <= limit) & ((durations_s <= 10) | (limit > 1e-12)))
        ).size
    )[0]
    if errors[good] > WORST_RATE_PRECISION:
        listed = ", ".join(f"{rate:g}" for rate in np.unique(rates))
        raise InputError(f"EDF cannot hold the rates {listed} Hz in one file.")
    return float(number_text(durations_s[good], plain=True)), np.rint(samples[good]).astype(
        int
    ).tolist()


def _signals(
    recording: Recording, counts: list[int], records: int
) -> tuple[list[SignalHeader], list[Ints], list[edf_description.StoredChannel]]:
    """A signal for each channel, then the remainders. Samples have a row for each record."""
    signals = []
    digital = []
    stored = []
    remainders: list[tuple[SignalHeader, Ints]] = []
    for number, (channel, count) in enumerate(zip(recording.channels, counts, strict=True), 1):
        scaled = scale(channel)
        signals.append(_signal_header(channel, number, scaled, count))
        last = scaled.digital_range[0] if scaled.has_gaps else scaled.digital[-1]
        digital.append(_in_records(scaled.digital, records, count, last))
        index = None
        if scaled.remainder is not None:
            index = len(counts) + len(remainders)
            top = scaled.stored.split - 1
            remark = f"What 16 bits could not hold of signal {number}"
            header = SignalHeader(f"Remainder {number}", "", "", 0, top, 0, top, remark, count)
            remainders.append((header, _in_records(scaled.remainder, records, count, 0)))
        stored.append(replace(scaled.stored, remainder=index))
    return signals + [h for h, _ in remainders], digital + [d for _, d in remainders], stored


def _in_records(samples: Ints, records: int, count: int, padding: int) -> Ints:
    padded = np.full(records * count, padding, np.int16)
    padded[: samples.size] = samples
    return padded.reshape(records, count)


def _signal_header(channel: Channel, number: int, scaled: Scaled, count: int) -> SignalHeader:
    lowest, highest = scaled.digital_range
    low, high = (float(number_text(scaled.physical(end))) for end in scaled.digital_range)
    if high <= low:  # 8 characters cannot tell them apart
        high = low + (abs(low) / 5 or 1)
    remark = GAP_REMARK if scaled.has_gaps else ""
    unit = _ascii(channel.unit.replace("µ", "u").replace("μ", "u"))
    return SignalHeader(
        _label(channel, number), "", unit, low, high, lowest, highest, remark, count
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
