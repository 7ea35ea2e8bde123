"""A stretch of the recording as it was analysed, with every mark."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import BOTTOM_PX, TICK_PX, Axes, Key, Span, draw_legend, padded
from clinician_app.charts.canvas import MIDDLE, Canvas, Chart
from clinician_app.plots.envelope import Envelope
from clinician_app.wording import MARK_NAMES, ROLE_NAMES
from core.inputs.recording import ROLES
from core.results.timing import Timing
from core.support.arrays import Flags, Floats

if TYPE_CHECKING:
    from core.ppg import PpgResult

STRIP_S = 10.0
WINDOWS_S = 6.0
PRINTED_COLUMNS = 900  # about five to a printed millimetre
LANE_NAMES_PX = 88
MARK_PX = 2.7
CORRECTED_MARK_PX = 3.8  # any smaller, and a diamond passes for a dot


@dataclass(frozen=True)
class Strip:
    """Channels that were recorded together, and the stretch of them to show."""

    roles: tuple[str, ...]
    span_s: Span


@dataclass(frozen=True, eq=False)
class _Marks:
    name: str
    shape: str
    times_s: Floats
    moved: Flags
    used: Flags


def strips(timing: Timing) -> list[Strip]:
    """One strip, or one for each turn when the sites were recorded in turn."""
    roles = [role for role in ROLES if timing.signals.channel(role)]
    edges_s = [0.0, *timing.joins_s.ravel().tolist(), timing.signals.duration_s]
    times_s = timing.beats.times_s
    found = []
    for start_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True):
        inside = (times_s >= start_s) & (times_s <= end_s)
        absent = [role for role, site in timing.sites.items() if not site.recorded[inside].any()]
        shown = [role for role in roles if role not in absent or not timing.joins_s.size]
        if shown:
            found.append(Strip(tuple(shown), _fullest_span(timing, shown, (start_s, end_s))))
    return found


def _fullest_span(timing: Timing, roles: Sequence[str], turn_s: Span) -> Span:
    """The turn's first stretch in which nearly the most beats are in use."""
    first_s, last_s = turn_s
    used = [timing.beats.times_s[timing.sites[role].used] for role in roles if role in timing.sites]
    times_s = np.concatenate(used) if used else timing.beats.times_s
    times_s = times_s[(times_s >= first_s) & (times_s <= last_s)]
    counts = np.bincount(((times_s - first_s) // STRIP_S).astype(int), minlength=1)
    start_s = first_s + STRIP_S * int(np.argmax(counts >= 0.8 * counts.max()))
    start_s = max(first_s, min(start_s, last_s - STRIP_S))
    end_s = min(start_s + STRIP_S, max(last_s, first_s + 1))
    return round(start_s, 1), round(end_s, 1)


def traces_chart(timing: Timing, strip: Strip) -> Chart:
    return partial(_draw, timing, strip, None)


def windows_chart(timing: Timing, ppg: "PpgResult") -> Chart | None:
    """A few seconds of ECG and PPG with the kept windows shaded; None when there are none."""
    if ppg.role is None or not ppg.windows_s.size:
        return None
    start_s = max(0.0, float(np.floor(ppg.windows_s[len(ppg.windows_s) // 2, 0])) - WINDOWS_S / 2)
    strip = Strip(("ecg", ppg.role), (start_s, start_s + WINDOWS_S))
    return partial(_draw, timing, strip, ppg.windows_s)


def _draw(
    timing: Timing, strip: Strip, windows_s: Floats | None, canvas: Canvas, box: QRectF
) -> None:
    whole = Axes(canvas, box.adjusted(LANE_NAMES_PX, 22, -10, -BOTTOM_PX), strip.span_s)
    frame = whole.frame
    height = (whole.frame.height() - 4) / len(strip.roles)
    keys = []
    if windows_s is not None:
        keys.append(Key("Kept window", "band", canvas.tint(canvas.look.roles["ppg"], 0.2)))
        shown = (windows_s[:, 1] > strip.span_s[0]) & (windows_s[:, 0] < strip.span_s[1])
        for start_s, end_s in windows_s[shown]:
            whole.shade(start_s, end_s, keys[0].color)
    for index, role in enumerate(strip.roles):
        lane = QRectF(frame.left(), frame.top() + index * height, frame.width(), height)
        keys += _draw_lane(timing, role, Axes(canvas, lane, strip.span_s), windows_s is None)
    whole.draw_x("Time, s")
    order = ("Corrected", "Left out")
    keys.sort(key=lambda key: order.index(key.text) if key.text in order else -1)
    draw_legend(canvas, box, list(dict.fromkeys(keys)))


def _draw_lane(timing: Timing, role: str, axes: Axes, with_feet: bool) -> list[Key]:
    """Returns the keys of the marks that were drawn."""
    canvas = axes.canvas
    lane = axes.frame
    channel = timing.signals.channel(role)
    assert channel is not None
    color = canvas.look.roles[role]
    left = lane.left() - LANE_NAMES_PX
    canvas.text(left, lane.center().y(), ROLE_NAMES[role], color=color, bold=True)
    times_s, values = Envelope(channel.samples, channel.rate_hz).between(*axes.xs, PRINTED_COLUMNS)
    times_s = np.clip(times_s, *axes.xs)
    if not np.isfinite(values).any():
        canvas.text(lane.center().x(), lane.center().y(), "No samples", align=MIDDLE)
        return []
    if channel.calibrated:
        reach = f"{np.nanmin(values):.0f}–{np.nanmax(values):.0f} mmHg"
        canvas.text(left, lane.center().y() + 13, reach, TICK_PX - 1, canvas.look.muted)
    axes.ys = padded(values, 1e-9 * (1e-9 + np.nanmax(np.abs(values))), 0.13)
    axes.curve(times_s, values, color, 0.9 if role in ("ecg", "pcg") else 1.2)
    if not with_feet and role != "ecg":
        return []
    keys = []
    for marks in _marks(timing, role):
        for beat in np.flatnonzero((marks.times_s >= times_s[0]) & (marks.times_s <= times_s[-1])):
            time_s = marks.times_s[beat]
            value = channel.samples[min(round(time_s * channel.rate_hz), channel.samples.size - 1)]
            y = axes.y(value) if role != "pcg" and np.isfinite(value) else lane.top() + 5
            key = _key(marks, int(beat), canvas.look.text)
            y = min(max(y, lane.top()), lane.bottom())
            radius = CORRECTED_MARK_PX if key.shape == "diamond" else MARK_PX
            canvas.marker(axes.x(time_s), y, key.shape, key.color, radius, hollow=key.hollow)
            keys.append(key)
    return keys


def _marks(timing: Timing, role: str) -> Iterator[_Marks]:
    beats = timing.beats
    heart = timing.heart
    every = np.ones(beats.times_s.size, bool)
    if role == "ecg" and beats.from_ecg:
        used = np.array([reason is None for reason in beats.reasons], bool)
        yield _Marks("R peak", "triangle", beats.times_s, beats.added, used)
    if site := timing.sites.get(role):
        yield _Marks("Foot", "circle", site.foot_s, site.moved, site.used)
    if role == "pcg":
        for name, shape in (("s1", "square"), ("s2", "wedge")):
            yield _Marks(MARK_NAMES[name], shape, heart.marks_s[name], heart.moved[name], every)
    if role == "carotid":
        yield _Marks("Notch", "circle", heart.marks_s["notch"], heart.moved["notch"], every)


def _key(marks: _Marks, beat: int, ink: str) -> Key:
    if not marks.used[beat]:
        return Key("Left out", "cross", ink)
    if marks.moved[beat]:
        return Key("Corrected", "diamond", ink)
    return Key(marks.name, marks.shape, ink, hollow=marks.name != "Foot")
