"""A pyqtgraph plot in the house style, which follows the theme."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt

from clinician_app import theme


class Plot(pg.PlotWidget):
    """No menu, no buttons, no mouse zoom. A subclass sets its own pens in `restyle`."""

    _ready = False

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(False, False)
        self._style_axes()
        self._ready = True

    def restyle(self) -> None:
        """Called when the theme has changed."""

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
