"""A binary frame of fixed length: where its parts lie, and reading and writing them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.errors import InputError
from core.support.arrays import Floats, Ints
from device.profiles.checksums import CHECKSUMS, ByteOrder
from device.profiles.numbers import WireNumber

LONGEST_FRAME_BYTES = 4096


@dataclass(frozen=True, kw_only=True)
class Frame:
    """Sync, counter, samples, checksum, trailer. The `skip_` bytes between them are passed over.

    `samples` has each channel's type. A frame holds `samples_per_frame` of each channel, taken
    in turn, or with `by_channel` all of one channel and then all of the next.
    """

    samples: tuple[WireNumber, ...]
    sync: bytes = b""
    skip_before_counter: int = 0
    counter: WireNumber | None = None
    counter_step: int = 1
    counter_modulus: int | None = None  # if it wraps before its bits are used up
    counter_last: bool = False  # after the samples
    skip_before_samples: int = 0
    samples_per_frame: int = 1
    by_channel: bool = False
    used_bits: int | None = None
    skip_after_samples: int = 0
    checksum: str = "none"
    checksum_order: ByteOrder | None = None
    checksum_covers_sync: bool = False
    trailer: bytes = b""

    def __post_init__(self) -> None:
        if not (self.sync or self.trailer or self.checksum != "none"):
            raise InputError("Without 'sync', 'trailer' or 'checksum', no frame can be found.")
        if self.counter and (self.counter.kind == "f" or self.counter.bits % 8):
            raise InputError(f"'counter' is an integer of whole bytes, not {self.counter.name}.")
        if self.counter and self.modulus > 1 << self.counter.bits:
            raise InputError(f"'counter_modulus' is more than a {self.counter.name} can hold.")
        if self.counter and self.counter_step >= self.modulus:
            raise InputError("'counter_step' must be less than the value at which it wraps.")
        packed = any(number.bits % 8 for number in self.samples)
        if packed and len({number.big_endian for number in self.samples}) > 1:
            raise InputError("Packed values of 'sample' must all have the same byte order.")
        if self.used_bits and any(number.kind == "f" for number in self.samples):
            raise InputError("'used_bits' does not apply to floats.")
        if self.size > LONGEST_FRAME_BYTES:
            raise InputError(
                f"'samples_per_frame' makes {self.size} bytes; the limit is {LONGEST_FRAME_BYTES}."
            )

    @cached_property
    def size(self) -> int:
        return self._checksum_at + CHECKSUMS[self.checksum].size + len(self.trailer)

    @property
    def modulus(self) -> int:
        """The value at which the counter wraps; 1 without a counter."""
        if self.counter is None:
            return 1
        return self.counter_modulus or 1 << self.counter.bits

    def is_valid(self, data: bytes, start: int) -> bool:
        """Whether the whole frame at `start` has its sync, its trailer and its checksum."""
        trailer_at = start + self.size - len(self.trailer)
        if not (data.startswith(self.sync, start) and data.startswith(self.trailer, trailer_at)):
            return False
        return data.startswith(self._checksum_bytes(data, start), start + self._checksum_at)

    def counter_in(self, data: bytes, start: int) -> int:
        if self.counter is None:
            return 0
        first = start + self._counter_at
        order: ByteOrder = "big" if self.counter.big_endian else "little"
        return int.from_bytes(data[first : first + self._counter_bytes], order)

    def decode(self, data: bytes) -> Floats:
        """The samples of whole frames, one a row."""
        frames = np.frombuffer(data, np.uint8).reshape(-1, self.size)
        values = np.empty((len(frames), self.samples_per_frame, len(self.samples)))
        for number, channels in self._channels_by_type.items():
            read = number.read(frames, self._offsets[:, channels].ravel(), self.used_bits)
            values[:, :, channels] = read.reshape(len(frames), -1, len(channels))
        return values.reshape(-1, len(self.samples))

    def encode(self, first: int, samples: Floats) -> bytes:
        """`samples` has one a row and fills whole frames, of which `first` numbers the first."""
        values = samples.reshape(-1, self.samples_per_frame, len(self.samples))
        frames = np.zeros((len(values), self.size), np.uint8)
        frames[:, : len(self.sync)] = list(self.sync)
        frames[:, self.size - len(self.trailer) :] = list(self.trailer)
        if self.counter is not None:
            counts = (first + np.arange(len(frames))) * self.counter_step % self.modulus
            self.counter.write(frames, np.array([8 * self._counter_at]), counts[:, None] * 1.0)
        for channel, number in enumerate(self.samples):
            number.write(frames, self._offsets[:, channel], values[:, :, channel])
        data = bytearray(frames.tobytes())
        for start in range(0, len(data), self.size):
            checksum = self._checksum_bytes(bytes(data[start : start + self.size]), 0)
            at = start + self._checksum_at
            data[at : at + len(checksum)] = checksum
        return bytes(data)

    def _checksum_bytes(self, data: bytes, start: int) -> bytes:
        checksum = CHECKSUMS[self.checksum]
        first = start if self.checksum_covers_sync else start + len(self.sync)
        value = checksum.of(data[first : start + self._checksum_at])
        return value.to_bytes(checksum.size, self.checksum_order or checksum.usual_order)

    @cached_property
    def _counter_bytes(self) -> int:
        return self.counter.bits // 8 if self.counter else 0

    @cached_property
    def _counter_at(self) -> int:
        if self.counter_last:
            return self._checksum_at - self._counter_bytes
        return len(self.sync) + self.skip_before_counter

    @cached_property
    def _checksum_at(self) -> int:
        skipped = self.skip_before_counter + self.skip_before_samples + self.skip_after_samples
        sample_bits = self.samples_per_frame * sum(number.bits for number in self.samples)
        return len(self.sync) + self._counter_bytes + skipped + math.ceil(sample_bits / 8)

    @cached_property
    def _offsets(self) -> Ints:
        """In bits from the frame's start, with a row a sample and a column a channel."""
        first = len(self.sync) + self.skip_before_counter + self.skip_before_samples
        if not self.counter_last:
            first += self._counter_bytes
        widths = np.array([number.bits for number in self.samples])
        starts = np.cumsum(widths) - widths
        turns = np.arange(self.samples_per_frame)[:, None]
        if self.by_channel:
            return 8 * first + starts * self.samples_per_frame + turns * widths
        return 8 * first + starts + turns * widths.sum()

    @cached_property
    def _channels_by_type(self) -> dict[WireNumber, list[int]]:
        channels: dict[WireNumber, list[int]] = {}
        for channel, number in enumerate(self.samples):
            channels.setdefault(number, []).append(channel)
        return channels
