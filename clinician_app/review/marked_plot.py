"""A plot whose curves are drawn once into a picture, with marks painted over it in pixels.

A correction has 16 ms, and may repaint six of these. As pyqtgraph scenes they took twice that,
since each scene flushes the window by itself; so pyqtgraph only builds the curves' paths here.
"""

import math
from typing import TypeVar

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.review.editor import Editor
from clinician_app.widgets.basics import described
from core.support.arrays import Floats

Place = TypeVar("Place", float, Floats)
AXIS_PX = 18
TICK_PX = 52  # between labels, at the least
# Hairlines side by side make a bold line, many times quicker than a wide pen.
BOLD_OFFSETS = ((0, -0.45), (0.4, 0.25), (-0.4, 0.25))


class MarkedPlot(QWidget):
    margin_px = 0  # on the left

    def __init__(self, editor: Editor, name: str, tip: str) -> None:
        super().__init__()
        described(self, name, tip)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.editor = editor
        self.recording: object = None  # whose curves are drawn
        self._curves: dict[str, tuple[Floats, Floats, bool]] = {}
        self._across = self._up = (0.0, 1.0)
        self._picture: tuple[object, QImage] | None = None

    def draw_curve(self, role: str, across: Floats, up: Floats, bold: bool = False) -> None:
        self._curves[role] = (across, up, bold)
        self._picture = None

    def clear_curves(self) -> None:
        self._curves = {}
        self._picture = None
        self.update()

    def show_range(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        self._across = across
        self._up = up
        self._picture = None
        self.update()

    @property
    def box(self) -> QRectF:
        """The plotting area."""
        width = self.width() - self.margin_px
        height = self.height() - AXIS_PX
        return QRectF(self.margin_px, 0, max(width, 1), max(height, 1))

    def to_pixels(self, across: float, up: float) -> QPointF:
        return QPointF(*self.placed(float(across), float(up)))

    def placed(self, across: Place, up: Place) -> tuple[Place, Place]:
        """From data to pixels."""
        box = self.box
        (left, right) = self._across
        (low, high) = self._up
        return (
            box.left() + (across - left) * (box.width() / (right - left)),
            (high - up) * (box.height() / (high - low)),
        )

    def to_data(self, pixels: QPointF) -> QPointF:
        box = self.box
        (left, right) = self._across
        (low, high) = self._up
        across = left + (pixels.x() - box.left()) / box.width() * (right - left)
        return QPointF(across, high - pixels.y() / box.height() * (high - low))

    def paintEvent(self, event: QPaintEvent) -> None:
        analysis = self.editor.analysis
        with QPainter(self) as painter:
            if analysis is None or analysis.recording is not self.recording:
                painter.fillRect(self.rect(), QColor(theme.colors().card))
                return
            painter.drawImage(0, 0, self._curves_picture())
            painter.setClipRect(self.box)
            self.paint_shading(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_marks(painter, self.box)

    def paint_shading(self, painter: QPainter) -> None:
        """Faint tints over the curves, whose picture is opaque since that is far quicker."""

    def paint_marks(self, painter: QPainter, box: QRectF) -> None:
        raise NotImplementedError

    def paint_margin(self, painter: QPainter, box: QRectF) -> None:
        """What lies outside the plotting area: here, the time axis."""
        (low, high) = self._across
        look = theme.colors()
        least = (high - low) * TICK_PX / box.width()
        power = 10 ** math.floor(math.log10(least))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= least)
        painter.fillRect(QRectF(box.left(), box.bottom(), box.width(), 1), QColor(look.line))
        painter.setFont(theme.font(11))
        painter.setPen(QColor(look.muted))
        metrics = painter.fontMetrics()
        for count in range(math.ceil(low / step), math.floor(high / step) + 1):
            x = round(box.left() + (count * step - low) / (high - low) * box.width())
            painter.fillRect(x, int(box.bottom()), 1, 4, QColor(look.line))
            text = f"{round(count * step, 3):.8g}"
            if (half := metrics.horizontalAdvance(text) / 2) <= x <= self.width() - half:
                painter.drawText(QPointF(x - half, box.bottom() + 15), text)

    def _curves_picture(self) -> QImage:
        scale = self.devicePixelRatioF()
        made_for = self.size(), scale, theme.colors().card
        if self._picture is None or self._picture[0] != made_for:
            width = math.ceil(self.width() * scale)
            height = math.ceil(self.height() * scale)
            picture = QImage(width, height, QImage.Format.Format_RGB32)
            picture.setDevicePixelRatio(scale)
            picture.fill(QColor(theme.colors().card))
            with QPainter(picture) as painter:
                self.paint_margin(painter, self.box)
                painter.setClipRect(self.box)
                for role, curve in self._curves.items():
                    self._paint_curve(painter, role, *curve)
            self._picture = made_for, picture
        return self._picture[1]

    def _paint_curve(
        self, painter: QPainter, role: str, across: Floats, up: Floats, bold: bool
    ) -> None:
        if across.size < 2 or np.isnan(up).all():
            return
        path = arrayToQPath(*self.placed(across, up), connect="finite")
        # Smoothing is slow for the zigzag of a reduced trace, and does nothing for it.
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(across[0] != across[1]))
        painter.setPen(QPen(QColor(theme.colors().roles[role]), 0))
        for right, down in BOLD_OFFSETS if bold or self.devicePixelRatioF() > 1.4 else ((0, 0),):
            share = 1 if bold else 0.5
            painter.drawPath(path.translated(share * right, share * down))
