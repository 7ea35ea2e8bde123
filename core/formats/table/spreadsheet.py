"""Tables in xlsx workbooks."""

import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_channels
from core.formats.names import is_known
from core.formats.source import Source, Table, quoted
from core.formats.table.body import Body
from core.formats.table.layout import Layout, Row, find_layout
from core.formats.timing.timeline import place_in_time
from core.support.progress import checkpoint

ZIP_MARK = b"PK\x03\x04"
SHEET_FOLDER = "xl/worksheets/"
MAX_SHEET_ROWS = 1 << 20  # a worksheet's own limit
# Sheets are streamed. The other parts (shared text, styles) are held whole, many times enlarged.
MAX_SHEET_BYTES = 600_000_000
MAX_OTHER_BYTES = 30_000_000
# Sheets of numbers pack about 5 to 20 times.
MAX_PACKING = 100
SMALL_PART_BYTES = 2_000_000
HEAD_ROWS = 300
BLOCK_ROWS = 2000
DAMAGED_WORKBOOK = "It is not a readable xlsx workbook. Save it again as xlsx or CSV."


def is_workbook(file: OpenedFile) -> bool:
    return file.start.startswith(ZIP_MARK)


def _read(file: OpenedFile) -> list[Source]:
    return [place_in_time(_read_table(file.path))]


def _read_table(path: Path) -> Table:
    """The first sheet with names that we know or, failing that, the first with numbers."""
    with open_sheets(path) as sheets:
        found = _tables(sheets)
        sheet, layout = next((f for f in found if any(map(is_known, f[1].headers))), found[0])
        body = Body(layout)
        rows = islice(sheet.rows(), layout.first_row, None)
        done = 0
        while block := list(islice(rows, BLOCK_ROWS)):
            # A sheet stores no empty cells, so a short row is a whole one.
            body.add_rows([row + [""] * (body.width - len(row)) if row else row for row in block])
            done += len(block)
            checkpoint(min(done / sheet.claimed_rows, 1))
    notes = [f"Of {len(found)} sheets with numbers, {quoted(sheet.title)} is read."]
    return body.finish(notes if len(found) > 1 else [])


class Sheet:
    def __init__(self, worksheet: Any) -> None:
        self._worksheet = worksheet
        self.title: str = worksheet.title
        self.claimed_rows: int = worksheet.max_row or MAX_SHEET_ROWS
        worksheet.reset_dimensions()  # some programs state too small a size, which would cut rows

    def rows(self) -> Generator[Row, None, None]:
        """Each row as text, without its trailing empty cells."""
        source = self._worksheet.iter_rows(values_only=True)
        for count in range(MAX_SHEET_ROWS + 1):
            try:
                values = next(source, None)
            except Exception as error:  # openpyxl lets every kind of parsing error through
                raise InputError(DAMAGED_WORKBOOK) from error
            if values is None:
                return
            if count == MAX_SHEET_ROWS:
                raise InputError(
                    f"It has over {MAX_SHEET_ROWS:,} rows, which no worksheet can hold."
                )
            cells = ["" if value is None else _as_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            check_channels(len(cells))
            yield cells


@contextmanager
def open_sheets(path: Path) -> Iterator[list[Sheet]]:
    """The visible worksheets, with the values that their formulas last had."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        try:
            with zipfile.ZipFile(file) as archive:
                _check_packing(archive.infolist())
                _check_rows(archive)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = [Sheet(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
        except InputError:
            raise
        except Exception as error:
            raise InputError(DAMAGED_WORKBOOK) from error
        try:
            yield sheets
        finally:
            book.close()


def _check_packing(parts: list[zipfile.ZipInfo]) -> None:
    """Stated sizes can be trusted, because zipfile unpacks no more than they say."""
    if any(part.filename in ("ppg.bin", "red.bin", "infrared.bin") for part in parts):
        raise InputError("It holds PPG windows, not a whole recording. Use 'upstroke ppg' on it.")
    if not any(part.filename.startswith("xl/") for part in parts):
        raise InputError(
            "It is an archive or a document, not an xlsx workbook. Unpack it, or save the table "
            "as xlsx or CSV."
        )
    parts = [part for part in parts if not part.filename.startswith("xl/media/")]
    in_sheets = sum(part.file_size for part in parts if part.filename.startswith(SHEET_FOLDER))
    total = sum(part.file_size for part in parts)
    swollen = any(p.file_size > max(SMALL_PART_BYTES, MAX_PACKING * p.compress_size) for p in parts)
    if swollen or in_sheets > MAX_SHEET_BYTES or total - in_sheets > MAX_OTHER_BYTES:
        raise InputError(
            f"It would unpack to {total / 1e6:,.0f} MB, too much for a workbook of its size and "
            "kind. Save the table as CSV."
        )


def _check_rows(archive: zipfile.ZipFile) -> None:
    """A sheet is streamed by rows, so one endless row would be held whole."""
    for part in archive.infolist():
        if part.filename.startswith(SHEET_FOLDER) and part.file_size > 2 * SMALL_PART_BYTES:
            with archive.open(part) as sheet:
                while len(block := sheet.read(SMALL_PART_BYTES)) == SMALL_PART_BYTES:
                    if b"row" not in block:
                        raise InputError(DAMAGED_WORKBOOK)


def _tables(sheets: list[Sheet]) -> list[tuple[Sheet, Layout]]:
    found = []
    errors = []
    for sheet in sheets:
        rows = sheet.rows()
        head = list(islice(rows, HEAD_ROWS))
        rows.close()
        width = max(map(len, head), default=0)
        try:
            found.append((sheet, find_layout([row + [""] * (width - len(row)) for row in head])))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else InputError("It has no visible sheet.")
    return found


def _as_text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value)


WORKBOOK = Format((".xlsx", ".xlsm"), is_workbook, _read)
