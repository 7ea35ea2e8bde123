"""Values over the length of a recording, and the circulation model's pressure curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, Key, padded, time_unit
from clinician_app.charts.canvas import Canvas, Chart
from core.cardiac import CardiacOutput
from core.support.arrays import Floats

if TYPE_CHECKING:
    from core.circulation import Estimate
    from core.ppg import PpgResult

MOST_DOTS = 60
MOST_POINTS = 1500
GAP_STEPS = 1.5  # points further apart than this many usual steps are not joined


@dataclass(frozen=True, eq=False)
class _Series:
    name: str
    values: Floats
    role: str  # whose colour it takes
    dashed: bool = False


def output_trend_chart(output: CardiacOutput) -> Chart | None:
    """None for a short recording, or when no minute has a value."""
    if all(point.l_min is None for point in output.trend):
        return None
    times_s = np.array([(point.start_s + point.end_s) / 2 for point in output.trend])
    values = np.array([point.l_min for point in output.trend], float)
    series = [_Series("Estimate for each minute", values, "femoral")]
    return partial(
        _draw, times_s, output.trend[-1].end_s, series, "L/min", float(np.nanmean(values))
    )


def pressure_trend_chart(ppg: "PpgResult") -> Chart | None:
    if (trend := ppg.trend) is None:
        return None
    breaks = np.flatnonzero(np.diff(trend.times_s) > GAP_STEPS * np.diff(trend.times_s).min()) + 1
    named = (("Systolic", trend.sbp_mmhg, "carotid"), ("Diastolic", trend.dbp_mmhg, "femoral"))
    series = [
        _Series(name, np.insert(values, breaks, np.nan), role, dashed=name == "Diastolic")
        for name, values, role in named
        if values is not None
    ]
    times_s = np.insert(trend.times_s, breaks, trend.times_s[breaks])
    return partial(_draw, times_s, times_s[-1] + 5, series, "mmHg, estimated", 40.0)


def transit_chart(ppg: "PpgResult") -> Chart | None:
    if ppg.transit_ms is None:
        return None
    every = 1 + ppg.beat_times_s.size // MOST_POINTS
    values = ppg.beat_transit_ms[::every]
    if not np.isfinite(values).any():
        return None
    series = [_Series("Each beat" if every == 1 else f"One beat in {every}", values, "ppg")]
    return partial(_draw, ppg.beat_times_s[::every], ppg.beat_times_s[-1] + 1, series, "ms", 40.0)


def model_chart(estimate: "Estimate", ventricle: str, artery: str) -> Chart | None:
    """A ventricle's modelled pressure with that of its artery, by their region keys."""
    if (curves := estimate.curves) is None:
        return None
    names = {region.key: region.name for region in estimate.regions}
    series = [
        _Series(names[artery], curves.pressures_mmhg[artery], "carotid"),
        _Series(names[ventricle], curves.pressures_mmhg[ventricle], "femoral", dashed=True),
    ]
    return partial(_draw, curves.times_s, curves.times_s[-1], series, "mmHg", 10.0)


def _draw(
    times_s: Floats,
    end_s: float,
    series: Sequence[_Series],
    unit: str,
    least_span: float,
    canvas: Canvas,
    box: QRectF,
) -> None:
    colors = [canvas.look.roles[each.role] for each in series]
    keys = [
        Key(each.name, "dashed" if each.dashed else "line", color)
        for each, color in zip(series, colors, strict=True)
    ]
    unit_s, name = time_unit(end_s)
    span = padded([each.values for each in series], least_span)
    axes = Axes.inside(canvas, box, (0, end_s / unit_s), span, unit, keys)
    axes.draw_grid(name)
    for each, color in zip(series, colors, strict=True):
        axes.curve(times_s / unit_s, each.values, color, 1.5, 5 if each.dashed else 0)
        if times_s.size > MOST_DOTS:
            continue
        for index in np.flatnonzero(np.isfinite(each.values)):
            x = axes.x(times_s[index] / unit_s)
            y = axes.y(each.values[index])
            canvas.marker(x, y, "circle", color, 2.2)
