"""The header of EDF, EDF+ and BDF files, for reading and for writing.

edfio is not used: it closes up the gaps of EDF+D, reads on when a header claims too much, and
refuses to write most rates that are not whole numbers.
"""

import math
import re
from dataclasses import astuple, dataclass
from datetime import datetime
from decimal import ROUND_HALF_EVEN, Context
from typing import BinaryIO

from core.errors import InputError
from core.formats.limits import check_channels
from core.formats.source import quoted
from core.formats.text import decode

EDF_MARK = b"0       "
BDF_MARK = b"\xffBIOSEMI"
HEADER_PART_BYTES = 256  # the fixed part, and again for each signal
ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
# Version, patient, recording, date, time, header size, kind, records, their duration, signals.
FILE_WIDTHS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
FIRST_YEAR = 1985  # two-digit years run for a century from here
PLACEHOLDER_START = datetime(FIRST_YEAR, 1, 1)  # what the standard asks for a date that is unknown
NUMBER_LETTERS = 8
MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
SIMULATED_WORD = "Simulated"


@dataclass(frozen=True)
class SignalHeader:
    """The fields in the file's own order."""

    label: str
    transducer: str
    unit: str
    physical_min: float
    physical_max: float
    digital_min: float
    digital_max: float
    remark: str  # the prefiltering field
    per_record: int


@dataclass(frozen=True)
class EdfHeader:
    signals: tuple[SignalHeader, ...]
    records: int  # -1 when the recorder never came back to fill it in
    record_s: float
    started_at: datetime | None
    simulated: bool
    sample_bytes: int = 2
    discontinuous: bool = False

    @property
    def size(self) -> int:
        return HEADER_PART_BYTES * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.per_record for signal in self.signals)


def is_edf(start: bytes) -> bool:
    """A column of numbers may begin like EDF, but then has a line break early on."""
    return start.startswith((EDF_MARK, BDF_MARK)) and not re.search(b"[\r\n]", start[:128])


def read_header(file: BinaryIO) -> EdfHeader:
    if file.read(len(EDF_MARK)) not in (EDF_MARK, BDF_MARK):
        raise InputError("It does not begin as an EDF or BDF file does. It is damaged or misnamed.")
    file.seek(0)
    fields = [field for (field,) in _fields(file, FILE_WIDTHS, 1)]
    version, _, recording, date, time, size, kind, records, record_s, count = fields
    signal_count = _whole(count, "number of signals", 1)
    check_channels(signal_count)
    columns = _fields(file, SIGNAL_WIDTHS, signal_count)
    header = EdfHeader(
        tuple(_signal(*signal[:-1]) for signal in zip(*columns, strict=True)),
        _whole(records, "number of records", -1),
        _number(record_s, "record duration"),
        _started_at(_text(recording), _text(date), _text(time)),
        SIMULATED_WORD in _text(recording).split(),
        3 if version == BDF_MARK else 2,
        kind[3:5] == b"+D",
    )
    if _whole(size, "header size", 0) != header.size:
        raise InputError("Its EDF header is damaged: its size does not fit its number of signals.")
    return header


def encode_header(header: EdfHeader) -> bytes:
    """An EDF+C header that names no patient."""
    start = header.started_at
    date = "X"
    if start and FIRST_YEAR <= start.year < FIRST_YEAR + 100:
        date = f"{start.day:02}-{MONTHS.split()[start.month - 1]}-{start.year}"
    else:
        start = PLACEHOLDER_START
    recording = f"Startdate {date} X X Upstroke {SIMULATED_WORD if header.simulated else ''}"
    fields = ["0", "X X X X", recording, f"{start:%d.%m.%y}", f"{start:%H.%M.%S}", header.size]
    fields += ["EDF+C", header.records, header.record_s, len(header.signals)]
    parts = [_field(value, width) for value, width in zip(fields, FILE_WIDTHS, strict=True)]
    rows = [(*astuple(signal), "") for signal in header.signals]
    for column, width in enumerate(SIGNAL_WIDTHS):
        parts += [_field(row[column], width) for row in rows]
    return "".join(parts).encode("ascii")


def number_text(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """The closest number that fits a field of 8 characters, or the next in one direction."""
    for digits in range(NUMBER_LETTERS, 0, -1):
        rounded = Context(prec=digits, rounding=rounding).create_decimal(repr(float(value) + 0.0))
        rounded = rounded.normalize()
        exponent = int(rounded.as_tuple().exponent)
        for text in (f"{rounded:f}", f"{rounded.scaleb(-exponent):f}e{exponent}"):
            if len(text) <= NUMBER_LETTERS and ("e" not in text or not _needs_no_exponent(value)):
                return text
    raise ValueError(f"{value} does not fit an EDF header.")


def _needs_no_exponent(value: float) -> bool:
    """Not every reader knows exponents, and here one would give a digit at most."""
    return 0.001 <= abs(value) < 9_999_999


def _field(value: object, width: int) -> str:
    text = number_text(value) if isinstance(value, float) else str(value)
    return text[:width].ljust(width)


def _fields(file: BinaryIO, widths: tuple[int, ...], count: int) -> list[list[bytes]]:
    fields = [[file.read(width) for _ in range(count)] for width in widths]
    if len(fields[-1][-1]) < widths[-1]:
        raise InputError("It ends inside its EDF header. The file is cut off; copy it again.")
    return fields


def _text(field: bytes) -> str:
    return decode(field.replace(b"\0", b" ")).strip()


def _number(field: bytes, name: str) -> float:
    try:
        if abs(value := float(_text(field).replace(",", "."))) < 1e100:
            return value
    except ValueError:
        pass
    raise InputError(f"Its EDF header is damaged: the {name} is {quoted(_text(field))}.")


def _whole(field: bytes, name: str, least: int) -> int:
    value = _number(field, name)
    if value < least or value != math.floor(value):
        raise InputError(f"Its EDF header is damaged: the {name} is {value:g}.")
    return int(value)


def _signal(*fields: bytes) -> SignalHeader:
    label, transducer, unit = map(_text, fields[:3])
    limits = [0.0] * 4
    if label not in ANNOTATION_LABELS:
        limits = [_number(field, f"range of {quoted(label)}") for field in fields[3:7]]
    low, high, digital_low, digital_high = limits
    per_record = _whole(fields[8], f"sample count of {quoted(label)}", 1)
    return SignalHeader(
        label, transducer, unit, low, high, digital_low, digital_high, _text(fields[7]), per_record
    )


def _started_at(recording: str, date: str, time: str) -> datetime | None:
    """None when the date is withheld or malformed, which is no reason to refuse the signals."""
    try:
        day, month, year, hour, minute, second = map(int, re.findall(r"\d+", f"{date} {time}"))
        year = FIRST_YEAR + (year - FIRST_YEAR) % 100
        started_at = datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
    is_placeholder = started_at.date() == PLACEHOLDER_START.date()
    return None if is_placeholder or recording.startswith("Startdate X") else started_at
