"""The checksums that small boxes use."""

import binascii
import operator
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import Literal

ByteOrder = Literal["little", "big"]


@dataclass(frozen=True)
class Checksum:
    size: int  # in bytes
    usual_order: ByteOrder
    of: Callable[[bytes], int]


@cache
def _crc_table(polynomial: int, reflected: bool) -> tuple[int, ...]:
    table = []
    for value in range(256):
        for _ in range(8):
            if reflected:
                value = (value >> 1) ^ (polynomial if value & 1 else 0)
            else:
                value = ((value << 1) & 0xFF) ^ (polynomial if value & 0x80 else 0)
        table.append(value)
    return tuple(table)


def _crc(polynomial: int, reflected: bool, initial: int, data: bytes) -> int:
    """A reflected CRC of any width, or a plain one of 8 bits."""
    table = _crc_table(polynomial, reflected)
    value = initial
    for byte in data:
        value = (value >> 8) ^ table[(value ^ byte) & 0xFF]
    return value


CHECKSUMS = {
    "none": Checksum(0, "little", lambda data: 0),
    "xor8": Checksum(1, "little", lambda data: reduce(operator.xor, data, 0)),
    "sum8": Checksum(1, "little", lambda data: sum(data) & 0xFF),
    "sum8-negated": Checksum(1, "little", lambda data: -sum(data) & 0xFF),
    "sum8-inverted": Checksum(1, "little", lambda data: ~sum(data) & 0xFF),
    "crc8": Checksum(1, "little", partial(_crc, 0x07, False, 0)),
    "crc8-maxim": Checksum(1, "little", partial(_crc, 0x8C, True, 0)),
    "crc16-modbus": Checksum(2, "little", partial(_crc, 0xA001, True, 0xFFFF)),
    "crc16-ccitt": Checksum(2, "big", lambda data: binascii.crc_hqx(data, 0xFFFF)),
    "crc16-xmodem": Checksum(2, "big", lambda data: binascii.crc_hqx(data, 0)),
    "crc32": Checksum(4, "little", zlib.crc32),
}
