"""The table that gives each file's subject: age, sex, size, cuff pressures and paths."""

import math
import os
import re
from collections.abc import Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from core.errors import InputError
from core.formats.entries.small_table import (
    HEADER_ROWS,
    FieldColumn,
    by_field,
    named_columns,
    overflows,
    unused_headers,
    ways_to_read,
)
from core.formats.folder import LISTED_SUFFIXES
from core.formats.names import by_spelling, folded, words_of
from core.formats.reader import reading
from core.formats.source import quoted
from core.formats.table.cells import number
from core.formats.table.layout import Row
from core.inputs.recording import SEGMENTS
from core.inputs.subject import Subject

SUBJECT_FIELDS = by_spelling(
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
SEX_SPELLINGS = by_spelling({"f": "f female woman w 여 여자 여성", "m": "m male man 남 남자 남성"})
_LENGTHS = {"cm": 1, "m": 100, "mm": 0.1, "in": 2.54}
# For each field, its units and what each is worth in the field's own.
SUBJECT_UNITS: dict[str, dict[str, float]] = {
    "age_years": dict.fromkeys(("years", "year", "yrs", "yr", "y", "세"), 1),
    "height_cm": _LENGTHS,
    "weight_kg": {"kg": 1, "lb": 0.45359237, "lbs": 0.45359237},
    "sbp_mmhg": {"mmhg": 1},
    "dbp_mmhg": {"mmhg": 1},
    **dict.fromkeys(SEGMENTS, _LENGTHS),
}
# What may follow each field's name in a header. `file_size` is not the file.
_ENDINGS: dict[str, Container[str]] = {**SUBJECT_UNITS, "file": (), "sex": ("mf", "fm")}


class SubjectTable:
    """`notes` name the columns that are not used. `among` are all the files to be looked up."""

    def __init__(
        self,
        path: Path,
        rows: list[Row],
        header_row: int,
        among: Iterable[Path | str],
        labels: Mapping[str, str],
    ) -> None:
        self._name = path.name
        self._folder = path.parent
        self._rows = rows
        self._header = rows[header_row]
        self._columns = by_field(_named(self._header, labels))
        self._labels = {field: self._columns[field] for field in labels if field in self._columns}
        self._spellings: dict[str, str] = {}
        self._first_row = header_row + 1
        for row in rows[self._first_row :]:
            self._labels_in(row)
        unused = unused_headers(self._header, self._columns)
        self.notes = (f"These columns of {path.name} are not used: {unused}.",) if unused else ()
        file_column = self._columns["file"].index
        self._file_column = file_column
        self._by_name: dict[str, list[tuple[int, tuple[str, ...]]]] = {}
        for index, row in enumerate(rows[header_row + 1 :], header_row + 1):
            if file_column < len(row) and (parts := _parts(row[file_column])):
                self._by_name.setdefault(parts[-1], []).append((index, parts[:-1]))
        self._read_units_row(header_row + 1)
        # For each row, the folders whose files it fits, by how well.
        self._claims: dict[int, dict[int, set[Path]]] = {}
        for file in map(Path, among):
            for index, depth in self._candidates(file).items():
                folders = self._claims.setdefault(index, {}).setdefault(depth, set())
                folders.add(file.parent.resolve())

    def find(self, path: Path | str) -> Subject | None:
        """The subject of this file, or None. Raises InputError when its row cannot be used.

        A row may give the file's name in any case, with folders before it, or without its
        extension. Folders tell files of one name apart.
        """
        indices = list(self._own_rows(Path(path)))
        subjects = [self._subject(index) for index in indices]
        for index, subject in zip(indices, subjects, strict=True):
            if subject != subjects[0]:
                raise InputError(
                    f"Rows {indices[0] + 1} and {index + 1} of {self._name} give different values "
                    f"for {Path(path).name}. Keep one."
                )
        return subjects[0] if subjects else None

    def has(self, label: str) -> bool:
        return label in self._labels

    def in_order(self, label: str) -> tuple[str, ...]:
        """The words under a label, as they first occur."""
        found = (self._labels_in(row).get(label) for row in self._rows[self._first_row :])
        return tuple(dict.fromkeys(word for word in found if word))

    def labels_of(self, path: Path | str) -> dict[str, str]:
        """The words in this file's row, by field. Raises InputError when its rows disagree."""
        found = [self._labels_in(self._rows[index]) for index in self._own_rows(Path(path))]
        if any(labels != found[0] for labels in found):
            raise InputError(f"{self._name} has rows for this file that disagree. Keep one.")
        return found[0] if found else {}

    def _labels_in(self, row: Row) -> dict[str, str]:
        """Words that differ only in case are one, spelt as they first were."""
        return {
            field: self._spellings.setdefault(column.cell(row), row[column.index].strip())
            for field, column in self._labels.items()
            if column.cell(row)
        }

    def doubt(self, path: Path | str) -> str | None:
        """Why the row found for this file may be another person's."""
        for index, depth in self._own_rows(Path(path)).items():
            if depth < 0:
                return f"Row {index + 1} of {self._name} is used, but it names another folder."
            if len(self._claims.get(index, {}).get(depth, ())) > 1:
                return (
                    f"Row {index + 1} of {self._name} also fits a file in another folder. If they "
                    "are different people's, write the folder before each name."
                )
        return None

    def _own_rows(self, path: Path) -> dict[int, int]:
        """The rows that fit this file best, less any that fits another file better."""
        depths = self._candidates(path)
        return {
            index: depth
            for index, depth in depths.items()
            if depth == max(depths.values()) >= max(self._claims.get(index, [depth]))
        }

    def _candidates(self, path: Path) -> dict[int, int]:
        """Each row with this file's name, and how many of its folders are the file's."""
        *folders, name = _parts(os.path.abspath(path)) or ("",)
        stem = Path(name).stem if Path(name).suffix in LISTED_SUFFIXES else name
        # A spreadsheet drops the leading zeros of a record's number.
        spellings = (name, stem, stem.lstrip("0") if stem.isdigit() else stem)
        found = next((self._by_name[key] for key in spellings if key in self._by_name), [])
        return {
            index: _shared_depth(own, folders)
            for index, own in found
            if not self._names_another(index, path)
        }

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
        for field, column in self._columns.items():
            unit = "".join(words_of(row[column.index])) if column.index < len(row) else ""
            if not column.unit and unit in SUBJECT_UNITS.get(field, ()):
                self._columns[field] = replace(column, unit=unit)

    def _subject(self, index: int) -> Subject:
        row = self._rows[index]
        try:
            if overflows(row, self._header):
                raise InputError("It has more cells than the header. Quote any that hold a comma.")
            given = {f: cell for f, column in self._columns.items() if (cell := column.cell(row))}
            sex = SEX_SPELLINGS.get(given["sex"], given["sex"]) if "sex" in given else None
            values: dict[str, Any] = {
                f: _value(self._columns[f], cell) for f, cell in given.items() if f in SUBJECT_UNITS
            }
            paths_cm = {segment: values.pop(segment) for segment in SEGMENTS if segment in values}
            return Subject(sex=sex, paths_cm=paths_cm, **values)
        except InputError as error:
            raise InputError(f"Row {index + 1} of {self._name}: {error}") from error


def read_subjects(
    path: Path | str, *, among: Iterable[Path | str] = (), labels: Mapping[str, str] | None = None
) -> SubjectTable:
    """Read a CSV, TSV or xlsx table with a `file` column.

    `labels` names further columns, of words: for each field, the spellings of its header.
    """
    labels = labels or {}
    path = Path(path)
    with reading(path):
        for rows in ways_to_read(path):
            for index, row in enumerate(rows[:HEADER_ROWS]):
                fields = {column.field for column in _named(row, labels)}
                if "file" in fields and len(fields) > 1:
                    return SubjectTable(path, rows, index, among, labels)
        raise InputError(
            "It needs a header with a 'file' column and at least one of age, sex, height_cm, "
            "weight_kg, sbp, dbp, path_aortic_cm, path_arm_cm and path_leg_cm."
        )


def _named(header: Row, labels: Mapping[str, str]) -> list[FieldColumn]:
    fields = SUBJECT_FIELDS | by_spelling(dict(labels))
    return named_columns(header, fields, _ENDINGS | dict.fromkeys(labels, ()))


def _value(column: FieldColumn, cell: str) -> float:
    """Nothing here reaches a thousand but millimetres, so a lone comma is a decimal one."""
    units = SUBJECT_UNITS[column.field]
    digits = cell
    unit = column.unit
    if (match := re.fullmatch(r"(.*\d) ?([^\W\d]+)", cell[:100])) and match[2] in units:
        digits = match[1]
        unit = match[2]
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
