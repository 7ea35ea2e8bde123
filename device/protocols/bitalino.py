"""The BITalino (r)evolution's wire format, from its published description.

Frames have no sync byte, a 4-bit CRC and a 4-bit sequence number. One random frame in 16 passes
that CRC, so a frame is accepted only inside a run of frames that pass and count up.
"""

import itertools
import re

import numpy as np

from core.errors import InputError
from core.sensors.sensor import BITALINO_SKEW_US, Sensor
from core.support.arrays import Floats, Ints
from device.layout import Input, Layout
from device.protocols.decoder import Decoded, Gap
from device.protocols.emulation import Emulation, Scene
from device.protocols.kind import DeviceKind

STOP_SENDING = b"\x00"
GO_IDLE = b"\xff"
ASK_VERSION = b"\x07"
RATE_1000_HZ = b"\xc3"
START_ALL = b"\xfd"
BITALINO_RATE_HZ = 1000.0
BITALINO_WIRING = (
    "carotid",
    "femoral",
    "radial",
    "pedal",
    "ecg",
    "pcg",
)  # A5 and A6 have only 6 bits
FRAME_BYTES = 8
INPUT_SHIFTS = np.array([42, 32, 22, 12, 6, 0], dtype=np.uint64)
INPUT_MASKS = np.array([1023, 1023, 1023, 1023, 63, 63], dtype=np.uint64)
SEQUENCE_MODULUS = 16
BITALINO_LOCK_FRAMES = 8
# Misaligned frames can pass both checks twice running, after one spliced frame.
BITALINO_HELD_FRAMES = 3
VERSION_REPLY = re.compile(rb"(simulated )?(BITalino[ -~]{0,24})\r?\n")
LONGEST_REPLY = 48
BITALINO_COUNTS_PER_SWING = 380


def _remainder(value: int) -> int:
    """Modulo x^4 + x + 1."""
    while value > 15:
        value ^= 0x13 << (value.bit_length() - 5)
    return value


# The CRC is linear, so each byte's share can be looked up by its place in the frame.
_SHARES = np.array(
    [[_remainder(byte << 8 * (7 - place)) for byte in range(256)] for place in range(FRAME_BYTES)],
    dtype=np.uint8,
)


def crc_errors(frames: Ints) -> Ints:
    """0 for each row of eight bytes whose CRC holds. Pad shorter frames with zeros in front."""
    return np.bitwise_xor.reduce(_SHARES[np.arange(FRAME_BYTES), frames], axis=1)


def analog_counts(frames: Ints) -> Ints:
    return (np.ascontiguousarray(frames, dtype=np.uint8).view("<u8") >> INPUT_SHIFTS) & INPUT_MASKS


def encode_frames(sequence: int, counts: Ints) -> bytes:
    """`counts` has six columns, and `sequence` numbers its first row."""
    words = np.bitwise_or.reduce(counts.astype(np.uint64) << INPUT_SHIFTS, axis=1)
    frames = words.astype("<u8").view(np.uint8).reshape(-1, FRAME_BYTES)
    frames[:, -1] = (sequence + np.arange(len(frames))) % SEQUENCE_MODULUS << 4
    frames[:, -1] |= crc_errors(frames)
    return frames.tobytes()


class BitalinoDecoder:
    """All six inputs at 1 kHz, in counts."""

    farewell = STOP_SENDING
    counts_every_loss = False

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.layout: Layout | None = None
        self._buffer = b""
        # Firmware before 4.2 has no GO_IDLE.
        self._greeting = itertools.cycle(
            (GO_IDLE, ASK_VERSION, b"", STOP_SENDING, ASK_VERSION, b"")
        )
        self._start = iter((RATE_1000_HZ, START_ALL))
        self._locked = False
        self._last_sequence: int | None = None  # of the last frame given out
        self._skipped_bytes = 0

    def prompt(self) -> bytes:
        return next(self._greeting if self.layout is None else self._start, b"")

    def feed(self, data: bytes) -> Decoded:
        self._buffer += data
        decoded: Decoded = []
        if self.layout is None and not self._identify():
            return decoded
        while self._locked or self._lock(decoded):
            self._follow(decoded)
            if self._locked:
                break
        return decoded

    def _identify(self) -> bool:
        reply = VERSION_REPLY.search(self._buffer)
        if reply is None:
            self._buffer = self._buffer[-LONGEST_REPLY:]
            return False
        inputs = tuple(
            Input(place + 1, f"A{place + 1}", role, sensor=Sensor(skew_us=place * BITALINO_SKEW_US))
            for place, role in enumerate(BITALINO_WIRING)
        )
        self.layout = Layout(inputs, BITALINO_RATE_HZ, bool(reply[1]), reply[2].decode())
        self._buffer = self._buffer[reply.end() :]
        return True

    def _lock(self, decoded: Decoded) -> bool:
        span = BITALINO_LOCK_FRAMES * FRAME_BYTES
        data = np.frombuffer(self._buffer, np.uint8)
        starts = data.size - span + 1
        if starts <= 0:
            return False
        frames = np.lib.stride_tricks.sliding_window_view(data, FRAME_BYTES)
        passes = crc_errors(frames) == 0
        sequence = frames[:, -1] >> 4
        locks = np.ones(starts, dtype=bool)
        for step in range(BITALINO_LOCK_FRAMES):
            later = slice(step * FRAME_BYTES, step * FRAME_BYTES + starts)
            locks &= passes[later] & (sequence[later] == (sequence[:starts] + step) & 15)
        if not locks.any():
            self._skip(starts)
            return False
        # The run's first frame may have a true end on a false beginning.
        at = int(locks.argmax()) + FRAME_BYTES
        self._skip(at)
        if self._last_sequence is not None:
            # The sequence gives a loss only modulo 16. It is known when the damaged bytes are
            # all still there.
            lost, odd_bytes = divmod(self._skipped_bytes, FRAME_BYTES)
            agrees = (self._last_sequence + lost + 1) % SEQUENCE_MODULUS == sequence[at]
            decoded.append(Gap(lost if agrees and not odd_bytes else None))
        self._locked = True
        return True

    def _follow(self, decoded: Decoded) -> None:
        count = len(self._buffer) // FRAME_BYTES
        frames = np.frombuffer(self._buffer, np.uint8, count * FRAME_BYTES).reshape(count, -1)
        sequence = frames[:, -1] >> 4
        counts_up = sequence == (int(sequence[0]) + np.arange(count)) % SEQUENCE_MODULUS
        good = (crc_errors(frames) == 0) & counts_up
        run = count if good.all() else int(good.argmin())
        sure = run - BITALINO_HELD_FRAMES
        if sure > 0:
            decoded.append(analog_counts(frames[:sure]).astype(float))
            self._last_sequence = int(sequence[sure - 1])
            self._buffer = self._buffer[sure * FRAME_BYTES :]
            self._skipped_bytes = 0
        self._locked = run == count

    def _skip(self, size: int) -> None:
        self._buffer = self._buffer[size:]
        self._skipped_bytes += size


class BitalinoEmulation(Emulation):
    """The commands that Upstroke uses: all six inputs at 1 kHz. Others are passed over."""

    def __init__(self, scene: Scene) -> None:
        if scene.ppg or scene.rate_hz not in (None, BITALINO_RATE_HZ):
            raise InputError("The BITalino sends six inputs at 1000 Hz, and has none left for PPG.")
        super().__init__(scene)
        roles = [sensor.role for sensor in self.signals.sensors]
        self._order = [roles.index(role) for role in BITALINO_WIRING]

    def power_on(self) -> None:
        super().power_on()
        self._rate_is_set = False

    def obey(self, command: bytes) -> bytes:
        if self.running:
            self.running = command not in (STOP_SENDING, GO_IDLE)
        elif command == ASK_VERSION:
            return b"simulated BITalino_v5.2\n"  # hosts skip whatever comes before the name
        elif command == RATE_1000_HZ:
            self._rate_is_set = True
        elif command == START_ALL and self._rate_is_set:
            self.running = True
            self.counter = 0
        return b""

    def _encode(self, samples: Floats) -> bytes:
        counts = 512 + self._in_swings(samples) * BITALINO_COUNTS_PER_SWING
        whole = np.rint(counts[:, self._order]).clip(0, 1023).astype(np.int64)
        whole[:, 4:] >>= 4
        return encode_frames(self.counter, whole)


BITALINO = DeviceKind(
    title="BITalino",
    decoder=lambda setup: BitalinoDecoder(),
    emulation=BitalinoEmulation,
    bauds=(115_200,),
    answer_s=0.9,
    has_bootloader=False,
)
