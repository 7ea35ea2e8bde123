"""Shows on a body where the tape goes."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.widgets import body
from clinician_app.wording import ROLE_NAMES
from core.clinical import TAPES

SHOULDER = QPointF(29, 46)
# Each landmark's name: how far from its dot it starts or, on the left, ends.
NAME_OFFSETS_PX = {
    "carotid": (-14, -2),
    "notch": (12, 4),
    "radial": (-14, 4),
    "femoral": (12, 4),
    "pedal": (-16, 2),
}


class TapeDiagram(QWidget):
    def __init__(self) -> None:
        super().__init__(minimumWidth=190, minimumHeight=260)
        self.setAccessibleName("Where to put the tape")
        self._in_use: Sequence[str] = ()
        self._active = ""
        self._mirrored = False

    def show_side(self, side: str | None) -> None:
        self._mirrored = side == "left"
        self.update()

    def show_tapes(self, in_use: Sequence[str], active: str = "") -> None:
        """Draw the tapes `in_use` (keys of `TAPES`, or `height_cm`), the `active` one in bold."""
        self._in_use = in_use
        self._active = active
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.colors()
        place = body.fitted(QRectF(self.rect()).adjusted(44, 4, -10, -4))
        if self._mirrored:
            place *= QTransform(-1, 0, 0, 1, self.width(), 0)
        with QPainter(self) as painter:
            body.paint_body(painter, place)
            for field in self._in_use:
                active = field == self._active
                style = Qt.PenStyle.SolidLine if active else Qt.PenStyle.DashLine
                ink = QColor(look.accent if active else look.muted)
                painter.setPen(QPen(ink, 4 if active else 1.5, style, Qt.PenCapStyle.RoundCap))
                painter.drawPolyline(place.map(QPolygonF(_course(field))))
            painter.setFont(theme.font(12, bold=True))
            for site, (across, down) in NAME_OFFSETS_PX.items():
                point = place.map(body.LANDMARKS[site])
                ink = QColor(look.roles.get(site, look.text))
                painter.setPen(QPen(QColor(look.card), 1.5))
                painter.setBrush(ink)
                painter.drawEllipse(point, 5.5, 5.5)
                name = ROLE_NAMES.get(site, "Notch")
                if self._mirrored:
                    across = -across
                if across < 0:
                    across -= painter.fontMetrics().horizontalAdvance(name)
                painter.setPen(ink)
                painter.drawText(point + QPointF(across, down), name)


def _course(field: str) -> list[QPointF]:
    if field not in TAPES:  # the height, beside the body
        return [QPointF(90, 2), QPointF(97, 2), QPointF(97, 217), QPointF(90, 217)]
    tape = TAPES[field]
    bends = [SHOULDER] if tape.end == "radial" else []
    return [body.LANDMARKS[tape.start], *bends, body.LANDMARKS[tape.end]]
