"""The whole recording, a lane for each channel, with every beat's marks."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QSizePolicy

from clinician_app import theme
from clinician_app.plots.envelope import Envelope, usual_span_of
from clinician_app.plots.items import Caption, Curve, LaneAxis
from clinician_app.plots.markers import Markers, Points, Style, mark_points
from clinician_app.review.editor import MARK_CHANNELS, SNAP_S, Editor
from clinician_app.widgets.basics import described
from clinician_app.widgets.plot import Plot
from core.analysis import Analysis
from core.inputs.corrections import HEART_MARKS
from core.inputs.recording import OPTICAL_ROLES, ROLES
from core.support.arrays import Flags, Floats, nearest

WHOLE_UP_TO_S = 30.0  # for each site in turn
FIRST_VIEW_S = 15.0
SHORTEST_VIEW_S = 0.5
MOST_MARKED_BEATS = 120  # beyond this the marks would hide the traces
OVERVIEW_LANE_FILL = 0.8
ON_A_PEAK_PX = 8
DOUBT_SPACING_PX = 12
BEAT_LEAD_SHARE = 0.12  # of a beat's length, which is shaded before its R peak
OVERVIEW_TIP = (
    "Click a beat to choose it. Drag to pan, scroll to zoom. "
    "Double-click the top trace to add or remove a beat."
)


class _TimeBox(pg.ViewBox):
    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        """pyqtgraph zooms on any wheel, but a sideways swipe should pan."""
        if event.orientation() == Qt.Orientation.Horizontal:
            self.translateBy(x=-event.delta() / 1200 * self.viewRect().width())
            event.accept()
        else:
            super().wheelEvent(event)


class Overview(Plot):
    """Across is seconds. Lane `i` lies between `-i - 1` and `-i`."""

    view_changed = Signal()

    def __init__(self, editor: Editor) -> None:
        names = LaneAxis()
        box = _TimeBox(enableMenu=False)
        super().__init__("Whole recording", viewBox=box, axisItems={"left": names})
        described(self, "Whole recording", OVERVIEW_TIP)
        self.keep_axes("left", "bottom")
        self.setMinimumHeight(150)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.editor = editor
        self.duration_s = 1.0
        self._names = names
        self._envelopes: dict[str, Envelope] = {}
        self._scales: dict[str, tuple[float, float]] = {}
        self._ppg_windows_s: Floats = np.empty((0, 2))
        self._chosen = -1
        self._marked: Analysis | None = None
        self._beat = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._windows = {
            role: pg.BarGraphItem(x0=[], x1=[], y0=0, height=0, pen=pg.mkPen(None))
            for role in OPTICAL_ROLES
        }
        self._curves = {role: Curve(smooth=False) for role in ROLES}
        self._joins = Curve()
        self._markers = Markers()
        self._crowded = Caption(anchor=(0.5, 1))
        self.add(self._beat, *self._windows.values(), *self._curves.values())
        self.add(self._joins, self._markers, self._crowded)
        box.setMouseEnabled(x=True, y=False)
        box.sigXRangeChanged.connect(self._show_view)
        box.sigResized.connect(self._show_view)
        self.scene().sigMouseClicked.connect(self._clicked)
        editor.opened.connect(self._open)
        editor.changed.connect(self._follow)

    @property
    def start_s(self) -> float:
        return self.view_box.viewRect().left()

    @property
    def span_s(self) -> float:
        return self.view_box.viewRect().width()

    def show_span(self, start_s: float, span_s: float) -> None:
        self.view_box.setXRange(start_s, start_s + span_s, padding=0)

    def zoom(self, factor: float) -> None:
        """About the chosen beat, or the middle when that is out of view."""
        beat_s = self.editor.beat_s
        centre = None
        if beat_s is not None and self._in_view(beat_s):
            centre = (beat_s, 0)
        self.view_box.scaleBy(x=max(factor, SHORTEST_VIEW_S / self.span_s), center=centre)

    def pan(self, share: float) -> None:
        self.view_box.translateBy(x=share * self.span_s)

    def shade_windows(self, windows_s: Floats) -> None:
        """The kept PPG windows, each a row of start and end."""
        self._ppg_windows_s = windows_s
        self._show_windows()

    def restyle(self) -> None:
        self._show_chosen_beat()
        self._show_view()

    def _open(self) -> None:
        self._envelopes = {}  # nothing is drawn until the view is set
        self._chosen = -1
        self._ppg_windows_s = np.empty((0, 2))
        channels = self.editor.channels
        self.plotItem.setVisible(bool(channels))
        analysis = self.editor.analysis
        if analysis is None or not channels:
            return
        longest_s = max(channel.duration_s for channel in channels.values())
        self.duration_s = max(longest_s, SHORTEST_VIEW_S)
        self.view_box.setLimits(xMin=0, xMax=self.duration_s, minXRange=SHORTEST_VIEW_S)
        self.view_box.setYRange(-len(channels), 0.1, padding=0)
        turns = len(analysis.joins_s) + 1
        whole = self.duration_s <= WHOLE_UP_TO_S * turns
        self.show_span(0, self.duration_s if whole else FIRST_VIEW_S)
        self._names.show_roles(list(channels))
        for role, curve in self._curves.items():
            curve.setVisible(role in channels)
        for role, channel in channels.items():
            self._envelopes[role] = Envelope(channel.samples, channel.rate_hz)
        self._show_view()

    def _follow(self) -> None:
        """The view moves only to bring a newly chosen beat into it."""
        beat_s = self.editor.beat_s
        moved_on = self.editor.beat != self._chosen
        self._chosen = self.editor.beat
        if moved_on and beat_s is not None and not self._in_view(beat_s):
            self.show_span(beat_s - self.span_s / 3, self.span_s)
        self._show_chosen_beat()
        if self.editor.analysis is not self._marked:
            self._show_marks()

    def _in_view(self, time_s: float) -> bool:
        return 0 <= time_s - self.start_s <= self.span_s

    def _lane(self, role: str) -> int:
        return list(self._envelopes).index(role)

    def _height(self, role: str, values: Floats) -> Floats:
        low, size = self._scales[role]
        in_lane = np.clip(((values - low) / size - 0.5) * OVERVIEW_LANE_FILL, -0.5, 0.5)
        return in_lane - self._lane(role) - 0.5

    def _show_view(self) -> None:
        start_s, end_s = self.view_box.viewRange()[0]
        columns = int(self.view_box.width())
        for role, envelope in self._envelopes.items():
            times_s, values = envelope.between(start_s, end_s, columns)
            self._scales[role] = usual_span_of(values, min(int((end_s - start_s) / 2), 12))
            color = theme.colors().roles[role]
            self._curves[role].show_line(times_s, self._height(role, values), color)
        self._show_joins()
        self._show_windows()
        self._show_marks()
        self.view_changed.emit()

    def _show_joins(self) -> None:
        """A line down the middle of each pause between sites in turn."""
        analysis = self.editor.analysis
        times_s = np.empty(0) if analysis is None else analysis.joins_s.mean(axis=1)
        heights = np.tile([0, -len(self._envelopes), np.nan], times_s.size)
        self._joins.show_line(np.repeat(times_s, 3), heights, theme.colors().disabled)

    def _show_windows(self) -> None:
        start_s, end_s = self.view_box.viewRange()[0]
        first, last = np.searchsorted(self._ppg_windows_s[:, 1], [start_s, end_s])
        windows_s = self._ppg_windows_s[first : last + 1]
        for role, bars in self._windows.items():
            shown = role in self._envelopes and 0 < len(windows_s) <= MOST_MARKED_BEATS
            bars.setVisible(shown)
            if shown:
                bars.setOpts(
                    x0=windows_s[:, 0],
                    x1=windows_s[:, 1],
                    y0=-self._lane(role) - 0.95,
                    height=0.9,
                    brush=theme.faded(theme.colors().roles[role], 0.2),
                )

    def _show_chosen_beat(self) -> None:
        analysis = self.editor.analysis
        beat_s = self.editor.beat_s
        self._beat.setVisible(beat_s is not None)
        if analysis is not None and beat_s is not None:
            length_s = 60 / (analysis.beats.heart_rate_bpm or 60)
            from_s = beat_s - BEAT_LEAD_SHARE * length_s
            self._beat.setBrush(theme.faded(theme.colors().accent, 0.14))
            self._beat.setRegion((from_s, from_s + length_s))

    def _show_marks(self) -> None:
        analysis = self.editor.analysis
        self._marked = analysis
        if analysis is None or not self._envelopes:
            return
        start_s, end_s = self.view_box.viewRange()[0]
        first, stop = np.searchsorted(analysis.beats.times_s, [start_s - 1, end_s])
        beats = slice(first, stop)
        points = [self._doubts(analysis, beats)]
        if stop - first > MOST_MARKED_BEATS:
            self._crowded.show_text("Zoom in to see marks", theme.colors().muted)
            self._crowded.setPos((start_s + end_s) / 2, -len(self._envelopes))
        else:
            self._crowded.hide()
            points += self._marks(analysis, beats)
        self._markers.show_points(points)

    def _doubts(self, analysis: Analysis, beats: slice) -> Points:
        times_s = analysis.beats.times_s[beats][self.editor.doubtful()[beats]]
        step_s = DOUBT_SPACING_PX * self._pixel_s()
        places_s = (np.unique(np.round(times_s / step_s)) + 1) * step_s
        return Points(places_s, np.full(places_s.size, -0.1), Style("?", 10, theme.colors().fair))

    def _marks(self, analysis: Analysis, beats: slice) -> list[Points]:
        points = []
        if analysis.beats.from_ecg:
            used = np.array([reason is None for reason in analysis.beats.reasons[beats]], bool)
            times_s = analysis.beats.times_s[beats]
            points += self._on_trace("ecg", times_s, analysis.beats.added[beats], used, 7)
        for role, site in analysis.sites.items():
            moved = site.moved[beats]
            points += self._on_trace(role, site.foot_s[beats], moved, site.used[beats], 7)
        for name in HEART_MARKS:
            if MARK_CHANNELS[name] in self._envelopes:
                times_s = analysis.heart.marks_s[name][beats]
                moved = analysis.heart.moved[name][beats]
                used = np.ones(moved.size, bool)
                points += self._on_trace(MARK_CHANNELS[name], times_s, moved, used, 4.5)
        return points

    def _on_trace(
        self, role: str, times_s: Floats, moved: Flags, used: Flags, size_px: float
    ) -> list[Points]:
        channel = self.editor.channels[role]
        index = np.rint(np.nan_to_num(times_s) * channel.rate_hz).astype(int)
        heights = self._height(role, channel.samples.take(index, mode="clip").astype(float))
        color = theme.colors().roles[role]
        return mark_points(times_s, heights, color, size_px, moved=moved, used=used)

    def _pixel_s(self) -> float:
        return self.span_s / max(self.view_box.width(), 1)

    def _clicked(self, event: Any) -> None:
        analysis = self.editor.analysis
        if event.button() != Qt.MouseButton.LeftButton or analysis is None or not self._envelopes:
            return
        point = self.view_box.mapSceneToView(event.scenePos())
        if not self._in_view(point.x()):
            return
        if event.double() and point.y() >= -1:
            self._add_or_remove_beat(analysis.beats.times_s, point.x())
        elif self.editor.count:
            self._choose_beat(analysis.beats.times_s, point)

    def _choose_beat(self, times_s: Floats, point: QPointF) -> None:
        # A beat's waves follow its R peak, so most of the interval belongs to the earlier one.
        lead_s = 0.0
        if times_s.size > 1:
            lead_s = 0.3 * float(np.median(np.diff(times_s[:200])))
        beat = int(nearest(times_s, np.array([point.x() - lead_s]))[0])
        roles = list(self._envelopes)
        role = roles[min(max(int(-point.y()), 0), len(roles) - 1)]
        self.editor.choose(beat, "s1" if role == "pcg" else role)

    def _add_or_remove_beat(self, times_s: Floats, time_s: float) -> None:
        reach_s = ON_A_PEAK_PX * self._pixel_s()
        apart_s = np.abs(times_s - time_s)
        if apart_s.size and apart_s.min() <= reach_s:
            self.editor.choose(int(apart_s.argmin()))
            self.editor.remove_beat()
        else:
            self.editor.add_beat_at(time_s, max(SNAP_S, reach_s / 2))
