"""The raw export of a Finapres NOVA: a folder with one CSV file for each signal.

Every file repeats the measurement's header and has its own times. Opening any one of them reads
all the waveforms of that measurement, and passes over its beat-by-beat values.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.dates import year_first
from core.formats.format import Format, OpenedFile
from core.formats.limits import LOWEST_WAVEFORM_HZ, check_channels, check_samples
from core.formats.number_rows import RowShape, open_lines, read_number_rows
from core.formats.source import Comment, Signal, Source, quoted
from core.formats.table.cells import number, split_line
from core.formats.text import TextFile, decode
from core.formats.timing.stamps import on_stamps

NOVA_HEAD_BYTES = 4096
# The files of a measurement that have no header.
NOVA_MARKER_FILES = ("Markers", "RegionMarkers")
# The file that stands for the measurement in a folder is the first of these that it has.
NOVA_MAIN_SIGNALS = ("reBAP", "fiAP", "fiAPLvl")
_COLUMN_HEADS = re.compile(r' *"?Time ?(?:\(sec\))?"? *([;,\t])')
_NAME_AND_UNIT = re.compile(r"(.+)\(([^()]*)\)")


@dataclass(frozen=True)
class _NovaFile:
    path: Path
    measurement: tuple[str, str]  # the start of the file's name, and its header
    started_at: datetime | None
    lines_before_rows: int
    separator: str
    headers: list[str]  # of the signals
    is_waveform: bool


def _describe(path: Path) -> _NovaFile | None:
    """None for any other file."""
    try:
        with path.open("rb") as stream:
            lines = decode(stream.read(NOVA_HEAD_BYTES)).splitlines()
    except OSError:
        return None
    titles = list(takewhile(lambda line: not _COLUMN_HEADS.match(line), lines))
    match = _COLUMN_HEADS.match(lines[len(titles)]) if len(titles) < len(lines) else None
    if match is None:
        return None
    separator = match[1]
    heads = [cell.strip() for cell in split_line(lines[len(titles)], separator)[1:]]
    headers = list(takewhile(lambda head: head not in ("", "Marker", "Region"), heads))
    is_signed = "novascope" in "".join(titles).lower() or {"Marker", "Region"} <= set(heads)
    if not headers or not is_signed:
        return None
    is_waveform = _steps_as_a_waveform(lines[len(titles) + 1 : -1], separator)
    name = _split(headers[0])[0]
    prefix = path.stem.removesuffix(name) if path.stem.endswith(name) else path.stem.split(" ")[0]
    filled = [line for line in titles if line.strip(" ;,\t")] or [""]
    started_at = _started_at(filled, separator) or year_first(prefix)
    measurement = (prefix.strip(), filled[-1])
    return _NovaFile(
        path, measurement, started_at, len(titles) + 1, separator, headers, is_waveform
    )


def _steps_as_a_waveform(lines: list[str], separator: str) -> bool:
    first_cells = (cell for line in lines for cell in split_line(line, separator)[:1])
    times_s = np.array([number(cell) for cell in first_cells], float)
    steps_s = np.diff(times_s[np.abs(times_s) < 1e12])
    return bool(steps_s.size and np.median(steps_s) <= 1 / LOWEST_WAVEFORM_HZ)


def _started_at(titles: list[str], separator: str) -> datetime | None:
    rows = [split_line(line, separator) for line in titles[-2:]]
    values = dict(zip(rows[0], rows[-1], strict=False))
    return year_first(values.get("MeasurementStart", ""))


def _split(header: str) -> tuple[str, str]:
    match = _NAME_AND_UNIT.fullmatch(header)
    return (match[1].strip(), names.tidy_unit(match[2].strip("-"))) if match else (header, "")


def _main_first(file: _NovaFile) -> tuple[int, bool, str]:
    name = _split(file.headers[0])[0]
    rank = NOVA_MAIN_SIGNALS.index(name) if name in NOVA_MAIN_SIGNALS else len(NOVA_MAIN_SIGNALS)
    return rank, not file.is_waveform, file.path.name


def _further_files(paths: list[Path]) -> Iterator[str]:
    """All but one file of each measurement."""
    seen = set()
    for file in sorted(filter(None, map(_describe, paths)), key=_main_first):
        if file.measurement in seen:
            yield file.path.name
        else:
            yield from (f"{file.measurement[0]} {name}.csv".strip() for name in NOVA_MARKER_FILES)
        seen.add(file.measurement)


def _read(opened: OpenedFile) -> list[Source]:
    own = _describe(opened.path)
    if own is None:
        raise InputError("It changed while it was read. Wait until it is fully written.")
    paths = [path for path in opened.path.parent.glob("*.[cC][sS][vV]") if path.is_file()]
    others = filter(None, (_describe(path) for path in paths if path.name != own.path.name))
    files = [own, *(file for file in others if file.measurement == own.measurement)]
    files = sorted((file for file in files if file.is_waveform), key=_main_first)
    if not files:
        raise InputError("It holds one value for each beat. Export the NOVA's waveforms too.")
    signals: dict[str, Signal] = {}
    comments: set[Comment] = set()
    notes = [f"The waveforms of this NOVA measurement are read from {len(files)} of its files."]
    for file in files:
        try:
            part = _read_file(file)
        except InputError as error:
            if file is own:
                raise
            notes.append(f"{quoted(file.path.name)} is left out. {error}")
            continue
        for signal in part.signals:
            signals.setdefault(signal.name, replace(signal, number=len(signals) + 1))
        check_channels(len(signals))
        check_samples(sum(signal.samples.size for signal in signals.values()))
        comments.update(part.comments)
        notes += part.notes
    origin_s = min((signal.start_s for signal in signals.values()), default=0.0)
    first_of_each = {text: time_s for time_s, text in sorted(comments, reverse=True)}
    source = Source(
        tuple(signals.values()),
        notes=tuple(notes),
        started_at=own.started_at,
        comments=tuple(Comment(time_s - origin_s, text) for text, time_s in first_of_each.items()),
    )
    return [_with_meanings(source)]


def _read_file(file: _NovaFile) -> Source:
    shape = RowShape(file.separator, 1 + len(file.headers), ragged=True, any_comment=True)
    with open_lines(TextFile(file.path)) as lines:
        for _ in range(file.lines_before_rows):
            lines.take()
        table = read_number_rows(lines, shape)
    times_s = table.columns[0]
    timed = np.isfinite(times_s)
    signals = []
    for column, header in enumerate(file.headers, 1):
        name, unit = _split(header)
        signals.append(Signal(column, name, table.columns[column][timed], unit, header=header))
    comments = [Comment(times_s[row], text) for row, text in table.comments.items() if timed[row]]
    source = on_stamps(signals, times_s[timed])
    return replace(source, comments=tuple(comments)).noted(*table.notes)


def _with_meanings(source: Source) -> Source:
    """The NOVA's own names tell no role, and its `Pleth` is the cuff's control signal."""
    present = [name for name in NOVA_MAIN_SIGNALS if name in {s.name for s in source.signals}]
    sensors = {"SpO2 Wave": "PPG"}
    if "reBAP" in present:
        sensors["reBAP"] = "brachial"
        source = source.noted(
            "'reBAP' is rebuilt from finger pressure, and has the finger's timing."
        )
    elif present:
        sensors[present[0]] = "radial"
        source = source.noted(
            f"'{present[0]}' is finger pressure, for which radial is the nearest."
        )
    signals = []
    for signal in source.signals:
        name = "Cuff photodiode" if signal.name == "Pleth" else signal.name
        signals.append(replace(signal, name=name, sensor=sensors.get(signal.name, "")))
    return replace(source, signals=tuple(signals))


FINAPRES_NOVA = Format(
    (".csv",), lambda file: _describe(file.path) is not None, _read, _further_files
)
