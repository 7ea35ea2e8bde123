"""Where a table's names, units and numbers are, judged from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from core.errors import InputError
from core.formats.limits import check_channels, is_waveform_rate
from core.formats.names import is_known, is_remark, known_unit, split_unit, tidy_unit
from core.formats.table.cells import MISSING, is_clock, is_value, number
from core.support.words import counted

Row = list[str]

# Title rows may hold numbers too, but not this many rows of them on end.
ROWS_THAT_PROVE_DATA = 4
SAMPLED_ROWS = 40
_STATED_RATE = re.compile(
    r"(?:\bsampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs|샘플링 ?(?:주파수|속도|레이트)"
    r"|(?P<interval>^\W*(?:sampl(?:e|ing)[ _])?interval))"
    r"[ _(\[]*(?P<before>k?hz|m?s)?[)\] :=]*(?P<value>\d+(?:[.,]\d+)?)(?![.,]?\d| \d{3}\b|e[-+\d])"
    r" *(?P<after>k?hz|m?s\b)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """`headers` and `units` have an entry for each column, empty where the file gives none."""

    first_row: int  # of the data, from 0
    headers: tuple[str, ...]
    units: tuple[str, ...]
    value_columns: tuple[int, ...]  # those that most rows fill with a number or a time
    clock_columns: tuple[int, ...]
    stated_rate_hz: float | None
    notes: tuple[str, ...]


def find_layout(rows: list[Row], *, exact_header: bool = False) -> Layout:
    """`exact_header` is for cells parted by blanks, where a spare name shifts all the others."""
    filled = [index for index, row in enumerate(rows) if any(cell.strip() for cell in row)]
    check_channels(max((_width(rows[index]) for index in filled[-SAMPLED_ROWS:]), default=0))
    value_columns = _value_columns([rows[index] for index in filled[-SAMPLED_ROWS:]])
    above, first_row = _find_data(rows, filled, value_columns)
    width = value_columns[-1] + 1
    header_row = _find_header(rows, above, width)
    if header_row is not None:
        first_row = next(i for i in filled if i > header_row and i not in above)
    sample = [rows[index] for index in filled if index >= first_row][:SAMPLED_ROWS]
    value_columns = tuple(sorted({*value_columns, *_value_columns(sample)}))
    width = value_columns[-1] + 1
    headers = [""] * max(width, min(map(_width, sample)))
    units: Row = []
    notes: list[str] = []
    if header_row is not None:
        headers = _fit_header(rows[header_row], header_row, sample, width, exact_header)
        check_channels(len(headers))
        if header_row - 1 in above and _width(upper := rows[header_row - 1]) == len(headers):
            headers = [own or name.strip() for own, name in zip(headers, upper, strict=False)]
        units, notes = _under_header(rows, [i for i in above if header_row < i < first_row])
    units = (units + [""] * len(headers))[: len(headers)]
    return Layout(
        first_row,
        tuple(headers),
        tuple(_unit(header, unit) for header, unit in zip(headers, units, strict=True)),
        value_columns,
        tuple(c for c in value_columns if any(is_clock(r[c]) for r in sample if c < len(r))),
        _stated_rate_hz([" ".join(rows[index]) for index in above]),
        tuple(notes),
    )


def _width(row: Row) -> int:
    """The number of cells up to the last one that is not empty."""
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell.strip()), 0)


def _value_columns(rows: list[Row]) -> tuple[int, ...]:
    counts = Counter(column for row in rows for column, cell in enumerate(row) if is_value(cell))
    if not counts:
        raise InputError("It holds no rows of numbers.")
    return tuple(sorted(c for c, count in counts.items() if 2 * count > max(counts.values())))


def _find_data(
    rows: list[Row], filled: list[int], columns: tuple[int, ...]
) -> tuple[list[int], int]:
    """The rows of words above the data, and the first row of numbers."""
    above = []
    numeric = []
    run = 0
    for index in filled:
        cells = [rows[index][column] for column in columns if column < len(rows[index])]
        values = sum(map(is_value, cells))
        words = sum(number(cell) is None and not is_clock(cell) for cell in cells)
        if values > words and not (words and is_known(cells[0])):
            numeric.append(index)
            run += 1
            if run == ROWS_THAT_PROVE_DATA:
                break
        else:
            above.append(index)
            run = 0
    if not numeric:
        raise InputError("It holds no rows of numbers.")
    return [index for index in above if index < numeric[-1]], numeric[0]


def _find_header(rows: list[Row], above: list[int], width: int) -> int | None:
    """The row with the most names that we know; among equals, the lowest that is not units."""

    def merit(index: int) -> tuple[bool, int, bool, int]:
        cells = [cell for cell in rows[index][: 2 * width] if cell.strip()]
        units = sum(known_unit(cell) is not None for cell in cells)
        return len(cells) >= width - 1, sum(map(is_known, cells)), 2 * units < len(cells), index

    return max((i for i in above if _width(rows[i]) >= min(width, 2)), key=merit, default=None)


def _fit_header(row: Row, index: int, sample: list[Row], width: int, exact: bool) -> list[str]:
    headers = [cell.strip() for cell in row]
    headers[0] = headers[0] if headers[0] == "#" else headers[0].lstrip("#% ")
    if exact and row[0] in ("#", "%") and len(headers) > width:
        del headers[0]
    if _width(headers) == width - 1 and len(headers) < len(sample[0]) and _counts_rows(sample):
        headers.insert(0, "")  # R leaves its column of row numbers unnamed
    unnamed = len(headers) < width or (_width(headers) < width and len(headers) < len(sample[0]))
    spare = exact and len(headers) != len(sample[0]) and len(headers) != width
    if unnamed or spare or _may_be_shifted(headers, sample):
        raise InputError(
            f"The header in row {index + 1} has {counted(_width(headers), 'name')}, but the rows "
            f"below have {counted(width, 'value')}. Name every column, and save with a separator "
            "that no name or number contains, such as a tab or a semicolon."
        )
    return headers[: max(width, _width(headers))]


def _may_be_shifted(headers: Row, sample: list[Row]) -> bool:
    """Whether there are more names than columns, so that any of them could be the spare one.

    A row may leave out a remark at its end. A first cell such as `Channels:` heads no column.
    """
    if headers[0].endswith(("=", ":")):
        return _width(headers) > max(map(_width, sample))
    return not all(is_remark(name) for name in headers[max(map(len, sample)) :] if name)


def _under_header(rows: list[Row], between: list[int]) -> tuple[Row, list[str]]:
    """The row of units, and notes on the other rows that stand before the data."""
    units_row = next((index for index in between if any(map(known_unit, rows[index]))), None)
    notes = [
        f"Row {index + 1}, under the header, holds no samples and is skipped."
        for index in between
        if index != units_row and not set(map(str.strip, rows[index])) <= MISSING
    ]
    return [] if units_row is None else rows[units_row], notes


def _counts_rows(sample: list[Row]) -> bool:
    return [row[0] for row in sample] == [str(count + 1) for count in range(len(sample))]


def _unit(header: str, below: str) -> str:
    inline = split_unit(header)[1]
    if inline and known_unit(below) not in (None, inline):
        raise InputError(f"The header '{header}' and the unit '{below}' under it disagree.")
    return inline or ("" if below.strip().lower() in MISSING else tidy_unit(below))


def _stated_rate_hz(titles: list[str]) -> float | None:
    """The rate in a title such as `Sampling rate: 500 Hz`, if all such titles agree."""
    rates_hz = set()
    for match in (match for title in titles for match in _STATED_RATE.finditer(title[:1000])):
        value = float(match["value"].replace(",", "."))
        unit = (match["before"] or match["after"] or "").lower()
        if unit in ("s", "ms") and value:
            rates_hz.add((1000 if unit == "ms" else 1) / value)
        elif not match["interval"]:
            rates_hz.add(value * (1000 if unit == "khz" else 1))
    return rates_hz.pop() if len(rates_hz) == 1 and is_waveform_rate(min(rates_hz)) else None
