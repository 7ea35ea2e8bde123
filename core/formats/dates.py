"""Dates as recorders write them. One that cannot be read is absent, and refuses no signal."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

EXCEL_EPOCH = datetime(1899, 12, 30)
MATLAB_DAY_OF_EXCEL_EPOCH = 693_960
EXCEL_DAYS_1980_TO_2100 = (29_221, 73_051)
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[ T_]+(\d\d?)[:.](\d\d?)[:.](\d\d?)(?:[.,](\d+))?"
)


def year_first(text: str) -> datetime | None:
    """The first moment in the text that reads as `2026-03-04 10:00:00.5` does."""
    if match := _YEAR_FIRST.search(text):
        year, month, day, hour, minute, second = map(int, match.groups()[:6])
        microsecond = int((match[7] or "")[:6].ljust(6, "0"))
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, second, microsecond)
    return None


def excel_moment(days: float | None) -> datetime | None:
    """Excel's serial date, which is the same in every locale, to the millisecond."""
    if days is None or not EXCEL_DAYS_1980_TO_2100[0] < days < EXCEL_DAYS_1980_TO_2100[1]:
        return None
    return EXCEL_EPOCH + timedelta(milliseconds=round(days * 86_400_000))
