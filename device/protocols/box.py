"""The Upstroke wire protocol, version 1, as docs/clinic/protocol.md defines it."""

import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from core.errors import InputError, check_range
from core.inputs.recording import ROLES
from core.sensors.sensor import Sensor
from core.support.arrays import Floats, Ints
from device.layout import LARGEST_FACTOR, MOST_INPUTS, STREAM_RATE_LIMITS_HZ, Input, Layout
from device.protocols.decoder import LONGEST_COUNTED_GAP_S, Decoded, Gap
from device.protocols.emulation import Emulation
from device.protocols.kind import DeviceKind

WIRE_VERSION = 1
HALT = b"H"
DESCRIBE = b"D"
TRANSMIT = b"T"
SYNC = b"\xa5\x5a"
DESCRIPTION_FRAME = 1
SAMPLES_FRAME = 2
FRAME_HEADER = struct.Struct("<2sBH")
FRAME_WORD = struct.Struct("<I")
LONGEST_PAYLOAD = 2048
NO_SAMPLE = -32768
COUNTER_MODULUS = 2**32
LONGEST_WIRE_TEXT = 40
EMULATED_COUNTS_PER_SWING = 8000  # leaves room for four times the usual beat on each side
EMULATED_FRAME_SAMPLES = 20


def encode_frame(kind: int, payload: bytes) -> bytes:
    frame = FRAME_HEADER.pack(SYNC, kind, len(payload)) + payload
    return frame + FRAME_WORD.pack(zlib.crc32(frame[len(SYNC) :]))


def encode_description(description: dict[str, Any]) -> bytes:
    return encode_frame(DESCRIPTION_FRAME, json.dumps(description, separators=(",", ":")).encode())


def encode_samples(counter: int, counts: Ints) -> bytes:
    """`counts` has one sample a row, and `counter` numbers the first."""
    payload = FRAME_WORD.pack(counter % COUNTER_MODULUS) + counts.astype("<i2").tobytes()
    return encode_frame(SAMPLES_FRAME, payload)


class BoxDecoder:
    farewell = HALT
    counts_every_loss = True

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.layout: Layout | None = None
        self._buffer = bytearray()
        self._expected: int | None = None
        self._scales: Floats = np.empty(0)
        self._offsets: Floats = np.empty(0)

    def prompt(self) -> bytes:
        return HALT + DESCRIBE if self.layout is None else TRANSMIT

    def feed(self, data: bytes) -> Decoded:
        self._buffer += data
        decoded: Decoded = []
        for kind, payload in self._frames():
            if kind == DESCRIPTION_FRAME:
                self._describe(payload)
            elif kind == SAMPLES_FRAME and self.layout is not None:
                decoded += self._samples(payload, self.layout)
        return decoded

    def _frames(self) -> Iterator[tuple[int, bytes]]:
        buffer = self._buffer
        while (start := buffer.find(SYNC)) >= 0:
            del buffer[:start]
            if len(buffer) < FRAME_HEADER.size:
                return
            _, kind, length = FRAME_HEADER.unpack_from(buffer)
            end = FRAME_HEADER.size + length
            if length <= LONGEST_PAYLOAD:
                if len(buffer) < end + FRAME_WORD.size:
                    return
                if FRAME_WORD.unpack_from(buffer, end)[0] == zlib.crc32(buffer[len(SYNC) : end]):
                    payload = bytes(buffer[FRAME_HEADER.size : end])
                    del buffer[: end + FRAME_WORD.size]
                    yield kind, payload
                    continue
            del buffer[0]  # its length cannot be trusted, and a true frame may start inside it
        del buffer[:-1]

    def _describe(self, payload: bytes) -> None:
        try:
            layout, scales, offsets = _read_description(json.loads(payload))
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            cause = str(error).rstrip(".")
            raise InputError(f"The box's description cannot be used: {cause}.") from error
        if self.layout not in (None, layout):
            raise InputError("The box changed its channels while sending. Connect again.")
        self.layout = layout
        self._scales = scales
        self._offsets = offsets

    def _samples(self, payload: bytes, layout: Layout) -> Decoded:
        width = len(layout.channels)
        if len(payload) < FRAME_WORD.size or (len(payload) - FRAME_WORD.size) % (2 * width):
            raise InputError(
                f"The box describes {width} channels, but its frames do not hold whole samples "
                "of that many. Its firmware needs correcting."
            )
        counter = FRAME_WORD.unpack_from(payload)[0]
        counts = np.frombuffer(payload, "<i2", offset=FRAME_WORD.size).reshape(-1, width)
        if not counts.size:
            return []
        samples = np.where(counts == NO_SAMPLE, np.nan, counts * self._scales + self._offsets)
        lost = 0 if self._expected is None else (counter - self._expected) % COUNTER_MODULUS
        self._expected = counter + len(counts)
        if not lost:
            return [samples]
        if lost > LONGEST_COUNTED_GAP_S * layout.rate_hz:
            return [Gap(None), samples]
        return [Gap(lost), samples]


def _read_description(description: Any) -> tuple[Layout, Floats, Floats]:
    version = _field(description, "protocol", int)
    if version != WIRE_VERSION:
        raise ValueError(f"it speaks protocol {version}, and this Upstroke speaks {WIRE_VERSION}")
    rate_hz = _field(description, "rate_hz", float)
    check_range("rate_hz", rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
    channels = _field(description, "channels", list)
    check_range("the list of channels", len(channels), 1, MOST_INPUTS, "long")
    inputs: list[Input] = []
    for number, channel in enumerate(channels, 1):
        role: str | None = _field(channel, "role", str, "")
        role = role if role in ROLES else None
        if role and any(earlier.role == role for earlier in inputs):
            raise ValueError(f"two channels have the role {role}")
        name = _field(channel, "name", str, "") or role or f"input {number}"
        skew_us = _field(channel, "skew_us", float, 0.0)
        sensor = Sensor(skew_us=skew_us) if skew_us else None
        inputs.append(Input(number, name, role, _field(channel, "unit", str, ""), sensor))
    scales = np.array([_field(channel, "scale", float, 1.0) for channel in channels])
    offsets = np.array([_field(channel, "offset", float, 0.0) for channel in channels])
    if not (scales.all() and (np.abs([scales, offsets]) < LARGEST_FACTOR).all()):
        raise ValueError(f"a scale is 0, or a scale or offset is not under {LARGEST_FACTOR:g}")
    simulated = _field(description, "simulated", bool, False)
    source = _field(description, "name", str, "") or "Upstroke box"
    return Layout(tuple(inputs), rate_hz, simulated, source), scales, offsets


def _field(holder: Any, key: str, kind: type, default: Any = None) -> Any:
    if not isinstance(holder, dict):
        raise TypeError(f"'{key}' must be inside a JSON object")
    value = default if holder.get(key) is None else holder[key]
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind:
        raise TypeError(f"'{key}' is missing or of the wrong type")
    if isinstance(value, str):
        return "".join(filter(str.isprintable, value))[:LONGEST_WIRE_TEXT]
    return value


class BoxEmulation(Emulation):
    usual_rate_hz = 2000.0

    def obey(self, command: bytes) -> bytes:
        if command == HALT:
            self.running = False
        elif command == TRANSMIT and not self.running:
            self.running = True
            self.counter = 0
        elif command == DESCRIBE:
            return self._description()
        return b""

    def _description(self) -> bytes:
        channels = [
            {
                "role": sensor.role,
                "unit": sensor.unit,
                "scale": sensor.swing / EMULATED_COUNTS_PER_SWING,
                "offset": sensor.level,
            }
            for sensor in self.signals.sensors
        ]
        return encode_description(
            {
                "protocol": WIRE_VERSION,
                "name": "Simulated box",
                "rate_hz": self.signals.rate_hz,
                "simulated": True,
                "channels": channels,
            }
        )

    def _encode(self, samples: Floats) -> bytes:
        counts = np.rint(self._in_swings(samples) * EMULATED_COUNTS_PER_SWING)
        whole = counts.clip(-32767, 32767).astype(np.int16)
        return b"".join(
            encode_samples(self.counter + at, whole[at : at + EMULATED_FRAME_SAMPLES])
            for at in range(0, len(whole), EMULATED_FRAME_SAMPLES)
        )


UPSTROKE_BOX = DeviceKind(
    title="Upstroke box",
    decoder=lambda setup: BoxDecoder(),
    emulation=BoxEmulation,
    bauds=(460_800, 500_000),  # a 16 MHz clock can make only the second
    answer_s=1.5,
)
# A pseudo-terminal ignores its speed, and not every system lets it be set above 230400.
SIMULATED_BOX = replace(
    UPSTROKE_BOX, title="Simulated box", bauds=(115_200,), answer_s=None, has_bootloader=False
)
