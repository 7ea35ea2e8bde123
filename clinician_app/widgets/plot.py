"""A pyqtgraph plot in the house style, which follows the theme."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt

from clinician_app import theme

TIME_AXIS_PX = 19
TICK_DENSITY = 1.7  # of pyqtgraph's own, whose labels stand far apart

# Qt already merges mouse moves. pyqtgraph's limit drops some, and a quick drag becomes a click.
pg.setConfigOption("mouseRateLimit", 0)


class Plot(pg.PlotWidget):
    """No menu, no buttons, no mouse zoom. A subclass sets its own pens in `restyle`.

    `options` go to pyqtgraph's `PlotItem`.
    """

    _ready = False

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(enableMenu=False, **options)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.hideButtons()
        self.view_box = self.plotItem.getViewBox()
        self.view_box.setMouseEnabled(False, False)
        self._style_axes()
        self._ready = True

    def restyle(self) -> None:
        """Called when the theme has changed."""

    def keep_axes(self, *sides: str) -> None:
        """Fill the widget, but for these axes. The owner then sets the ranges itself."""
        self.view_box.disableAutoRange()
        self.plotItem.layout.setContentsMargins(0, 0, 0, 0)
        for side in ("left", "bottom"):
            self.plotItem.showAxis(side, side in sides)
        if "bottom" in sides:
            axis = self.plotItem.getAxis("bottom")
            axis.setHeight(TIME_AXIS_PX)
            axis.setStyle(tickLength=3, tickTextOffset=1, hideOverlappingLabels=True)
            axis.setTickDensity(TICK_DENSITY)

    def add(self, *items: Any) -> None:
        """Items in the data's coordinates, from back to front, that never set the ranges."""
        for item in items:
            self.view_box.addItem(item, ignoreBounds=True)

    def to_pixels(self, x: float, y: float) -> QPointF:
        return self.view_box.mapViewToScene(QPointF(x, y))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        changed = self._ready and self._look is not theme.colors()
        if changed and event.type() == QEvent.Type.StyleChange:
            self._style_axes()
            self.restyle()

    def _style_axes(self) -> None:
        self._look = theme.colors()
        self.setBackground(self._look.card)
        for side in ("left", "bottom"):
            axis = self.plotItem.getAxis(side)
            axis.setPen(self._look.line)
            axis.setTextPen(self._look.muted)
            axis.setStyle(tickFont=theme.font(11), maxTickLevel=0)
            axis.enableAutoSIPrefix(False)
