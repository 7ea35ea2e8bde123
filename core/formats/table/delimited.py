"""Tables in text: CSV, TSV and their relatives."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain

import numpy as np

from core.errors import InputError
from core.formats.format import Format, OpenedFile
from core.formats.limits import MAX_CHANNELS, MAX_SAMPLES, check_samples
from core.formats.names import is_known
from core.formats.source import Source, Table
from core.formats.table.body import ROWS_ASKED_FOR_THE_MARK, Body
from core.formats.table.cells import SPACES, is_value, split_line
from core.formats.table.layout import SAMPLED_ROWS, Row, find_layout
from core.formats.text import TextFile
from core.formats.timing.timeline import place_in_time
from core.support.arrays import Floats

SEPARATORS = ("\t", ";", "|", ",", SPACES)  # among equally good ones, the first
NO_SEPARATOR = "\x1f"
# The header must lie within this many lines that are not empty.
HEAD_LINES = 300
MOST_HEAD_LINES = 100_000
LONGEST_ROW = 40 * MAX_CHANNELS


def _read_table(file: TextFile) -> Table:
    with closing(file.blocks()) as blocks:
        head, rest = _take_head(blocks)
        head = rejoined(head)
        separator = _find_separator(head)
        rows = _head_rows(head, separator)
        body = Body(find_layout(rows, exact_header=separator == SPACES))
        if file.size > MAX_SAMPLES:
            check_samples(file.count_lines() * body.width)
        for lines in chain([head[body.layout.first_row :] + rest], blocks):
            _add(body, lines, separator)
    return body.finish(file.notes, ends_mid_line=file.ends_mid_line)


def rejoined(lines: list[str]) -> list[str]:
    """Lines with each quoted line break made a space, and an empty line left in its place."""
    lines = list(lines)
    for index in range(len(lines) - 1):
        open_quote = lines[index].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[index])
        if open_quote and '"' in lines[index + 1]:
            lines[index : index + 2] = "", f"{lines[index]} {lines[index + 1]}"
    return lines


def _take_head(blocks: Iterator[list[str]]) -> tuple[list[str], list[str]]:
    head: list[str] = []
    filled = 0
    for lines in blocks:
        for index, line in enumerate(lines):
            if filled == HEAD_LINES or len(head) == MOST_HEAD_LINES:
                return head, lines[index:]
            head.append(line)
            filled += bool(line.strip(" \t,;|"))
    if not filled:
        raise InputError("It is empty.")
    return head, []


def _find_separator(head: list[str]) -> str:
    """The separator that turns the most of the text into numbers."""
    filled = [line[:LONGEST_ROW] for line in head if line.strip(" \t,;|")]
    lines = filled[-SAMPLED_ROWS // 2 :]

    def numeric_share(separator: str) -> float:
        cells = [cell for line in lines for cell in split_line(line, separator) if cell.strip()]
        return sum(map(is_value, cells)) / max(len(cells), 1)

    present = [
        s for s in SEPARATORS if 2 * sum(s in line.strip(" ") for line in lines) > len(lines)
    ]
    # Blanks also stand inside dates, comments and grouped numbers; tabs and semicolons do not.
    for separator in present:
        if separator in SEPARATORS[:3] and numeric_share(separator) > 0:
            return separator
    best = max(present, key=numeric_share, default=NO_SEPARATOR)
    if best == SPACES and "," in present and any("." in line for line in lines):
        best = "," if numeric_share(",") > 0 else best
    return NO_SEPARATOR if best == "," and _is_one_column(filled) else best


def _is_one_column(lines: list[str]) -> bool:
    """Whether lines such as `80,25` are one number with a decimal comma, and not two."""
    matches = [re.fullmatch(r"\s*(-?\d+)(?:,(\d+)(?:[eE][-+]\d+)?)?\s*", line) for line in lines]
    first = next((index for index, match in enumerate(matches) if match), None)
    if first is None or sum(map(bool, matches[first:])) < 0.9 * len(matches[first:]):
        return False
    if first and len(split_line(lines[first - 1], ",")) > 1:
        return False
    pairs = [(match[1], match[2]) for match in matches if match and match[2]]
    if first and is_known(lines[first - 1]):
        return True
    return any(whole == "-0" or re.match(r"0\d", part) for whole, part in pairs)


def _head_rows(head: list[str], separator: str) -> list[Row]:
    lines = ["" if re.fullmatch(r'"?sep=."?', line.strip(" "), re.I) else line for line in head]
    rows = [split_line(line, separator) for line in lines]
    if separator == SPACES:
        for index, line in enumerate(lines):
            if '"' not in line and not all(map(is_value, rows[index])):
                rows[index] = _spaced_names(line, len(rows[-1]))
    return rows


def _spaced_names(line: str, count: int) -> Row:
    """Names may hold single blanks when wider ones part them; a unit stays with its name."""
    wide = re.split(r"\s{2,}|\t", line.strip())
    return wide if len(wide) == count else re.findall(r"\S+(?:\s[(\[][^)\]]{0,20}[)\]])?", line)


def _add(body: Body, lines: list[str], separator: str) -> None:
    if lines and not lines[0].strip(" \t,;|") and lines.count(lines[0]) == len(lines):
        body.add_empty(split_line(lines[0], separator), len(lines))  # spreadsheets leave millions
        return
    if body.mark is None:
        asked = lines[:: len(lines) // ROWS_ASKED_FOR_THE_MARK + 1]
        body.learn_mark([split_line(line, separator) for line in asked])
    values = _plain_numbers(body, lines, separator)
    if values is None:
        body.add_rows([split_line(line, separator) for line in rejoined(lines)])
    else:
        body.add_numbers(values)


def _plain_numbers(body: Body, lines: list[str], separator: str) -> Floats | None:
    """The block at numpy's speed, if every row is whole and every cell a plain number."""
    if body.layout.clock_columns or not lines[0].strip(" \t,;|"):
        return None
    if lines[0].endswith(separator):
        lines = [line.removesuffix(separator) for line in lines]
    if body.mark == ",":
        text = "\n".join(lines)
        if separator == "," or "." in text:
            return None
        lines = text.replace(",", ".").split("\n")
    delimiter = None if separator == SPACES else separator
    try:
        values = np.loadtxt(lines, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(lines), body.width) else None


def _read(file: OpenedFile) -> list[Source]:
    return [place_in_time(_read_table(file.text))]


TEXT_TABLE = Format((".csv", ".tsv", ".tab", ".txt"), lambda _: True, _read)
