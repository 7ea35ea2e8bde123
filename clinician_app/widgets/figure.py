"""A large number with its name and unit, and a quality light that needs no colour to be read."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from clinician_app import theme
from clinician_app.wording import ABSENT, QUALITY_NAMES
from core.results.timing import Beats


def rhythm_word(beats: Beats) -> str:
    """What stands under a heart rate."""
    words = []
    if beats.paced:
        words.append("paced")
    if beats.irregular:
        words.append("irregular")
    return ", ".join(words)


def paint_light(painter: QPainter, box: QRectF, level: str) -> None:
    """A tick in a circle, a triangle, a cross in a square, or an empty ring."""
    look = theme.colors()
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.topLeft())
    painter.scale(box.width() / 16, box.height() / 16)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(look.level(level)))
    ink = look.card
    if level == "good":
        painter.drawEllipse(QRectF(0, 0, 16, 16))
        strokes = [(4.5, 8.3, 7, 10.8), (7, 10.8, 11.5, 5.5)]
    elif level == "fair":
        painter.drawPolygon(QPolygonF([QPointF(8, 0), QPointF(16.5, 15.5), QPointF(-0.5, 15.5)]))
        strokes = [(8, 6, 8, 9.6), (8, 12.8, 8, 12.9)]
    elif level == "poor":
        painter.drawRoundedRect(QRectF(0.5, 0.5, 15, 15), 3, 3)
        strokes = [(5, 5, 11, 11), (5, 11, 11, 5)]
    else:
        ink = look.muted
        strokes = [(5, 8, 11, 8)]
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(ink), 1.5))
        painter.drawEllipse(QRectF(1, 1, 14, 14))
    painter.setPen(QPen(QColor(ink), 1.9, c=Qt.PenCapStyle.RoundCap))
    for x1, y1, x2, y2 in strokes:
        painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))
    painter.restore()


class Line(QWidget):
    """One line of text that never asks for more room; what does not fit is cut with an ellipsis."""

    def __init__(
        self, size_px: int, bold: bool = False, align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
    ) -> None:
        super().__init__()
        self._align = align | Qt.AlignmentFlag.AlignVCenter
        self._font = theme.font(size_px, bold)
        self._bold = bold
        self.text = ""
        self.setFixedHeight(QFontMetrics(self._font).height() + 2)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_text(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.setAccessibleName(text)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(self._font)
            painter.setPen(QColor(theme.colors().text if self._bold else theme.colors().muted))
            mode = Qt.TextElideMode.ElideRight
            text = painter.fontMetrics().elidedText(self.text, mode, self.width())
            painter.drawText(self.rect(), self._align, text)


class Figure(QWidget):
    """Painted as one piece, so that a new value never makes the screen lay itself out again."""

    def __init__(self, name: str, unit: str = "", size_px: int = 30) -> None:
        super().__init__()
        self._name = name
        self._unit = unit
        self._size_px = size_px
        self.value = ABSENT
        self.detail = ""
        self.level = ""
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def rename(self, name: str, unit: str) -> None:
        if (name, unit) != (self._name, self._unit):
            self._name = name
            self._unit = unit
            self.setAccessibleName(name)
            self.update()

    def show_value(self, value: str, detail: str = "", level: str = "") -> None:
        """`detail` is one short line under the number; `level` adds a quality light."""
        if (value, detail, level) != (self.value, self.detail, self.level):
            self.value = value
            self.detail = detail
            self.level = level
            self.setAccessibleDescription(f"{value} {self._unit} {detail} {level}".strip())
            self.update()

    def sizeHint(self) -> QSize:
        name_px = QFontMetrics(theme.font(13)).horizontalAdvance(self._name)
        return QSize(max(name_px + 4, 4 * self._size_px + 30), round(1.2 * self._size_px) + 36)

    def minimumSizeHint(self) -> QSize:
        return QSize(3 * self._size_px, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.colors()
        baseline = 17 + self._size_px
        with QPainter(self) as painter:
            self._write(painter, 0, 13, self._name, 13, look.muted)
            ink = look.disabled if self.value == ABSENT else look.text
            end = self._write(painter, 0, baseline, self.value, self._size_px, ink, bold=True)
            if self.value != ABSENT:
                self._write(painter, end + 5, baseline, self._unit, 14, look.muted)
            left = 0
            bottom = self.height() - 4
            if self.level:
                paint_light(painter, QRectF(0, bottom - 11, 13, 13), self.level)
                name = QUALITY_NAMES[self.level]
                ink = look.level(self.level)
                left = self._write(painter, 18, bottom, name, 12, ink, bold=True) + 8
            self._write(painter, left, bottom, self.detail, 12, look.muted)

    def _write(
        self, painter: QPainter, x: int, y: int, text: str, px: int, ink: str, bold: bool = False
    ) -> int:
        painter.setFont(theme.font(px, bold))
        painter.setPen(QColor(ink))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - x)
        painter.drawText(x, y, text)
        return x + painter.fontMetrics().horizontalAdvance(text)
