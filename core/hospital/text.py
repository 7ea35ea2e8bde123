"""Text as worklist servers really send it, and people's names as they are read."""

import unicodedata
from collections.abc import Sequence

# What a clinic can choose for replies that name no character set.
REPLY_ENCODINGS = {
    "Western (Latin-1)": "latin_1",
    "Central European (Latin-2)": "iso8859_2",
    "Cyrillic (ISO 8859-5)": "iso8859_5",
    "Cyrillic (Windows)": "cp1251",
    "Greek": "iso8859_7",
    "Turkish": "iso8859_9",
    "Arabic": "iso8859_6",
    "Hebrew": "iso8859_8",
    "Thai": "tis_620",
    "Korean": "cp949",
    "Japanese (Shift JIS)": "cp932",
    "Chinese (GB18030)": "gb18030",
    "Chinese (Big5)": "cp950",
}
ESCAPE_BYTE = b"\x1b"
_UNSPACED_SCRIPTS = ("HANGUL", "CJK", "HIRAGANA", "KATAKANA")


def decode_text(raw: bytes, declared: Sequence[str], encoding: str = "") -> tuple[str, bool]:
    """The text of a value, and whether its character set had to be guessed.

    `declared` holds the reply's Specific Character Set, which many servers leave out or get wrong.
    Text that is valid UTF-8 beyond ASCII is almost never anything else, so that is no guess.
    """
    from pydicom.charset import python_encoding

    raw = raw.strip(b" \0")
    if ESCAPE_BYTE in raw:
        return _decode_escaped(raw)
    # pydicom reads ASCII as Latin-1, which would take any bytes for right.
    beyond_ascii = [term for term in declared if term and not term.endswith(("IR 6", "IR_6"))]
    codecs = [python_encoding[term] for term in beyond_ascii if term in python_encoding]
    for codec in filter(None, (*codecs, "utf_8", encoding)):
        try:
            return raw.decode(codec), False
        except UnicodeDecodeError:
            continue
    return raw.decode("latin_1"), True


def readable_name(dicom_name: str) -> str:
    """`Demo^Anna` is "Demo, Anna". A name in two scripts has its own first, then the Latin one."""
    groups = [_readable_group(group) for group in dicom_name.split("=")]
    alphabetic, ideographic, phonetic = (*groups, "", "")[:3]
    # Korean is written in its phonetic script; Chinese and Japanese are not.
    own = phonetic if _script(phonetic) == "HANGUL" else ideographic or phonetic
    if own and alphabetic and own != alphabetic:
        return f"{own} ({alphabetic})"
    return own or alphabetic


def _decode_escaped(raw: bytes) -> tuple[str, bool]:
    """ISO 2022 escapes name their own character sets, whatever the reply declares."""
    from pydicom.charset import CODES_TO_ENCODINGS, decode_bytes
    from pydicom.valuerep import PN_DELIMS

    named = [codec for code, codec in CODES_TO_ENCODINGS.items() if code in raw]
    if not named:
        return raw.decode("latin_1"), True
    text = decode_bytes(raw, ["iso8859", *named], PN_DELIMS | {ord("=")})
    return text, "\ufffd" in text or "\x1b" in text


def _readable_group(group: str) -> str:
    parts = [part.strip() for part in group.split("^")]
    family, given, middle, _title, suffix = (*parts, "", "", "", "")[:5]
    if _script(family) in _UNSPACED_SCRIPTS:
        return family + given + middle
    forenames = " ".join(filter(None, (given, middle)))
    return ", ".join(filter(None, (family, forenames, suffix)))


def _script(text: str) -> str:
    return unicodedata.name(text[0], "?").split()[0] if text else ""
