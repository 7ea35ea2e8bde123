"""A table that is read whole and whose columns are found by name: subjects, or readings."""

from collections.abc import Container, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from core.errors import InputError
from core.formats.limits import MAX_CHANNELS
from core.formats.names import LONGEST_HEADER, folded, words_of
from core.formats.reader import open_file
from core.formats.source import quoted
from core.formats.table.cells import MISSING, split_line
from core.formats.table.delimited import SEPARATORS, rejoined
from core.formats.table.layout import Row
from core.formats.table.spreadsheet import is_workbook, open_sheets
from core.formats.text import TextFile

MAX_ENTRY_ROWS = 200_000  # over a day of beats
MAX_TEXT_BYTES = 50_000_000
HEADER_ROWS = 50  # the header lies among the first of these


@dataclass(frozen=True)
class FieldColumn:
    index: int
    header: str
    field: str
    unit: str

    def cell(self, row: Row) -> str:
        """This column's folded text in a row; empty when it is missing."""
        text = folded(row[self.index]) if self.index < len(row) else ""
        return "" if text in MISSING else text


def ways_to_read(path: Path, *, head_only: bool = False) -> Iterator[list[Row]]:
    """The rows of each sheet, or of the text under each separator."""
    most = HEADER_ROWS if head_only else MAX_ENTRY_ROWS + 1
    if is_workbook(open_file(path)):
        tables = []
        with open_sheets(path) as sheets:
            for sheet in sheets:
                with closing(sheet.rows()) as rows:
                    tables.append(list(islice(rows, most)))
        _check_length(max(map(len, tables), default=0))
        yield from tables
        return
    file = TextFile(path)
    if not head_only and file.size > MAX_TEXT_BYTES:
        raise InputError(f"It has over {MAX_TEXT_BYTES // 10**6} MB. Split the table.")
    with closing(file.blocks()) as blocks:
        lines = list(islice(chain.from_iterable(blocks), most))
    _check_length(len(lines))
    lines = rejoined(lines)
    for separator in SEPARATORS:
        yield [split_line(line, separator) for line in lines]


def named_columns(
    header: Row, fields: Mapping[str, str], units: Mapping[str, Container[str]]
) -> list[FieldColumn]:
    """The columns headed by a spelling in `fields`, and then by one of its `units` or nothing.

    Any words may follow a field that `units` does not list.
    """
    columns = []
    for index, cell in enumerate(header[:MAX_CHANNELS]):
        words = words_of(cell[:LONGEST_HEADER])
        for cut in range(len(words), 0, -1):
            field = fields.get("".join(words[:cut]))
            unit = "".join(words[cut:])
            if field and (not unit or field not in units or unit in units[field]):
                columns.append(FieldColumn(index, cell.strip(), field, unit))
                break
    return columns


def by_field(columns: list[FieldColumn]) -> dict[str, FieldColumn]:
    """Refuses two columns for one value."""
    found: dict[str, FieldColumn] = {}
    for column in columns:
        if (other := found.setdefault(column.field, column)) is not column:
            raise InputError(
                f"The columns {quoted(other.header)} and {quoted(column.header)} give the same "
                "value."
            )
    return found


def unused_headers(header: Row, columns: Mapping[str, FieldColumn]) -> str:
    """The other headers, listed for a note, so that a misspelt one does not go unseen."""
    used = {column.index for column in columns.values()}
    return ", ".join(
        quoted(name) for index, name in enumerate(header) if name.strip() and index not in used
    )


def overflows(row: Row, header: Row) -> bool:
    """Whether the row has a value past the last header, as an unquoted comma gives it."""
    width = max(index for index, name in enumerate(header) if name.strip()) + 1
    return any(cell.strip() for cell in row[width:])


def _check_length(rows: int) -> None:
    if rows > MAX_ENTRY_ROWS:
        raise InputError(f"It has over {MAX_ENTRY_ROWS:,} rows. Split the table.")
