"""Shows a chart on the screen, in the theme's colours."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clinician_app import theme
from clinician_app.charts.canvas import Canvas, Chart
from clinician_app.charts.typeface import Typeface

ROOMY_PX = QSize(560, 380)  # a chart larger than this gets larger text and lines too
LARGEST_SCALE = 1.25


class ChartView(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.reason = ""
        self._face = Typeface(theme.font().families())
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 150)

    def show_chart(self, chart: Chart | None, reason: str = "") -> None:
        """Without a chart, `reason` stands in its place."""
        self.chart = chart
        self.reason = "" if chart else reason
        self.setAccessibleDescription(self.reason)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.chart is None:
                painter.setPen(QColor(theme.colors().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(24, 0, -24, 0), flags, self.reason)
                return
            room = min(self.width() / ROOMY_PX.width(), self.height() / ROOMY_PX.height())
            canvas = Canvas(painter, theme.colors(), self._face)
            with canvas.scaled(QRectF(self.rect()), min(max(room, 1), LARGEST_SCALE)) as box:
                self.chart(canvas, box)
