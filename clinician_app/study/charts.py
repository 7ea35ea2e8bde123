"""A study's plots, for the screen and the page."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, padded
from clinician_app.charts.canvas import Canvas, Chart
from clinician_app.study.section import Scatter, Strips

LEVEL_NAMES_PX = 112
LEVEL_TEXT_PX = 11
STRIP_WIDTH = 0.3  # of the distance between two strips
GOLDEN_SHARE = 0.618  # steps of this spread the points evenly, and always alike
CROWD = 150  # more points than this are drawn smaller


def study_chart(picture: Scatter | Strips | None) -> Chart | None:
    if isinstance(picture, Scatter):
        return partial(_draw_scatter, picture)
    return None if picture is None else partial(_draw_strips, picture)


def _draw_scatter(scatter: Scatter, canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    xs, ys = np.array(scatter.points).T
    ends = [end for _, level in scatter.levels for end in (level.low, level.high)]
    low, high = padded([0, *ys, *ends], 0.01, 0.06)
    if min(*ys, *ends) >= 0:
        low = 0
    room = box.adjusted(0, 0, -LEVEL_NAMES_PX, 0)
    axes = Axes.inside(canvas, room, padded(xs, 0.1), (low, high), scatter.y_name)
    frame = axes.frame
    for _, level in scatter.levels:
        top = axes.y(level.high)
        band = QRectF(frame.left(), top, frame.width(), axes.y(level.low) - top)
        canvas.box(band, canvas.tint(look.accent, 0.13))
    axes.draw_grid(scatter.x_name)
    for name, level in scatter.levels:
        axes.level(level.value, look.accent, 1.4, 5 if "limit" in name else 0)
        canvas.text(frame.right() + 6, axes.y(level.value) + 4, name, LEVEL_TEXT_PX, look.muted)
    for x, y in scatter.points:
        canvas.marker(axes.x(x), axes.y(y), "circle", look.text, _radius(xs.size), hollow=True)


def _draw_strips(strips: Strips, canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    every = np.concatenate(strips.columns)
    axes = Axes.inside(canvas, box, (-0.6, 1.6), padded(every, 0.1), strips.y_name)
    room = axes.frame.width() / 2.4
    names = [canvas.face.elided(name, LEVEL_TEXT_PX, room) for name in strips.names]
    axes.draw_grid("Bars mark the means", enumerate(names))
    places = [
        axes.x(place + STRIP_WIDTH * (np.arange(values.size) * GOLDEN_SHARE % 1 - 0.5))
        for place, values in enumerate(strips.columns)
    ]
    heights = [axes.y(values) for values in strips.columns]
    if strips.paired:
        for x1, y1, x2, y2 in zip(places[0], heights[0], places[1], heights[1], strict=True):
            canvas.line(x1, y1, x2, y2, canvas.tint(look.muted, 0.35), 0.8)
    for place, values in enumerate(strips.columns):
        for x, y in zip(places[place], heights[place], strict=True):
            canvas.marker(x, y, "circle", look.text, _radius(every.size), hollow=True)
        y = axes.y(values.mean())
        left = axes.x(place - STRIP_WIDTH)
        canvas.line(left, y, axes.x(place + STRIP_WIDTH), y, look.accent, 2.5)


def _radius(points: int) -> float:
    return 1.8 if points > CROWD else 3.0
