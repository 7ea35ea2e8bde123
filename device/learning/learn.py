"""From raw bytes to the likeliest frame.

Each way to place the sync, the counter, the checksum and the samples is charged the bits that it
leaves unexplained, and a little for whatever is unusual in it. The cheapest wins.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.errors import InputError
from core.support.arrays import Floats, Ints
from core.support.progress import checkpoint
from device.learning import period
from device.learning.fields import find_checksum, find_counters
from device.learning.samples import SampleReading, best_reading, with_number_kind
from device.profiles.checksums import CHECKSUMS
from device.profiles.frame import Frame

MOST_LEARNT_BYTES = 400_000
TEXT_SHARE = 0.98
USUAL_TRAILERS = (b"\r\n", b"\n", b"\x03", b"\xc0")
SKIPS = ((0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (0, 4))  # before and after the samples
SKIPPED_BYTE_BITS = 12.0  # more than any byte holds, so that no sample is passed over lightly
EMPTY_MARKER_BYTE_BITS = 1.0  # 00 and FF are likelier to be the top of a number
COVERED_MARKER_BITS = 2.0
LARGE_COUNTER_BIT_BITS = 0.1  # a counter that began at 0 has not got far
UNUSUAL_COUNTER_BITS = 0.6
MOST_BITS_PER_BYTE = 9.0  # beyond it nothing was explained
NO_FRAME_FOUND = (
    "No repeating frame was found in these bytes. Check the baud rate, and that the sensors are "
    "connected. Frames that vary in length, or have no fixed byte, cannot be learnt."
)


@dataclass(frozen=True, eq=False)
class Learnt:
    """`samples` has one a row. `bits_per_byte` is lower the better the frame explains the bytes."""

    frame: Frame
    samples: Floats
    bits_per_byte: float

    @property
    def confirmed(self) -> bool:
        """A checksum or a counter does not come about by chance, or at a wrong baud rate."""
        return self.frame.checksum != "none" or self.frame.counter is not None


@dataclass(frozen=True)
class _Candidate:
    bits: float
    frame: Frame
    first_column: int


def learn_frame(data: bytes) -> Learnt:
    """Raises InputError when the bytes hold no frame of fixed length."""
    stream = np.frombuffer(data[-MOST_LEARNT_BYTES:], np.uint8)
    if stream.size and np.isin(stream, list(b"0123456789+-.,; \t\r\n")).mean() > TEXT_SHARE:
        raise InputError("These bytes are lines of text. Choose the device 'lines' (Text lines).")
    found: list[Learnt] = []
    for length in sorted(period.frame_lengths(stream)):
        if any(each.confirmed and length % each.frame.size == 0 for each in found):
            continue
        learnt = _learn_at(period.unbroken_rows(stream, length))
        if learnt is not None:
            found.append(learnt)
    if not found:
        raise InputError(NO_FRAME_FOUND)
    return min(found, key=lambda learnt: learnt.bits_per_byte)


def _learn_at(rows: Ints) -> Learnt | None:
    length = rows.shape[1]
    if len(rows) < period.LEAST_LEARNT_FRAMES:
        return None
    best = min(_candidates(rows), key=lambda candidate: candidate.bits, default=None)
    if best is None or best.bits > MOST_BITS_PER_BYTE * length:
        return None
    whole = _rotated(rows, best.first_column).tobytes()
    starts = [at for at in range(0, len(whole), length) if best.frame.is_valid(whole, at)]
    valid = b"".join(whole[at : at + length] for at in starts)
    frame = with_number_kind(best.frame, valid)
    return Learnt(frame, frame.decode(valid), best.bits / length)


def _rotated(rows: Ints, first_column: int) -> Ints:
    length = rows.shape[1]
    return rows.ravel()[first_column:][: rows.size - length].reshape(-1, length)


def _candidates(rows: Ints) -> Iterator[_Candidate]:
    length = rows.shape[1]
    places = period.marker_places(rows)
    readings: dict[tuple[int, int], SampleReading | None] = {}
    for done, (first, marker_size) in enumerate(places):
        checkpoint(done / len(places))
        frames = _rotated(rows, first)
        marker_bits, around = _around_body(frames, marker_size)
        body = frames[:, marker_size : length - CHECKSUMS[around["checksum"]].size]
        for field_bits, fields, start, stop in _body_layouts(body):
            key = ((first + marker_size + start) % length, stop - start)
            if key not in readings:
                readings[key] = best_reading(body[:, start:stop])
            reading = readings[key]
            if reading is None:
                continue
            frame = Frame(
                samples=(reading.number,) * reading.channels,
                samples_per_frame=reading.per_frame,
                by_channel=reading.by_channel,
                **around,
                **fields,
            )
            first_column = (first + len(frame.trailer)) % length
            yield _Candidate(marker_bits + field_bits + reading.bits, frame, first_column)


def _around_body(frames: Ints, marker_size: int) -> tuple[float, dict[str, Any]]:
    """The charge for this marker, and `Frame`'s arguments for it and the checksum."""
    marker = np.median(frames[:, :marker_size], axis=0).astype(np.uint8).tobytes()
    checksum, order, covered = find_checksum(frames, marker_size)
    bits = EMPTY_MARKER_BYTE_BITS * (marker.count(0x00) + marker.count(0xFF) / 2)
    # In an endless stream nothing else tells where one frame ends and the next begins.
    trailers = [each for each in USUAL_TRAILERS if marker.startswith(each) and marker != each]
    trailer = trailers[0] if trailers and len(trailers[0]) + covered <= marker_size else b""
    sync = marker[len(trailer) :]
    covers_sync = covered == len(sync)
    header = 0 if covers_sync else covered  # such as a length, which the checksum covers
    arguments = {
        "sync": sync[: len(sync) - header],
        "skip_before_counter": header,
        "trailer": trailer,
        "checksum": checksum,
        "checksum_order": order,
        "checksum_covers_sync": covers_sync,
    }
    if header:
        bits += COVERED_MARKER_BITS
    return bits, arguments


def _body_layouts(body: Ints) -> Iterator[tuple[float, dict[str, Any], int, int]]:
    """The charge, `Frame`'s arguments, and the columns that are left for the samples."""
    counters: list[tuple[float, dict[str, Any], int, int]] = [(0.0, {}, 0, body.shape[1])]
    for arguments, first_value in find_counters(body):
        size = arguments["counter"].bits // 8
        bits = LARGE_COUNTER_BIT_BITS * max(first_value.bit_length() - 16, 0)
        if size == 3 or arguments["counter_last"]:
            bits += UNUSUAL_COUNTER_BITS
        if arguments["counter_last"]:
            counters.append((bits, arguments, 0, body.shape[1] - size))
        else:
            counters.append((bits, arguments, size, body.shape[1]))
    for bits, arguments, start, stop in counters:
        for before, after in SKIPS:
            if start + before < stop - after:
                skips = {"skip_before_samples": before, "skip_after_samples": after}
                charge = bits + SKIPPED_BYTE_BITS * (before + after)
                yield charge, arguments | skips, start + before, stop - after
