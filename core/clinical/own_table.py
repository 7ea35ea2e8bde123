"""A clinic's own reference table, as a CSV file with one row for each age group and class."""

import csv
import io
import math
from dataclasses import astuple
from itertools import pairwise
from pathlib import Path

from core.clinical.reference import Band, PressureClass, ReferenceTable
from core.errors import InputError
from core.support.files import atomic_write

CLASS_COLUMNS = ("sbp_from", "dbp_from")
BAND_COLUMNS = ("age_from", "age_to", "p10", "median", "p90")
# Wide enough for any population, narrow enough to catch cm/s or a shifted column.
REFERENCE_LIMITS_M_S = (2, 30)
OLDEST_GROUP_YEARS = 120
MOST_TABLE_BYTES = 100_000
OWN_ORIGIN = "The table was loaded by this clinic."


def write_own_table(path: Path, reference: ReferenceTable) -> None:
    """In the form that `read_own_table` takes. `age_to` is a group's last age, if it has one."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*CLASS_COLUMNS, *BAND_COLUMNS])
    for each in reference.classes:
        for band in each.bands:
            from_years, to_years, *values = astuple(band)
            last_age = "" if to_years is None else to_years - 1
            writer.writerow([each.sbp_from_mmhg, each.dbp_from_mmhg, from_years, last_age, *values])
    with atomic_write(path, overwrite=True) as scratch:
        scratch.write_bytes(text.getvalue().encode())


def read_own_table(path: Path) -> tuple[PressureClass, ...]:
    """Without the two pressure columns there is one class. A fault is named, with its line."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_TABLE_BYTES + 1)
        if len(data) > MOST_TABLE_BYTES:
            raise InputError("It is far too large for a reference table.")
        return _classes(_bands_by_class(data.decode("utf-8-sig", errors="replace")))
    except OSError as error:
        raise InputError(f"Cannot read {path.name}: {error.strerror}.") from error
    except (InputError, csv.Error) as error:
        raise InputError(f"{path.name} cannot be used. {error}") from error


def _bands_by_class(text: str) -> dict[tuple[int, int], list[Band]]:
    lines = text.splitlines() or [""]
    reader = csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval="")
    headers = [name.strip().lower() for name in reader.fieldnames or ()]
    reader.fieldnames = headers
    by_pressure = any(name in headers for name in CLASS_COLUMNS)
    needed = [*CLASS_COLUMNS, *BAND_COLUMNS] if by_pressure else list(BAND_COLUMNS)
    if any(headers.count(name) != 1 for name in needed):
        raise InputError(f"It must be a CSV file with the columns {', '.join(needed)}, once each.")
    bands: dict[tuple[int, int], list[Band]] = {}
    for row in reader:
        try:
            if any(cell.strip() for cell in row.pop(None, ())):
                raise InputError("there are more values than columns")
            if not "".join(row.values()).strip():
                continue
            key = (_whole(row, "sbp_from"), _whole(row, "dbp_from")) if by_pressure else (0, 0)
            bands.setdefault(key, []).append(_band(row))
        except InputError as error:
            raise InputError(f"In line {reader.line_num}, {error}.") from error
    return bands


def _band(row: dict[str, str]) -> Band:
    from_years = _whole(row, "age_from")
    to_years = _whole(row, "age_to") + 1 if row["age_to"].strip() else None
    if not from_years < (to_years or OLDEST_GROUP_YEARS) <= OLDEST_GROUP_YEARS + 1:
        raise InputError(f"the ages must rise, to at most {OLDEST_GROUP_YEARS}")
    # Values are judged as they are printed.
    p10, median, p90 = (round(_number(row, name), 1) for name in ("p10", "median", "p90"))
    low, high = REFERENCE_LIMITS_M_S
    if not low <= p10 < median < p90 <= high:
        raise InputError(f"p10, median and p90 must rise, and lie from {low} to {high} m/s")
    return Band(from_years, to_years, p10, median, p90)


def _classes(bands: dict[tuple[int, int], list[Band]]) -> tuple[PressureClass, ...]:
    keys = sorted(bands)
    if not keys:
        raise InputError("It has no rows.")
    if keys[0] != (0, 0):
        raise InputError("The lowest class must start at 0 and 0, so that it holds any pressure.")
    if any(low[0] >= high[0] or low[1] >= high[1] for low, high in pairwise(keys)):
        raise InputError("Each class must start at a higher systolic and diastolic than the last.")
    classes = []
    for key in keys:
        groups = sorted(bands[key], key=lambda band: band.from_years)
        for younger, older in pairwise(groups):
            if younger.to_years != older.from_years:
                raise InputError(
                    f"The ages {younger.ages} and {older.ages} overlap or leave a gap."
                )
        classes.append(PressureClass(*key, tuple(groups)))
    return tuple(classes)


def _number(row: dict[str, str], name: str) -> float:
    try:
        value = float(row[name].replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or value < 0:
        raise InputError(f"{name} is '{row[name].strip()[:20]}', which is not a positive number")
    return value


def _whole(row: dict[str, str], name: str) -> int:
    value = _number(row, name)
    if not value.is_integer():
        raise InputError(f"{name} must be a whole number")
    return int(value)
