"""The file that `upstroke record` writes as it goes, and leaves behind if it cannot finish.

After the signature come blocks: a letter, a 32-bit length and a payload. `D` holds a JSON
description, of which the last counts. `S` holds 32-bit floats, every channel of each sample in
turn. The file may end anywhere.
"""

import json
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from core.errors import InputError
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_samples
from core.formats.source import Signal, Source
from core.inputs.recording import ROLES, Recording
from core.sensors.sensor import Sensor
from core.support.arrays import Floats

PART_SUFFIX = ".upstroke-part"
PART_SIGNATURE = b"Upstroke part 1\0"
PART_BLOCK = struct.Struct("<cI")


def description_block(recording: Recording) -> bytes:
    """All but the samples, of a recording whose channels share one rate."""
    channels = [
        {
            "name": channel.name,
            "role": channel.role,
            "unit": channel.unit,
            "sensor": None if channel.sensor is None else channel.sensor.to_json(),
        }
        for channel in recording.channels
    ]
    description = {
        "channels": channels,
        "rate_hz": recording.channels[0].rate_hz,
        "started_at": (recording.started_at or datetime.now()).isoformat(),
        "simulated": recording.simulated,
        "notes": recording.notes,
        "rate_in_doubt": recording.rate_in_doubt,
    }
    return _block(b"D", json.dumps(description).encode())


def samples_block(samples: Floats) -> bytes:
    """`samples` has one channel a row."""
    return _block(b"S", samples.T.astype("<f4").tobytes())


def _block(letter: bytes, payload: bytes) -> bytes:
    return PART_BLOCK.pack(letter, len(payload)) + payload


def _blocks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """A power cut may leave zeros, or half a block, at the end."""
    start = len(PART_SIGNATURE)
    while start + PART_BLOCK.size <= len(data):
        letter, length = PART_BLOCK.unpack_from(data, start)
        start += PART_BLOCK.size
        if letter not in b"DS" or start + length > len(data):
            return
        yield letter, memoryview(data)[start : start + length]
        start += length


def _read(file: OpenedFile) -> list[Source]:
    check_samples(file.path.stat().st_size // 5)  # 4 bytes a value, and the blocks' own
    blocks = list(_blocks(file.path.read_bytes()))
    descriptions = [payload for letter, payload in blocks if letter == b"D"]
    pieces = [payload for letter, payload in blocks if letter == b"S"]
    if not descriptions or not pieces:
        raise InputError("The recording ended before its first samples were saved.")
    try:
        values = np.frombuffer(b"".join(pieces), "<f4")
        return [_source(json.loads(bytes(descriptions[-1])), values)]
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise InputError("It is an unfinished recording of Upstroke's, and is damaged.") from error


def _source(description: dict[str, Any], values: Floats) -> Source:
    channels = description["channels"]
    columns = values.reshape(-1, len(channels)).T
    signals = []
    for number, (channel, samples) in enumerate(zip(channels, columns, strict=True), 1):
        sensor = None if channel["sensor"] is None else Sensor.from_json(channel["sensor"])
        signal = Signal(
            number,
            str(channel["name"]),
            np.ascontiguousarray(samples),
            unit=str(channel["unit"]),
            rate_hz=float(description["rate_hz"]),
            role=channel["role"] if channel["role"] in ROLES else None,
            details={"sensor": sensor},
        )
        signals.append(signal)
    return Source(
        tuple(signals),
        notes=tuple(map(str, description["notes"])),
        started_at=datetime.fromisoformat(description["started_at"]),
        details={key: bool(description[key]) for key in ("simulated", "rate_in_doubt")},
        states_roles=True,
    )


UNFINISHED_RECORDING = Format(
    (PART_SUFFIX,), lambda file: file.start.startswith(PART_SIGNATURE), _read
)
