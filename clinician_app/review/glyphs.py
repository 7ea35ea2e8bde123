"""The marks' shapes: a circle is automatic, a diamond manual, a cross left out."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from clinician_app import theme
from core.support.arrays import Floats

LEGEND = "● automatic   ◆ corrected   ✕ left out   ? doubtful"
FAR_PX = 1e6  # out of any view, and within Qt's integers


def paint_mark(
    painter: QPainter, at: QPointF, color: str, size: float, *, manual: bool, used: bool
) -> None:
    look = theme.colors()
    painter.setPen(QPen(QColor(look.text if manual else look.card), 1))
    painter.setBrush(QColor(color if used else look.card))
    if manual:
        reach = 1.45 * size
        corners = ((0, -reach), (reach, 0), (0, reach), (-reach, 0))
        painter.drawPolygon(QPolygonF([at + QPointF(*corner) for corner in corners]))
    elif used:
        painter.drawEllipse(at, size, size)
    if not used:
        painter.setPen(QPen(QColor(look.poor), 2, c=Qt.PenCapStyle.RoundCap))
        for lean in (size, -size):
            painter.drawLine(at - QPointF(size, lean), at + QPointF(size, lean))


def paint_dots(painter: QPainter, x: Floats, y: Floats, color: str, size: float) -> None:
    """Many automatic marks at once, stamped from one picture, which is far quicker than drawing."""
    stamp = _dot(color, size, painter.device().devicePixelRatioF())
    lefts, tops = np.rint(np.clip([x, y], -FAR_PX, FAR_PX) - size - 1).astype(int).tolist()
    for left, top in zip(lefts, tops, strict=True):
        painter.drawImage(left, top, stamp)


@lru_cache(maxsize=64)
def _dot(color: str, size: float, scale: float) -> QImage:
    side = math.ceil(2 * (size + 1) * scale)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(scale)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        painter.drawEllipse(QPointF(size + 1, size + 1), size - 0.5, size - 0.5)
    return image


def paint_ring(painter: QPainter, at: QPointF, color: str, size: float, width: float = 1.5) -> None:
    painter.setPen(QPen(QColor(color), width))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, size, size)


def write(
    painter: QPainter, x: float, y: float, text: str, color: str, bold: bool = False
) -> float:
    """Small text on a clear ground, so that it reads over a trace. Returns where it ends."""
    painter.setFont(theme.font(12, bold))
    width = painter.fontMetrics().horizontalAdvance(text)
    painter.fillRect(int(x) - 2, int(y) - 11, width + 4, 14, theme.faded(theme.colors().card, 0.8))
    painter.setPen(QColor(color))
    painter.drawText(QPointF(x, y), text)
    return x + width
