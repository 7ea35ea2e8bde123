"""The chosen beat's ECG, heart sounds and carotid pulse, with R, S1, S2 and the notch."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from clinician_app import theme
from clinician_app.review.beat_plot import BeatPlot, Handle
from clinician_app.review.editor import MARK_CHANNELS, Editor
from clinician_app.review.envelope import span_of
from clinician_app.review.glyphs import paint_mark, paint_ring, write
from clinician_app.wording import MARK_NAMES

WINDOW_S = (-0.1, 0.62)
SHOWN_RATE_HZ = 1000  # about a sample a pixel
TIP = "Drag a mark to correct it. Double-click to put the nearest one there."


class HeartPlot(BeatPlot):
    """Lane `i` lies between `-i - 1` and `-i`."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "R peak, heart sounds and notch", TIP)

    @property
    def marks(self) -> list[str]:
        return [target for target in self.editor.targets if target in MARK_CHANNELS]

    @property
    def _roles(self) -> list[str]:
        return list(dict.fromkeys(MARK_CHANNELS[mark] for mark in self.marks))

    def window_s(self) -> tuple[float, float]:
        beat_s = self.editor.beat_s or 0.0
        return beat_s + WINDOW_S[0], beat_s + WINDOW_S[1]

    def draw_curves(self, start_s: float, end_s: float) -> tuple[float, float]:
        for lane, role in enumerate(self._roles):
            across, values = self.stretch(self.editor.channels[role], start_s, end_s)
            every = max(round(self.editor.channels[role].rate_hz / SHOWN_RATE_HZ), 1)
            across = across[::every]
            values = values[::every]
            low, size = span_of(values)
            self.draw_curve(role, across, ((values - low) / size - 0.5) * 0.92 - lane - 0.5)
        return -len(self._roles), 0.05

    def state(self) -> object:
        target = self.editor.target
        return [self.editor.time_s(mark) for mark in self.marks], target in MARK_CHANNELS and target

    def default_target(self, at: QPointF) -> str:
        roles = self._roles
        point = self.to_data(at)
        role = roles[min(max(int(-point.y()), 0), len(roles) - 1)]
        marks = [mark for mark in self.marks if MARK_CHANNELS[mark] == role]
        if len(marks) == 1:
            return marks[0]
        return min(marks, key=lambda mark: abs(self.across(self.editor.usual_s(mark)) - point.x()))

    def handles(self) -> dict[Handle, QPointF]:
        return {
            (mark, "foot"): self.to_pixels(
                self.across(time_s), -self._roles.index(MARK_CHANNELS[mark]) - 0.5
            )
            for mark in self.marks
            if np.isfinite(time_s := self.shown_s(mark))
        }

    def paint_marks(self, painter: QPainter, box: QRectF) -> None:
        analysis = self.editor.analysis
        assert analysis is not None
        look = theme.colors()
        beat = self.editor.beat
        for (mark, _), at in self.handles().items():
            color = look.roles[MARK_CHANNELS[mark]]
            manual = (analysis.beats.added if mark == "ecg" else analysis.heart.moved[mark])[beat]
            painter.setPen(QPen(QColor(color), 1, Qt.PenStyle.DotLine))
            painter.drawLine(QPointF(at.x(), box.top()), QPointF(at.x(), box.bottom()))
            text = (
                "R"
                if mark == "ecg"
                else f"{MARK_NAMES[mark]} {self.across(self.shown_s(mark)):.0f}"
            )
            painter.setFont(theme.font(12, bold=True))
            left = at.x() - 16 - painter.fontMetrics().horizontalAdvance(text)
            write(painter, left, at.y() + 4, text, color, bold=True)
            paint_mark(painter, at, color, 4.5, manual=manual, used=True)
            if self.editor.target == mark:
                paint_ring(painter, at, look.accent, 10, 2)
