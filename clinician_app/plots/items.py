"""pyqtgraph's items in the house style."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from clinician_app import theme
from clinician_app.wording import ROLE_NAMES
from core.support.arrays import Floats

LANE_NAMES = ROLE_NAMES | {"pcg": "Sounds"}
LANE_AXIS_PX = 62
GRIP_PX = 22
SHARP_SCALE = 1.5  # from here on a hairline is too faint
PLAIN_OFFSETS_PX = [(0.0, 0.0)]
SHARP_OFFSETS_PX = [(-0.25, -0.25), (0.25, 0.25)]
BOLD_OFFSETS_PX = [(0.0, -0.45), (0.4, 0.25), (-0.4, 0.25)]


class Curve(pg.PlotCurveItem):
    """A signal whose gaps are left open.

    Qt draws a hairline many times quicker than any wider line. So a bold curve, and any curve on
    a sharp screen, is several hairlines side by side.
    """

    def __init__(self, *, bold: bool = False, smooth: bool = True) -> None:
        super().__init__(connect="finite", antialias=smooth)
        if not smooth:  # a path would lose the pixels of its shortest steps
            self.setSegmentedLineMode("on")
        self._bold = bold

    def show_line(self, xs: Floats, ys: Floats, color: str) -> None:
        self.setData(xs, ys, pen=pg.mkPen(color))

    def paint(self, painter: QPainter, option: Any, widget: Any) -> None:
        offsets = PLAIN_OFFSETS_PX
        if self._bold:
            offsets = BOLD_OFFSETS_PX
        elif painter.device().devicePixelRatioF() >= SHARP_SCALE:
            offsets = SHARP_OFFSETS_PX
        to_view = painter.transform()
        for right, down in offsets:
            painter.setTransform(to_view * QTransform.fromTranslate(right, down))
            super().paint(painter, option, widget)


class Caption(pg.TextItem):
    """Small text on a clear ground, so that it reads over a trace."""

    def __init__(self, *, bold: bool = False, anchor: tuple[float, float] = (0, 0)) -> None:
        super().__init__(anchor=anchor)
        self.textItem.document().setDocumentMargin(1)
        self.setFont(theme.font(12, bold))
        self.setZValue(5)

    def show_text(self, text: str, color: str) -> None:
        self.fill = pg.mkBrush(theme.faded(theme.colors().card, 0.8))
        self.setText(text, color)
        self.setVisible(bool(text))

    def wrap_within(self, width_px: float) -> None:
        self.setTextWidth(-1)
        if self.boundingRect().width() > width_px:
            self.setTextWidth(width_px)


class Grip(pg.TargetItem):
    """What the mouse takes a mark by. It is tinted under the pointer, and ringed once chosen."""

    def __init__(self) -> None:
        super().__init__(size=GRIP_PX, symbol="o", brush=pg.mkBrush(None))
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self._styled_for: object = None

    def show_at(self, x: float, y: float, *, chosen: bool) -> None:
        accent = theme.colors().accent
        if (accent, chosen) != self._styled_for:
            self._styled_for = (accent, chosen)
            width = 2 * self.getViewWidget().devicePixelRatioF()
            ring = pg.mkPen(accent if chosen else None, width=width)
            self.setPen(ring)
            self.setHoverPen(ring)
            self.setHoverBrush(theme.faded(accent, 0.2))
        self.blockSignals(True)  # its signals tell only of what the mouse does
        self.setPos(x, y)
        self.blockSignals(False)
        self.show()


class LaneAxis(pg.AxisItem):
    """Names each lane in its role's colour. Lane `i` lies between `-i - 1` and `-i`."""

    def __init__(self) -> None:
        super().__init__("left")
        self.setWidth(LANE_AXIS_PX)
        self.setStyle(hideOverlappingLabels=False)

    def show_roles(self, roles: Sequence[str]) -> None:
        self.setTicks([[(-lane - 0.5, role) for lane, role in enumerate(roles)]])

    def drawPicture(self, painter: QPainter, line: Any, ticks: Any, texts: Any) -> None:
        painter.setFont(theme.font(12, bold=True))
        for box, _, role in texts:
            painter.setPen(QColor(theme.colors().roles[role]))
            place = QRectF(0, box.center().y() - 10, LANE_AXIS_PX, 20)
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, LANE_NAMES[role])
