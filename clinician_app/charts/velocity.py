"""Aortic PWV against age, and from visit to visit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from clinician_app.charts.axes import Axes, Key, draw_tag, padded
from clinician_app.charts.canvas import Canvas, Chart
from core import clinical
from core.clinical.reference import ADULT_YEARS
from core.inputs.subject import Subject
from core.records import TrendPoint

OLDEST_SHOWN_YEARS = 85
DATE_PX = 84  # the room that one date needs on the axis
THRESHOLD = f"{clinical.CUTOFF_M_S:g} m/s threshold"


def age_chart(pwv_m_s: float | None, subject: Subject) -> Chart | None:
    """None without a PWV or an adult's age. Without a cuff pressure there is no band."""
    if pwv_m_s is None or subject.age_years is None or subject.age_years < ADULT_YEARS:
        return None
    bands = clinical.age_chart(clinical.pressure_class(subject.sbp_mmhg, subject.dbp_mmhg))
    return partial(_draw_ages, pwv_m_s, subject.age_years, bands)


def visits_chart(trend: Sequence[TrendPoint]) -> Chart | None:
    """Visits stand evenly spaced and unjoined: a line would suggest a change that is not there."""
    return partial(_draw_visits, trend) if len(trend) > 1 else None


def _draw_ages(
    pwv_m_s: float, age_years: float, bands: Sequence[clinical.Band], canvas: Canvas, box: QRectF
) -> None:
    look = canvas.look
    tint = canvas.tint(canvas.look.accent, 0.2)
    oldest = max(OLDEST_SHOWN_YEARS, age_years + 3)
    top = 1.1 * max(12.0, pwv_m_s + 1, *(band.p90_m_s for band in bands))
    keys = [Key("Median", "line", look.accent), Key("10th–90th percentile", "band", tint)]
    keys = [*keys[: 2 * bool(bands)], Key(THRESHOLD, "dashed", look.poor)]
    axes = Axes.inside(canvas, box, (ADULT_YEARS, oldest), (min(4, pwv_m_s - 1), top), "m/s", keys)
    # Steps, since the source gives one value for each age group and the verdict goes by those.
    ages = np.ravel([(band.from_years, band.to_years or oldest) for band in bands])
    low, middle, high = (
        np.repeat([getattr(band, name) for band in bands], 2)
        for name in ("p10_m_s", "median_m_s", "p90_m_s")
    )
    axes.draw_grid("Age, years")
    canvas.band(axes.x(ages), axes.y(low), axes.y(high), tint)
    for start in range(0, ages.size, 2):
        axes.curve(ages[start : start + 2], middle[start : start + 2], look.accent)
    axes.level(clinical.CUTOFF_M_S, look.poor, 1.4, 6)
    x = axes.x(age_years)
    y = axes.y(pwv_m_s)
    # The label stands clear of the band, whose edge beside the dot is what the reader looks for.
    canvas.line(x, y, x, axes.frame.top() + 8, look.text, 0.8, 2)
    place = (x - axes.frame.left()) / axes.frame.width()
    draw_tag(canvas, x, axes.frame.top() + 8, f"{pwv_m_s:.2f} m/s at {int(age_years)}", place)
    canvas.marker(x, y, "circle", look.text, 4.6)


def _draw_visits(trend: Sequence[TrendPoint], canvas: Canvas, box: QRectF) -> None:
    look = canvas.look
    tint = canvas.tint(canvas.look.accent, 0.2)
    limits = {
        index: clinical.variation_limits(trend[index - 1].pwv_m_s)
        for index, point in enumerate(trend)
        if index and point.change and point.change.exceeds_variation is not None
    }
    values = [*(point.pwv_m_s for point in trend), *np.ravel(list(limits.values()))]
    keys = [Key("Normal variation from the visit before", "band", tint)] * bool(limits)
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
            draw_tag(canvas, x, y - 13, f"{point.pwv_m_s:.2f}")


def _visit_style(point: TrendPoint, canvas: Canvas) -> Key:
    if point.change and point.change.exceeds_variation is None:
        return Key("Not comparable", "circle", canvas.look.muted, hollow=True)
    if point.change and point.change.exceeds_variation:
        return Key("Beyond it", "diamond", canvas.look.text)
    return Key("", "circle", canvas.look.text)
