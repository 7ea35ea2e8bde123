"""A table of readings over time: a home monitor's log, an ambulatory day, or single beats."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from core.circulation.readings import POSTURES_DEG, Reading
from core.errors import InputError
from core.formats.entries.reading_times import times_of
from core.formats.entries.small_table import (
    HEADER_ROWS,
    FieldColumn,
    by_field,
    named_columns,
    overflows,
    unused_headers,
    ways_to_read,
)
from core.formats.names import by_spelling, claim_of, known_unit, words_of
from core.formats.reader import reading
from core.formats.source import quoted
from core.formats.table.cells import number
from core.formats.table.layout import Row
from core.support.words import counted

READING_FIELDS = by_spelling(
    {
        "sbp": "sbp sys systolic systolicbp systolicpressure systolicbloodpressure systole "
        "수축기 수축기혈압 최고혈압",
        "dbp": "dbp dia diastolic diastolicbp diastolicpressure diastolicbloodpressure diastole "
        "이완기 이완기혈압 최저혈압",
        "both": "bp nibp bloodpressure 혈압",
        "hr": "hr heartrate pulse pulserate pul puls pr bpm 심박수 맥박 맥박수",
        "tilt": "tilt tiltangle angle posture position 자세",
        "date": "date datum measurementdate 날짜 측정일",
        "time": "time t timestamp datetime elapsed elapsedtime measurementtime zeit uhrzeit "
        "seconds minutes hours 시간 시각 일시 측정시간",
    }
)
_PRESSURE_UNITS = {"": 1, "mmhg": 1, "kpa": 7.50062}
# What may follow each field's name, and what it is worth in the field's own unit.
READING_UNITS: dict[str, dict[str, float]] = {
    **dict.fromkeys(("sbp", "dbp", "both"), _PRESSURE_UNITS),
    "hr": dict.fromkeys(("", "bpm", "min", "1min", "permin", "beatsmin", "beatsperminute"), 1),
    "tilt": dict.fromkeys(("", "deg", "degrees"), 1),
}
POSTURE_WORDS = by_spelling(
    {
        "lying": "lying supine 누움 앙와위",
        "sitting": "sitting seated 앉음 좌위",
        "standing": "standing upright 기립 입위",
    }
)


@dataclass(frozen=True)
class ReadingsTable:
    """`notes` say what was left out or assumed."""

    readings: tuple[Reading, ...]
    notes: tuple[str, ...]


def holds_readings(path: Path) -> bool:
    """Whether the header names a pressure reading or heart rate, and no waveform."""
    try:
        found = _find_header(path, head_only=True)
    except (InputError, OSError):
        return False
    if found is None:
        return False
    header = found[0][found[1]]
    # Beside waveforms, a monitor's export may hold its numerics; a lone `pulse` may be a waveform.
    named = {
        words_of(column.header)[0] for column in _columns(header) if column.field in READING_UNITS
    }
    return named != {"pulse"} and named != {"bp"} and not any(map(claim_of, header))


def read_readings(path: Path, *, tilt_deg: float = 0.0) -> ReadingsTable:
    """Read CSV, TSV or xlsx. `tilt_deg` is the posture of rows that state none."""
    with reading(path):
        if (found := _find_header(path, head_only=False)) is None:
            raise InputError("It needs a header with the columns sbp and dbp, or hr, or all three.")
        return _parse(*found, tilt_deg)


def _find_header(path: Path, *, head_only: bool) -> tuple[list[Row], int] | None:
    """The rows under the sheet or separator that shows the most known columns, and their header."""
    best = None
    most = 0
    for rows in ways_to_read(path, head_only=head_only):
        for index, row in enumerate(rows[:HEADER_ROWS]):
            fields = {column.field for column in _columns(row)}
            if fields & {"sbp", "dbp", "both", "hr"} and len(fields) > most:
                best = (rows, index)
                most = len(fields)
    return best


def _columns(header: Row) -> list[FieldColumn]:
    return named_columns(header, READING_FIELDS, READING_UNITS)


def _parse(rows: list[Row], header_row: int, tilt_deg: float) -> ReadingsTable:
    header = rows[header_row]
    columns = by_field(_columns(header))
    time_header = columns["time"].header if "time" in columns else ""
    values = {}
    stamps = {}
    halved = []
    for row_number, row in enumerate(rows[header_row + 1 :], header_row + 2):
        cells = {field: column.cell(row) for field, column in columns.items()}
        if row_number == header_row + 2 and _holds_units(cells):
            if unit := known_unit(cells.get("time", "")):
                time_header += f" ({unit})"
            continue
        if "sbp" in cells and "dbp" in cells and bool(cells["sbp"]) != bool(cells["dbp"]):
            halved.append(row_number)
            cells |= {"sbp": "", "dbp": ""}
        if any(cells.get(field) for field in ("sbp", "dbp", "both", "hr")):
            if overflows(row, header):
                raise InputError(f"Row {row_number} has more cells than the header.")
            values[row_number] = cells
            stamps[row_number] = cells.get("date", ""), cells.get("time", "")
    if not values:
        raise InputError(f"It has a header but no {'whole ' if halved else ''}readings.")
    times_s, notes = times_of(stamps, time_header)
    if halved:
        notes.append(
            f"{counted(len(halved), 'row')} with only one of the two pressures (the first is row "
            f"{halved[0]}): that pressure is left out."
        )
    readings = []
    for (row_number, cells), time_s in zip(values.items(), times_s, strict=True):
        try:
            readings.append(_reading(cells, columns, tilt_deg, time_s))
        except InputError as error:
            raise InputError(f"Row {row_number}: {error}") from error
    if unused := unused_headers(header, columns):
        notes.append(f"These columns are not used: {unused}.")
    return ReadingsTable(tuple(readings), tuple(notes))


def _holds_units(cells: dict[str, str]) -> bool:
    """Only the units that need no conversion: a row of any others is refused as words."""
    units = (
        (field, "".join(words_of(cell))) for field, cell in cells.items() if field in READING_UNITS
    )
    return all(READING_UNITS[field].get(unit) == 1 for field, unit in units)


def _reading(
    cells: dict[str, str], columns: dict[str, FieldColumn], tilt_deg: float, time_s: float | None
) -> Reading:
    def value(field: str, text: str | None = None) -> float | None:
        if not (text := text or cells.get(field)):
            return None
        found = number(re.sub(r" ?(mmhg|bpm|°)$", "", text))
        if found is None or not math.isfinite(found):
            wanted = f"degrees, or {', '.join(POSTURES_DEG)}" if field == "tilt" else "a number"
            raise InputError(
                f"{quoted(text)} under {quoted(columns[field].header)} is not {wanted}."
            )
        return found * READING_UNITS[field][columns[field].unit]

    sbp = value("sbp")
    dbp = value("dbp")
    if sbp is None and dbp is None and cells.get("both"):
        high, _, low = cells["both"].partition("/")
        sbp = value("both", high)
        dbp = value("both", low) if low else None
    posture = POSTURE_WORDS.get(cells.get("tilt", ""))
    tilt = POSTURES_DEG[posture] if posture else value("tilt")
    return Reading(sbp, dbp, value("hr"), tilt_deg if tilt is None else tilt, time_s)
