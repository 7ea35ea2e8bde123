"""A plot whose curves are cached and whose marks are painted over them in pixels."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QGraphicsItem

from clinician_app import theme
from clinician_app.review.editor import Editor
from clinician_app.widgets.basics import tooltip
from clinician_app.widgets.plot import Plot
from core.arrays import Floats


class MarkedPlot(Plot):
    """A correction then repaints a few marks, and no curve."""

    def __init__(self, editor: Editor, name: str, tip: str) -> None:
        super().__init__(name)
        self.editor = editor
        self.recording: object = None  # whose curves are drawn
        self.setToolTip(tooltip(tip))
        self._curves: dict[str, pg.PlotCurveItem] = {}
        self.plotItem.hideAxis("left")
        self.plotItem.layout.setContentsMargins(0, 0, 0, 0)
        self.plotItem.getAxis("bottom").setHeight(19)
        self.plotItem.getAxis("bottom").setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.plotItem.disableAutoRange()

    def draw_curve(self, role: str, across: Floats, up: Floats, bold: bool = False) -> None:
        if role not in self._curves:
            curve = self._curves[role] = pg.PlotCurveItem()
            curve.setPen(theme.colors().roles[role], width=2 if bold else 1)
            curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            self.addItem(curve)
        # Smoothing is slow for the zigzag of a reduced trace, and does nothing for it.
        smooth = across.size > 1 and across[0] != across[1] and across.size < 1500
        self._curves[role].setData(across, up, connect="finite", antialias=bool(smooth))

    def clear_curves(self) -> None:
        while self._curves:
            self.removeItem(self._curves.popitem()[1])

    def restyle(self) -> None:
        for role, curve in self._curves.items():
            curve.setPen(theme.colors().roles[role], width=curve.opts["pen"].width())

    def to_pixels(self, across: float, up: float) -> QPointF:
        return self.plotItem.vb.mapViewToScene(QPointF(across, up))

    def to_data(self, pixels: QPointF) -> QPointF:
        return self.plotItem.vb.mapSceneToView(pixels)

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.editor.analysis is not None and self.editor.analysis.recording is self.recording:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            box = self.plotItem.vb.sceneBoundingRect()
            self.paint_margin(painter)
            painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
            self.paint_marks(painter, box)

    def paint_margin(self, painter: QPainter) -> None:
        """What lies outside the plotting area."""

    def paint_marks(self, painter: QPainter, box: QRectF) -> None:
        raise NotImplementedError

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Subclasses take the mouse themselves; pyqtgraph must not see half of a click."""
