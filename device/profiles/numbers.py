"""Numbers on the wire: integers of 8 to 32 bits at any bit offset, and 32-bit floats."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.errors import InputError
from core.support.arrays import Floats, Ints

WINDOW_BYTES = 5  # holds 32 bits that start anywhere in a byte
NUMBER_NAME = re.compile(r"([uif])(\d{1,2})(le|be)?")


@dataclass(frozen=True)
class WireNumber:
    """`kind` is u, i or f. Packed big-endian numbers fill bytes from the top, others from below."""

    kind: str
    bits: int
    big_endian: bool = False

    @classmethod
    def named(cls, name: str, key: str) -> Self:
        match = NUMBER_NAME.fullmatch(name.lower())
        if match is None:
            raise InputError(f"'{key}' is a type such as u8, i16le, u12be or f32le, not '{name}'.")
        kind = match[1]
        bits = int(match[2])
        if not 8 <= bits <= 32 or (kind == "f" and bits != 32):
            raise InputError(f"'{key}' has 8 to 32 bits, and 32 for a float; {name} has {bits}.")
        if bits > 8 and match[3] is None:
            raise InputError(f"'{key}' needs its byte order: {name}le or {name}be.")
        return cls(kind, bits, bits > 8 and match[3] == "be")

    @property
    def name(self) -> str:
        if self.bits == 8:
            return f"{self.kind}8"
        return f"{self.kind}{self.bits}{'be' if self.big_endian else 'le'}"

    def read(self, frames: Ints, offsets: Ints, used_bits: int | None = None) -> Floats:
        """From one frame a row, the numbers at these bit offsets. `used_bits` are the low ones."""
        places, weights, shifts = self._window(offsets)
        windows = frames[:, np.minimum(places, frames.shape[1] - 1)].astype(np.int64)
        bits = min(used_bits or self.bits, self.bits)
        words = ((windows << weights).sum(axis=-1) >> shifts) & ((1 << bits) - 1)
        if self.kind == "f":
            floats = words.astype(np.uint32).view(np.float32)
            return np.where(np.isfinite(floats), floats, np.float32("nan")).astype(float)
        if self.kind == "i":
            words -= (words >> (bits - 1)) << bits
        return words.astype(float)

    def write(self, frames: Ints, offsets: Ints, values: Floats) -> None:
        """Into bits that are still zero. `values` has a row a frame and a column an offset."""
        if self.kind == "f":
            words = values.astype(np.float32).view(np.uint32).astype(np.int64)
        else:
            words = np.rint(values).astype(np.int64) & ((1 << self.bits) - 1)
        places, weights, shifts = self._window(offsets)
        windows = ((words << shifts)[:, :, None] >> weights) & 0xFF
        for number, number_places in enumerate(places):
            inside = number_places < frames.shape[1]
            frames[:, number_places[inside]] |= windows[:, number, inside].astype(np.uint8)

    def _window(self, offsets: Ints) -> tuple[Ints, Ints, Ints]:
        """Each number's bytes, their shifts into one word, and the number's shift within that."""
        places = offsets[:, None] // 8 + np.arange(WINDOW_BYTES)
        weights = 8 * np.arange(WINDOW_BYTES)
        if self.big_endian:
            return places, weights[::-1], 8 * WINDOW_BYTES - self.bits - offsets % 8
        return places, weights, offsets % 8
