"""A few seconds of one channel, drawn small."""

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from clinician_app import theme
from clinician_app.plots.envelope import Envelope, span_of
from clinician_app.plots.items import Caption, Curve
from clinician_app.widgets.plot import Plot
from core.support.arrays import Floats

TRACE_SIZE = QSize(220, 40)
TRACE_COLUMNS = 300  # about one a pixel


class Trace(Plot):
    """In its role's colour, or faint when it has none. Gaps are left open."""

    def __init__(self) -> None:
        super().__init__("Trace")
        self.keep_axes()
        self.setMinimumSize(TRACE_SIZE)
        self.setFixedHeight(TRACE_SIZE.height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._samples: Floats = np.empty(0)
        self._role: str | None = None
        self._curve = Curve()
        self._empty = Caption(anchor=(0.5, 0.5))
        self._empty.setPos(0.5, 0.5)
        self.add(self._curve, self._empty)
        self.view_box.setRange(xRange=(-0.01, 1.01), yRange=(-0.09, 1.09), padding=0)

    def sizeHint(self) -> QSize:
        return TRACE_SIZE

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the list scrolls

    def show_samples(self, samples: Floats, role: str | None) -> None:
        self._samples = samples
        self._role = role
        self.restyle()

    def restyle(self) -> None:
        look = theme.colors()
        self.setBackground(look.field)
        envelope = Envelope(self._samples, max(self._samples.size, 1))
        shares, values = envelope.between(0, 1, TRACE_COLUMNS)
        values = values / 2  # so that no range overflows
        low, size = span_of(values)
        color = look.roles.get(self._role or "", look.disabled)
        self._curve.show_line(shares, (values - low) / size, color)
        self._empty.show_text("" if np.isfinite(values).any() else "No samples here", look.muted)
