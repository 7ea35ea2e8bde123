"""A few seconds of one channel, drawn small."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from clinician_app import theme
from clinician_app.plots.envelope import Envelope, span_of
from clinician_app.plots.items import Caption, Curve
from core.support.arrays import Floats

TRACE_SIZE = QSize(220, 40)
TRACE_COLUMNS = 300  # about one a pixel


class Trace(pg.GraphicsView):
    """In its role's colour, or faint when it has none. Gaps are left open.

    A bare view: a whole plot takes too long to build for each of a file's hundreds of channels.
    """

    def __init__(self) -> None:
        super().__init__(background=theme.colors().field)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(TRACE_SIZE.width())
        self.setFixedHeight(TRACE_SIZE.height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        box = pg.ViewBox(enableMouse=False, enableMenu=False)
        box.setRange(xRange=(-0.01, 1.01), yRange=(-0.09, 1.09), padding=0)
        self.setCentralItem(box)
        self._curve = Curve()
        self._empty = Caption(anchor=(0.5, 0.5))
        self._empty.setPos(0.5, 0.5)
        for item in (self._curve, self._empty):
            box.addItem(item, ignoreBounds=True)

    def sizeHint(self) -> QSize:
        return TRACE_SIZE

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the list scrolls

    def show_samples(self, samples: Floats, role: str | None) -> None:
        look = theme.colors()
        shares, values = Envelope(samples, max(samples.size, 1)).between(0, 1, TRACE_COLUMNS)
        values = values / 2  # so that no range overflows
        low, size = span_of(values)
        color = look.roles.get(role or "", look.disabled)
        self._curve.show_line(shares, (values - low) / size, color)
        self._empty.show_text("" if np.isfinite(values).any() else "No samples here", look.muted)
