"""CSV that reads the same in every locale, and that a spreadsheet never runs."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from core.support.files import atomic_write

# The start of a cell, also where a spreadsheet set to semicolons or tabs would split one.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def write_table(
    path: Path,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    *,
    overwrite: bool = False,
) -> int:
    """Write the named columns of each row, whole or not at all, and return the number of rows.

    The byte-order mark makes Excel read the file as UTF-8. Absent values are empty cells.
    """
    count = 0
    with (
        atomic_write(path, overwrite=overwrite) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(map(cell, columns))
        for row in rows:
            writer.writerow(cell(row.get(column)) for column in columns)
            count += 1
    return count


def cell(value: object) -> str:
    """A value as text. Text that would be a formula gets an apostrophe in front."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value + 0.0, trim="-") if np.isfinite(value) else ""
    return _FORMULA.sub(r"\1'", str(value).replace("\0", ""))
