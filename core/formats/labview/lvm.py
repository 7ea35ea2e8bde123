"""LabVIEW's text measurement files.

A file header is followed by segments, one for each time that the program wrote. Each may have a
header of its own, with a start and an interval for every channel. There is a time column for each
channel, one for all, or an empty one.
"""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.dates import year_first
from core.formats.format import Format, OpenedFile
from core.formats.number_rows import Lines, NumberRows, RowShape, open_lines, read_number_rows
from core.formats.source import Comment, Signal, Source, Table
from core.formats.table.cells import number, split_line
from core.formats.timing.clocks import Timed
from core.formats.timing.interval import rate_of_interval
from core.formats.timing.timeline import on_clocks
from core.support.arrays import Floats
from core.support.words import counted

LVM_SIGNATURE = "LabVIEW Measurement"
X_VALUE = "X_Value"
UNSET_INTERVALS = (0, 1)  # what LabVIEW writes for samples that came without timing
# The lines that can open a segment's header.
SEGMENT_STARTS = ("Channels", "Notes", "Test_", "UUT_", "***", X_VALUE, LVM_SIGNATURE)
# A segment that starts this near the end of the last continues it. The share allows for an
# interval that is printed to six decimals.
CONTINUES_WITHIN_SAMPLES = 1.5
CONTINUES_WITHIN_SHARE = 0.002
_ESCAPE = re.compile(r"\\(09|0A|0D|2C|5C)", re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
    """One channel, as a segment's header describes it. `clock` is the index of its times."""

    index: int
    header: str
    unit: str
    rate_hz: float | None
    clock: int | None


@dataclass(frozen=True, eq=False)
class _Segment:
    columns: tuple[_Column, ...]
    origins_s: list[float]  # X0 of each channel
    moments: list[datetime | None]
    table: NumberRows


def _recognises(file: OpenedFile) -> bool:
    return file.text.start.lstrip("\ufeff").startswith(LVM_SIGNATURE)


def _read(file: OpenedFile) -> list[Source]:
    runs: list[list[_Segment]] = []
    with open_lines(file.text) as lines:
        stated = re.search(r"^Separator([\t,;])", file.text.start, re.MULTILINE)
        separator = stated[1] if stated else "\t"
        tags: dict[str, list[str]] = {}
        while _read_tags(lines, separator, tags):
            segment = _read_segment(lines, separator, tags)
            if not segment.table.rows.size:
                continue
            if runs and _continues(runs[-1][-1], segment):
                runs[-1].append(segment)
            else:
                runs.append([segment])
    return [_block(run).noted(*file.text.notes) for run in runs]


def _read_tags(lines: Lines, separator: str, tags: dict[str, list[str]]) -> bool:
    """Adds the lines up to the next row of column heads, and says whether there is one."""
    in_special_block = False
    while lines.peek() is not None:
        key, *cells = [cell.strip() for cell in lines.take().split(separator)]
        if key in ("***Start_Special***", "***End_Special***"):
            in_special_block = "Start" in key
        elif key and not in_special_block:
            tags[key] = list(map(_unescaped, cells))
            if key == X_VALUE:
                return True
            if number(key) is not None:
                raise InputError(f"Row {lines.row} has samples, but no row of {X_VALUE} above it.")
    return False


def _read_segment(lines: Lines, separator: str, tags: dict[str, list[str]]) -> _Segment:
    heads = [X_VALUE, *tags[X_VALUE]]
    while not heads[-1]:
        heads.pop()
    stated_count = (tags.get("Channels") or [""])[0]
    has_spare_head = stated_count == str(len(heads) - heads.count(X_VALUE) - 1)
    if heads[-1] == "Comment" or has_spare_head:  # which is translated, as in `Kommentar`
        heads.pop()

    def tag(key: str, index: int) -> str:
        cells = tags.get(key, [])
        return cells[index - 1] if index <= len(cells) else ""

    lines.skip_blank()
    timed = bool((split_line(lines.peek() or "", separator) or [""])[0].strip())
    columns = []
    for index, head in enumerate(heads):
        if head != X_VALUE:
            clock = max(i for i in range(index) if heads[i] == X_VALUE) if timed else None
            interval = tag("Delta_X", index)
            rate_hz = (
                None if number(interval or "0") in UNSET_INTERVALS else rate_of_interval(interval)
            )
            columns.append(_Column(index, head, tag("Y_Unit_Label", index), rate_hz, clock))
    if not columns or stated_count not in ("", str(len(columns))):
        raise InputError(
            f"Its header states {stated_count} channels but names "
            f"{counted(len(columns), 'channel')}, so the names cannot be matched to the columns."
        )
    if tag("X_Dimension", columns[0].index) == "Frequency":
        raise InputError("It holds a spectrum, not signals in time.")
    shape = RowShape(separator, len(heads), () if timed else (0,), ragged=True, any_comment=True)
    return _Segment(
        tuple(columns),
        [float(np.nan_to_num(number(tag("X0", c.index)) or 0.0)) for c in columns],
        [year_first(f"{tag('Date', c.index)} {tag('Time', c.index)}") for c in columns],
        read_number_rows(lines, shape, SEGMENT_STARTS),
    )


def _continues(before: _Segment, segment: _Segment) -> bool:
    """Whether a segment starts where the last ended, by X0 or, if that stays, by its time."""
    first = segment.columns[0]
    if before.columns != segment.columns:
        return False
    at = first.clock
    if at is not None and segment.table.columns[at][0] > before.table.columns[at][-1]:
        return True  # the times themselves show any gap
    advance_s = segment.origins_s[0] - before.origins_s[0]
    if not advance_s and segment.moments[0] and before.moments[0]:
        advance_s = (segment.moments[0] - before.moments[0]).total_seconds()
    size = np.count_nonzero(np.isfinite(before.table.columns[first.index]))
    tolerance = CONTINUES_WITHIN_SAMPLES + CONTINUES_WITHIN_SHARE * size
    return bool(first.rate_hz and abs(advance_s * first.rate_hz - size) < tolerance)


def _block(run: list[_Segment]) -> Source:
    first = run[0]
    signals = []
    groups: dict[int, Timed] = {}
    notes = [note for segment in run for note in segment.table.notes]
    for column, start_s in zip(first.columns, _starts_s(first), strict=True):
        name, unit_in_name = names.split_unit(column.header or f"Channel {column.index}")
        unit = names.tidy_unit(column.unit) or unit_in_name
        samples = _joined(run, column.index)
        if np.isnan(samples).all():
            continue
        signal = Signal(column.index + 1, name, samples, unit, None, column.header, start_s=start_s)
        if column.clock is not None and _is_timed_by_column(run, column):
            clock = Signal(column.clock + 1, X_VALUE, _joined(run, column.clock), "s")
            groups.setdefault(column.clock, Timed(clock)).signals.append(signal)
        else:
            samples = np.concatenate([_without_tail(s.table.columns[column.index]) for s in run])
            signals.append(replace(signal, samples=samples, rate_hz=column.rate_hz))
    source = _timed(run, list(groups.values()), signals)
    return replace(source, started_at=_started_at(first)).noted(*notes)


def _timed(run: list[_Segment], groups: list[Timed], others: list[Signal]) -> Source:
    """Each signal's `start_s` counts from the first channel's, until its clock gives the rest."""
    source = Source(())
    if groups:
        rows = np.concatenate([segment.table.rows for segment in run])
        source = on_clocks(Table((), rows), groups)
    lags_s = {s.number: s.start_s - g.signals[0].start_s for g in groups for s in g.signals}
    signals = [replace(s, start_s=s.start_s + lags_s[s.number]) for s in source.signals]
    origin_s = signals[0].start_s if signals else 0.0
    signals += [replace(signal, start_s=origin_s + signal.start_s) for signal in others]
    signals.sort(key=lambda signal: signal.number)
    comments = []
    before = 0
    for segment in run:
        for index, text in segment.table.comments.items():
            if signals and signals[0].rate_hz:
                comments.append(Comment((before + index) / signals[0].rate_hz, _unescaped(text)))
        before += segment.table.rows.size
    time_columns = {column.clock + 1: X_VALUE for column in run[0].columns if column.clock}
    return replace(
        source,
        signals=tuple(signals),
        comments=tuple(comments),
        time_columns={1: X_VALUE, **time_columns},
    )


def _is_timed_by_column(run: list[_Segment], column: _Column) -> bool:
    """Not at another interval than the column's first channel, nor if the times start again."""
    owner = next(each for each in run[0].columns if each.clock == column.clock)
    if column.clock is None or column.rate_hz != owner.rate_hz:
        return False
    times = _joined(run, column.clock)
    times = times[np.isfinite(times)]
    restarts = times[1:][times[1:] < times[:-1]]
    return not (column.rate_hz and restarts.size and (restarts == times[0]).all())


def _starts_s(segment: _Segment) -> list[float]:
    """How long after the first channel each starts, by X0 or, if that is equal, by its time."""
    starts_s = [origin_s - segment.origins_s[0] for origin_s in segment.origins_s]
    first = segment.moments[0]
    if any(starts_s) or first is None:
        return starts_s
    return [((moment or first) - first).total_seconds() for moment in segment.moments]


def _started_at(segment: _Segment) -> datetime | None:
    """LabVIEW's clock starts in 1904, and shows that year for a waveform without a time."""
    moment = segment.moments[0]
    return moment if moment and moment - datetime(1904, 1, 1) > timedelta(days=366) else None


def _unescaped(text: str) -> str:
    """A separator inside text is written as its code, such as `\\2C`."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _joined(run: list[_Segment], index: int) -> Floats:
    return np.concatenate([segment.table.columns[index] for segment in run])


def _without_tail(samples: Floats) -> Floats:
    """A slower channel fills only the top rows of each segment."""
    filled = np.flatnonzero(np.isfinite(samples))
    return samples[: filled[-1] + 1] if filled.size else samples


LABVIEW_TEXT = Format((".lvm",), _recognises, _read)
