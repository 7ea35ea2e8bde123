"""The marks' shapes: a circle is automatic, a diamond corrected, a cross left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF
from PySide6.QtGui import QBrush, QPainterPath, QPen, QPolygonF, QTransform

from clinician_app import theme
from core.support.arrays import Flags, Floats

MARK_LEGEND = "● automatic   ◆ corrected   ✕ left out   ? doubtful"
DIAMOND_SCALE = 1.45  # gives it about the circle's weight


@dataclass(frozen=True)
class Style:
    """`shape` is one of pyqtgraph's symbols, "diamond" or "?". No colour leaves it unpainted."""

    shape: str
    size_px: float
    fill: str | None = None
    edge: str | None = None


@dataclass(frozen=True, eq=False)
class Points:
    xs: ArrayLike
    ys: ArrayLike
    style: Style


def mark_points(
    xs: Floats, ys: Floats, color: str, size_px: float, *, moved: Flags, used: Flags
) -> list[Points]:
    """Marks in the shapes that `MARK_LEGEND` explains."""
    look = theme.colors()
    diamond_px = DIAMOND_SCALE * size_px
    kinds = (
        (used & ~moved, Style("o", size_px, color)),
        (used & moved, Style("diamond", diamond_px, color, look.text)),
        (~used & moved, Style("diamond", diamond_px, look.card, look.text)),
        (~used, Style("x", diamond_px, look.poor)),
    )
    return [Points(xs[which], ys[which], style) for which, style in kinds if which.any()]


class Markers(pg.ScatterPlotItem):
    """All of a plot's marks in one item. Points without a place are left out."""

    def show_points(self, groups: Iterable[Points]) -> None:
        xs: list[float] = []
        ys: list[float] = []
        styles: list[Style] = []
        for group in groups:
            places = np.column_stack([group.xs, group.ys])
            places = places[np.isfinite(places).all(axis=1)]
            xs += places[:, 0].tolist()
            ys += places[:, 1].tolist()
            styles += [group.style] * len(places)
        self.setData(
            x=xs,
            y=ys,
            symbol=[_symbol(style.shape) for style in styles],
            size=[style.size_px for style in styles],
            pen=[_pen(style.edge) for style in styles],
            brush=[_brush(style.fill) for style in styles],
        )


# pyqtgraph draws each style once and stamps it, as long as it is given the very same objects.
@cache
def _pen(color: str | None) -> QPen:
    return pg.mkPen(color)


@cache
def _brush(color: str | None) -> QBrush:
    return pg.mkBrush(color)


@cache
def _symbol(shape: str) -> QPainterPath | str:
    path = QPainterPath()
    if shape == "diamond":  # pyqtgraph's own is narrow, and hard to tell from a circle
        corners = ((0, -0.5), (0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5))
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
        return path
    if shape == "?":
        path.addText(0, 0, theme.font(40, bold=True), shape)
        box = path.boundingRect()
        scale = 1 / max(box.height(), 1)
        return QTransform.fromScale(scale, scale).map(path.translated(-box.center()))
    return shape
