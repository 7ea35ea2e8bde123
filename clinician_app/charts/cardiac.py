"""The impulse response behind cardiac output, and the carotid and aortic beats."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, Key, padded
from clinician_app.charts.canvas import LEFT, MIDDLE, RIGHT, Canvas, Chart
from clinician_app.wording import ROLE_NAMES
from core.cardiac import ImpulseResponse, PressureBeat, SiteOutput
from core.central import CentralPressure, SeparatedWaves
from core.support.arrays import Floats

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


def aortic_chart(central: CentralPressure) -> Chart | None:
    return partial(_draw_aortic, central, central.beat) if central.beat else None


def separation_chart(central: CentralPressure) -> Chart | None:
    if central.beat is None or central.waves is None or central.reflection_magnitude is None:
        return None
    return partial(_draw_separation, central.beat, central.waves)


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
        if end_s > start_s:  # one heart period may end before region C
            x = axes.x((start_s + end_s) / 2)
            canvas.text(x, axes.frame.top() + 14, name, bold=True, align=MIDDLE)
    axes.curve(times_s, response.h, color, 2.2)
    axes.curve(times_s, np.where(fitted <= span[1], fitted, np.nan), look.text, 1.3, 5)


def _draw_contour(beat: PressureBeat, canvas: Canvas, box: QRectF) -> None:
    _draw_beat(canvas, box, beat, canvas.look.roles["carotid"], [])


def _draw_aortic(central: CentralPressure, beat: PressureBeat, canvas: Canvas, box: QRectF) -> None:
    """Beside the estimate lie the pulse that it came from, and what the other routes give."""
    look = canvas.look
    beside = []
    if central.site is not None and central.site_pressure is not None:
        key = Key(f"{ROLE_NAMES[central.site]} pulse", "dashed", look.roles[central.site])
        beside.append((key, beat.times_s, central.site_pressure))
    for name, route in central.routes.items():
        if name != central.site and route.beat and route.beat.in_mmhg == beat.in_mmhg:
            key = Key(f"From {name}", "line", look.roles[name])
            beside.append((key, route.beat.times_s, route.beat.pressure))
    _draw_beat(canvas, box, beat, look.text, beside, "Aortic")


def _draw_beat(
    canvas: Canvas,
    box: QRectF,
    beat: PressureBeat,
    color: str,
    beside: list[tuple[Key, Floats, Floats]],
    name: str = "",
) -> None:
    times_ms = 1000 * beat.times_s
    notch = beat.landmarks.get("notch")
    tint = canvas.tint(color, 0.1)
    keys = [Key(name, "line", color)] if name else []
    keys += [key for key, _, _ in beside]
    if notch:
        keys.append(Key("Ejection", "band", tint))
    span = padded(np.concatenate([beat.pressure, *(curve for _, _, curve in beside)]), 1e-6, 0.15)
    axes = Axes.inside(canvas, box, (times_ms[0], times_ms[-1]), span, _unit(beat), keys)
    if notch:
        during = (beat.times_s >= 0) & (beat.times_s <= notch.time_s)
        floor = np.full(during.sum(), axes.frame.bottom())
        canvas.band(axes.x(times_ms[during]), floor, axes.y(beat.pressure[during]), tint)
    axes.draw_grid("ms after the foot")
    for key, times_s, curve in beside:
        within = times_s <= beat.times_s[-1]
        dash = 5 if key.shape == "dashed" else 0
        axes.curve(1000 * times_s[within], curve[within], key.color, 1.1, dash)
    axes.curve(times_ms, beat.pressure, color, 2.2)
    for landmark, mark in beat.landmarks.items():
        text, right, down, align = LANDMARK_LABELS[landmark]
        x = axes.x(1000 * mark.time_s)
        y = axes.y(mark.pressure)
        canvas.marker(x, y, "circle", canvas.look.text, 3.4, hollow=mark.shoulder)
        canvas.text(x + right, y + down, text, bold=True, align=align)


def _draw_separation(
    beat: PressureBeat, waves: SeparatedWaves, canvas: Canvas, box: QRectF
) -> None:
    """Each wave rises from its own trough, so that their heights can be compared."""
    look = canvas.look
    times_ms = 1000 * beat.times_s
    forward = waves.forward - waves.forward.min()
    backward = waves.backward - waves.backward.min()
    keys = [Key("Forward", "line", look.accent), Key("Backward", "dashed", look.text)]
    span = (0, 1.1 * float(max(forward.max(), backward.max())))
    axes = Axes.inside(canvas, box, (times_ms[0], times_ms[-1]), span, _unit(beat), keys)
    axes.draw_grid("ms after the foot")
    axes.curve(times_ms, forward, look.accent, 1.8)
    axes.curve(times_ms, backward, look.text, 1.5, 5)


def _unit(beat: PressureBeat) -> str:
    return "mmHg" if beat.in_mmhg else "Share of the pulse"
