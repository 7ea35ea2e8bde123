"""One cell of a table: a number, a clock time, a missing value or words."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from core.support.arrays import Floats

SPACES = " "  # as a separator: any run of blanks
MISSING = {"", "-", "--", "---", ".", "?", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none"}
MISSING |= {"nat", "<na>", "missing", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!"}
DAY_S = 86400
ENOUGH_VOTES = 20

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_DASHES = str.maketrans("−–", "--")
_CLOCK = re.compile(
    r"""['\[]*
    (?: (?P<iso>\d{4}[-/.]\ ?\d\d?[-/.]\ ?\d\d?)\.?[T\ ]+
      | (?:\d\d?[-/.\ ]\w{1,9}[-/.\ ] | [A-Z]{3,9}\ \d\d?,\ ) \d{2,4},?\ +
      | (?P<days>\d{1,3})\ days?,?\ )?
    (?P<before>오전|오후)?\ ?
    (?:(?P<hours>\d{1,3}):)? (?P<minutes>\d{1,4}):(?P<seconds>[0-5]?\d|60)
    (?:[.,](?P<fraction>\d{1,12}) | :(?P<thousandths>\d{3}))?
    \ ?(?P<after>[AP]M)? (?:Z|\ ?[-+]\d\d:?\d\d|\ ?UTC)? (?:\ \d\d/\d\d/\d{4})?
    ['\]]*""",
    re.VERBOSE | re.IGNORECASE,
)


def split_line(line: str, separator: str) -> list[str]:
    """One line is always one row, so that a stray quote can never swallow samples."""
    if '"' in line:
        plain = " ".join(line.split()) if separator == SPACES else line
        try:
            return next(csv.reader([plain], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    return line.split() if separator == SPACES or not line.strip(" ") else line.split(separator)


def number(cell: str, mark: str | None = None) -> float | None:
    """The cell's value, NaN when it is missing, or None when it is not a number.

    `mark` is the decimal mark, and then the other one may group thousands. While it is not
    known, a lone point or comma is read as the decimal mark.
    """
    if mark != "," or "." not in cell:
        try:
            return float(cell if mark == "." else cell.replace(",", "."))
        except ValueError:
            pass
    cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).strip()
    if cell.lower() in MISSING:
        return math.nan
    cell = cell.removeprefix("'")  # how a spreadsheet keeps a number as text
    for decimal in mark or ".,":
        digits = cell
        if _GROUPED[decimal].fullmatch(cell):
            digits = re.sub(rf"[^-\d{decimal}]", "", cell)
        if re.fullmatch(
            rf"[-+]?(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][-+]?\d+)?", digits[:99]
        ):
            return float(digits.replace(",", ".")) if len(digits) < 99 else None
    return None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove. `1,234` proves nothing; `0,234` and `1,23` do."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in ".," if number(cell, mark) is not None]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes[fitting[0]] == ENOUGH_VOTES:
                    break
    return votes.most_common(1)[0][0] if votes else None


def clock_s(cell: str) -> float | None:
    """Seconds since midnight or, when the year comes first, since 1970. NaN when missing.

    Other dates are ignored, because their day and month cannot be told apart.
    """
    match = _CLOCK.fullmatch(cell.strip().replace("\u202f", " "))
    if match is None:
        return math.nan if cell.strip().lower() in MISSING else None
    hours = int(match["hours"] or 0)
    if half := match["before"] or match["after"]:
        hours %= 12
        if half.lower() in ("pm", "오후"):
            hours += 12
    days = _days_since_1970(match["iso"]) if match["iso"] else int(match["days"] or 0)
    if days is None:
        return None
    whole_s = days * DAY_S + hours * 3600 + int(match["minutes"]) * 60 + int(match["seconds"])
    return whole_s + float(f"0.{match['fraction'] or match['thousandths'] or 0}")


def is_clock(cell: str) -> bool:
    """`10:05` is not: it could be hours and minutes, or minutes and seconds."""
    match = _CLOCK.fullmatch(cell.strip().replace("\u202f", " "))
    return bool(match and (match["hours"] or match["fraction"]))


def is_value(cell: str) -> bool:
    """Whether the cell holds a number or a time. A spelled-out NaN counts: it is a sample."""
    value = number(cell)
    if value is None:
        return is_clock(cell)
    return not math.isnan(value) or any(map(str.isalpha, cell))


def ends_with_a_leap(samples: Floats) -> bool:
    """Whether the last step is far larger than any shortly before, as when 103.5 is cut to 10."""
    steps = np.abs(np.diff(samples[-5000:] / 2))  # halved, so that nothing overflows
    return steps.size > 10 and bool(steps[-1] / 2 > np.nan_to_num(steps[:-1]).max())


@lru_cache(maxsize=16)
def _days_since_1970(text: str) -> int | None:
    year, month, day = map(int, re.findall(r"\d+", text))
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days
    except ValueError:
        return None
