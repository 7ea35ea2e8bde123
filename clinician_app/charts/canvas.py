"""The few strokes that every chart and page is made of."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from clinician_app.charts.typeface import SHAPED_PX, Typeface
from clinician_app.theme import Colors
from core.support.arrays import Floats, runs

LEFT = 0.0
MIDDLE = 0.5
RIGHT = 1.0
CHART_TEXT_PX = 12
PIECE_POINTS = 64  # Qt strokes a long jagged line in far more time than its pieces
_SHAPES = {
    "triangle": ((0, -1.2), (1.1, 0.9), (-1.1, 0.9)),
    "wedge": ((0, 1.2), (1.1, -0.9), (-1.1, -0.9)),
    "diamond": ((0, -1.35), (1.35, 0), (0, 1.35), (-1.35, 0)),
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
}


class Canvas:
    """Nothing is translucent, since printers turn such pages into pictures.

    `written` collects every text that was drawn.
    """

    def __init__(self, painter: QPainter, look: Colors, face: Typeface) -> None:
        self.painter = painter
        self.look = look
        self.face = face
        self.written: list[str] = []
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)

    @contextmanager
    def scaled(self, box: QRectF, factor: float) -> Iterator[QRectF]:
        """Yield `box` in a unit that is `factor` of the present one, with its corner at zero."""
        self.painter.save()
        self.painter.translate(box.topLeft())
        self.painter.scale(factor, factor)
        try:
            yield QRectF(0, 0, box.width() / factor, box.height() / factor)
        finally:
            self.painter.restore()

    def tint(self, color: str, share: float) -> str:
        """The colour mixed with the background."""
        ink = np.array(QColor(color).getRgb())
        ground = np.array(QColor(self.look.card).getRgb())
        mixed = np.rint(share * ink + (1 - share) * ground).astype(int)
        return QColor(*mixed.tolist()).name()

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float = CHART_TEXT_PX,
        color: str = "",
        *,
        bold: bool = False,
        align: float = LEFT,
    ) -> float:
        """Draw one line as it is, never as markup. Returns the x at which it ends."""
        width = self.face.width(text, size, bold)
        with self.scaled(QRectF(x - align * width, baseline, 0, 0), size / SHAPED_PX):
            self.painter.setFont(self.face.fonts[bold])
            self.painter.setPen(QColor(color or self.look.text))
            self.painter.drawText(QPointF(0, 0), text)
        self.written.append(text)
        return x + (1 - align) * width

    def line(
        self,
        x1: float,
        y1: float,
        x2: float,
        y2: float,
        color: str,
        width: float = 1,
        dash: int = 0,
    ) -> None:
        self.painter.setPen(_pen(color, width, dash))
        self.painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))

    def curve(self, xs: Floats, ys: Floats, color: str, width: float = 1.6, dash: int = 0) -> None:
        """NaN leaves a gap. A value that stands alone between gaps is a dot."""
        for start, stop in runs(np.isfinite(ys)):
            points = _points(xs[start:stop], ys[start:stop])
            self.painter.setPen(_pen(color, width, dash))
            if len(points) == 1:
                self.marker(xs[start], ys[start], "circle", color, width / 2)
            step = len(points) if dash else PIECE_POINTS
            for first in range(0, len(points) - 1, step):
                self.painter.drawPolyline(QPolygonF(points[first : first + step + 1]))

    def band(self, xs: Floats, lows: Floats, highs: Floats, color: str) -> None:
        self._brush(color, "", 0)
        self.painter.drawPolygon(QPolygonF(_points(xs, lows) + _points(xs, highs)[::-1]))

    def box(
        self, box: QRectF, fill: str = "", edge: str = "", width: float = 1, radius: float = 0
    ) -> None:
        self._brush(fill, edge, width)
        self.painter.drawRoundedRect(box, radius, radius)

    def marker(
        self, x: float, y: float, shape: str, color: str, radius: float = 4, *, hollow: bool = False
    ) -> None:
        """`shape`: circle, cross, triangle, wedge, diamond or square."""
        if shape == "cross":
            for rise in (radius, -radius):
                self.line(x - radius, y - rise, x + radius, y + rise, color, 1.5)
            return
        self._brush(self.look.card if hollow else color, color, min(1.4, radius / 2))
        if shape == "circle":
            self.painter.drawEllipse(QPointF(x, y), radius, radius)
        else:
            corners = [QPointF(x + dx * radius, y + dy * radius) for dx, dy in _SHAPES[shape]]
            self.painter.drawPolygon(QPolygonF(corners))

    def _brush(self, fill: str, edge: str, width: float) -> None:
        self.painter.setPen(_pen(edge, width, 0) if edge else QPen(Qt.PenStyle.NoPen))
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)


# Draws itself in a box whose unit is a screen's pixel.
Chart = Callable[[Canvas, QRectF], None]


def _pen(color: str, width: float, dash: int) -> QPen:
    pen = QPen(QColor(color), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dash:
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setDashPattern([dash / width, 3 / width])
    return pen


def _points(xs: Floats, ys: Floats) -> list[QPointF]:
    return [QPointF(x, y) for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]
