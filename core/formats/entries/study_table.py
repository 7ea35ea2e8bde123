"""A study's readings as a table: a row for each, with its subject and value."""

import math
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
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
from core.formats.names import by_spelling, words_of
from core.formats.reader import reading
from core.formats.source import quoted
from core.formats.table.cells import number
from core.formats.table.layout import Row
from core.study.statistics.values import StudyValue, cuff_mean_mmhg, numbered_visits
from core.support.words import counted

# The words that place a reading in a study, here and in a folder's subjects table.
LABEL_SPELLINGS = {
    "participant": "subject subjectid participant participantid",
    "visit": "visit session",
    "day": "day date",
    "operator": "operator observer",
    "group": "group",
}
STUDY_SPELLINGS = {
    **LABEL_SPELLINGS,
    "device": "device instrument",
    "value": "value",
    "age_years": "age ageyears",
    "mean_mmhg": "map meanpressure meanbp",
    "sbp_mmhg": "sbp systolic",
    "dbp_mmhg": "dbp diastolic",
    "heart_rate_bpm": "hr heartrate",
    "beat_sd": "beatsd",
    "beats": "beats",
}
# The possible values of each number besides the reading, which catch a code such as 999 or -1.
COVARIATE_LIMITS = {
    "age_years": (0, 120),
    "mean_mmhg": (20, 250),
    "sbp_mmhg": (50, 300),
    "dbp_mmhg": (20, 200),
    "heart_rate_bpm": (20, 250),
    "beat_sd": (0, math.inf),
    "beats": (1, math.inf),
}
STUDY_ENDINGS: dict[str, Container[str]] = {
    **dict.fromkeys([*LABEL_SPELLINGS, "device", "beats", "counts"], ()),
    **dict.fromkeys(["mean_mmhg", "sbp_mmhg", "dbp_mmhg"], ("mmhg",)),
    "age_years": ("y", "yr", "yrs"),
    "heart_rate_bpm": ("bpm",),
    "quantity": (),
}
DENIALS = ("false", "no", "0")


@dataclass(frozen=True)
class StudyTable:
    """`notes` say which rows and columns were not used."""

    values: tuple[StudyValue, ...]
    notes: tuple[str, ...]
    simulated: bool


def read_study_table(path: Path, columns: Mapping[str, str] | None = None) -> StudyTable:
    """Read a CSV, TSV or xlsx table with the columns `subject` and `value`.

    `columns` gives further headers, by field. With the field `quantity` a study's own table is
    read, which has no `value`; a row is left out where its `counts` is false.
    """
    fields = by_spelling(STUDY_SPELLINGS | {"simulated": "simulated"})
    fields |= {"".join(words_of(header)): field for field, header in (columns or {}).items()}
    with reading(path):
        for rows in ways_to_read(path):
            for index, row in enumerate(rows[:HEADER_ROWS]):
                found = named_columns(row, fields, STUDY_ENDINGS)
                names = {column.field for column in found}
                if "participant" in names and names & {"value", "quantity"}:
                    return _table(rows, index, by_field(found))
        raise InputError("It needs a header with the columns 'subject' and 'value'.")


def _table(rows: list[Row], header_row: int, columns: dict[str, FieldColumn]) -> StudyTable:
    header = rows[header_row]
    notes = []
    unused = unused_headers(header, columns)
    if unused and "value" in columns:
        notes.append(f"These columns are not used: {unused}.")
    columns.setdefault("value", columns.get("quantity", columns["participant"]))
    spellings: dict[str, str] = {}
    values = []
    incomplete = []
    simulated = False
    for line, row in enumerate(rows[header_row + 1 :], header_row + 2):
        cells = {field: column.cell(row) for field, column in columns.items()}
        if not any(cell.strip() for cell in row) or cells.get("counts") in DENIALS:
            continue
        if overflows(row, header):
            raise InputError(f"Row {line} has more cells than the header. Quote any with a comma.")
        if not all(cells.get(field, "present") for field in ("participant", "value", "device")):
            incomplete.append(line)
            continue
        simulated |= cells.get("simulated") == "true"
        values.append(_value(line, row, columns, spellings))
    if incomplete:
        notes.append(
            f"Left out for a missing subject, value or device: {counted(len(incomplete), 'row')}, "
            f"first row {incomplete[0]}."
        )
    if "day" in columns and "visit" not in columns:
        values = _with_numbered_visits(values)
    return StudyTable(tuple(values), tuple(notes), simulated)


def _with_numbered_visits(values: list[StudyValue]) -> list[StudyValue]:
    """Days that are not year first or plain numbers are taken in the table's order."""
    days = [value.visit for value in values]
    places = {day: days.index(day) for day in set(days)}
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d*", day) for day in places):
        places = {
            day: place for place, day in enumerate(sorted(places, key=lambda day: (len(day), day)))
        }
    labels = numbered_visits((value.participant, places[value.visit]) for value in values)
    return [replace(each, visit=labels[each.participant, places[each.visit]]) for each in values]


def _value(
    line: int, row: Row, columns: Mapping[str, FieldColumn], spellings: dict[str, str]
) -> StudyValue:
    """Labels that differ only in case are one, spelt as they first were."""
    given: dict[str, Any] = {}
    for field, column in columns.items():
        cell = column.cell(row)
        if cell and (field in LABEL_SPELLINGS or field == "device"):
            given[field] = spellings.setdefault(cell, row[column.index].strip())
        elif cell and (field in COVARIATE_LIMITS or field == "value"):
            given[field] = _number(line, cell, column, COVARIATE_LIMITS.get(field, (-1e12, 1e12)))
    given.setdefault("visit", given.get("day", ""))
    given.pop("day", None)
    from_cuff = cuff_mean_mmhg(given.pop("sbp_mmhg", None), given.pop("dbp_mmhg", None))
    given.setdefault("mean_mmhg", from_cuff)
    return StudyValue(**given)


def _number(line: int, cell: str, column: FieldColumn, limits: tuple[float, float]) -> float:
    value = number(cell)
    where = f"Row {line}: {quoted(cell)} under {quoted(column.header)}"
    if value is None or not math.isfinite(value):
        raise InputError(f"{where} is not a number.")
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{where} is not possible. Leave the cell of a missing value empty.")
    return value
