"""The marks' shapes: a circle is automatic, a diamond manual, a cross left out."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from clinician_app import theme

LEGEND = "● automatic   ◆ corrected   ✕ left out   ? doubtful"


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
