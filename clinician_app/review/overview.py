"""The whole recording, a lane for each channel, with every beat's marks."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent, QWheelEvent

from clinician_app import theme
from clinician_app.review.editor import MARK_CHANNELS, Editor
from clinician_app.review.envelope import Envelope, usual_span_of
from clinician_app.review.glyphs import paint_dots, paint_mark, write
from clinician_app.review.marked_plot import MarkedPlot
from clinician_app.wording import ROLE_NAMES
from core.inputs.corrections import HEART_MARKS
from core.inputs.recording import OPTICAL_ROLES
from core.support.arrays import Flags, Floats, nearest

WHOLE_UP_TO_S = 30.0
FIRST_VIEW_S = 15.0
SHORTEST_VIEW_S = 0.5
MOST_MARKED_BEATS = 120  # beyond this the marks would hide the traces
LANE_FILL = 0.8
DRAG_PX = 4
ON_A_PEAK_PX = 8
TIP = (
    "Click a beat to choose it. Drag to pan, scroll to zoom. "
    "Double-click the top trace to add or remove a beat."
)


class Overview(MarkedPlot):
    """Across is seconds. Lane `i` lies between `-i - 1` and `-i`."""

    view_changed = Signal()
    margin_px = 62

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "Whole recording", TIP)
        self.setMinimumHeight(150)
        self._envelopes: dict[str, Envelope] = {}
        self.start_s = 0.0
        self.span_s = 1.0
        self.duration_s = 1.0
        self.ppg_windows_s: Floats = np.empty((0, 2))
        self._scales: dict[str, tuple[float, float]] = {}
        self._grab: tuple[QPointF, float] | None = None
        self._panned = False
        self._chosen = -1
        editor.opened.connect(self._open)
        editor.changed.connect(self._follow)

    def show_span(self, start_s: float, span_s: float) -> None:
        self.span_s = min(max(span_s, SHORTEST_VIEW_S), self.duration_s)
        self.start_s = min(max(start_s, 0.0), self.duration_s - self.span_s)
        end_s = self.start_s + self.span_s
        for lane, (role, envelope) in enumerate(self._envelopes.items()):
            times_s, values = envelope.between(self.start_s, end_s, self.width())
            self._scales[role] = usual_span_of(values, min(int(self.span_s / 2), 12))
            self.draw_curve(role, times_s, self._height(role, lane, values))
        lanes = max(len(self._envelopes), 1)
        self.show_range((self.start_s, end_s), (-lanes, 0.1))
        self.view_changed.emit()

    def zoom(self, factor: float, around_s: float | None = None) -> None:
        middle_s = self.start_s + self.span_s / 2
        around_s = (self.editor.beat_s or middle_s) if around_s is None else around_s
        factor = max(factor, SHORTEST_VIEW_S / self.span_s)
        self.show_span(around_s - (around_s - self.start_s) * factor, self.span_s * factor)

    def pan(self, share: float) -> None:
        self.show_span(self.start_s + share * self.span_s, self.span_s)

    def _open(self) -> None:
        self.clear_curves()
        self._envelopes = {}
        self._chosen = -1
        self.ppg_windows_s = np.empty((0, 2))
        if (analysis := self.editor.analysis) is not None:
            self.recording = recording = analysis.recording
            self._envelopes = {role: Envelope(each) for role, each in self.editor.channels.items()}
            self.duration_s = whole_s = recording.duration_s
            self.show_span(0, whole_s if whole_s <= WHOLE_UP_TO_S else FIRST_VIEW_S)

    def _follow(self) -> None:
        """The view moves only to bring a newly chosen beat into it."""
        beat_s = self.editor.beat_s
        moved_on = self.editor.beat != self._chosen
        self._chosen = self.editor.beat
        if moved_on and beat_s is not None and not 0 <= beat_s - self.start_s <= self.span_s:
            self.show_span(beat_s - self.span_s / 3, self.span_s)
        self.update()

    def _height(self, role: str, lane: int, values: Floats) -> Floats:
        low, size = self._scales[role]
        return np.clip(((values - low) / size - 0.5) * LANE_FILL, -0.5, 0.5) - lane - 0.5

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._envelopes:
            self.show_span(self.start_s, self.span_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if turn := event.angleDelta().y():
            self.zoom(0.8 ** (turn / 120), self.to_data(event.position()).x())
        else:
            self.pan(-event.angleDelta().x() / 1200)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grab = (event.position(), self.start_s)
            self._panned = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grab is not None:
            moved_px = event.position().x() - self._grab[0].x()
            self._panned |= abs(moved_px) > DRAG_PX
            if self._panned:
                self.show_span(
                    self._grab[1] - moved_px / self.box.width() * self.span_s, self.span_s
                )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        grabbed = self._grab
        self._grab = None
        if grabbed is None or self._panned or not self.editor.count or not self.editor.analysis:
            return
        at = self.to_data(event.position())
        times_s = self.editor.analysis.beats.times_s
        # A beat's waves follow its R peak, so most of the interval belongs to the earlier one.
        lead_s = 0.3 * float(np.median(np.diff(times_s[:200]))) if times_s.size > 1 else 0.0
        self.editor.choose(int(nearest(times_s, np.array([at.x() - lead_s]))[0]), self._role_at(at))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = self.to_data(event.position())
        analysis = self.editor.analysis
        if analysis is None or at.y() < -1:
            return
        apart_px = np.abs(analysis.beats.times_s - at.x()) / self.span_s * self.box.width()
        if apart_px.size and apart_px.min() <= ON_A_PEAK_PX:
            self.editor.choose(int(apart_px.argmin()))
            self.editor.remove_beat()
        else:
            self.editor.add_beat_at(at.x(), max(0.05, DRAG_PX * self.span_s / self.box.width()))

    def _role_at(self, at: QPointF) -> str:
        roles = list(self._envelopes)
        return roles[min(max(int(-at.y()), 0), len(roles) - 1)].replace("pcg", "s1")

    def paint_shading(self, painter: QPainter) -> None:
        look = theme.colors()
        lanes = len(self._envelopes)
        if (beat_s := self.editor.beat_s) is not None and self.editor.analysis is not None:
            beat_length_s = 60 / (self.editor.analysis.beats.heart_rate_bpm or 60)
            corner = self.to_pixels(beat_s - 0.12 * beat_length_s, 0.1)
            box = QRectF(corner, self.to_pixels(beat_s + 0.88 * beat_length_s, -lanes))
            painter.fillRect(box.adjusted(-1, 0, 1, 0), theme.faded(look.accent, 0.14))
        first, last = np.searchsorted(
            self.ppg_windows_s[:, 1], self.start_s + np.array([0, self.span_s])
        )
        for lane, role in enumerate(self._envelopes):
            if role in OPTICAL_ROLES and last - first <= MOST_MARKED_BEATS:
                for start_s, end_s in self.ppg_windows_s[first : last + 1]:
                    box = QRectF(self.to_pixels(start_s, -lane), self.to_pixels(end_s, -lane - 1))
                    painter.fillRect(box.adjusted(0, 2, 0, -2), theme.faded(look.roles[role], 0.2))

    def paint_margin(self, painter: QPainter, box: QRectF) -> None:
        super().paint_margin(painter, box)
        painter.setFont(theme.font(12, bold=True))
        for lane, role in enumerate(self._envelopes):
            painter.setPen(QColor(theme.colors().roles[role]))
            name = "Sounds" if role == "pcg" else ROLE_NAMES[role]
            painter.drawText(QPointF(0, self.to_pixels(0, -lane - 0.5).y() + 4), name)

    def paint_marks(self, painter: QPainter, box: QRectF) -> None:
        analysis = self.editor.analysis
        assert analysis is not None
        look = theme.colors()
        beats = analysis.beats
        edges_s = [self.start_s - 1, self.start_s + self.span_s]
        shown = slice(*np.searchsorted(beats.times_s, edges_s))
        crowded = shown.stop - shown.start > MOST_MARKED_BEATS
        for role in () if crowded else self._envelopes:
            if role in analysis.sites:
                site = analysis.sites[role]
                self._paint(painter, role, site.foot_s[shown], site.moved[shown], site.used[shown])
            elif role == "ecg" and beats.from_ecg:
                used = np.array([reason is None for reason in beats.reasons[shown]], bool)
                self._paint(painter, role, beats.times_s[shown], beats.added[shown], used)
            for name in (name for name in HEART_MARKS if MARK_CHANNELS[name] == role):
                marks_s = analysis.heart.marks_s[name][shown]
                moved = analysis.heart.moved[name][shown]
                self._paint(painter, role, marks_s, moved, np.ones(moved.size, bool), size=2.5)
        doubts_px = (
            beats.times_s[shown][self.editor.doubtful()[shown]] - self.start_s
        ) / self.span_s
        for place in np.unique(np.round(doubts_px * box.width() / 12)) * 12:
            write(painter, box.left() + place + 8, box.top() + 11, "?", look.fair, bold=True)
        if crowded:
            write(
                painter, box.center().x() - 80, box.bottom() - 4, "Zoom in to see marks", look.muted
            )

    def _paint(
        self,
        painter: QPainter,
        role: str,
        times_s: Floats,
        manual: Flags,
        used: Flags,
        size: float = 4,
    ) -> None:
        channel = self.editor.channels[role]
        index = np.clip(np.nan_to_num(times_s) * channel.rate_hz + 0.5, 0, channel.samples.size - 1)
        heights = self._height(
            role, list(self._envelopes).index(role), channel.samples[index.astype(int)]
        )
        (x, y) = self.placed(times_s, heights)
        color = theme.colors().roles[role]
        shown = np.isfinite(x + y)
        plain = shown & used & ~manual
        paint_dots(painter, x[plain], y[plain], color, size)
        for beat in np.flatnonzero(shown & ~plain):
            at = QPointF(x[beat], y[beat])
            paint_mark(painter, at, color, size, manual=manual[beat], used=used[beat])
