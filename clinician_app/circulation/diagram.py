"""A body with each region's estimated mean pressure beside it."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from clinician_app import theme
from clinician_app.widgets import body
from clinician_app.widgets.basics import described
from clinician_app.wording import ABSENT, number
from core.circulation import Estimate
from core.circulation.result import HEAD_CAUTION, HEAD_REGIONS, REGION_NAMES

# The viewer's left column, then the right, each from the top and with its place on the body.
REGION_PLACES = (
    {
        "intracranial": (46, 11),
        "upper_body": (33, 44),
        "superior_vena_cava": (44, 51),
        "right_ventricle": (47, 65),
        "inferior_vena_cava": (45, 76),
        "kidneys": (41, 88),
        "abdominal_veins": (46, 102),
    },
    {
        "brain_capillaries": (54, 11),
        "aorta": (52, 47),
        "pulmonary_artery": (56, 54),
        "pulmonary_veins": (62, 60),
        "left_ventricle": (56, 67),
        "splanchnic": (55, 94),
        "legs": (59, 150),
    },
)
REGION_ORDER = [key for side in REGION_PLACES for key in side]
ROWS = len(REGION_PLACES[0])
KEY_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Left: -ROWS, Qt.Key.Key_Right: ROWS}
LABEL_HEIGHT_PX = 42
DOT_REACH_PX = 10


class RegionDiagram(QWidget):
    """Click a region, or use the arrow keys, to choose it."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.region = "pulmonary_artery"
        self._values: dict[str, tuple[str, str]] = {}
        described(self, "Estimated mean pressure by region", "Choose a region to see its curve")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_estimate(self, shown: Estimate | None, as_measured: Estimate | None) -> None:
        """In a predicted posture, each value has its change from the measured one beside it."""
        self._values = {}
        if shown and as_measured:
            for region, before in zip(shown.regions, as_measured.regions, strict=True):
                change = round(region.local_mmhg) - round(before.local_mmhg)
                note = f"{change:+d}".replace("-", "−") if change else ""
                value = number(region.local_mmhg, 0).replace("-", "−")
                self._values[region.key] = value, note
        spoken = (f"{REGION_NAMES[key]} {value} mmHg" for key, (value, _) in self._values.items())
        self.setAccessibleDescription(
            f"{', '.join(spoken)}. {HEAD_CAUTION}" if self._values else ""
        )
        self.update()

    def label_box(self, key: str) -> QRectF:
        side, place = divmod(REGION_ORDER.index(key), ROWS)
        width = self._label_width()
        # In a wide card the labels stay near the body.
        margin = max((self.width() - 2 * width - 0.62 * self.height()) / 2, 0) + 1
        pitch = (self.height() - LABEL_HEIGHT_PX - 2) / (ROWS - 1)
        left = self.width() - width - margin if side else margin
        return QRectF(left, 1 + place * pitch, width, LABEL_HEIGHT_PX)

    def minimumSizeHint(self) -> QSize:
        return QSize(2 * self._label_width() + 110, ROWS * LABEL_HEIGHT_PX)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        def distance(key: str) -> float:
            inside = self.label_box(key).contains(event.position())
            return 0 if inside else (self._dot(key) - event.position()).manhattanLength()

        if distance(nearest := min(REGION_ORDER, key=distance)) <= DOT_REACH_PX:
            self._choose(nearest)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (step := KEY_STEPS.get(Qt.Key(event.key()))) is None:
            super().keyPressEvent(event)
        else:
            self._choose(REGION_ORDER[(REGION_ORDER.index(self.region) + step) % len(REGION_ORDER)])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            body.paint_body(painter, body.fitted(self._body_box()))
            for key in sorted(REGION_ORDER, key=lambda key: key == self.region):
                self._paint_pointer(painter, key)
                self._paint_label(painter, key)

    def _choose(self, key: str) -> None:
        self.region = key
        self.update()
        self.chosen.emit(key)

    def _label_width(self) -> int:
        return max(map(QFontMetrics(theme.font(12)).horizontalAdvance, REGION_NAMES.values())) + 14

    def _body_box(self) -> QRectF:
        return QRectF(self.rect()).adjusted(self._label_width(), 2, -self._label_width(), -2)

    def _dot(self, key: str) -> QPointF:
        place = REGION_PLACES[REGION_ORDER.index(key) // ROWS][key]
        return body.fitted(self._body_box()).map(QPointF(*place))

    def _is_marked(self, key: str) -> bool:
        return key == self.region and bool(self._values)

    def _paint_pointer(self, painter: QPainter, key: str) -> None:
        look = theme.colors()
        box = self.label_box(key)
        dot = self._dot(key)
        marked = self._is_marked(key)
        plain = look.muted if self._values else look.disabled
        ink = QColor(look.accent if marked else plain)
        edge = QPointF(box.left() if key in REGION_PLACES[1] else box.right(), box.center().y())
        painter.setPen(QPen(ink, 1.6) if marked else QPen(theme.faded(look.muted, 0.45), 1))
        painter.drawLine(edge, dot)
        painter.setPen(QPen(QColor(look.card), 1))
        painter.setBrush(ink)
        radius = 5 if marked else 3.5
        painter.drawEllipse(dot, radius, radius)

    def _paint_label(self, painter: QPainter, key: str) -> None:
        look = theme.colors()
        box = self.label_box(key)
        marked = self._is_marked(key)
        focused = key == self.region and self.hasFocus()
        painter.setPen(QPen(QColor(look.accent if marked else look.grid), 2 if focused else 1))
        painter.setBrush(QColor(look.accent_soft if marked else look.field))
        painter.drawRoundedRect(box, 6, 6)
        value, change = self._values.get(key, (ABSENT, ""))
        # Neither is the bold figure of a measurement, and the head's is not even the person's.
        style = theme.font(15), look.text
        if key in HEAD_REGIONS and self._values:
            value = f"assumed {value}"
            italic = QFont(theme.font(12))
            italic.setItalic(True)
            style = italic, look.muted
        elif self._values:
            value = f"≈ {value}"
        text = box.adjusted(7, 4, -7, -2)
        align = Qt.AlignmentFlag
        for words, font, ink, corner in (
            (REGION_NAMES[key], theme.font(12), look.muted, align.AlignTop),
            (value, *style, align.AlignBottom),
            (change, theme.font(14), look.accent, align.AlignBottom | align.AlignRight),
        ):
            painter.setFont(font)
            painter.setPen(QColor(look.disabled if words == ABSENT else ink))
            painter.drawText(text, corner, words)
