"""AcqKnowledge's text export.

The header has the graph's name, perhaps its dates, the interval, the number of channels, and a
line each for every channel's name and unit. A row of column heads and a row of sample counts
follow it.
"""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.errors import InputError
from core.formats import names
from core.formats.dates import year_first
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_channels
from core.formats.number_rows import Lines, RowShape, open_lines, read_number_rows
from core.formats.source import Signal, Source, quoted
from core.formats.table.cells import is_value, split_line
from core.formats.timing.alignment import spread_out
from core.formats.timing.interval import indices_at, looks_like_time, rate_of_interval
from core.support.words import counted

MOST_LINES_BEFORE_INTERVAL = 6
_INTERVAL_LINE = re.compile(r'"?([\d.,eE+-]{1,30} ?[^\s/]{1,8})/[^\W\d]+')
_CHANNELS_LINE = re.compile(r'"?(\d{1,6}) [^\W\d]+[\s",;]*')
_SAMPLE_COUNT = re.compile(r"\s*(\d{1,12})(?: [^\W\d]+)?\s*")


def _recognises(file: OpenedFile) -> bool:
    lines = file.text.start[:4000].splitlines()[: MOST_LINES_BEFORE_INTERVAL + 2]
    return any(
        _INTERVAL_LINE.match(line) and _CHANNELS_LINE.fullmatch(following)
        for line, following in pairwise(lines)
    )


def _read(file: OpenedFile) -> list[Source]:
    with open_lines(file.text) as lines:
        titles = []
        while not (interval := _INTERVAL_LINE.match(line := lines.take())):
            titles.append(line)
        rate_hz = rate_of_interval(interval[1])
        described = _read_channels(lines)
        shape, has_heads = _read_heads(lines, len(described))
        counts = _read_counts(lines, shape, len(described)) if has_heads else []
        table = read_number_rows(lines, shape)
    timed = shape.width > len(described)
    signals = []
    for column, (header, unit) in enumerate(described, shape.width - len(described)):
        name, unit_in_name = names.split_unit(header)
        unit = names.tidy_unit(unit) or unit_in_name
        signals.append(Signal(column + 1, name, table.columns[column], unit, rate_hz, header))
    if not table.rows.size:
        return []
    starts_with_time = not timed and looks_like_time(signals[0].samples, rate_hz)
    last_is_missing = np.isnan(signals[-1].samples).all() and counts[-1:] != [0]
    if starts_with_time or last_is_missing:
        raise _unmatched(len(described), len(described) - 1)
    source = Source(
        tuple(signals),
        notes=(*file.text.notes, *table.notes),
        started_at=year_first(titles[-1]) if len(titles) > 1 else None,  # "Recording on: …"
    )
    source = _with_counts(source, counts)
    if not timed:
        return [source]
    indices = indices_at(rate_hz, table.columns[0], table.rows)
    spread = [
        replace(s, samples=spread_out(s.samples, indices)) if s.rate_hz == rate_hz else s
        for s in source.signals
    ]
    return [replace(source, signals=tuple(spread), time_columns={1: "Time"})]


def _read_channels(lines: Lines) -> list[tuple[str, str]]:
    """Each channel's name and unit. A spreadsheet may have padded their lines."""
    match = _CHANNELS_LINE.fullmatch(lines.take())
    count = int(match[1]) if match else 0
    check_channels(count)
    if not count:
        raise InputError("Its header names no channel.")
    texts = [lines.take().strip(' \t,;"') for _ in range(2 * count)]
    return [(texts[2 * i] or f"Channel {i + 1}", texts[2 * i + 1]) for i in range(count)]


def _read_heads(lines: Lines, count: int) -> tuple[RowShape, bool]:
    """The shape of a row, and whether heads such as `sec CH1 CH2` gave it or the first numbers."""
    lines.skip_blank()
    line = lines.peek() or ""
    separator = next((mark for mark in "\t;," if mark in line), " " if " " in line else "\t")
    cells = [cell for cell in split_line(line, separator) if cell.strip()]
    if len(cells) not in (count, count + 1):
        raise _unmatched(count, len(cells))
    has_heads = not any(map(is_value, cells))
    if has_heads:
        lines.take()
        if names.is_time(cells[0]) and len(cells) == count:
            raise _unmatched(count, count - 1)
    return RowShape(separator, len(cells), ragged=True), has_heads


def _read_counts(lines: Lines, shape: RowShape, count: int) -> list[int]:
    """The row of sample counts, if it is there. It has no time, and nothing but whole numbers."""
    cells = [cell for cell in split_line(lines.peek() or "", shape.separator) if cell.strip()]
    counts = [int(match[1]) for cell in cells if (match := _SAMPLE_COUNT.fullmatch(cell))]
    if not len(counts) == len(cells) == count or not any(counts):
        return []
    lines.take()
    return counts


def _with_counts(source: Source, counts: list[int]) -> Source:
    """A slower channel whose samples fill only the top rows has half as many, or a quarter."""
    if not counts:
        return source
    size = source.signals[0].samples.size
    signals = []
    for signal, count in zip(source.signals, counts, strict=True):
        filled = np.flatnonzero(np.isfinite(signal.samples))
        divider = 2 ** round(math.log2(max(counts) / max(count, 1)))
        at_top = filled.size == count and count and filled[-1] == count - 1
        if at_top and divider > 1 and abs(max(counts) / divider - count) <= 1 and signal.rate_hz:
            rate_hz = signal.rate_hz / divider
            signal = replace(signal, samples=signal.samples[:count], rate_hz=rate_hz)
            source = source.noted(
                f"{quoted(signal.name)} has 1 sample for every {divider} of the others, and is "
                f"read at {rate_hz:g} Hz."
            )
        signals.append(signal)
    if size < max(counts):
        source = source.noted(f"The file is cut off: it has {size:,} of {max(counts):,} rows.")
    return replace(source, signals=tuple(signals))


def _unmatched(count: int, values: int) -> InputError:
    return InputError(
        f"Its header names {counted(count, 'channel')}, but its rows have {values}, so the names "
        "cannot be matched to the columns. Export it again, with tabs between the cells."
    )


ACQKNOWLEDGE_TEXT = Format((".txt", ".csv"), _recognises, _read)
