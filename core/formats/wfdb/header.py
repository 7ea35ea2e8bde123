"""What wfdb leaves unchecked or unread in a header: names in any script, its rate and its date."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path

from core.errors import InputError
from core.formats.limits import check_channels
from core.formats.source import quoted
from core.formats.text import decode

MAX_HEADER_BYTES = 1_000_000
NO_FILE = "~"
_WHOLE = r"\d{1,18}"
_RECORD = re.compile(
    rf"[^\s/]+(?:/(?P<segments>{_WHOLE}))?\s+(?P<signals>{_WHOLE})"
    rf"(?:\s+(?P<rate>\d{{1,9}}\.?\d*|\.\d+)(?:/\S+)?(?:\s+(?P<frames>{_WHOLE})(?P<start>\s.*)?)?)?"
)
_SEGMENT = re.compile(rf"(?P<name>[-\w]+|~)\s+(?P<frames>{_WHOLE})", re.ASCII)
_SIGNAL = re.compile(
    rf"(?P<file>\S+)\s+(?P<format>\d{{1,3}})(?:x(?P<per_frame>[1-9]\d{{0,8}}))?"
    rf"(?::(?P<skew>{_WHOLE}))?(?:\+(?P<offset>{_WHOLE}))?"
    r"(?:\s+(?P<gain>-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:\(-?\d+\))?(?:/(?P<unit>\S*))?"
    r"(?:\s+-?\d+(?=\s|$)){0,5}(?:\s+(?P<name>.*))?)?"
)
_START = re.compile(
    r"(?:(?:(?P<hour>\d\d?):)?(?P<minute>\d\d?):)?(?P<second>\d\d?)(?:\.(?P<fraction>\d{1,6}))?"
    r"(?:\s+(?P<day>\d\d?)/(?P<month>\d\d?)/(?P<year>\d{4}))?"
)
# All that wfdb itself can follow. It also keeps every file inside the header's folder.
_FILE_NAME = re.compile(r"~|[-\w]+(?:\.\w+)?", re.ASCII)


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: str
    per_frame: int
    skew: int
    offset: int
    unit: str
    name: str


@dataclass(frozen=True)
class WfdbHeader:
    """A record has either `signals` or `segments`, which are names with their frames."""

    path: Path
    frame_rate_hz: float | None
    frames: int | None
    signals: tuple[SignalLine, ...]
    segments: tuple[tuple[str, int], ...]
    started_at: datetime | None
    undated: str | None  # the header without its start, if that is in no form that wfdb reads


def read_header(path: Path) -> WfdbHeader:
    if not path.is_file():
        raise InputError(f"Its header {path.name} is missing. Copy the whole record.")
    with path.open("rb") as file:
        raw = file.read(MAX_HEADER_BYTES + 1)
    if len(raw) > MAX_HEADER_BYTES or b"\0" in raw:
        raise InputError(f"{path.name} is not a WFDB header, which is a short, plain text.")
    stripped = (line.strip() for line in decode(raw).splitlines())
    first, *lines = [line for line in stripped if line and not line.startswith("#")] or [""]
    record = _match(_RECORD, first, path)
    check_channels(int(record["signals"]))
    promised = int(record["segments"] or record["signals"])
    if len(lines) != promised:
        raise InputError(
            f"{path.name} promises {promised} lines after its first but has {len(lines)}."
        )
    rate_hz = float(record["rate"] or 0) or None
    frames = int(record["frames"] or 0) or None
    signals: tuple[SignalLine, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()
    if record["segments"]:
        matches = [_match(_SEGMENT, line, path) for line in lines]
        segments = tuple((match["name"], int(match["frames"])) for match in matches)
    else:
        signals = tuple(_signal(line, path) for line in lines)
    try:
        started_at = _started_at(record["start"] or "")
        undated = None
    except ValueError:
        started_at = None
        undated = "\n".join([first[: record.start("start")], *lines, ""])
    return WfdbHeader(path, rate_hz, frames, signals, segments, started_at, undated)


def _started_at(text: str) -> datetime | None:
    """None without a date. Raises ValueError for one such as `2006` or `0/0/0`."""
    if not text:
        return None
    match = _START.fullmatch(text.strip())
    if match is None:
        raise ValueError(text)
    microsecond = int((match["fraction"] or "").ljust(6, "0"))
    clock = time(
        int(match["hour"] or 0), int(match["minute"] or 0), int(match["second"]), microsecond
    )
    if not match["year"]:
        return None
    return datetime.combine(date(int(match["year"]), int(match["month"]), int(match["day"])), clock)


def header_of(path: Path) -> Path | None:
    """The record's header, when `path` is its signal file or its bare name."""
    if not path.name:
        return None
    if not path.exists():
        header = path.with_name(f"{path.name}.hea")
        return header if header.is_file() else None
    header = path.with_suffix(".hea")
    return header if header.is_file() and path.name in parts_of([header]) else None


def parts_of(headers: list[Path]) -> set[str]:
    """The names of these records' other files."""
    return {name for path in headers for name in _parts(path)}


def _parts(path: Path) -> set[str]:
    """A damaged header is reported when it is read, and keeps the signal file of its own name."""
    with suppress(InputError, OSError):
        header = read_header(path)
        segments = {f"{name}.hea" for name, _ in header.segments}
        return (segments | {line.file for line in header.signals}) - {path.name}
    return {f"{path.stem}.dat"}


def _match(pattern: re.Pattern[str], line: str, path: Path) -> re.Match[str]:
    if len(line) < 1000 and (match := pattern.fullmatch(line)):
        return match
    raise InputError(f"The line {quoted(line)} in {path.name} is not valid in a WFDB header.")


def _signal(line: str, path: Path) -> SignalLine:
    match = _match(_SIGNAL, line, path)
    if not _FILE_NAME.fullmatch(match["file"]):
        raise InputError(
            f"{path.name} names the signal file {quoted(match['file'])}. It must lie beside the "
            "header, with only A to Z, digits, - and _ before its extension."
        )
    calibrated = float(match["gain"] or 0) != 0
    return SignalLine(
        match["file"],
        match["format"],
        int(match["per_frame"] or 1),
        int(match["skew"] or 0),
        int(match["offset"] or 0),
        (match["unit"] or "mV") if calibrated else "",  # millivolts is the format's default
        match["name"] or "",
    )
