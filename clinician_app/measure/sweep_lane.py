"""One live trace.

pyqtgraph's own curve strokes its whole line for every new sample, which is too slow for six
lanes at 60 frames a second. This item paints only the strip that changed.
"""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from clinician_app import theme
from core.support.arrays import Floats, Ints, runs

GAIN_HEADROOM = 0.2
LEAST_LANE_FILL = 0.4  # a trace smaller than this share of its lane is enlarged
STRIP_MARGIN = 3  # columns on either side of a change, for the line that leads into it


class SweepLane(pg.GraphicsObject):
    """A ring of columns, one unit high. Buckets are counted from the start of the stream."""

    def __init__(self, role: str, columns: int) -> None:
        super().__init__()
        self.setFlag(self.GraphicsItemFlag.ItemUsesExtendedStyleOption)
        self.role = role
        self._columns = columns
        self._extremes = np.full((columns, 2), np.nan)
        self._shaded = np.zeros(columns, bool)
        self._bottom = 0.0
        self._top = 1e-30

    def write(self, first: int, extremes: Floats, blank: int) -> None:
        """Rows of lowest and highest value from bucket `first` on, then `blank` empty columns."""
        stop = first + len(extremes)
        self._extremes[self._ring(first, stop)] = extremes
        self._extremes[self._ring(stop, stop + blank)] = np.nan
        self._shaded[self._ring(first, stop + blank)] = False
        self._repaint(first, stop + blank)

    def shade(self, first: int, stop: int) -> None:
        columns = self._ring(first, stop)
        if columns.size and not self._shaded[columns[columns.size // 2]]:
            self._shaded[columns] = True
            self._repaint(first, stop)

    def fit_gain(self, first: int, stop: int) -> None:
        """Rescale if these buckets overflow the lane, or fill too little of it."""
        values = self._extremes[self._ring(first, stop)]
        if np.isnan(values).all():
            return
        low = float(np.nanmin(values))
        high = float(np.nanmax(values))
        too_small = 0 < high - low < LEAST_LANE_FILL * (self._top - self._bottom)
        if low < self._bottom or high > self._top or too_small:
            room = GAIN_HEADROOM * (high - low) or 1.0
            self._bottom = low - room
            self._top = high + room
            self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._columns, 1)

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        look = theme.colors()
        first = max(int(option.exposedRect.left()) - STRIP_MARGIN, 0)
        stop = int(option.exposedRect.right()) + STRIP_MARGIN + 1
        if self._shaded[first:stop].any():
            for start, end in runs(self._shaded).tolist():
                painter.fillRect(QRectF(start, 0, end - start, 0.98), QColor(look.accent_soft))
        values = self._extremes[first:stop].ravel()
        if np.isnan(values).all():
            return
        heights = np.clip((values - self._bottom) / (self._top - self._bottom), 0.01, 0.99)
        columns = first + np.arange(values.size) // 2
        path = painter.transform().map(pg.arrayToQPath(columns, heights, connect="finite"))
        # Hairlines side by side make a line that reads from a metre away; a wide pen is far slower.
        painter.resetTransform()
        painter.setPen(QPen(QColor(look.roles[self.role]), 0))
        step = 1 / painter.device().devicePixelRatioF()
        for right, down in ((0.0, 0.0), (step, 0.0), (0.0, step)):
            painter.drawPath(path.translated(right, down))

    def _ring(self, first: int, stop: int) -> Ints:
        return np.arange(first, stop) % self._columns

    def _repaint(self, first: int, stop: int) -> None:
        left = first % self._columns - STRIP_MARGIN
        width = stop - first + 2 * STRIP_MARGIN
        # The scene would merge an item's two strips, at the wrap, into the whole lane.
        self.scene().update(self.mapRectToScene(QRectF(left, 0, width, 1)))
        if left + width > self._columns:
            self.scene().update(self.mapRectToScene(QRectF(left - self._columns, 0, width, 1)))
