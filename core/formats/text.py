"""Text in whatever encoding it was saved, read a block of lines at a time."""

import codecs
import io
from collections.abc import Generator
from pathlib import Path

from core.errors import InputError
from core.support.progress import checkpoint

SNIFFED_BYTES = 1 << 20
# Small enough that parsing one never holds up the window's thread for long.
BLOCK_LETTERS = 1 << 18
LONGEST_FILE_LINE = 1 << 20
LEGACY_ENCODINGS = {"cp949": "Korean (cp949)", "cp1252": "Western European (cp1252)"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(start: bytes) -> str:
    """The encoding of text that begins with these bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    faults = as_utf8.count("\ufffd")
    letters = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - faults
    if letters >= 3 * faults:  # a stray byte does not make it another encoding
        return "utf-8"
    # Western text such as "µV" is valid cp949 too, but gives syllables that Korean never uses.
    foreign = [letter for letter in _as_korean(start) if not letter.isascii()]
    common = sum(min(letter.encode("cp949")) > 0xA0 and not _is_hanja(letter) for letter in foreign)
    return "cp949" if 2 * common > len(foreign) else "cp1252"


def decode(raw: bytes) -> str:
    """A short, whole text. The added space shows up a last byte that begins no letter."""
    return raw.decode(encoding_of(raw + b" "), errors="replace")


class TextFile:
    """A text file of any size, with any kind of line ending."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            start = file.read(SNIFFED_BYTES)
        self.encoding = encoding_of(start)
        self.size = path.stat().st_size
        self.start = start.decode(self.encoding, errors="replace")
        self.ends_mid_line = False  # known once the last block was read
        if "\0" in self.start[:4096].rstrip("\0"):
            raise InputError(
                "It is not text, nor in another format that can be read. Export it as text or "
                "EDF. Of a WFDB record, open the .hea file."
            )

    @property
    def notes(self) -> list[str]:
        name = LEGACY_ENCODINGS.get(self.encoding)
        return [f"The file's names were read as {name} text."] if name else []

    def blocks(self) -> Generator[list[str], None, None]:
        rest = ""
        with self._path.open("rb") as raw, io.TextIOWrapper(raw, self.encoding, "replace") as file:
            while block := file.read(BLOCK_LETTERS):
                *lines, rest = (rest + block).replace("\ufeff", "").split("\n")
                if len(rest) > LONGEST_FILE_LINE:
                    raise InputError(
                        f"It has a line of over {LONGEST_FILE_LINE:,} characters. A table needs "
                        "one column for each channel and one row for each sample."
                    )
                checkpoint(min(raw.tell() / max(self.size, 1), 1))
                if lines:
                    yield lines
        if rest := rest.rstrip("\0\x1a"):  # padding, and the end mark of old DOS programs
            self.ends_mid_line = True
            yield [rest]

    def count_lines(self) -> int:
        """Nearly the number of lines, found much faster than by reading them."""
        feeds = 0
        returns = 0
        with self._path.open("rb") as file:
            while block := file.read(SNIFFED_BYTES):
                feeds += block.count(b"\n")
                returns += 0 if feeds else block.count(b"\r")
        return feeds or returns


def _as_korean(start: bytes) -> str:
    try:
        return codecs.getincrementaldecoder("cp949")().decode(start)  # may end mid-letter
    except UnicodeDecodeError:
        return ""


def _is_hanja(letter: str) -> bool:
    return "\u4e00" <= letter <= "\u9fff" or "\uf900" <= letter <= "\ufaff"
