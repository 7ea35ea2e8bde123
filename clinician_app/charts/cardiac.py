"""The impulse response behind cardiac output, and the average carotid beat."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, Key, padded
from clinician_app.charts.canvas import LEFT, MIDDLE, RIGHT, Canvas, Chart
from core.cardiac import ImpulseResponse, PressureBeat, SiteOutput

REGIONS = (
    "h(t) is the pressure that one beat adds. A: ejection and reflections. B: the decay to which "
    "the exponential is fitted. C: the spent tail."
)
# Each landmark's name, and where that stands: pixels right, pixels down, alignment.
LANDMARK_LABELS = {
    "foot": ("Foot", 10, 12, LEFT),
    "first_peak": ("P1", -9, -6, RIGHT),
    "second_peak": ("P2", 7, -8, LEFT),
    "notch": ("Notch", -6, 17, RIGHT),
}


def response_chart(role: str, site: SiteOutput) -> Chart | None:
    return partial(_draw_response, role, site.response) if site.response else None


def contour_chart(beat: PressureBeat | None) -> Chart | None:
    return partial(_draw_contour, beat) if beat else None


def _draw_response(role: str, response: ImpulseResponse, canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    times_s = response.times_s
    color = look.roles[role]
    fitted = response.fitted
    keys = [
        Key("h(t)", "line", color),
        Key(f"Fit, tau {response.tau_s:.2f} s", "dashed", look.text),
    ]
    span = (min(0.0, float(response.h.min())), 1.16 * float(response.h.max()))
    axes = Axes.inside(canvas, box, (0, times_s[-1]), span, "Share of pulse pressure", keys)
    axes.shade(response.b_start_s, response.b_end_s, canvas.tint(look.accent, 0.13))
    axes.draw_grid("Time after the beat, s")
    edges_s = (0, response.b_start_s, response.b_end_s, times_s[-1])
    for name, start_s, end_s in zip("ABC", edges_s, edges_s[1:], strict=False):
        x = axes.x((start_s + end_s) / 2)
        canvas.text(x, axes.frame.top() + 14, name, bold=True, align=MIDDLE)
    axes.curve(times_s, response.h, color, 2.2)
    axes.curve(times_s, np.where(fitted <= span[1], fitted, np.nan), look.text, 1.3, 5)


def _draw_contour(beat: PressureBeat, canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    times_ms = 1000 * beat.times_s
    color = look.roles["carotid"]
    notch = beat.landmarks.get("notch")
    tint = canvas.tint(color, 0.14)
    unit = "mmHg" if beat.in_mmhg else "Share of the pulse"
    keys = [Key("Ejection", "band", tint)] if notch else []
    span = padded(beat.pressure, 1e-6, 0.15)
    axes = Axes.inside(canvas, box, (times_ms[0], times_ms[-1]), span, unit, keys)
    if notch:
        during = (beat.times_s >= 0) & (beat.times_s <= notch.time_s)
        floor = np.full(during.sum(), axes.frame.bottom())
        canvas.band(axes.x(times_ms[during]), floor, axes.y(beat.pressure[during]), tint)
    axes.draw_grid("ms after the foot")
    axes.curve(times_ms, beat.pressure, color, 2.2)
    for key, mark in beat.landmarks.items():
        name, right, down, align = LANDMARK_LABELS[key]
        x = axes.x(1000 * mark.time_s)
        y = axes.y(mark.pressure)
        canvas.marker(x, y, "circle", look.text, 3.4, hollow=mark.shoulder)
        canvas.text(x + right, y + down, name, bold=True, align=align)
