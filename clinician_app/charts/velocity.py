"""Aortic PWV against age, and from visit to visit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, Key, draw_tag, padded
from clinician_app.charts.canvas import Canvas, Chart
from core import clinical
from core.clinical.interpretation import Placing
from core.clinical.reference import ADULT_YEARS
from core.records import TrendPoint

OLDEST_SHOWN_YEARS = 85
DATE_PX = 84  # the room that one date needs on the axis
THRESHOLD = f"{clinical.CUTOFF_M_S:g} m/s threshold"


def age_chart(placing: Placing, age_years: float | None) -> Chart | None:
    """None where no reference value applies. Without a pressure class there is no band."""
    if placing.pwv_m_s is None or age_years is None:
        return None
    bands = placing.people.bands if placing.people else ()
    return partial(_draw_ages, placing.pwv_m_s, age_years, bands)


def visits_chart(trend: Sequence[TrendPoint]) -> Chart | None:
    """Visits stand evenly spaced and unjoined: a line would suggest a change that is not there."""
    return partial(_draw_visits, trend) if len(trend) > 1 else None


def _draw_ages(
    pwv_m_s: float, age_years: float, bands: Sequence[clinical.Band], canvas: Canvas, box: QRectF
) -> None:
    look = canvas.look
    tint = canvas.tint(look.accent, 0.2)
    oldest = max(OLDEST_SHOWN_YEARS, age_years + 3, *(band.from_years + 5 for band in bands))
    bottom = min(4, pwv_m_s - 1, *(band.p10_m_s for band in bands))
    top = 1.1 * max(12.0, pwv_m_s + 1, *(band.p90_m_s for band in bands))
    keys = [Key(THRESHOLD, "dashed", look.poor)]
    if bands:
        keys = [
            Key("Median", "line", look.accent),
            Key("10th–90th percentile", "band", tint),
            *keys,
        ]
    axes = Axes.inside(canvas, box, (ADULT_YEARS, oldest), (bottom, top), "m/s", keys)
    axes.draw_grid("Age, years")
    # Steps, since the source gives one value for each age group and the verdict goes by those.
    for band in bands:
        ages = np.clip([band.from_years, band.to_years or oldest], ADULT_YEARS, oldest)
        lows = np.full(2, band.p10_m_s)
        highs = np.full(2, band.p90_m_s)
        canvas.band(axes.x(ages), axes.y(lows), axes.y(highs), tint)
        axes.curve(ages, np.full(2, band.median_m_s), look.accent)
    axes.level(clinical.CUTOFF_M_S, look.poor, 1.4, 6)
    x = axes.x(age_years)
    y = axes.y(pwv_m_s)
    # The label stands clear of the band, whose edge beside the dot is what the reader looks for.
    canvas.line(x, y, x, axes.frame.top() + 8, look.text, 0.8, 2)
    place = (x - axes.frame.left()) / axes.frame.width()
    draw_tag(canvas, x, axes.frame.top() + 8, f"{pwv_m_s:.1f} m/s at {int(age_years)}", place)
    canvas.marker(x, y, "circle", look.text, 4.6)


def _draw_visits(trend: Sequence[TrendPoint], canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    tint = canvas.tint(canvas.look.accent, 0.2)
    limits = {
        index: point.change.variation.limits(trend[index - 1].pwv_m_s)
        for index, point in enumerate(trend)
        if index and point.change and point.change.exceeds_variation is not None
    }
    values = [*(point.pwv_m_s for point in trend), *np.ravel(list(limits.values()))]
    keys = [Key("Normal variation from the visit before", "band", tint)] if limits else []
    styles = [_visit_style(point, canvas) for point in trend]
    keys += [*dict.fromkeys(key for key in styles if key.text), Key(THRESHOLD, "dashed", look.poor)]
    span = padded([*values, clinical.CUTOFF_M_S], 6)
    axes = Axes.inside(canvas, box, (-0.5, len(trend) - 0.5), span, "m/s", keys)
    slot_px = axes.frame.width() / len(trend)
    every = int(DATE_PX // slot_px) + 1
    days = [(index, str(point.result.visit.day)) for index, point in enumerate(trend)]
    axes.draw_grid("Visit", days[::-every])
    half = min(22, 0.36 * slot_px)
    for index, (low, high) in limits.items():
        top = axes.y(high)
        canvas.box(QRectF(axes.x(index) - half, top, 2 * half, axes.y(low) - top), tint, radius=3)
    axes.level(clinical.CUTOFF_M_S, look.poor, 1.4, 6)
    for index, (point, key) in enumerate(zip(trend, styles, strict=True)):
        x = axes.x(index)
        y = axes.y(point.pwv_m_s)
        canvas.marker(x, y, key.shape, key.color, 4.4, hollow=key.hollow)
        if slot_px > 44:
            draw_tag(canvas, x, y - 13, f"{point.pwv_m_s:.1f}")


def _visit_style(point: TrendPoint, canvas: Canvas) -> Key:
    if point.change and point.change.exceeds_variation is None:
        return Key("Not comparable", "circle", canvas.look.muted, hollow=True)
    if point.change and point.change.exceeds_variation:
        return Key("Beyond it", "diamond", canvas.look.text)
    return Key("", "circle", canvas.look.text)
