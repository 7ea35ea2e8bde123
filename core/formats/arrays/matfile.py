"""The arrays in a MATLAB file of level 4 or 5 (saved with -v4, -v6 or -v7).

scipy.io.loadmat is not used: one wrong byte can crash the whole process in it, and it unpacks
and allocates whatever a file asks for.
"""

import math
import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats.arrays.variables import (
    LONGEST_TEXT_ARRAY,
    MOST_ARRAYS,
    MOST_NESTING,
    Name,
    Variables,
)
from core.formats.limits import MAX_SAMPLES, check_samples
from core.support.progress import checkpoint

HEADER_BYTES = 128
MATRIX = 14
COMPRESSED = 15
CELL = 1
STRUCT = 2
CHAR = 4
NUMERIC_CLASSES = range(6, 16)
COMPLEX_FLAG = 0x800
TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # UTF-8, UTF-16 and UTF-32
UTF8 = 16
LEVEL_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
MAX_UNPACKED_BYTES = 8 * MAX_SAMPLES + (1 << 20)
DAMAGED_MATFILE = "It is damaged or cut off, or is not a MATLAB file. Copy or save it again."


def read_variables(path: Path) -> Variables:
    """Numbers and text, with structs opened up. Anything else is passed over."""
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
        parser = _Parser(file, ">" if header[-2:] == b"MI" else "<")
        try:
            for _ in parser.level_5() if header[-2:] in (b"IM", b"MI") else parser.level_4():
                checkpoint(file.tell() / parser.size)
        except InputError:
            raise
        except (ValueError, LookupError, OverflowError, struct.error, zlib.error) as error:
            raise InputError(DAMAGED_MATFILE) from error
    return parser.values


class _Parser:
    def __init__(self, file: BinaryIO, order: str) -> None:
        self.values: Variables = {}
        self.size = os.fstat(file.fileno()).st_size
        self._file = file
        self._order = order
        self._samples = 0
        self._unpacked = 0
        self._matrices = 0

    def level_4(self) -> Iterator[None]:
        self._file.seek(0)
        while header := self._file.read(20):
            order = "<" if 0 <= struct.unpack_from("<i", header)[0] < 1000 else ">"
            kind, rows, columns, imaginary, length = struct.unpack(f"{order}5I", header)
            if kind >= 1100 or kind % 10 > 2:
                raise InputError(DAMAGED_MATFILE)
            dtype = np.dtype(order + LEVEL_4_TYPES[kind // 10 % 10])
            name = self._read(length).rstrip(b"\0").decode("latin-1")
            self._count_matrix()
            data = self._read(rows * columns * dtype.itemsize * (2 if imaginary else 1))
            if kind % 10 < 2 and not imaginary:
                self._keep((name,), np.frombuffer(data, dtype), (rows, columns), kind % 10 == 1)
            yield

    def level_5(self) -> Iterator[None]:
        while tag := self._file.read(8):
            kind, length = struct.unpack(f"{self._order}2I", tag)
            data = self._read(length)
            if kind == COMPRESSED:
                kind, data = self._unpack(data)
            if kind == MATRIX:
                self._matrix(memoryview(data), ())
            yield

    def _read(self, length: int) -> bytes:
        if length > self.size - self._file.tell():
            raise InputError(DAMAGED_MATFILE)
        return self._file.read(length)

    def _unpack(self, packed: bytes) -> tuple[int, bytes]:
        stream = zlib.decompressobj()
        kind, length = struct.unpack(f"{self._order}2I", stream.decompress(packed, 8))
        self._unpacked += length
        if self._unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"It would unpack to over {MAX_UNPACKED_BYTES / 1e9:.1f} GB. "
                "Save only the signals, or a shorter stretch of them."
            )
        # The shape comes first, so too many samples are refused before they are unpacked.
        start = stream.copy().decompress(stream.unconsumed_tail, 32)
        if len(start) == 32 and struct.unpack_from(f"{self._order}I", start, 20) == (8,):
            check_samples(math.prod(struct.unpack_from(f"{self._order}2I", start, 24)))
        data = stream.decompress(stream.unconsumed_tail, length + 8)
        if len(data) < length or not stream.eof:
            raise InputError(DAMAGED_MATFILE)
        return kind, data[:length]

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            kind, length = struct.unpack_from(f"{self._order}2I", data, at)
            start = at + 8
            if kind >> 16:  # up to four bytes share the tag
                length = kind >> 16
                kind &= 0xFFFF
                start = at + 4
            if start + length > len(data):
                raise InputError(DAMAGED_MATFILE)
            yield kind, data[start : start + length]
            at = 8 * math.ceil((start + length) / 8)

    def _numbers(self, element: tuple[int, memoryview] | None) -> NDArray[Any]:
        if element is None:
            raise InputError(DAMAGED_MATFILE)
        return np.frombuffer(element[1], self._order + TYPES[element[0]])

    def _count_matrix(self) -> None:
        self._matrices += 1
        if self._matrices > MOST_ARRAYS:
            raise InputError(f"It holds over {MOST_ARRAYS:,} arrays. Save only the signals.")

    def _matrix(self, data: memoryview, name: Name) -> None:
        self._count_matrix()
        if not data or len(name) > MOST_NESTING:
            return
        parts = self._elements(data)
        flags = int(self._numbers(next(parts, None))[0])
        kind = flags & 0xFF
        if flags & COMPLEX_FLAG or kind not in (CELL, STRUCT, CHAR, *NUMERIC_CLASSES):
            return
        shape = tuple(map(int, self._numbers(next(parts, None))[:64]))
        own_name = self._numbers(next(parts, None))[:64].tobytes().decode("latin-1")
        name = name or (own_name,)
        if kind == CELL:
            self._cells(parts, name)
        elif kind == STRUCT:
            self._fields(parts, name, math.prod(shape))
        elif math.prod(shape) and name != ("",):  # the nameless one is MATLAB's own bookkeeping
            element = next(parts, None)
            values = self._numbers(element)
            if element and element[0] == UTF8 and values.size <= LONGEST_TEXT_ARRAY:
                values = np.array([ord(letter) for letter in values.tobytes().decode()])
            self._keep(name, values, shape, kind == CHAR)

    def _cells(self, parts: Iterator[tuple[int, memoryview]], name: Name) -> None:
        texts: list[str] = []
        for count, (_, cell) in enumerate(parts, 1):
            inner = (*name, str(count))
            self._matrix(cell, inner)
            if isinstance(text := self.values.get(inner, [""]), list):
                self.values.pop(inner, None)
                texts.append(text[0] if text else "")
        self.values[name] = texts

    def _fields(self, parts: Iterator[tuple[int, memoryview]], name: Name, count: int) -> None:
        length = int(self._numbers(next(parts, None))[0])
        packed = self._numbers(next(parts, None))[:LONGEST_TEXT_ARRAY].tobytes().decode("latin-1")
        fields = [packed[at : at + length].strip("\0") for at in range(0, len(packed), length or 1)]
        for index, (_, value) in enumerate(parts if fields else ()):
            which, field = divmod(index, len(fields))
            struct_name = (*name, str(which + 1)) if count > 1 else name
            self._matrix(value, (*struct_name, fields[field]))

    def _keep(self, name: Name, values: NDArray[Any], shape: tuple[int, ...], text: bool) -> None:
        self._samples += values.size
        check_samples(self._samples)
        if not values.size or (text and values.size > LONGEST_TEXT_ARRAY):
            return
        array = np.atleast_2d(values.reshape(shape, order="F"))
        if text:
            rows = array.reshape(len(array), -1)
            self.values[name] = ["".join(map(chr, map(int, row))).strip("\0 ") for row in rows]
        else:
            self.values[name] = array
