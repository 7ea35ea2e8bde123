"""The chosen beat's ECG, heart sounds and carotid pulse, with R, S1, S2 and the notch."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt

from clinician_app import theme
from clinician_app.plots.envelope import Envelope, span_of
from clinician_app.plots.items import Caption, Curve
from clinician_app.plots.markers import mark_points
from clinician_app.review.beat_plot import BeatPlot
from clinician_app.review.editor import MARK_CHANNELS, Editor
from clinician_app.wording import MARK_NAMES

HEART_WINDOW_MS = (-100, 620)
HEART_LANE_FILL = 0.92
HEART_COLUMNS = 360  # about two points a pixel
CAPTION_OFFSET_PX = 14  # clear of the ring
HEART_TIP = "Drag a mark to correct it. Double-click to put the nearest one there."


class HeartPlot(BeatPlot):
    """Lane `i` lies between `-i - 1` and `-i`."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "R peak, heart sounds and notch", HEART_TIP)
        self._curves = {role: Curve() for role in MARK_CHANNELS.values()}
        self._lines = {mark: pg.InfiniteLine() for mark in MARK_CHANNELS}
        self._captions = {mark: Caption(bold=True) for mark in MARK_CHANNELS}
        self.add(*self._curves.values(), *self._lines.values(), *self._captions.values())
        self.view_box.setXRange(*HEART_WINDOW_MS, padding=0)

    @property
    def marks(self) -> list[str]:
        return [target for target in self.editor.targets if target in MARK_CHANNELS]

    @property
    def _roles(self) -> list[str]:
        return list(dict.fromkeys(MARK_CHANNELS[mark] for mark in self.marks))

    def show_beat(self) -> None:
        roles = self._roles
        self.view_box.setYRange(-len(roles), 0.05, padding=0)
        for role, curve in self._curves.items():
            curve.setVisible(role in roles)
        for lane, role in enumerate(roles):
            channel = self.editor.channels[role]
            envelope = Envelope(channel.samples, channel.rate_hz)
            times_s, values = envelope.between(*self.window_s(), HEART_COLUMNS)
            low, size = span_of(values)
            heights = ((values - low) / size - 0.5) * HEART_LANE_FILL - lane - 0.5
            self._curves[role].show_line(self.across(times_s), heights, theme.colors().roles[role])

    def show_marks(self) -> None:
        shown = [mark for mark in self.marks if np.isfinite(self.shown_s(mark))]
        for mark in MARK_CHANNELS:
            self._lines[mark].setVisible(mark in shown)
            self._captions[mark].setVisible(mark in shown)
        places = {}
        points = []
        for mark in shown:
            color = theme.colors().roles[MARK_CHANNELS[mark]]
            x = self.across(self.shown_s(mark))
            y = -self._roles.index(MARK_CHANNELS[mark]) - 0.5
            places[mark, "foot"] = (x, y)
            self._lines[mark].setPen(pg.mkPen(color, style=Qt.PenStyle.DotLine))
            self._lines[mark].setPos(x)
            caption = self._captions[mark]
            caption.show_text("R" if mark == "ecg" else f"{MARK_NAMES[mark]} {x:.0f}", color)
            caption.setAnchor((1 + CAPTION_OFFSET_PX / caption.boundingRect().width(), 0.5))
            caption.setPos(x, y)
            moved = np.array([self._moved(mark)])
            used = np.array([True])
            points += mark_points(np.array([x]), np.array([y]), color, 9, moved=moved, used=used)
        self.show_grips(places)
        self.markers.show_points(points)

    def marks_state(self) -> object:
        editor = self.editor
        return [
            (editor.time_s(mark), self._moved(mark), editor.target == mark) for mark in self.marks
        ]

    def target_at(self, point: QPointF) -> str:
        roles = self._roles
        role = roles[min(max(int(-point.y()), 0), len(roles) - 1)]
        marks = [mark for mark in self.marks if MARK_CHANNELS[mark] == role]
        if len(marks) == 1:
            return marks[0]
        return min(marks, key=lambda mark: abs(self.across(self.editor.usual_s(mark)) - point.x()))

    def _moved(self, mark: str) -> bool:
        analysis = self.editor.analysis
        assert analysis is not None
        moved = analysis.beats.added if mark == "ecg" else analysis.heart.moved[mark]
        return bool(moved[self.editor.beat])
