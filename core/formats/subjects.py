"""The table that gives each file's subject: age, sex, size, cuff pressures and paths."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from core.errors import InputError
from core.formats.cells import MISSING, number, split_line
from core.formats.delimited import SEPARATORS, rejoined
from core.formats.folder import DOUBTFUL_SUFFIXES, SUFFIXES
from core.formats.layout import Row
from core.formats.limits import MAX_CHANNELS
from core.formats.names import LONGEST_HEADER, by_spelling, folded, words_of
from core.formats.reader import first_bytes, reading
from core.formats.source import quoted
from core.formats.spreadsheet import ZIP_MARK, open_sheets
from core.formats.text import TextFile
from core.recording import SEGMENTS
from core.subject import Subject

Item = TypeVar("Item")

MAX_ROWS = 200_000
MAX_TEXT_BYTES = 50_000_000
HEADER_ROWS = 50
FIELDS = by_spelling(
    {
        "file": "file filename recording record 파일 파일명 파일이름",
        "age_years": "age 나이 연령",
        "sex": "sex gender 성별",
        "height_cm": "height 키 신장",
        "weight_kg": "weight 체중 몸무게",
        "sbp_mmhg": "sbp systolic systolicbp systolicpressure 수축기혈압",
        "dbp_mmhg": "dbp diastolic diastolicbp diastolicpressure 이완기혈압",
        **{segment: f"path{segment} {segment}path" for segment in SEGMENTS},
    }
)
SEXES = by_spelling({"f": "f female woman w 여 여자 여성", "m": "m male man 남 남자 남성"})
_LENGTHS = {"cm": 1, "m": 100, "mm": 0.1, "in": 2.54}
# For each field, its units and what each is worth in the field's own.
UNITS: dict[str, dict[str, float]] = {
    "age_years": dict.fromkeys(("years", "year", "yrs", "yr", "y", "세"), 1),
    "height_cm": _LENGTHS,
    "weight_kg": {"kg": 1, "lb": 0.45359237, "lbs": 0.45359237},
    "sbp_mmhg": {"mmhg": 1},
    "dbp_mmhg": {"mmhg": 1},
    **dict.fromkeys(SEGMENTS, _LENGTHS),
}


@dataclass(frozen=True)
class _Column:
    index: int
    header: str
    field: str
    unit: str


class SubjectTable:
    """`notes` name the columns that are not used, so that a misspelt one does not go unseen."""

    def __init__(self, path: Path, rows: list[Row], header_row: int) -> None:
        self._name = name = path.name
        self._folder = path.parent
        self._rows = rows
        self._header = rows[header_row]
        self._columns = _columns(self._header)
        used = {column.index for column in self._columns}
        unused = [cell for i, cell in enumerate(self._header) if i not in used and cell.strip()]
        listed = ", ".join(map(quoted, unused))
        self.notes = (f"These columns of {name} are not used: {listed}.",) if unused else ()
        for field in {column.field for column in self._columns}:
            if len(same := [c.header for c in self._columns if c.field == field]) > 1:
                raise InputError(f"The columns '{same[0]}' and '{same[1]}' give the same value.")
        self._file_column = file_column = next(c.index for c in self._columns if c.field == "file")
        self._by_name: dict[str, list[tuple[int, tuple[str, ...]]]] = {}
        for index, row in enumerate(rows[header_row + 1 :], header_row + 1):
            if file_column < len(row) and (parts := _parts(row[file_column])):
                self._by_name.setdefault(parts[-1], []).append((index, parts[:-1]))
        self._read_units_row(header_row + 1)

    def find(self, path: Path | str) -> Subject | None:
        """The subject of this file, or None. Raises InputError when its row cannot be used.

        A row may give the file's name in any case, with folders before it, or without its
        extension. Folders tell files of one name apart.
        """
        *folders, name = _parts(str(Path(path).absolute())) or ("",)
        stem = Path(name).stem if Path(name).suffix in SUFFIXES + DOUBTFUL_SUFFIXES else name
        # A spreadsheet drops the leading zeros of a record's number.
        spellings = (name, stem, stem.lstrip("0") if stem.isdigit() else stem)
        found = next((self._by_name[key] for key in spellings if key in self._by_name), [])
        found = [row for row in found if not self._names_another(row[0], Path(path))]
        if not found:
            return None
        depths = [_shared_depth(own, folders) for _, own in found]
        indices = [row[0] for row, depth in zip(found, depths, strict=True) if depth == max(depths)]
        subjects = [self._subject(index) for index in indices]
        for index, subject in zip(indices, subjects, strict=True):
            if subject != subjects[0]:
                raise InputError(
                    f"Rows {indices[0] + 1} and {index + 1} of {self._name} give different values "
                    f"for {Path(path).name}. Keep one."
                )
        return subjects[0]

    def _names_another(self, index: int, path: Path) -> bool:
        """Whether the row leads, from the table's folder, to a different file that exists."""
        named = PureWindowsPath(self._rows[index][self._file_column].strip())
        with suppress(OSError, ValueError):
            if len(named.parts) > 1 and not named.drive:  # a drive may be a network share
                other = self._folder / named.as_posix()
                return other.is_file() and other.resolve() != path.resolve()
        return False

    def _read_units_row(self, index: int) -> None:
        row = self._rows[index] if index < len(self._rows) else []
        if any(letter.isdigit() for cell in row for letter in cell):
            return
        for at, column in enumerate(self._columns):
            unit = "".join(words_of(row[column.index])) if column.index < len(row) else ""
            if not column.unit and unit in UNITS.get(column.field, ()):
                self._columns[at] = replace(column, unit=unit)

    def _subject(self, index: int) -> Subject:
        row = self._rows[index]
        try:
            width = max(i for i, cell in enumerate(self._header) if cell.strip()) + 1
            if any(cell.strip() for cell in row[width:]):
                raise InputError("It has more cells than the header. Quote any that hold a comma.")
            cells = {c: folded(row[c.index]) for c in self._columns if c.index < len(row)}
            given = {c: cell for c, cell in cells.items() if cell not in MISSING}
            sex = next(
                (SEXES.get(cell, cell) for c, cell in given.items() if c.field == "sex"), None
            )
            values: dict[str, Any] = {
                c.field: _value(c, cell) for c, cell in given.items() if c.field in UNITS
            }
            paths_cm = {segment: values.pop(segment) for segment in SEGMENTS if segment in values}
            return Subject(sex=sex, paths_cm=paths_cm, **values)
        except InputError as error:
            raise InputError(f"Row {index + 1} of {self._name}: {error}") from error


def read_subjects(path: Path | str) -> SubjectTable:
    """Read a CSV, TSV or xlsx table with a `file` column."""
    path = Path(path)
    with reading(path):
        for rows in _readings(path):
            for index, row in enumerate(rows[:HEADER_ROWS]):
                fields = {column.field for column in _columns(row)}
                if "file" in fields and len(fields) > 1:
                    return SubjectTable(path, rows, index)
        raise InputError(
            "It needs a header with a 'file' column and at least one of age, sex, height_cm, "
            "weight_kg, sbp, dbp, path_aortic_cm, path_arm_cm and path_leg_cm."
        )


def _readings(path: Path) -> Iterator[list[Row]]:
    """The rows of each sheet, or of the text under each separator."""
    if first_bytes(path).startswith(ZIP_MARK):
        with open_sheets(path) as sheets:
            tables = [_limited(sheet.rows()) for sheet in sheets]
        yield from tables
        return
    file = TextFile(path)
    if file.size > MAX_TEXT_BYTES:
        raise InputError(f"It has over {MAX_TEXT_BYTES // 10**6} MB. Split the table.")
    lines = rejoined(_limited(chain.from_iterable(file.blocks())))
    for separator in SEPARATORS:
        yield [split_line(line, separator) for line in lines]


def _limited(rows: Iterable[Item]) -> list[Item]:
    kept = list(islice(rows, MAX_ROWS + 1))
    if len(kept) > MAX_ROWS:
        raise InputError(f"It has over {MAX_ROWS:,} rows. Split the table.")
    return kept


def _columns(header: Row) -> list[_Column]:
    columns = []
    for index, cell in enumerate(header[:MAX_CHANNELS]):
        words = words_of(cell[:LONGEST_HEADER])
        for cut in range(len(words), 0, -1):
            field, unit = FIELDS.get("".join(words[:cut])), "".join(words[cut:])
            if field and (not unit or unit in UNITS.get(field, ("mf", "fm"))):
                columns.append(_Column(index, cell.strip(), field, unit))
                break
    return columns


def _value(column: _Column, cell: str) -> float:
    """Nothing here reaches a thousand but millimetres, so a lone comma is a decimal one."""
    units = UNITS[column.field]
    digits, unit = cell, column.unit
    if (match := re.fullmatch(r"(.*\d) ?([^\W\d]+)", cell[:100])) and match[2] in units:
        digits, unit = match[1], match[2]
    value = number(digits)
    if value is None or not math.isfinite(value):
        raise InputError(f"{quoted(cell)} under '{column.header}' is not a number.")
    return round(value * units.get(unit, 1), 9)


def _parts(name: str) -> tuple[str, ...]:
    return PureWindowsPath(folded(name).strip("'")).parts  # which reads both kinds of slash


def _shared_depth(own: tuple[str, ...], folders: list[str]) -> int:
    pairs = zip(reversed(own), reversed(folders), strict=False)
    depth = next((i for i, (a, b) in enumerate(pairs) if a != b), min(len(own), len(folders)))
    return depth if depth or not own else -1
