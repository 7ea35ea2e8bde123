"""One site's upstroke, with the baseline, the fitted samples, the line and the foot."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt

from clinician_app import theme
from clinician_app.plots.envelope import Envelope, span_of
from clinician_app.plots.items import Caption, Curve
from clinician_app.plots.markers import Points, Style, mark_points
from clinician_app.review.beat_plot import BeatPlot, Handle
from clinician_app.review.editor import Editor
from clinician_app.wording import ROLE_NAMES, sentence
from core.inputs.recording import Channel
from core.results.timing import Site

SPAN_LIMITS_MS = (40, 1200)
PAN_LIMITS_MS = (-1000, 2500)
BEFORE_FOOT_SHARE = 0.38  # of the view
HEIGHT_RANGE = (-0.16, 1.2)  # the curve fills 0 to 1, and the captions lie above it
MOST_FITTED_DOTS = 16
LINE_OVERHANG_S = (0.008, 0.025)  # before the foot, and after the fitted samples
SITE_TIP = (
    "Drag the foot, or either end of the line. Double-click to put the foot there. Scroll to zoom."
)


class SitePlot(BeatPlot):
    def __init__(self, editor: Editor, role: str) -> None:
        super().__init__(editor, f"{ROLE_NAMES[role]} upstroke", SITE_TIP)
        self.role = role
        self._scale = (0.0, 1.0)  # the lowest value in view, and the range
        self._curve = Curve(bold=True)
        self._baseline = pg.InfiniteLine(angle=0)
        self._line = Curve()
        self._line.setZValue(11)
        self.add(self._curve, self._baseline, self._line)
        self._name = Caption(bold=True)
        self._foot = Caption()
        self._remark = Caption()
        for caption in (self._name, self._foot, self._remark):
            caption.setParentItem(self.view_box)
        self._name.setPos(3, 0)
        self._remark.setPos(3, 16)
        self.view_box.setMouseEnabled(x=True, y=False)
        self.view_box.setLimits(
            xMin=PAN_LIMITS_MS[0],
            xMax=PAN_LIMITS_MS[1],
            minXRange=SPAN_LIMITS_MS[0],
            maxXRange=SPAN_LIMITS_MS[1],
        )
        span_ms = 450 if role == "ppg" else 220
        self.view_box.setRange(xRange=(0, span_ms), yRange=HEIGHT_RANGE, padding=0)
        self.view_box.sigRangeChangedManually.connect(self._view_moved)

    @property
    def channel(self) -> Channel:
        return self.editor.channels[self.role]

    def show_beat(self) -> None:
        foot_s = self.editor.time_s(self.role)
        if np.isnan(foot_s):
            foot_s = self.editor.usual_s(self.role)
        span_ms = self.view_box.viewRect().width()
        left_ms = self.across(foot_s) - BEFORE_FOOT_SHARE * span_ms
        self.view_box.setXRange(left_ms, left_ms + span_ms, padding=0)
        self._show_curve()

    def show_marks(self) -> None:
        """A correction leaves the view still, unless it takes the foot out of sight."""
        foot_s = self.editor.time_s(self.role)
        start_s, end_s = self.window_s()
        if self.dragged is None and (foot_s < start_s or foot_s > end_s):
            self.show_beat()
        self._show_site(self._site())

    def marks_state(self) -> object:
        site = self._site()
        marks = (site.foot_s, site.fit_start_s, site.fit_end_s, site.moved, site.reasons)
        chosen = self.editor.handle if self.editor.target == self.role else None
        doubtful = self.editor.doubts[self.role][self.editor.beat]
        return [each[self.editor.beat] for each in marks], doubtful, chosen

    def target_at(self, point: QPointF) -> str:
        return self.role

    def _site(self) -> Site:
        """During a drag, the site as it would be if the mark were let go."""
        analysis = self.editor.analysis
        assert analysis is not None
        if self.dragged is not None:
            (target, handle), time_s = self.dragged
            corrections = self.editor.placing(target, handle, time_s)
            analysis = self.editor.preview(*corrections) or analysis
        return analysis.sites[self.role]

    def _view_moved(self) -> None:
        self._show_curve()
        self._show_site(self._site())

    def _height(self, values: Any) -> Any:
        low, size = self._scale
        return (values - low) / size

    def _show_curve(self) -> None:
        envelope = Envelope(self.channel.samples, self.channel.rate_hz)
        times_s, values = envelope.between(*self.window_s(), self.width())
        self._scale = span_of(values)
        color = theme.colors().roles[self.role]
        self._curve.show_line(self.across(times_s), self._height(values), color)

    def _show_site(self, site: Site) -> None:
        look = theme.colors()
        beat = self.editor.beat
        places = self._grip_places(site)
        self.show_grips(places)
        self._show_captions(site)
        has_foot = (self.role, "foot") in places
        has_line = has_foot and bool(np.isfinite(site.slope_per_s[beat]))
        self._baseline.setVisible(has_foot)
        self._line.setVisible(has_line)
        points = []
        if has_line:
            self._show_line(site)
            points.append(self._fitted_samples(site))
        if has_foot:
            x, y = places.pop((self.role, "foot"))
            self._baseline.setPen(pg.mkPen(look.muted, style=Qt.PenStyle.DashLine))
            self._baseline.setPos(y)
            if site.moved[beat]:
                was_ms = self.across(site.automatic_foot_s[beat])
                points.append(Points([was_ms], [y], Style("o", 8, edge=look.muted)))
            moved = site.moved[[beat]]
            used = site.used[[beat]]
            color = look.roles[self.role]
            points += mark_points(np.array([x]), np.array([y]), color, 11, moved=moved, used=used)
        for x, y in places.values():
            points.append(Points([x], [y], Style("s", 7, look.card, look.text)))
        self.markers.show_points(points)

    def _grip_places(self, site: Site) -> dict[Handle, tuple[float, float]]:
        beat = self.editor.beat
        foot_s = site.foot_s[beat]
        if np.isnan(foot_s):
            return {}
        levels = {"foot": (foot_s, site.baseline[beat])}
        for handle in ("start", "end"):
            time_s = self.shown_s(self.role, handle)
            if np.isfinite(site.slope_per_s[beat]):
                levels[handle] = (time_s, self._on_line(site, time_s))
            elif self.editor.target == self.role:  # on the curve, waiting to be dragged
                index = np.clip(time_s * self.channel.rate_hz, 0, self.channel.samples.size - 1)
                levels[handle] = (time_s, self.channel.samples[int(index)])
        return {
            (self.role, handle): (float(self.across(time_s)), float(self._height(level)))
            for handle, (time_s, level) in levels.items()
            if np.isfinite(level)
        }

    def _on_line(self, site: Site, time_s: Any) -> Any:
        beat = self.editor.beat
        return site.baseline[beat] + site.slope_per_s[beat] * (time_s - site.foot_s[beat])

    def _show_line(self, site: Site) -> None:
        beat = self.editor.beat
        start_s = min(site.foot_s[beat], site.fit_start_s[beat]) - LINE_OVERHANG_S[0]
        ends_s = np.array([start_s, site.fit_end_s[beat] + LINE_OVERHANG_S[1]])
        heights = self._height(self._on_line(site, ends_s))
        self._line.show_line(self.across(ends_s), heights, theme.colors().text)

    def _fitted_samples(self, site: Site) -> Points:
        beat = self.editor.beat
        rate_hz = self.channel.rate_hz
        first = max(int(np.ceil(site.fit_start_s[beat] * rate_hz)), 0)
        stop = min(int(site.fit_end_s[beat] * rate_hz) + 1, self.channel.samples.size)
        index = np.arange(first, stop, max((stop - first) // MOST_FITTED_DOTS, 1))
        style = Style("o", 6, theme.colors().roles[self.role])
        heights = self._height(self.channel.samples[index].astype(float))
        return Points(self.across(index / rate_hz), heights, style)

    def _show_captions(self, site: Site) -> None:
        look = theme.colors()
        beat = self.editor.beat
        foot_s = site.foot_s[beat]
        text = ""
        if np.isfinite(foot_s):
            text = f"foot {self.across(foot_s):.1f} ms"
            if site.moved[beat] and np.isfinite(site.automatic_foot_s[beat]):
                text += f", moved {1000 * (foot_s - site.automatic_foot_s[beat]):+.1f}"
        self._name.show_text(ROLE_NAMES[self.role], look.roles[self.role])
        self._foot.show_text(text, look.text)
        self._foot.setPos(self._name.boundingRect().width() + 9, 0)
        if site.reasons[beat]:
            self._remark.show_text(sentence(site.reasons[beat]), look.poor)
        elif self.editor.doubts[self.role][beat]:
            self._remark.show_text("? Doubtful: check this foot.", look.fair)
        else:
            self._remark.hide()
            return
        self._remark.wrap_within(self.view_box.width() - 6)
