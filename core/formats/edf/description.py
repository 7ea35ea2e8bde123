"""What EDF has no field for, kept as versioned JSON in numbered annotations.

A checksum ties the description to the samples, so that it is never applied to a file that
another program has since cut or filtered.
"""

import json
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime
from typing import Any, NamedTuple

from core.formats.edf.header import EdfHeader
from core.inputs.corrections import Correction
from core.inputs.recording import ROLES, Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.sensors.sensor import Sensor
from core.support.arrays import Ints

DESCRIPTION_VERSION = 1
PIECE_LETTERS = 400  # EDFlib, and so pyEDFlib, cuts an annotation at 512
OFFSET_REMARK = "To each value add "
FIRST_RELEASE_SETTINGS = ("method", "mains_hz", "ecg_polarity", "ppg_window", "spo2_curve")
GAP_REMARK = "The digital minimum marks a gap"
# Flags and numbers of a Recording are stored as they are, so a new one needs nothing here.
_DETAIL_DEFAULTS = {
    each.name: each.default
    for each in fields(Recording)
    if each.name not in ("channels", "source", "simulated", "started_at", "notes")
}
_PIECE = re.compile(rb"\x14Upstroke data (\d{1,6})/(\d{1,6}) ([ -~]*)\x14")


class SavedAnalysis(NamedTuple):
    """What `analyze` needs, besides the recording, to give the saved result again."""

    subject: Subject
    settings: Settings
    corrections: tuple[Correction, ...]


class LinearScale(NamedTuple):
    """Evenly spaced values. Both a factor and a divisor, so that either scaling is bit-exact."""

    zero: float
    factor: float = 1.0
    divisor: float = 1.0

    def value(self, code: Any) -> Any:
        return (code + self.zero) * self.factor / self.divisor


@dataclass(frozen=True)
class StoredChannel:
    """A value is `ladder.value(code)`, with the code `(digital - base) * split + remainder`.

    With a `split` above 1, the remainder is the EDF signal at the index `remainder`.
    """

    name: str
    role: str | None
    unit: str
    rate_hz: float
    size: int
    single: bool  # the samples were 32-bit floats
    ladder: LinearScale
    base: int
    split: int
    remainder: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "ladder", LinearScale(*self.ladder))
        for kind, values in (
            (str, (self.name, self.unit)),
            (int, (self.size, self.base, self.split, self.remainder or 0)),
            (float, (self.rate_hz, *self.ladder)),
        ):
            if not all(isinstance(value, kind) for value in values):
                raise TypeError(f"Expected values of type {kind.__name__}.")
        in_range = self.size >= 0 and 0 < self.split <= 1 << 16 and abs(self.base) <= 1 << 16
        if (
            self.role not in (None, *ROLES)
            or not in_range
            or not self.rate_hz > 0
            or not self.ladder.divisor
        ):
            raise ValueError("A value is out of range.")


@dataclass(frozen=True)
class Description:
    """`details` are the recording's plain fields, whichever it has, by name."""

    channels: tuple[StoredChannel, ...]
    sensors: tuple[Sensor | None, ...]
    started_at: datetime | None
    notes: tuple[str, ...]
    details: Mapping[str, Any]
    analysis: SavedAnalysis | None

    @classmethod
    def of(
        cls, recording: Recording, channels: list[StoredChannel], analysis: SavedAnalysis | None
    ) -> "Description":
        sensors = tuple(channel.sensor for channel in recording.channels)
        details = {name: getattr(recording, name) for name in _DETAIL_DEFAULTS}
        return cls(
            tuple(channels), sensors, recording.started_at, recording.notes, details, analysis
        )


def checksum(header: EdfHeader, digital: Iterable[Ints]) -> int:
    """Of the labels, the timing and the samples of the ordinary signals."""
    total = zlib.crc32(f"{header.record_s:.6f}".encode())
    for signal, samples in zip(header.signals, digital, strict=False):
        total = zlib.crc32(
            samples.astype("<i2").tobytes(), zlib.crc32(signal.label.encode(), total)
        )
    return total


def to_annotations(description: Description, crc: int) -> list[str]:
    stored: dict[str, Any] = {
        "version": DESCRIPTION_VERSION,
        "crc": crc,
        "channels": [asdict(channel) for channel in description.channels],
        "started_at": description.started_at.isoformat() if description.started_at else None,
        "notes": description.notes,
        **description.details,
    }
    if any(description.sensors):  # apart from the channels, where the first release allows no more
        stored["sensors"] = [each.to_json() if each else None for each in description.sensors]
    if analysis := description.analysis:
        stored["subject"] = asdict(analysis.subject)
        stored["settings"] = _stored_settings(analysis.settings)
        stored["corrections"] = [asdict(replace(c, who="")) for c in analysis.corrections]
    text = json.dumps(stored, separators=(",", ":"), default=lambda number: number.item())
    text = text.replace("\x7f", r"\u007f")
    pieces = [text[at : at + PIECE_LETTERS] for at in range(0, len(text), PIECE_LETTERS)]
    return [f"Upstroke data {n}/{len(pieces)} {piece}" for n, piece in enumerate(pieces, 1)]


def _stored_settings(settings: Settings) -> dict[str, Any]:
    """The first release stops at a setting that it lacks, so one at its default is left out."""
    defaults = asdict(Settings())
    return {
        name: value
        for name, value in asdict(settings).items()
        if name in FIRST_RELEASE_SETTINGS or value != defaults[name]
    }


def from_annotations(
    raw: bytes, header: EdfHeader, digital: list[Ints]
) -> tuple[Description | None, str | None]:
    """The description in an annotation signal's bytes, or else why it cannot be used."""
    pieces = {int(match[1]): match[3] for match in _PIECE.finditer(raw)}
    if not pieces:
        return None, None
    try:
        stored = json.loads(b"".join(pieces[number] for number in sorted(pieces)))
        if stored["version"] > DESCRIPTION_VERSION:
            return None, "It was saved by a newer version of Upstroke"
        if stored["crc"] == checksum(header, digital):
            return _description(stored, header, digital), None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        pass
    return None, "It was changed after Upstroke saved it"


def _description(stored: dict[str, Any], header: EdfHeader, digital: list[Ints]) -> Description:
    channels = tuple(StoredChannel(**channel) for channel in stored["channels"])
    for index, channel in enumerate(channels):
        rate_hz = header.signals[index].per_record / header.record_s
        fits = channel.size <= digital[index].size == digital[channel.remainder or index].size
        if not fits or not abs(rate_hz / channel.rate_hz - 1) < 1e-3:
            raise ValueError("The description does not fit the signals.")
    analysis = None
    if "subject" in stored:
        corrections = tuple(Correction(**correction) for correction in stored["corrections"])
        subject = Subject(**stored["subject"])
        settings = Settings(**stored["settings"])
        analysis = SavedAnalysis(subject, settings, corrections)
    started_at = datetime.fromisoformat(stored["started_at"]) if stored["started_at"] else None
    notes = tuple(map(str, stored["notes"]))
    listed = stored.get("sensors", [None] * len(channels))
    sensors = tuple(None if each is None else Sensor.from_json(each) for each in listed)
    if len(sensors) != len(channels):
        raise ValueError("The sensors do not fit the channels.")
    details = {
        name: _as_type_of(_DETAIL_DEFAULTS[name], stored[name])
        for name in _DETAIL_DEFAULTS
        if name in stored
    }
    return Description(channels, sensors, started_at, notes, details, analysis)


def _as_type_of(default: Any, value: Any) -> Any:
    """JSON gives a tuple back as a list."""
    return value if default is None else type(default)(value)
