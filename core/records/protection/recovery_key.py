"""The records' key as people print and type it: base 32 in groups of four, with a check."""

import base64
import binascii
import zlib

KEY_BYTES = 32
_KEY_CHECK_BYTES = 3  # tells a slip of the hand from the key of other records
_KEY_GROUP = 4
_MISREAD = str.maketrans("018", "OIB")  # base 32 has none of these digits


def printed(key: bytes) -> str:
    text = base64.b32encode(key + _check(key)).decode()
    return "-".join(text[start : start + _KEY_GROUP] for start in range(0, len(text), _KEY_GROUP))


def parsed(text: str) -> bytes | None:
    """None unless `text` is a whole recovery key, in any case and spacing."""
    letters = "".join(character for character in text.upper() if character.isalnum())
    try:
        data = base64.b32decode(letters.translate(_MISREAD))
    except (binascii.Error, ValueError):
        return None
    key = data[:KEY_BYTES]
    return key if len(key) == KEY_BYTES and data[KEY_BYTES:] == _check(key) else None


def _check(key: bytes) -> bytes:
    return zlib.crc32(key).to_bytes(4, "big")[:_KEY_CHECK_BYTES]
