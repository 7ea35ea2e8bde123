"""The outline of a person seen from the front, in a box 100 wide and 220 high."""

from functools import cache

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from clinician_app import theme

BODY_WIDTH = 100.0
BODY_HEIGHT = 220.0
# On the person's right side, which is the viewer's left.
LANDMARKS = {
    "carotid": QPointF(46.5, 32),
    "notch": QPointF(50, 41),
    "brachial": QPointF(25, 76),
    "radial": QPointF(16.5, 108),
    "femoral": QPointF(41.5, 112),
    "pedal": QPointF(39.5, 208),
}
# One half, from the neck round the arm and down the leg; the other is its mirror image.
_HALF = (
    (44.5, 25), (44.5, 34), (40, 37.5), (29, 40.5), (24.5, 47), (23, 62), (20, 78), (16, 94),
    (13.5, 108), (9.5, 116), (9.5, 124), (14, 126), (18, 119), (19.5, 109), (24.5, 96), (29, 80),
    (31.5, 66), (32.5, 58), (33.5, 68), (35.5, 85), (33, 99), (31, 114), (32.5, 136), (35, 156),
    (34, 171), (36, 188), (37.5, 203), (33, 212), (33, 217), (43, 217), (45, 212), (44, 203),
    (45, 188), (46.5, 172), (46, 156), (47.5, 138), (49, 121),
)  # fmt: skip


def fitted(box: QRectF) -> QTransform:
    """Maps body coordinates to the middle of `box`, keeping their proportions."""
    scale = min(box.width() / BODY_WIDTH, box.height() / BODY_HEIGHT)
    corner = box.center() - QPointF(BODY_WIDTH, BODY_HEIGHT) * scale / 2
    return QTransform(scale, 0, 0, scale, corner.x(), corner.y())


def paint_body(painter: QPainter, place: QTransform) -> None:
    look = theme.colors()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(look.line), 1.5))
    painter.setBrush(QColor(look.grid))
    painter.drawPath(place.map(outline()))


@cache
def outline() -> QPainterPath:
    points = [QPointF(x, y) for x, y in _HALF]
    points += [QPointF(BODY_WIDTH - x, y) for x, y in reversed(_HALF)]
    path = QPainterPath((points[-1] + points[0]) / 2)
    for point, following in zip(points, points[1:] + points[:1], strict=True):
        path.quadTo(point, (point + following) / 2)
    head = QPainterPath()
    head.addEllipse(QPointF(50, 15.5), 10.5, 13.5)
    # Joined at a larger size, since the union turns curves into short straight lines.
    larger = QTransform.fromScale(20, 20)
    return larger.inverted()[0].map(larger.map(path).united(larger.map(head)))
