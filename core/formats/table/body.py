"""The numbers of a table, gathered a block of rows at a time."""

import math
from enum import IntEnum
from itertools import chain

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.names import CLOCK_UNIT, split_unit
from core.formats.source import Signal, Table, quoted
from core.formats.table.cells import clock_s, decimal_mark, ends_with_a_leap, is_value, number
from core.formats.table.layout import Layout, Row
from core.support.arrays import Flags, Floats, Ints
from core.support.words import counted

# More rows of words than this under the numbers are not a footer but a fault.
LONGEST_FOOTER = 20
ROWS_ASKED_FOR_THE_MARK = 100
LEAST_COUNTED_ROWS = 100  # a smaller number may be a sample by chance


class Kind(IntEnum):
    VALUES = 0
    BLANK = 1  # a line with nothing on it, or a comment
    EMPTY = 2  # separators and nothing else
    SHORT = 3  # cells are lacking, and there is no telling which
    WORDS = 4  # begins with words: a footer, or a fault


class Body:
    """Takes every row from `layout.first_row` on, in order."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.width = len(layout.headers)
        self.mark: str | None = None
        self._blocks: list[list[Floats]] = [[] for _ in layout.headers]
        self._kinds: list[Ints] = []
        self._count = 0
        self._first_words: dict[int, tuple[int, str]] = {}  # row and text, by column
        self._doubled: list[int] = []  # rows with a separator too many

    def learn_mark(self, rows: list[Row]) -> None:
        self.mark = self.mark or decimal_mark(chain.from_iterable(rows))

    def add_numbers(self, values: Floats) -> None:
        """Rows that are already known to be whole and numeric."""
        self._add(list(values.T), np.zeros(len(values), np.int8))

    def add_empty(self, row: Row, count: int) -> None:
        """A row without values, this many times over."""
        nothing = np.broadcast_to(np.nan, count)
        self._add([nothing] * self.width, np.full(count, self._kind(row, self._count), np.int8))

    def add_rows(self, rows: list[Row]) -> None:
        self.learn_mark(rows[:: len(rows) // ROWS_ASKED_FOR_THE_MARK + 1])
        rows = [self._mended(row, self._count + index) for index, row in enumerate(rows)]
        kinds = [self._kind(row, self._count + index) for index, row in enumerate(rows)]
        nothing = [""] * self.width
        whole = [
            (row + nothing)[: self.width] if kind in (Kind.VALUES, Kind.WORDS) else nothing
            for row, kind in zip(rows, kinds, strict=True)
        ]
        columns = [self._parse(*column) for column in enumerate(zip(*whole, strict=True))]
        self._add(columns, np.array(kinds, np.int8))

    def finish(self, notes: list[str], *, ends_mid_line: bool = False) -> Table:
        kinds = np.concatenate(self._kinds)
        notes = [*notes, *self.layout.notes]
        if self._doubled:
            notes.append(
                f"{counted(len(self._doubled), 'row')} with a doubled separator (the first is row "
                f"{self._doubled[0]}): read without it."
            )
        end = self._end(kinds, notes)
        kept = self._kept(kinds[:end])
        if self._starts_with_counts(int(kept.sum()) - 1):
            kept[0] = False
            notes.append(f"Row {self._row(0)} counts the samples and is skipped.")
        may_be_cut = ends_mid_line and end == kinds.size
        columns = []
        for column, blocks in enumerate(self._blocks):
            samples = np.concatenate(blocks)[:end]
            blocks.clear()
            samples = samples if kept.all() else samples[kept]
            samples[np.isinf(samples)] = np.nan
            if may_be_cut and column == self.width - 1 and ends_with_a_leap(samples):
                samples[-1] = np.nan
                notes.append("The last number looks cut off and is left out.")
            columns.append(self._signal(column, samples, end))
        rows = np.flatnonzero(kept).astype(np.int32) + self._row(0)
        skipped = f"{counted(end - rows.size, 'empty line')} between the samples: skipped."
        untimed_notes = () if kept[1:].all() else (skipped,)
        return Table(tuple(columns), rows, self.layout.stated_rate_hz, tuple(notes), untimed_notes)

    def _starts_with_counts(self, count: int) -> bool:
        """Whether the first row gives the number of the other rows for every channel."""
        firsts = np.array([blocks[0][0] for blocks in self._blocks])
        firsts = firsts[np.isfinite(firsts)]
        return firsts.size > 1 and count >= LEAST_COUNTED_ROWS and bool((firsts == count).all())

    def _row(self, index: int) -> int:
        return self.layout.first_row + int(index) + 1

    def _add(self, columns: list[Floats], kinds: Ints) -> None:
        self._count += kinds.size
        check_samples(self._count * self.width)
        self._kinds.append(kinds)
        for blocks, values in zip(self._blocks, columns, strict=False):
            blocks.append(values)

    def _mended(self, row: Row, index: int) -> Row:
        """A row that is too long, but has a value for each column, holds no empty cell."""
        if len(row) <= self.width or not any(map(str.strip, row[self.width :])):
            return row
        filled = [cell for cell in row if cell.strip()]
        if len(filled) != self.width or not all(map(is_value, filled)):
            return row
        self._doubled.append(self._row(index))
        return filled

    def _kind(self, row: Row, index: int) -> Kind:
        first = self.layout.value_columns[0]
        last = self.layout.value_columns[-1]
        if not any(map(str.strip, row)):
            return Kind.EMPTY if len(row) > 1 else Kind.BLANK
        lead = row[min(first, len(row) - 1)].strip()
        if not lead[:1].isdigit() and number(lead) is None and clock_s(lead) is None:
            is_comment = lead.startswith(("#", "//")) and not lead.startswith("##")
            return Kind.BLANK if is_comment else Kind.WORDS
        if len(row) > self.width and any(map(is_value, row[self.width :])):
            raise InputError(
                f"Row {self._row(index)} has more values than the table's {self.width} columns. "
                "If its numbers contain commas, save it with semicolons or tabs between the cells."
            )
        return Kind.SHORT if len(row) <= last else Kind.VALUES

    def _parse(self, column: int, cells: tuple[str, ...]) -> Floats:
        if column in self.layout.clock_columns:
            values = [clock_s(cell) for cell in cells]
        else:
            values = [number(cell, self.mark) if cell else math.nan for cell in cells]
        if column not in self._first_words and None in values:
            index = values.index(None)
            self._first_words[column] = (self._count + index, cells[index].strip())
        return np.array(values, dtype=float)

    def _end(self, kinds: Ints, notes: list[str]) -> int:
        """Where the samples stop and a footer or a cut-off row begins."""
        filled = np.flatnonzero(kinds == Kind.VALUES)
        end = int(filled[-1]) + 1 if filled.size else kinds.size
        left_over = np.flatnonzero(kinds[end:] >= Kind.SHORT)
        if left_over.size > LONGEST_FOOTER:
            end += int(left_over[-1]) + 1
        elif left_over.size:
            row = self._row(end + left_over[0])
            notes.append(f"From row {row} on, the file is cut off or holds words: left out.")
        if (short := np.flatnonzero(kinds[:end] == Kind.SHORT)).size:
            notes.append(
                f"{counted(short.size, 'row')} with too few cells (the first is row "
                f"{self._row(short[0])}): read as missing."
            )
        return end

    def _kept(self, kinds: Ints) -> Flags:
        """In a single column a blank line is an empty cell, unless every other line is one."""
        blank = kinds == Kind.BLANK
        if self.width > 1:
            return np.asarray(~blank)
        double_spaced = kinds.size > 2 and blank[1::2].all()
        return np.arange(kinds.size) % 2 == 0 if double_spaced else np.ones(kinds.size, bool)

    def _signal(self, column: int, samples: Floats, end: int) -> Signal:
        header = self.layout.headers[column]
        name = split_unit(header)[0] or f"Column {column + 1}"
        unit = CLOCK_UNIT if column in self.layout.clock_columns else self.layout.units[column]
        index, text = self._first_words.get(column, (end, ""))
        problem = None
        if index < end:
            wanted = "a time" if unit == CLOCK_UNIT else "a number"
            if number(text) is not None and unit != CLOCK_UNIT:
                wanted = f"written with the decimal mark '{self.mark}' as the others are"
            problem = (
                f"Row {self._row(index)} of {quoted(header or name)} holds {quoted(text)}, "
                f"which is not {wanted}. Correct the cell or empty it."
            )
        elif _has_grouped_thousands(samples):
            problem = (
                f"{quoted(name)} seems to have thousands separators, so 1,234 could mean two "
                "things. Save the numbers without them."
            )
        return Signal(column + 1, name, samples, unit, header=header, problem=problem)


def _has_grouped_thousands(samples: Floats) -> bool:
    """Whether 998, 999, 1,000, 1,001 has been read as 998, 999, 1.000, 1.001."""
    sizes = np.abs(samples)
    if not ((sizes >= 100) & (sizes < 1000)).any() or (sizes >= 1000).any():
        return False
    whole = sizes == np.rint(sizes)
    thousandths = 1000 * sizes[~whole & ~np.isnan(sizes)]
    if not thousandths.size or thousandths.min() < 1000:
        return False
    low = np.minimum(sizes[1:], sizes[:-1])
    high = np.maximum(sizes[1:], sizes[:-1])
    crosses = ((low >= 1) & (low < 2) & (high >= 100) & (high == np.rint(high))).any()
    return bool(crosses and np.allclose(thousandths, np.rint(thousandths), rtol=0, atol=1e-6))
