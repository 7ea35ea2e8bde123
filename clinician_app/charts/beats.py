"""Each site's average beat with its foot, one above the other on one time axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import BOTTOM_PX, TICK_PX, Axes, padded
from clinician_app.charts.canvas import Canvas, Chart
from clinician_app.wording import ROLE_NAMES, number
from core.results.timing import Timing
from core.support.arrays import Floats

MOST_AVERAGED_BEATS = 120  # more would not change the picture
AVERAGE_POINTS = 300
BEFORE_FOOT_S = 0.06
SITE_NAMES_PX = 66
TALLEST_LANE_PX = 240


@dataclass(frozen=True, eq=False)
class AveragePulse:
    """`wave` lies on the chart's time axis, in the channel's own unit, turned upright."""

    role: str
    foot_s: float
    wave: Floats


def beats_chart(timing: Timing) -> Chart | None:
    """None when no site has usable feet."""
    times_s, pulses = average_pulses(timing)
    return partial(_draw, times_s, pulses, timing.beats.from_ecg) if pulses else None


def average_pulses(timing: Timing) -> tuple[Floats, list[AveragePulse]]:
    """Beats are laid foot on foot, so that the upstroke stays sharp, at their mean arrival."""
    arrivals_s = {
        role: float((site.foot_s - timing.beats.times_s)[site.used].mean())
        if site.arrival_ms is None
        else site.arrival_ms / 1000
        for role, site in timing.sites.items()
        if site.quality.usable and site.used.any()
    }
    period_s = min(60 / (timing.beats.heart_rate_bpm or 60), 1.0)
    first_s = min(arrivals_s.values(), default=0)
    last_s = max(arrivals_s.values(), default=0)
    end_s = max(first_s + 0.85 * period_s, last_s + 0.45 * period_s)
    times_s = np.linspace(min(0, first_s - BEFORE_FOOT_S), end_s, AVERAGE_POINTS)
    pulses = []
    for role, arrival_s in arrivals_s.items():
        site = timing.sites[role]
        channel = timing.recording.channel(role)
        assert channel is not None
        feet_s = site.foot_s[site.used]
        feet_s = feet_s[:: 1 + feet_s.size // MOST_AVERAGED_BEATS]
        index = np.rint((feet_s[:, None] + times_s - arrival_s) * channel.rate_hz).astype(int)
        index = index[(index[:, 0] >= 0) & (index[:, -1] < channel.samples.size)]
        waves = channel.samples[index].astype(float)
        if (whole := np.isfinite(waves).all(axis=1)).any():
            wave = waves[whole].mean(axis=0)
            pulses.append(AveragePulse(role, arrival_s, -wave if site.inverted else wave))
    return times_s, pulses


def _draw(
    times_s: Floats, pulses: Sequence[AveragePulse], from_ecg: bool, canvas: Canvas, box: QRectF
) -> None:
    look = canvas.look
    times_ms = 1000 * times_s
    spare = max(0, box.height() - BOTTOM_PX - TALLEST_LANE_PX * len(pulses)) / 2
    box = box.adjusted(0, spare, 0, -spare)
    whole = Axes(
        canvas, box.adjusted(SITE_NAMES_PX, 2, -12, -BOTTOM_PX), (times_ms[0], times_ms[-1])
    )
    whole.draw_x(f"ms after the {'R peak' if from_ecg else 'first foot'}")
    frame = whole.frame
    height = (whole.frame.height() - 5) / len(pulses)
    for index, pulse in enumerate(pulses):
        lane = QRectF(frame.left(), frame.top() + index * height, frame.width(), height)
        axes = Axes(canvas, lane, whole.xs, padded(pulse.wave, 1e-12, 0.06))
        color = look.roles[pulse.role]
        middle = lane.center().y()
        x = axes.x(1000 * pulse.foot_s)
        y = axes.y(np.interp(pulse.foot_s, times_s, pulse.wave))
        canvas.line(x, y, x, frame.bottom(), look.muted, 0.8, 2)
        axes.curve(times_ms, pulse.wave, color)
        canvas.marker(x, y, "circle", color, 3.4)
        canvas.text(box.left(), middle - 1, ROLE_NAMES[pulse.role], color=color, bold=True)
        arrival = number(1000 * pulse.foot_s, 0, "ms")
        canvas.text(box.left(), middle + 12, arrival, TICK_PX, look.muted)
