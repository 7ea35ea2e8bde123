"""A few seconds of one channel, drawn small."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from clinician_app import theme
from core.support.arrays import Floats, runs

MARGIN_PX = 3


class Trace(QWidget):
    """In its role's colour, or faint when it has none. Gaps are left open."""

    def __init__(self) -> None:
        super().__init__()
        self._samples: Floats = np.empty(0)
        self._role: str | None = None
        self.setMinimumSize(220, 40)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_samples(self, samples: Floats, role: str | None) -> None:
        self._samples = samples
        self._role = role
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.colors()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.field))
            painter.drawRoundedRect(self.rect(), 4, 4)
            if not np.isfinite(self._samples).any():
                painter.setPen(QColor(look.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No samples here")
                return
            painter.setPen(QPen(QColor(look.roles.get(self._role or "", look.disabled)), 1))
            box = QRectF(self.rect()).adjusted(MARGIN_PX, MARGIN_PX, -MARGIN_PX, -MARGIN_PX)
            for line in _lines(self._samples, box):
                painter.drawPolyline(line)


def _lines(samples: Floats, box: QRectF) -> list[QPolygonF]:
    """Each pixel's lowest and highest sample, so that no R peak falls between two pixels."""
    starts = np.unique(np.linspace(0, samples.size, int(box.width()), endpoint=False).astype(int))
    ends = [np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)]
    values = np.column_stack(ends).ravel().astype(float) / 2  # halved, so that no range overflows
    low = np.nanmin(values)
    high = np.nanmax(values)
    heights = (values - low) / (high - low) if high > low else values - low + 0.5
    xs = box.left() + box.width() * np.repeat(starts, 2) / samples.size
    ys = box.bottom() - box.height() * heights
    return [
        QPolygonF([QPointF(x, y) for x, y in zip(xs[start:stop], ys[start:stop], strict=True)])
        for start, stop in runs(np.isfinite(ys))
    ]
