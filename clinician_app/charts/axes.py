"""Scales, grid lines and legends."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.canvas import CHART_TEXT_PX, MIDDLE, RIGHT, Canvas
from core.support.arrays import Floats

Span = tuple[float, float]
TICK_PX = 11
MOST_TICKS = 7
LEGEND_ROW_PX = 17
SWATCH_PX = 18
BOTTOM_PX = 34


@dataclass(frozen=True)
class Key:
    """One entry of a legend. `shape` is line, dashed, band or one of the canvas's markers."""

    text: str
    shape: str
    color: str
    hollow: bool = False


class Axes:
    """Maps values into `frame`. Nothing is drawn until `draw_grid`."""

    def __init__(self, canvas: Canvas, frame: QRectF, xs: Span, ys: Span = (0, 1)) -> None:
        self.canvas = canvas
        self.frame = frame
        self.xs = xs
        self.ys = ys

    @classmethod
    def inside(
        cls, canvas: Canvas, box: QRectF, xs: Span, ys: Span, unit: str, keys: Sequence[Key] = ()
    ) -> "Axes":
        """Draw the y unit and the legend along the top of `box`, and take what is left."""
        start = canvas.text(box.left(), box.top() + 11, unit, TICK_PX, canvas.look.muted) + 18
        top = draw_legend(canvas, box.adjusted(start - box.left(), 0, 0, 0), keys) + 8
        return cls(canvas, box.adjusted(32, top, -10, -BOTTOM_PX), xs, ys)

    def x(self, value: Any) -> Any:
        low, high = self.xs
        return self.frame.left() + (value - low) / (high - low) * self.frame.width()

    def y(self, value: Any) -> Any:
        low, high = self.ys
        return self.frame.bottom() - (value - low) / (high - low) * self.frame.height()

    def curve(self, xs: Floats, ys: Floats, color: str, width: float = 1.8, dash: int = 0) -> None:
        self.canvas.curve(self.x(xs), self.y(ys), color, width, dash)

    def shade(self, start: float, stop: float, color: str) -> None:
        left, right = np.clip(
            self.x(np.array([start, stop])), self.frame.left(), self.frame.right()
        )
        self.canvas.box(QRectF(left, self.frame.top(), right - left, self.frame.height()), color)

    def level(self, value: float, color: str, width: float = 1, dash: int = 0) -> None:
        y = self.y(value)
        self.canvas.line(self.frame.left(), y, self.frame.right(), y, color, width, dash)

    def draw_grid(self, x_name: str, x_ticks: Iterable[tuple[float, str]] | None = None) -> None:
        look = self.canvas.look
        for value in ticks(self.ys, min(self.frame.height() / 26, MOST_TICKS)):
            self.level(value, look.grid)
            x = self.frame.left() - 6
            y = self.y(value) + 4
            self.canvas.text(x, y, f"{value:.10g}", TICK_PX, look.muted, align=RIGHT)
        self.draw_x(x_name, x_ticks)

    def draw_x(self, name: str, labels: Iterable[tuple[float, str]] | None = None) -> None:
        canvas = self.canvas
        muted = self.canvas.look.muted
        bottom = self.frame.bottom()
        canvas.line(self.frame.left(), bottom, self.frame.right(), bottom, muted, 0.8)
        if labels is None:
            labels = (
                (value, f"{value:.10g}")
                for value in ticks(self.xs, min(self.frame.width() / 48, 2 * MOST_TICKS))
            )
        for value, text in labels:
            canvas.line(self.x(value), bottom, self.x(value), bottom + 4, muted, 0.8)
            canvas.text(self.x(value), bottom + 16, text, TICK_PX, muted, align=MIDDLE)
        canvas.text(self.frame.center().x(), bottom + 31, name, TICK_PX, muted, align=MIDDLE)


def ticks(span: Span, most: float) -> list[float]:
    """Round values inside the span, at steps of 1, 2 or 5 times a power of ten."""
    least = (span[1] - span[0]) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
    first = math.ceil(span[0] / step - 1e-9)
    last = math.floor(span[1] / step + 1e-9)
    return [round(index * step, 10) + 0.0 for index in range(first, last + 1)]


def padded(values: Any, least: float, share: float = 0.1) -> Span:
    """A span around the finite values, at least `least` wide so that noise never looks large."""
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    half = max((high - low) * (0.5 + share), least / 2)
    return (low + high) / 2 - half, (low + high) / 2 + half


def time_unit(duration_s: float) -> tuple[float, str]:
    """Seconds in the unit that suits this duration, and the axis's name."""
    if duration_s > 3 * 3600:
        return 3600, "Time, hours"
    if duration_s >= 120:
        return 60, "Time, minutes"
    return 1, "Time, s"


def draw_legend(canvas: Canvas, box: QRectF, keys: Sequence[Key]) -> float:
    """Draw the keys in rows against the top right corner. Returns the height that they took."""
    rows: list[list[tuple[Key, float]]] = [[]]
    for key in keys:
        width = SWATCH_PX + 17 + canvas.face.width(key.text, TICK_PX)
        if rows[-1] and sum(taken for _, taken in rows[-1]) + width > box.width() + 12:
            rows.append([])
        rows[-1].append((key, width))
    for index, row in enumerate(rows):
        x = box.right() + 12 - sum(width for _, width in row)
        y = box.top() + 7
        for key, width in row:
            _draw_key(canvas, x, y + index * LEGEND_ROW_PX, key)
            x += width
    return len(rows) * LEGEND_ROW_PX


def draw_tag(canvas: Canvas, x: float, y: float, text: str, align: float = MIDDLE) -> None:
    """A bold label on a plate, readable over any line."""
    width = canvas.face.width(text, CHART_TEXT_PX, True)
    canvas.box(QRectF(x - align * width - 3, y - 12, width + 6, 16), canvas.look.card, radius=3)
    canvas.text(x, y, text, bold=True, align=align)


def _draw_key(canvas: Canvas, x: float, y: float, key: Key) -> None:
    if key.shape == "band":
        canvas.box(QRectF(x, y - 5, SWATCH_PX, 10), key.color)
    elif key.shape in ("line", "dashed"):
        canvas.line(x, y, x + SWATCH_PX, y, key.color, 1.8, 4 if key.shape == "dashed" else 0)
    else:
        canvas.marker(x + SWATCH_PX - 5, y, key.shape, key.color, 3.2, hollow=key.hollow)
    canvas.text(x + SWATCH_PX + 5, y + 4, key.text, TICK_PX, canvas.look.muted)
