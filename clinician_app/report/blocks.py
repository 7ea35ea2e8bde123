"""The pieces that a page is stacked from. Every length is in millimetres."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Protocol

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

from clinician_app.charts.canvas import LEFT, RIGHT, Canvas, Chart
from clinician_app.charts.typeface import Typeface
from clinician_app.figures.values import Value, absences
from clinician_app.report.content import one_line
from clinician_app.theme import LIGHT
from clinician_app.wording import QUALITY_NAMES, sentence
from core.reasons import for_reader
from core.results.quality import Level

INK = replace(LIGHT, text="#111820", muted="#47525f", line="#aeb7c2", grid="#dde2e8")
SHADE = "#f0f4f6"
BODY = 3.15  # about 9 points
SMALL = 2.6
HEADING = 3.7
LINE_SPACING = 1.36
HAIRLINE = 0.15
CHART_PX = 0.225  # the millimetres in one of a chart's pixels
LONGEST_NOTE = 5000


class Block(Protocol):
    def height(self, face: Typeface, width: float) -> float: ...

    def paint(self, canvas: Canvas, box: QRectF) -> None: ...


@dataclass(frozen=True)
class Text:
    """A paragraph, wrapped and never cut. Empty text takes no room."""

    text: str
    size: float = BODY
    color: str = INK.text
    bold: bool = False
    align: float = LEFT

    def height(self, face: Typeface, width: float) -> float:
        return len(self._lines(face, width)) * self.size * LINE_SPACING

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        x = box.left() + self.align * box.width()
        for index, line in enumerate(self._lines(canvas.face, box.width())):
            y = box.top() + self.size * (1.02 + index * LINE_SPACING)
            canvas.text(x, y, line, self.size, self.color, bold=self.bold, align=self.align)

    def _lines(self, face: Typeface, width: float) -> list[str]:
        lines = []
        for paragraph in self.text.split("\n"):
            if text := face.printable(one_line(paragraph, LONGEST_NOTE)):
                lines += face.lines(text, self.size, width, self.bold)
        return lines


@dataclass(frozen=True)
class Rule:
    thickness: float = HAIRLINE
    color: str = INK.line

    def height(self, face: Typeface, width: float) -> float:
        return self.thickness

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        canvas.box(QRectF(box.left(), box.top(), box.width(), self.thickness), self.color)


@dataclass(frozen=True)
class Picture:
    chart: Chart
    tall: float

    def height(self, face: Typeface, width: float) -> float:
        return self.tall

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        with canvas.scaled(box, CHART_PX) as inner:
            self.chart(canvas, inner)


@dataclass(frozen=True)
class Logo:
    """Against the right edge, in its own proportions."""

    image: QImage
    tall: float

    def height(self, face: Typeface, width: float) -> float:
        return min(self.tall, width * self.image.height() / self.image.width())

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        height = self.height(canvas.face, box.width())
        width = height * self.image.width() / self.image.height()
        canvas.painter.drawImage(QRectF(box.right() - width, box.top(), width, height), self.image)


@dataclass(frozen=True)
class Number:
    """A large figure with its unit, made smaller if it would not fit."""

    value: Value
    size: float

    def height(self, face: Typeface, width: float) -> float:
        return 1.2 * self.size

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        text = f"{self.value.text} "  # a PDF reader may drop a space that leads the unit
        unit = "" if self.value.absent else self.value.unit
        small = max(SMALL, 0.4 * self.size)
        needed = canvas.face.width(text, self.size, True) + canvas.face.width(unit, small)
        fit = min(1, box.width() / needed)
        y = box.top() + 0.95 * self.size
        end = canvas.text(box.left(), y, text, fit * self.size, bold=not self.value.absent)
        canvas.text(end - 0.1 * fit * self.size, y, unit, fit * small, INK.muted)


@dataclass(frozen=True)
class Stack:
    """One under another. Parts without height get no gap."""

    parts: Sequence[Block | None]
    gap: float = 1.5

    def height(self, face: Typeface, width: float) -> float:
        heights = [height for _, height in self._sized(face, width)]
        return sum(heights) + self.gap * max(len(heights) - 1, 0)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        top = box.top()
        for part, height in self._sized(canvas.face, box.width()):
            part.paint(canvas, QRectF(box.left(), top, box.width(), height))
            top += height + self.gap

    def _sized(self, face: Typeface, width: float) -> list[tuple[Block, float]]:
        sized = []
        for part in self.parts:
            if part is not None and (height := part.height(face, width)):
                sized.append((part, height))
        return sized


@dataclass(frozen=True)
class Columns:
    """Side by side, in equal widths or by `shares`. `align` 0.5 centres them on each other."""

    parts: Sequence[Block]
    shares: Sequence[float] = ()
    gap: float = 4.0
    align: float = 0.0

    def height(self, face: Typeface, width: float) -> float:
        return max((part.height(face, each) for part, each in self._sized(width)), default=0)

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        left = box.left()
        for part, width in self._sized(box.width()):
            height = part.height(canvas.face, width)
            top = box.top() + self.align * (box.height() - height)
            part.paint(canvas, QRectF(left, top, width, height))
            left += width + self.gap

    def _sized(self, width: float) -> list[tuple[Block, float]]:
        shares = self.shares or [1] * len(self.parts)
        room = width - self.gap * (len(shares) - 1)
        return [
            (p, room * share / sum(shares)) for p, share in zip(self.parts, shares, strict=True)
        ]


@dataclass(frozen=True)
class Panel:
    """A part with room around it, and perhaps a ground or an edge."""

    part: Block
    _: KW_ONLY
    across: float = 3.5
    down: float = 2.5
    fill: str = ""
    edge: str = ""

    def height(self, face: Typeface, width: float) -> float:
        return self.part.height(face, width - 2 * self.across) + 2 * self.down

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        if self.fill or self.edge:
            canvas.box(box, self.fill, self.edge, 0.3, 1.2)
        self.part.paint(canvas, box.adjusted(self.across, self.down, -self.across, -self.down))


def note(*sentences: str) -> Text:
    return Text(" ".join(filter(None, sentences)), SMALL, INK.muted)


def stated(reason: str | None) -> str:
    """A reason as a sentence for the report's reader, without advice to the operator."""
    return sentence(for_reader(reason))


def absence_notes(values: Iterable[Value]) -> list[str]:
    return absences(replace(value, reason=for_reader(value.reason)) for value in values)


def graded(level: Level, size: float = BODY) -> Text:
    """A cell of a table. Bold marks a doubt where there is no colour."""
    return Text(QUALITY_NAMES[level], size, INK.level(level), level in ("fair", "poor"), RIGHT)


def picture(chart: Chart | None, tall_mm: float) -> Picture | None:
    return None if chart is None else Picture(chart, tall_mm)


def section(title: str, *parts: Block | None) -> Stack:
    """A heading with its rule, and what belongs under it."""
    return Stack([Stack([Text(title, HEADING, INK.accent, bold=True), Rule()], 0.5), *parts], 1.8)


def figure(value: Value, size: float = 5.2) -> Stack:
    detail = "" if value.absent else value.detail
    return Stack([note(value.name), Number(value, size), note(detail)], 0)


def figures(values: Sequence[Value], across: int) -> Stack:
    cells: list[Block] = [figure(value) for value in values]
    while len(cells) % across:
        cells.append(Text(""))
    rows = [Columns(cells[at : at + across], gap=2) for at in range(0, len(cells), across)]
    return Stack(rows, 2.5)


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str | Block]],
    shares: Sequence[float],
    *,
    words: Sequence[int] = (0,),
    size: float = BODY,
) -> Stack:
    """Figures stand against the right; the columns in `words` against the left."""

    def line(cells: Sequence[str | Block], size: float, color: str, align: float) -> Block:
        parts = [
            Text(cell, size, color, align=LEFT if index in words else RIGHT)
            if isinstance(cell, str)
            else cell
            for index, cell in enumerate(cells)
        ]
        return Panel(Columns(parts, shares, 3.5, align), across=0, down=0.2 * size)

    parts = [line(headers, min(size, SMALL), INK.muted, 1), Rule()]
    for cells in rows:
        parts += [line(cells, size, INK.text, 0.5), Rule(color=INK.grid)]
    return Stack(parts, 0)
