"""LabChart's text export: blocks of rows, each under lines such as `Interval=`.

The header names the channels alone. Whether a time and a date stand before them is the user's
choice in the export dialog, and shows only in the number of cells.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.dates import excel_moment
from core.formats.format import Format, OpenedFile
from core.formats.number_rows import (
    Lines,
    NumberRows,
    RowShape,
    open_lines,
    read_number_rows,
    without_comment,
)
from core.formats.source import Comment, Signal, Source
from core.formats.table.cells import number, split_line
from core.formats.timing.alignment import spread_out
from core.formats.timing.interval import indices_at, looks_like_time, rate_of_interval
from core.support.words import counted

LABCHART_KEYS = (
    "Interval=", "ExcelDateTime=", "DateTime=", "TimeFormat=", "DateFormat=", "ChannelTitle=",
    "Range=", "UnitName=", "TopValue=", "BottomValue=",
)  # fmt: skip
NO_CONVERSION = "*"  # as a unit's name: the channel is in the unit of its range
# So many blocks in one header's rows are a fault in the times.
MOST_RESTARTS = 1000
_KEY_LINE = re.compile(r"([A-Za-z]+)=([\t,;]?)(.*)")
_DATE_CELL = re.compile(r"\d{1,4}([-/.]) ?\w{1,9}\1 ?\d{1,4}\.?")

Fields = dict[str, list[str]]


def _recognises(file: OpenedFile) -> bool:
    lines = file.text.start[:20_000].lstrip("\ufeff\r\n").splitlines()[: len(LABCHART_KEYS)]
    keyed = [line for line in lines if line.startswith(LABCHART_KEYS)]
    return len(keyed) > 1 and keyed[0] is lines[0]


def _read(file: OpenedFile) -> list[Source]:
    blocks: list[Source] = []
    with open_lines(file.text) as lines:
        lines.skip_blank()
        while lines.peek() is not None:
            fields, separator = _read_header(lines)
            blocks += _read_blocks(lines, fields, separator)
    return [block.noted(*file.text.notes) for block in blocks]


def _read_header(lines: Lines) -> tuple[Fields, str]:
    fields: Fields = {}
    separator = "\t"
    while (match := _KEY_LINE.match(lines.peek() or "")) and match[1] not in fields:
        lines.take()
        separator = match[2] or separator
        fields[match[1]] = [cell.strip() for cell in split_line(match[3], separator)]
        lines.skip_blank()
    return fields, separator


def _read_blocks(lines: Lines, fields: Fields, separator: str) -> Iterator[Source]:
    """The rows under one header. Their time starts again where a header was left out."""
    first_line = lines.peek()
    if first_line is None or first_line.startswith(LABCHART_KEYS):
        return  # a block without samples
    count = max(_filled(fields.get(key, [])) for key in ("ChannelTitle", "Range", "UnitName"))
    shape = _row_shape(first_line, separator, count, lines.row + 1)
    if not fields.get("Interval"):
        raise InputError("It has no Interval= line. Export it again, with the block header.")
    rate_hz = rate_of_interval(fields["Interval"][0])
    table = read_number_rows(lines, shape, LABCHART_KEYS)
    columns = shape.used
    starts_with_time = looks_like_time(table.columns[columns[0]], rate_hz)
    ends_empty = np.isnan(table.columns[columns[-1]]).all()
    if len(columns) > count and ends_empty and not starts_with_time:
        columns.pop()  # only a separator at the end of each row
    signals = [
        _signal(fields, index, column, table, rate_hz)
        for index, column in enumerate(columns[-count:])
    ]
    source = Source(
        tuple(signals),
        notes=tuple(table.notes),
        started_at=excel_moment(number((fields.get("ExcelDateTime") or [""])[0])),
    )
    if len(columns) > count:
        yield from _timed(source, table, columns[0], rate_hz)
        return
    if starts_with_time and not names.is_time(signals[0].name):
        raise _unmatched(count, count - 1, int(table.rows[0]))
    comments = (Comment(index / rate_hz, text) for index, text in table.comments.items())
    yield replace(source, comments=tuple(comments))


def _row_shape(line: str, separator: str, count: int, row: int) -> RowShape:
    cells = split_line(without_comment(line), separator)
    dates = tuple(i for i, cell in enumerate(cells[:2]) if _DATE_CELL.fullmatch(cell.strip()))
    values = _filled(cells) - len(dates)
    width = min(len(cells) - len(dates), count + 1)  # the last cells may be empty
    if not count or width < count or values > width:
        raise _unmatched(count, values, row)
    return RowShape(separator, width + len(dates), skipped=dates)


def _unmatched(count: int, values: int, row: int) -> InputError:
    return InputError(
        f"Its header names {counted(count, 'channel')}, but row {row} has "
        f"{counted(values, 'value')}, so the names cannot be matched to the columns. Export it "
        "again, with the time and without event markers."
    )


def _signal(fields: Fields, index: int, column: int, table: NumberRows, rate_hz: float) -> Signal:
    def field(key: str, absent: str = "") -> str:
        cells = fields.get(key, [])
        return cells[index] if index < len(cells) else absent

    header = field("ChannelTitle") or f"Channel {index + 1}"
    name, unit_in_title = names.split_unit(header)
    unit = field("UnitName", NO_CONVERSION)
    if unit == NO_CONVERSION:
        unit = field("Range").partition(" ")[2]
    unit = names.tidy_unit(unit) or unit_in_title
    return Signal(column + 1, name, table.columns[column], unit, rate_hz, header)


def _timed(source: Source, table: NumberRows, column: int, rate_hz: float) -> Iterator[Source]:
    times = table.columns[column]
    restarts = np.flatnonzero(times[1:] < times[:-1]) + 1
    if restarts.size > min(MOST_RESTARTS, times.size / rate_hz):
        restarts = restarts[:0]  # blocks of under a second: this is no time column
    source = replace(source, time_columns={column + 1: "Time"})
    for start, stop in pairwise([0, *restarts, times.size]):
        indices = indices_at(rate_hz, times[start:stop], table.rows[start:stop])
        signals = [
            replace(signal, samples=spread_out(signal.samples[start:stop], indices))
            for signal in source.signals
        ]
        comments = [
            Comment(indices[index - start] / rate_hz, text)
            for index, text in table.comments.items()
            if start <= index < stop
        ]
        yield replace(source, signals=tuple(signals), comments=tuple(comments))
        source = replace(source, started_at=None)


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


LABCHART_TEXT = Format((".txt",), _recognises, _read)
