"""One site's upstroke, with the baseline, the fitted samples, the line and the foot."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QWheelEvent

from clinician_app import theme
from clinician_app.review.beat_plot import BeatPlot, Handle
from clinician_app.review.editor import HANDLES, Editor
from clinician_app.review.envelope import span_of
from clinician_app.review.glyphs import paint_dots, paint_mark, paint_ring, write
from clinician_app.wording import ROLE_NAMES, sentence
from core.inputs.recording import Channel
from core.results.timing import Site

SPAN_LIMITS_S = (0.04, 1.2)
BEFORE_SHARE = 0.38
TIP = (
    "Drag the foot, or either end of the line. Double-click to put the foot there. Scroll to zoom."
)


class SitePlot(BeatPlot):
    def __init__(self, editor: Editor, role: str) -> None:
        super().__init__(editor, f"{ROLE_NAMES[role]} upstroke", TIP)
        self.role = role
        self._span_s = 0.45 if role == "ppg" else 0.22
        self._preview: Site | None = None
        self._centre: tuple[object, float] = (None, 0.0)

    @property
    def site(self) -> Site:
        assert self.editor.analysis is not None
        return self._preview or self.editor.analysis.sites[self.role]

    @property
    def channel(self) -> Channel:
        return self.editor.channels[self.role]

    def window_s(self) -> tuple[float, float]:
        """Around the foot as it first was, so that a correction leaves the view still."""
        foot_s = self.editor.time_s(self.role)
        key = (self.recording, self.editor.beat_s)
        near = -BEFORE_SHARE <= (foot_s - self._centre[1]) / self._span_s <= 1 - BEFORE_SHARE
        if key != self._centre[0] or not (near or np.isnan(foot_s) or self.dragged):
            self._centre = key, self.editor.usual_s(self.role) if np.isnan(foot_s) else foot_s
        start_s = self._centre[1] - BEFORE_SHARE * self._span_s
        return start_s, start_s + self._span_s

    def draw_curves(self, start_s: float, end_s: float) -> tuple[float, float]:
        across, values = self.stretch(self.channel, start_s, end_s)
        self.draw_curve(self.role, across, values, bold=True)
        low, size = span_of(values)
        return low - 0.16 * size, low + 1.2 * size

    def state(self) -> object:
        site = self.site
        beat = self.editor.beat
        editor = self.editor
        marks = (
            site.foot_s,
            site.fit_start_s,
            site.fit_end_s,
            site.moved,
            site.doubtful,
            site.reasons,
        )
        return [each[beat] for each in marks], editor.target == self.role and editor.handle

    def default_target(self, at: QPointF) -> str:
        return self.role

    def handles(self) -> dict[Handle, QPointF]:
        site = self.site
        beat = self.editor.beat
        foot_s = self.shown_s(self.role) if self._preview is None else site.foot_s[beat]
        if np.isnan(foot_s):
            return {}
        found = {(self.role, "foot"): self.to_pixels(self.across(foot_s), site.baseline[beat])}
        slope = site.slope_per_s[beat]
        for handle in ("start", "end") if self.editor.target == self.role or slope == slope else ():
            time_s = self.shown_s(self.role, handle)
            level = site.baseline[beat] + slope * (time_s - site.foot_s[beat])
            if np.isnan(level):
                level = self.channel.samples[
                    min(int(time_s * self.channel.rate_hz), self.channel.samples.size - 1)
                ]
            if np.isfinite(level):
                found[self.role, handle] = self.to_pixels(self.across(time_s), level)
        return found

    def drag_moved(self) -> None:
        self._preview = None
        if self.dragged is not None:
            then = self.editor.preview(*self.editor.placing(*self.dragged[0], self.dragged[1]))
            self._preview = then.sites[self.role] if then else None
        super().drag_moved()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = 0.8 ** (event.angleDelta().y() / 120)
        self._span_s = float(np.clip(self._span_s * factor, *SPAN_LIMITS_S))
        self.follow()

    def paint_marks(self, painter: QPainter, box: QRectF) -> None:
        look = theme.colors()
        site = self.site
        beat = self.editor.beat
        color = look.roles[self.role]
        handles = self.handles()
        if foot := handles.get((self.role, "foot")):
            painter.setPen(QPen(QColor(look.muted), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(box.left(), foot.y()), QPointF(box.right(), foot.y()))
            if np.isfinite(site.slope_per_s[beat]):
                self._paint_line(painter, color)
            if site.moved[beat] and np.isfinite(automatic_s := site.automatic_foot_s[beat]):
                was = self.to_pixels(self.across(automatic_s), site.baseline[beat])
                paint_ring(painter, was, look.muted, 4, 1)
            for handle in HANDLES:
                if (at := handles.get((self.role, handle))) is None:
                    continue
                if handle == "foot":
                    paint_mark(
                        painter, at, color, 5.5, manual=site.moved[beat], used=site.used[beat]
                    )
                else:
                    painter.setPen(QPen(QColor(look.text), 1.3))
                    painter.setBrush(QColor(look.card))
                    painter.drawRect(QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7))
                if (self.editor.target, self.editor.handle) == (self.role, handle):
                    paint_ring(painter, at, look.accent, 11, 2)
        self._paint_words(painter, box)

    def _paint_line(self, painter: QPainter, color: str) -> None:
        site = self.site
        beat = self.editor.beat
        foot_s = site.foot_s[beat]
        start_s = site.fit_start_s[beat]
        end_s = site.fit_end_s[beat]
        across, values = self.stretch(self.channel, start_s, end_s)
        inside = (
            (across >= self.across(start_s)) & (across <= self.across(end_s)) & (values == values)
        )
        every = max(int(inside.sum()) // 16, 1)
        paint_dots(
            painter, *self.placed(across[inside][::every], values[inside][::every]), color, 3.5
        )
        ends = (
            self.to_pixels(
                self.across(t), site.baseline[beat] + site.slope_per_s[beat] * (t - foot_s)
            )
            for t in (min(foot_s, start_s) - 0.008, end_s + 0.025)
        )
        painter.setPen(QPen(QColor(theme.colors().text), 1))
        painter.drawLine(*ends)

    def _paint_words(self, painter: QPainter, box: QRectF) -> None:
        look = theme.colors()
        site = self.site
        beat = self.editor.beat
        left = box.left() + 4
        top = box.top() + 13
        end = write(painter, left, top, ROLE_NAMES[self.role], look.roles[self.role], bold=True)
        if np.isfinite(foot_s := site.foot_s[beat]):
            text = f"foot {self.across(foot_s):.1f} ms"
            if site.moved[beat] and np.isfinite(site.automatic_foot_s[beat]):
                text += f", moved {1000 * (foot_s - site.automatic_foot_s[beat]):+.1f}"
            write(painter, end + 8, top, text, look.text)
        if reason := site.reasons[beat]:
            write(painter, left, top + 16, sentence(reason), look.poor)
        elif site.doubtful[beat]:
            write(painter, left, top + 16, "? Doubtful: check this foot.", look.fair)
