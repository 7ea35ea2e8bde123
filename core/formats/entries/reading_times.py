"""When each reading of a table was taken.

Unlike the times of a waveform, these span days, and `08:15` means hours and minutes.
"""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np

from core.circulation.series import LONGEST_BEAT_ROW_S
from core.errors import InputError
from core.formats.dates import EXCEL_EPOCH, excel_moment
from core.formats.names import SECONDS_IN, split_unit, time_unit, words_of
from core.formats.source import quoted
from core.formats.table.cells import DAY_S, clock_s, number

_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})\.?[t, ]*")
_HOURS_AND_MINUTES = re.compile(r"^((?:오전|오후)? ?\d\d?:\d\d)(?![:\d.,])")
# A time with no date left in it. `clock_s` would drop one, and so merge the days.
_TIME_ALONE = re.compile(r"\W*(?:\d+ days?,? )?(?:오전|오후)? ?\d+:[^/]*")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_NAMED_DATES = (
    re.compile(rf"(?P<day>\d\d?)[-/. ]+{_MONTH}[-/, ]+(?P<year>\d{{4}}|\d\d)(?![\d:])"),
    re.compile(rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})"),
)
_EPOCH = date(1970, 1, 1)
LONGEST_STEP_DAYS = 7  # of a log that is kept weekly


def times_of(
    stamps: Mapping[int, tuple[str, str]], time_header: str
) -> tuple[list[float | None], list[str]]:
    """Seconds for each row number's date and time cells, and notes on what was assumed."""
    if not any(map(any, stamps.values())):
        return [None] * len(stamps), [
            "The table has no times: its rows are taken as a minute apart."
        ]
    for row, cells in stamps.items():
        if not any(cells):
            raise InputError(f"Row {row} has no time. Give one for every reading, or for none.")
    notes = []
    if _are_serial_dates(stamps.values(), time_header):
        stamps = {row: _from_serial(*cells) for row, cells in stamps.items()}
        notes.append("The dates are numbers, and are read as Excel's serial dates.")
    elapsed = [None if day else number(time) for day, time in stamps.values()]
    if None not in elapsed:
        return _elapsed(np.array(elapsed, float).tolist(), time_header)
    stamps = {row: (_in_digits(day), _in_digits(time)) for row, (day, time) in stamps.items()}
    day_first = _day_first(cell for cells in stamps.values() for cell in cells)
    moments = [_moment(row, cells, day_first) for row, cells in stamps.items()]
    if len({days is None for days, _ in moments}) > 1:
        raise InputError("Some rows have a date and some have none. Give a date in every row.")
    seconds = np.array([DAY_S * (days or 0) + time_s for days, time_s in moments])
    # Times of day alone pass midnight by the shorter way.
    if moments[0][0] is None:
        seconds = np.unwrap(seconds, period=DAY_S)
    return seconds.tolist(), notes


def _are_serial_dates(stamps: Iterable[tuple[str, str]], time_header: str) -> bool:
    """Days since 1900. Seconds since midnight are as large, but are whole or lie farther apart."""
    rows = list(stamps)
    days = [number(day or time) for day, time in rows]
    if not all(map(excel_moment, days)):
        return False
    if all(day for day, _ in rows):
        return True
    if time_unit(*split_unit(time_header)) not in (None, "d"):
        return False
    if any(word.startswith("date") for word in words_of(time_header)):
        return True
    serials = np.sort(np.array(days, float))
    steps = np.diff(serials)
    return bool((serials % 1).any() and steps.size and np.median(steps) <= LONGEST_STEP_DAYS)


def _from_serial(day: str, time: str) -> tuple[str, str]:
    """The cells in digits. A time beside the date may be a part of a day, or a time of day."""
    days = number(day or time) or 0.0
    part_of_day = number(time) if day and time else 0.0
    if part_of_day and math.isfinite(part_of_day):
        days = math.floor(days) + part_of_day % 1
    moment = EXCEL_EPOCH + timedelta(seconds=round(days * DAY_S))
    return f"{moment:%Y-%m-%d}", time if part_of_day is None else f"{moment:%H:%M:%S}"


def _elapsed(values: list[float], header: str) -> tuple[list[float | None], list[str]]:
    if unit := time_unit(*split_unit(header)):
        return [value * SECONDS_IN[unit] for value in values], []
    # Read as seconds, minutes or hours that count up by one would pass for heartbeats.
    if len(values) > 1 and np.median(np.diff(sorted(values))) <= LONGEST_BEAT_ROW_S:
        raise InputError(f"Give {quoted(header)} a unit, as in time_s, time_min or time_h.")
    return list(values), [f"{quoted(header)} has no unit and is read as seconds."]


def _in_digits(cell: str) -> str:
    """`31 mar 2026 08:15` as `2026-3-31 08:15`."""
    for pattern in _NAMED_DATES:
        if match := pattern.match(cell):
            year = f"20{match['year']}"[-4:]
            month = _MONTHS.index(match["month"]) + 1
            return f"{year}-{month}-{match['day']}{cell[match.end() :]}"
    return cell


def _day_first(cells: Iterable[str]) -> bool:
    """The order of dates that end with the year, as the table itself proves it."""
    dates = [match for cell in cells if (match := _DATE.match(cell)) and len(match[1]) < 4]
    if any(int(match[1]) > 12 or match[2] == "." for match in dates):
        return True
    one_day = len({match.groups() for match in dates}) <= 1
    if one_day or any(int(match[3]) > 12 for match in dates):
        return False
    raise InputError(
        f"A date such as {quoted(dates[0][0].strip())} could begin with the day or the month. "
        "Write the dates as 2026-03-31."
    )


def _moment(row: int, cells: tuple[str, ...], day_first: bool) -> tuple[int | None, float]:
    """Days since 1970, where there is a date, and seconds since midnight."""
    days = None
    time_s = 0.0
    for cell in filter(None, cells):
        try:
            if match := _DATE.match(cell):
                days = _days(match, day_first)
            if clock := cell[match.end() if match else 0 :]:
                found = clock_s(_HOURS_AND_MINUTES.sub(r"\1:00", clock))
                if found is None or math.isnan(found) or not _TIME_ALONE.fullmatch(clock):
                    raise ValueError(clock)
                time_s = found
        except ValueError:
            raise InputError(
                f"Row {row}: {quoted(cell)} is not a time. Write it as 2026-03-31 08:15."
            ) from None
    return days, time_s


def _days(match: re.Match[str], day_first: bool) -> int:
    first = int(match[1])
    second = int(match[3])
    third = int(match[4])
    if len(match[1]) == 4:
        return (date(first, second, third) - _EPOCH).days
    year = third + 2000 if third < 100 else third
    if day_first:
        return (date(year, second, first) - _EPOCH).days
    return (date(year, first, second) - _EPOCH).days
