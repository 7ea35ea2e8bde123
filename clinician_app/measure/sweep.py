"""Sweeping traces, as on a bedside monitor.

Only the strip at the cursor is painted again each frame. Samples are reduced to the lowest and
highest of buckets tied to their absolute index, so that a drawn trace never shimmers.
"""

import math
from collections.abc import Sequence

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from core.inputs.recording import OPTICAL_ROLES
from core.support.arrays import Floats, runs

SWEEP_S = 6.0
MOST_BUCKETS = 1500
BLANK_SHARE = 0.015  # of the width, ahead of the cursor
GAIN_WINDOW_S = 2.5  # holds a whole beat at 30 bpm
GAIN_EVERY_S = 0.12  # one lane at a time, so that no frame repaints them all
HEADROOM = 0.2
LEAST_FILL = 0.4  # a trace smaller than this share of its lane is enlarged


class Sweep(QWidget):
    def __init__(self) -> None:
        super().__init__(minimumWidth=300)
        self.setAccessibleName("Live waveforms")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.begin((), 1000.0)

    def begin(self, roles: Sequence[str], rate_hz: float) -> None:
        """Start empty, with one lane for each role."""
        self._roles = tuple(roles)
        self._bucket = math.ceil(SWEEP_S * rate_hz / MOST_BUCKETS)
        self._count = round(SWEEP_S * rate_hz / self._bucket)
        self._extremes = np.full((len(roles), self._count, 2), np.nan, dtype=np.float32)
        self._limits = np.tile([0.0, 1e-30], (len(roles), 1))
        self._shaded = np.zeros(self._count, bool)
        self._drawn = self._gain_turns = 0
        self.update()

    def wanted(self, sample_count: int) -> tuple[int, int]:
        """The samples for `extend` to draw next, now that the stream holds this many."""
        last = sample_count // self._bucket
        return max(self._drawn, last - self._count) * self._bucket, last * self._bucket

    def extend(self, start: int, samples: Floats) -> None:
        """`samples` has a row for each lane, over the range that `wanted` gave."""
        if not samples.size:
            return
        buckets = samples.reshape(len(self._roles), -1, self._bucket)
        first = start // self._bucket
        blank = math.ceil(BLANK_SHARE * self._count)
        self._drawn = first + buckets.shape[1]
        columns = np.arange(first, self._drawn) % self._count
        self._extremes[:, columns, 0] = buckets.min(axis=2)
        self._extremes[:, columns, 1] = buckets.max(axis=2)
        self._extremes[:, np.arange(self._drawn, self._drawn + blank) % self._count] = np.nan
        self._shaded[np.arange(first, self._drawn + blank) % self._count] = False
        self._repaint_buckets(first, self._drawn)
        self._repaint_buckets(first + blank, self._drawn + blank)
        turns = int(self._drawn / self._count * SWEEP_S / GAIN_EVERY_S)
        for turn in range(max(self._gain_turns, turns - len(self._roles)), turns):
            self._adjust_gain(turn % len(self._roles))
        self._gain_turns = turns

    def shade(self, windows: Floats) -> None:
        """Mark the kept PPG windows, each a row of first and last sample."""
        oldest = self._drawn - self._count + math.ceil(BLANK_SHARE * self._count)
        for first, last in np.clip(windows // self._bucket, oldest, self._drawn).astype(int):
            columns = np.arange(first, last) % self._count
            if columns.size and not self._shaded[columns[columns.size // 2]]:
                self._shaded[columns] = True
                self._repaint_buckets(first, last)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for area in event.region():  # type: ignore[attr-defined]
                painter.setClipRect(area)
                painter.fillRect(area, QColor(theme.colors().card))
                if not self._roles:
                    painter.setPen(QColor(theme.colors().muted))
                    painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No signals yet")
                for lane in range(len(self._roles)):
                    if not (part := self._lane(lane).intersected(area)).isEmpty():
                        self._paint_lane(painter, lane, part)

    def _lane(self, lane: int) -> QRect:
        top, bottom = (self.height() * edge // len(self._roles) for edge in (lane, lane + 1))
        return QRect(0, top, self.width(), bottom - top)

    def _repaint_buckets(self, first: int, last: int) -> None:
        scale = self.width() / self._count
        left = first % self._count * scale - 3
        width = (last - first) * scale + 7
        for shift in (0, self.width()) if left + width > self.width() else (0,):
            self.update(int(left - shift), 0, int(width), self.height())

    def _adjust_gain(self, lane: int) -> None:
        recent = round(GAIN_WINDOW_S / SWEEP_S * self._count)
        values = self._extremes[lane, np.arange(self._drawn - recent, self._drawn) % self._count]
        if np.isnan(values).all():
            return
        low = float(np.nanmin(values))
        high = float(np.nanmax(values))
        bottom, top = self._limits[lane]
        if low < bottom or high > top or 0 < high - low < LEAST_FILL * (top - bottom):
            room = HEADROOM * (high - low) or 1.0
            self._limits[lane] = low - room, high + room
            self.update(self._lane(lane))

    def _paint_lane(self, painter: QPainter, lane: int, area: QRect) -> None:
        look = theme.colors()
        box = self._lane(lane)
        scale = self.width() / self._count
        painter.setClipRect(area)
        if lane:
            painter.fillRect(area.left(), box.top(), area.width(), 1, QColor(look.grid))
        if self._roles[lane] in OPTICAL_ROLES:
            for start, stop in runs(self._shaded) * scale:
                shade = QRect(int(start), box.top() + 1, int(stop - start), box.height())
                painter.fillRect(shade, QColor(look.accent_soft))
        first = max(int((area.left() - 3) / scale) - 1, 0)
        values = self._extremes[lane, first : int((area.right() + 3) / scale) + 2].ravel()
        if np.isnan(values).all():
            return
        bottom, top = self._limits[lane]
        share = np.clip((values.astype(float) - bottom) / (top - bottom), -0.1, 1.1)
        across = (first + np.arange(values.size) // 2) * scale
        path = arrayToQPath(across, box.bottom() - share * box.height(), connect="finite")
        # Hairlines side by side make a line that reads from a metre away; a wide pen is far slower.
        painter.setPen(QPen(QColor(look.roles[self._roles[lane]]), 0))
        step = 1 / self.devicePixelRatioF()
        for right, down in ((0.0, 0.0), (step, 0.0), (0.0, step)):
            painter.drawPath(path.translated(right, down))
