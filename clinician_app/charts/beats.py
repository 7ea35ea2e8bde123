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

AVERAGE_POINTS = 300
SHOWN_BEFORE_FOOT_S = 0.06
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
    """The average beats that gave the feet, each with its foot at the site's mean arrival."""
    arrivals_s = {}
    averages = {}
    for role, site in timing.sites.items():
        if site.average is None or not site.quality.usable or not site.used.any():
            continue
        averages[role] = site.average
        if site.arrival_ms is None:
            arrivals_s[role] = float((site.foot_s - timing.beats.times_s)[site.used].mean())
        else:
            arrivals_s[role] = site.arrival_ms / 1000
    period_s = min(60 / (timing.beats.heart_rate_bpm or 60), 1.0)
    first_s = min(arrivals_s.values(), default=0)
    last_s = max(arrivals_s.values(), default=0)
    end_s = max(first_s + 0.85 * period_s, last_s + 0.45 * period_s)
    times_s = np.linspace(min(0, first_s - SHOWN_BEFORE_FOOT_S), end_s, AVERAGE_POINTS)
    pulses = []
    for role, average in averages.items():
        from_foot_s = times_s - arrivals_s[role]
        wave = np.interp(from_foot_s, average.times_s, average.wave, left=np.nan, right=np.nan)
        pulses.append(AveragePulse(role, arrivals_s[role], wave))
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
