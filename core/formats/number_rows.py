"""The rows of numbers in a recorder's text export, whose header says how many columns there are.

Such a program never groups thousands, so a comma that is not the separator is a decimal mark.
"""

import math
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from core.errors import InputError
from core.formats.limits import check_channels, check_samples
from core.formats.source import quoted
from core.formats.table.cells import clock_s, ends_with_a_leap, is_value, number, split_line
from core.formats.text import TextFile
from core.support.arrays import Floats, Ints
from core.support.words import counted

_MARKED_COMMENT = re.compile(r'(?:^|[\t ,;])"?#(?:\*|\d+) ?(.*)')  # for all channels, or for one
_NOT_A_NUMBER = re.compile(r"-?1[.,]#[A-Z]+\d*|-?nan\(ind\)")  # as Windows programs print it


class Lines:
    """A text file, taken a line or a run of lines at a time. `row` is the last one's number."""

    def __init__(self, file: TextFile, blocks: Iterator[list[str]]) -> None:
        self.file = file
        self.row = 0
        self.values_read = 0
        self._blocks = blocks
        self._lines: list[str] = []
        self._at = 0

    def peek(self) -> str | None:
        """The next line, or None at the end."""
        if self._at == len(self._lines):
            self._lines = next(self._blocks, [])
            self._at = 0
        return self._lines[self._at] if self._lines else None

    def take(self) -> str:
        line = self.peek()
        if line is None:
            raise InputError("It ends inside a header. The file is cut off; copy it again.")
        self._at += 1
        self.row += 1
        return line

    def skip_blank(self) -> None:
        while (line := self.peek()) is not None and not line.strip(" \t,;"):
            self.take()

    def take_until(self, starts: tuple[str, ...]) -> Iterator[list[str]]:
        """Batches of the lines before the next that has one of these starts."""
        while (line := self.peek()) is not None and not line.startswith(starts):
            stop = self._at
            while stop < len(self._lines) and not self._lines[stop].startswith(starts):
                stop += 1
            batch = self._lines[self._at : stop]
            self._at = stop
            self.row += len(batch)
            yield batch


@contextmanager
def open_lines(file: TextFile) -> Iterator[Lines]:
    with closing(file.blocks()) as blocks:
        yield Lines(file, blocks)


@dataclass(frozen=True)
class RowShape:
    """What the header promises of each row. Cells past `width` are a comment."""

    separator: str
    width: int
    skipped: tuple[int, ...] = ()  # columns that are not read, such as a date
    ragged: bool = False  # a row may end early, where channels are of unequal length
    any_comment: bool = False  # even a number may stand past the columns

    @property
    def used(self) -> list[int]:
        return [column for column in range(self.width) if column not in self.skipped]


@dataclass(eq=False)
class NumberRows:
    """`columns` are by their index in a row, and `comments` by their index in a column."""

    columns: dict[int, Floats] = field(default_factory=dict)
    rows: Ints = field(default_factory=lambda: np.zeros(0, int))
    comments: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_number_rows(lines: Lines, shape: RowShape, until: tuple[str, ...] = ()) -> NumberRows:
    """The rows up to the end, or up to a line that starts as one of `until` does."""
    check_channels(shape.width)
    result = NumberRows()
    blocks: list[Floats] = [np.zeros((0, len(shape.used)))]
    numbers = [result.rows]
    short: list[int] = []
    count = 0
    for batch in lines.take_until(until):
        rows = np.arange(lines.row - len(batch), lines.row, dtype=np.int32) + 1
        filled = [bool(line.strip(" \t,;")) for line in batch]
        batch = [line for line, is_filled in zip(batch, filled, strict=True) if is_filled]
        rows = rows[filled]
        lines.values_read += len(batch) * shape.width
        check_samples(lines.values_read)
        for index, text in _take_comments(batch, rows, shape):
            result.comments[count + index] = text
        blocks.append(_parse(batch, rows, shape, short))
        numbers.append(rows)
        count += len(batch)
    result.rows = np.concatenate(numbers)
    for index, column in enumerate(shape.used):
        samples = np.concatenate([block[:, index] for block in blocks])
        samples[np.isinf(samples)] = np.nan
        result.columns[column] = samples
    _note_damage(result, short, may_be_cut=lines.peek() is None and lines.file.ends_mid_line)
    return result


def without_comment(line: str) -> str:
    match = _MARKED_COMMENT.search(line)
    return line[: match.start()] if match else line


def _take_comments(batch: list[str], rows: Ints, shape: RowShape) -> Iterator[tuple[int, str]]:
    """Yields each comment with its line's index, and leaves the line without it."""
    separator = shape.separator
    for index, line in enumerate(batch):
        if "#" in line and (match := _MARKED_COMMENT.search(line)):
            line = line[: match.start()]
            batch[index] = line
            yield index, match[1].strip(f' "{separator}')
        if line.rstrip(separator).count(separator) >= shape.width:
            cells = split_line(line, separator)
            extra = cells[shape.width :]
            filled = [cell for cell in cells if cell.strip()]
            if not shape.any_comment and len(filled) == shape.width and all(map(is_value, filled)):
                batch[index] = separator.join(filled)  # a separator was doubled
            elif not shape.any_comment and any(map(is_value, extra)):
                raise InputError(
                    f"Row {rows[index]} has more values than its header has channels, so the "
                    "names cannot be matched to the columns. Export it again."
                )
            elif text := " ".join(extra).strip():
                yield index, text


def _parse(batch: list[str], rows: Ints, shape: RowShape, short: list[int]) -> Floats:
    """Adds the rows with too few cells to `short`."""
    used = shape.used
    if batch and batch[0].strip():
        plain = batch if shape.separator == "," else [line.replace(",", ".") for line in batch]
        with suppress(ValueError):
            values = np.loadtxt(
                plain, delimiter=shape.separator, usecols=used, comments=None, ndmin=2
            )
            if len(values) == len(batch):
                return values
    values = np.full((len(batch), len(used)), np.nan)
    for index, line in enumerate(batch):
        cells = split_line(line, shape.separator)
        if len(cells) < shape.width and not shape.ragged:
            short.append(int(rows[index]))
            continue
        cells += [""] * (shape.width - len(cells))
        values[index] = [_value(cells[column], rows[index]) for column in used]
    return values


def _value(cell: str, row: int) -> float:
    if not cell:
        return math.nan
    value = number(cell)
    if value is None:
        value = math.nan if _NOT_A_NUMBER.fullmatch(cell.strip()) else clock_s(cell)
    if value is None:
        raise InputError(f"Row {row} holds {quoted(cell)}, which is not a number.")
    return value


def _note_damage(result: NumberRows, short: list[int], *, may_be_cut: bool) -> None:
    if 2 * len(short) > max(result.rows.size, 2):
        raise InputError(
            f"Row {short[0]} has fewer values than its header has channels, so the names cannot "
            "be matched to the columns. Export it again."
        )
    if short:
        result.notes.append(
            f"{counted(len(short), 'row')} with too few cells (the first is row {short[0]}): "
            "read as missing."
        )
    last = result.columns[max(result.columns)]
    if may_be_cut and ends_with_a_leap(last):
        last[-1] = np.nan
        result.notes.append("The last number looks cut off and is left out.")
