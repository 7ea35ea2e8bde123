"""Birth dates as people type them: in the locale's order, year first, or with the month's name."""

import re
from datetime import date

from PySide6.QtCore import QDate, QLocale

from core.clinical import FieldError

DATE_HINTS = {"dMy": "DD/MM/YYYY", "Mdy": "MM/DD/YYYY", "yMd": "YYYY-MM-DD"}
DATE_EXAMPLES = {"dMy": "31/12/1970", "Mdy": "12/31/1970", "yMd": "1970-12-31"}
SHORTEST_MONTH_NAME = 3


def locale_order() -> str:
    """A key of `DATE_HINTS`."""
    pattern = re.sub(r"'.*?'", "", QLocale().dateFormat(QLocale.FormatType.ShortFormat))
    order = "".join(sorted("dMy", key=pattern.find))
    return order if order in DATE_HINTS else "yMd"


def spelled(day: date) -> str:
    """With the month's name, which shows at once if day and month were swapped."""
    return QLocale().toString(QDate(day.year, day.month, day.day), "d MMMM yyyy")


def read_date(text: str) -> date | None:
    """None for no text. The year needs four digits, since 25 may be 1925 or 2025."""
    text = text.strip()
    if not text:
        return None
    try:
        parts = _parts(text)
        if len(parts["y"]) != 4:
            raise ValueError
        return date(int(parts["y"]), int(parts["M"]), int(parts["d"]))
    except (ValueError, OverflowError):
        example = DATE_EXAMPLES[locale_order()]
        raise FieldError(f"'{text}' is not a date. Type it as {example}.", "birth_date") from None


def _parts(text: str) -> dict[str, str]:
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1 and len(text) == len(numbers[0]) == 8:
        numbers = _split_digits(text)
    if len(numbers) == 2:
        day, year = sorted(numbers, key=len)
        return {"d": day, "M": str(_named_month(text)), "y": year}
    year_first = bool(numbers) and len(numbers[0]) == 4
    return dict(zip("yMd" if year_first else locale_order(), numbers, strict=True))


def _split_digits(digits: str) -> list[str]:
    # A year that comes last begins with 19 or 20, which is no month.
    if int(digits[4:6]) > 12:
        return [digits[:2], digits[2:4], digits[4:]]
    return [digits[:4], digits[4:6], digits[6:]]


def _named_month(text: str) -> int:
    words = re.findall(rf"[^\d\s.,/-]{{{SHORTEST_MONTH_NAME},}}", text.casefold())
    for locale in (QLocale(), QLocale.c()):
        months = [
            month
            for month in range(1, 13)
            if any(locale.monthName(month).casefold().startswith(word) for word in words)
        ]
        if len(months) == 1:
            return months[0]
    raise ValueError
