"""Sweeping traces, as on a bedside monitor."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from clinician_app import theme
from clinician_app.measure.sweep_lane import SweepLane
from clinician_app.plots.envelope import Buckets
from clinician_app.plots.items import Caption
from clinician_app.widgets.plot import Plot
from core.inputs.recording import OPTICAL_ROLES
from core.support.arrays import Floats

SWEEP_S = 6.0
MOST_SWEEP_COLUMNS = 1500
BLANK_SHARE = 0.015  # of the width, ahead of the cursor
GAIN_WINDOW_S = 2.5  # holds a whole beat at 30 bpm
GAIN_EVERY_S = 0.12  # one lane at a time, so that no frame rescales them all


class Sweep(Plot):
    """Across is columns, each a bucket of samples. Lane `i` lies between `-i - 1` and `-i`."""

    def __init__(self) -> None:
        super().__init__("Live waveforms")
        self.keep_axes()
        self.setMinimumWidth(300)
        self._lanes: list[SweepLane] = []
        self._rules: list[pg.InfiniteLine] = []
        self._empty = Caption(anchor=(0.5, 0.5))
        self.add(self._empty)
        self.begin((), 1000.0)

    def begin(self, roles: Sequence[str], rate_hz: float) -> None:
        """Start empty, with one lane for each role."""
        self._bucket = math.ceil(SWEEP_S * rate_hz / MOST_SWEEP_COLUMNS)
        self._columns = round(SWEEP_S * rate_hz / self._bucket)
        self._blank = math.ceil(BLANK_SHARE * self._columns)
        self._drawn = 0  # buckets since the stream began
        self._gain_turns = 0
        for item in (*self._lanes, *self._rules):
            self.view_box.removeItem(item)
        self._lanes = [SweepLane(role, self._columns) for role in roles]
        self._rules = [pg.InfiniteLine(-lane, angle=0) for lane in range(1, len(roles))]
        for place, lane in enumerate(self._lanes):
            lane.setPos(0, -place - 1)
        self.add(*self._rules, *self._lanes)
        heights = (-max(len(roles), 1), 0)
        self.view_box.setRange(xRange=(0, self._columns), yRange=heights, padding=0)
        self._empty.setPos(self._columns / 2, -0.5)
        self.restyle()

    def restyle(self) -> None:
        look = theme.colors()
        self._empty.show_text("" if self._lanes else "No signals yet", look.muted)
        for rule in self._rules:
            rule.setPen(look.grid)

    def wanted(self, sample_count: int) -> tuple[int, int]:
        """The samples for `extend` to draw next, now that the stream holds this many."""
        last = sample_count // self._bucket
        first = max(self._drawn, last - self._columns)
        return first * self._bucket, last * self._bucket

    def extend(self, start: int, samples: Floats) -> None:
        """`samples` has a row for each lane, over the range that `wanted` gave."""
        if not samples.size:
            return
        buckets = Buckets.of(samples, self._bucket)
        extremes = np.stack([buckets.lows, buckets.highs], axis=-1)
        extremes[buckets.gaps] = np.nan
        first = start // self._bucket
        self._drawn = first + extremes.shape[1]
        for lane, values in zip(self._lanes, extremes, strict=True):
            lane.write(first, values, self._blank)
        turns = int(self._drawn / self._columns * SWEEP_S / GAIN_EVERY_S)
        recent = round(GAIN_WINDOW_S / SWEEP_S * self._columns)
        for turn in range(max(self._gain_turns, turns - len(self._lanes)), turns):
            self._lanes[turn % len(self._lanes)].fit_gain(self._drawn - recent, self._drawn)
        self._gain_turns = turns

    def shade(self, windows: Floats) -> None:
        """Mark the kept PPG windows, each a row of first and last sample."""
        oldest = self._drawn - self._columns + self._blank
        spans = np.clip(windows // self._bucket, oldest, self._drawn).astype(int)
        for lane in self._lanes:
            if lane.role in OPTICAL_ROLES:
                for first, stop in spans.tolist():
                    lane.shade(first, stop)
