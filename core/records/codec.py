"""Recordings as stored: a JSON header, and samples packed without the loss of a single bit.

A converter's samples lie on a grid, `origin + step * code`. A block holds the differences
between successive codes, and for each sample the integer that takes the bits of the grid's value
to the sample's own. That remainder makes any input exact, and is close to zero on a true grid.
Both are zigzag-coded, split into byte planes and deflated, which also adds a checksum, and
shrinks a gap to a few bytes.
"""

import json
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from core.inputs.recording import Channel, Recording
from core.records.checksums import Row
from core.records.values import fields_of, rebuild, to_json
from core.support.arrays import Floats, Ints

BLOCK_SAMPLES = 2**18  # bounds the memory that packing takes
_BLOCK_HEAD = struct.Struct("<BIdd")  # bytes a sample, samples, origin, step (0: no grid)
_MOST_CODES = 2**26  # finer than any converter
_GRID_TOLERANCE = 0.1  # of a step


def layout_of(recording: Recording) -> list[dict[str, object]]:
    return [fields_of(channel, without=["samples"]) for channel in recording.channels]


def header_of(recording: Recording) -> str:
    """Every field of the recording and of its channels, but for the samples."""
    return to_json({**fields_of(recording), "channels": layout_of(recording)})


def recording_from(header: str, blocks: Sequence[Sequence[bytes]] | None = None) -> Recording:
    """The recording with each channel's packed `blocks`; with no samples when they are None."""
    stored = json.loads(header)
    layout = stored.pop("channels")
    if blocks is None:
        blocks = [()] * len(layout)
    channels = tuple(
        rebuild(Channel, channel, samples=_joined(packed))
        for channel, packed in zip(layout, blocks, strict=True)
    )
    return rebuild(Recording, stored, channels=channels)


def loaded(row: Row, blocks: Sequence[Row]) -> Recording:
    """The recording in this row, with its rows of samples in order."""
    by_channel: dict[int, list[bytes]] = {}
    for block in blocks:
        by_channel.setdefault(block["channel"], []).append(block["data"])
    recording = recording_from(row["header"], list(by_channel.values()))
    if checksum(recording) != row["checksum"]:
        raise ValueError("the samples differ from those that were saved")
    return recording


def checksum(recording: Recording) -> int:
    """A CRC-32 of every sample, which tells one recording from another."""
    value = 0
    for channel in recording.channels:
        for start in range(0, channel.samples.size, BLOCK_SAMPLES):
            block = channel.samples[start : start + BLOCK_SAMPLES]
            value = zlib.crc32(block.astype(f"<f{block.itemsize}").tobytes(), value)
    return value


def pack_channel(samples: Floats) -> list[bytes]:
    starts = range(0, max(samples.size, 1), BLOCK_SAMPLES)
    return [pack(samples[start : start + BLOCK_SAMPLES]) for start in starts]


def pack(samples: Floats) -> bytes:
    size = samples.itemsize
    remainders = np.ascontiguousarray(samples, f"<f{size}").view(f"<i{size}")
    origin, step = _grid(samples)
    planes = b""
    if step:
        filled = np.where(np.isnan(samples), origin, samples).astype(float)
        codes = np.rint((filled - origin) / step).astype("<i4")
        remainders = remainders - _grid_bits(codes, origin, step, size)
        planes = _planes(np.diff(codes, prepend=np.int32(0)))
    head = _BLOCK_HEAD.pack(size, samples.size, origin, step)
    return zlib.compress(head + planes + _planes(remainders), 4)


def unpack(block: bytes) -> Floats:
    """Raises `zlib.error` when the block is damaged."""
    raw = zlib.decompress(block)
    size, count, origin, step = _BLOCK_HEAD.unpack_from(raw)
    bits = _integers(raw[len(raw) - size * count :], size)
    if step:
        codes = np.cumsum(_integers(raw[_BLOCK_HEAD.size : _BLOCK_HEAD.size + 4 * count], 4))
        bits = bits + _grid_bits(codes, origin, step, size)
    return bits.view(f"<f{size}")


def _joined(blocks: Sequence[bytes]) -> Floats:
    return np.concatenate([unpack(block) for block in blocks]) if blocks else np.empty(0)


def _grid(samples: Floats) -> tuple[float, float]:
    """The origin and step of the grid that the samples lie on, or zeros."""
    levels = np.unique(samples[~np.isnan(samples)]).astype(float)
    if levels.size < 2 or np.abs(levels).max() > 1e30:
        return 0.0, 0.0
    gaps = np.diff(levels)
    span = levels[-1] - levels[0]
    if span > _MOST_CODES * gaps.min():
        return 0.0, 0.0
    step = span / np.rint(gaps / gaps.min()).sum()
    codes = (levels - levels[0]) / step
    if np.abs(codes - np.rint(codes)).max() > _GRID_TOLERANCE:
        return 0.0, 0.0
    # Floats are densest near zero, so an origin there keeps the remainders small.
    return float(levels[np.abs(levels).argmin()]), float(step)


def _grid_bits(codes: Ints, origin: float, step: float, size: int) -> Ints:
    # One multiplication and one addition, which IEEE 754 makes the same on every machine.
    return (codes.astype(float) * step + origin).astype(f"<f{size}").view(f"<i{size}")


def _planes(values: Ints) -> bytes:
    zigzag = (values << 1) ^ (values >> (8 * values.itemsize - 1))
    return zigzag.view(np.uint8).reshape(-1, values.itemsize).T.tobytes()


def _integers(planes: bytes, size: int) -> Ints:
    zigzag = np.frombuffer(planes, np.uint8).reshape(size, -1).T.copy().view(f"<u{size}").ravel()
    return (zigzag >> 1).view(f"<i{size}") ^ -(zigzag & 1).view(f"<i{size}")
