"""Intervals from the heart sounds and the carotid dicrotic notch."""

from collections.abc import Mapping

import numpy as np

from core.detection.replay import Corrected
from core.inputs.corrections import HEART_MARKS
from core.reasons.timing import (
    HEART_MARKS_DISAGREE,
    HEART_NEEDS_CAROTID,
    HEART_NEEDS_NOTCH,
    HEART_NEEDS_SOUNDS,
    HEART_NEEDS_TRANSIT,
)
from core.results.quality import Quality
from core.results.timing import Beats, HeartTiming, Segment, Site
from core.support.arrays import Flags, Floats, median
from core.velocity.sites import stands_out

LEAST_BEATS_FOR_INTERVAL = 3
HEART_CAROTID_LIMITS_MS = (3.0, 70.0)
EJECTION_LIMITS_MS = (100.0, 450.0)
PRE_EJECTION_LIMITS_MS = (10.0, 200.0)
LARGEST_SD_MS = 15.0


def measure_heart(
    corrected: Corrected,
    beats: Beats,
    sites: Mapping[str, Site],
    aortic: Segment,
    sounds: Quality | None,
) -> HeartTiming:
    """Heart to carotid is S2 to notch; ejection is foot to notch; pre-ejection counts from R."""
    s2_s = corrected.heart_s["s2"]
    notch_s = corrected.heart_s["notch"]
    moved = {name: corrected.moved[name] for name in HEART_MARKS}
    heart_carotid_ms = None
    heart_femoral_ms = None
    ejection_ms = None
    pre_ejection_ms = None
    carotid = sites.get("carotid")
    if carotid is not None:
        used = carotid.used
        vouched = moved["s2"] | moved["notch"] | carotid.moved
        ejection_s = notch_s - carotid.foot_s
        ejection_ms = _mean_ms(ejection_s, used, vouched, EJECTION_LIMITS_MS)
        heart_carotid_ms = _mean_ms(notch_s - s2_s, used, vouched, HEART_CAROTID_LIMITS_MS)
        if heart_carotid_ms is not None:
            waiting_s = s2_s - beats.times_s - ejection_s
            pre_ejection_ms = _mean_ms(waiting_s, used, vouched, PRE_EJECTION_LIMITS_MS)
            if aortic.transit_ms is not None:
                heart_femoral_ms = heart_carotid_ms + aortic.transit_ms

    reason: str | None
    if carotid is None or not carotid.quality.usable:
        reason = HEART_NEEDS_CAROTID
    elif ejection_ms is None:
        reason = HEART_NEEDS_NOTCH
    elif sounds is None:
        reason = HEART_NEEDS_SOUNDS
    elif heart_carotid_ms is None and not sounds.usable:
        reason = sounds.led_by("heart sounds").reason
    elif heart_carotid_ms is None or pre_ejection_ms is None:
        reason = HEART_MARKS_DISAGREE
    else:
        reason = HEART_NEEDS_TRANSIT if heart_femoral_ms is None else None
    return HeartTiming(
        corrected.heart_s,
        moved,
        heart_carotid_ms,
        heart_femoral_ms,
        ejection_ms,
        pre_ejection_ms,
        reason,
    )


def _mean_ms(
    intervals_s: Floats, used: Flags, vouched: Flags, limits_ms: tuple[float, float]
) -> float | None:
    values_ms = 1000 * intervals_s
    known = used & np.isfinite(values_ms)
    values_ms = values_ms[known & (vouched | ~stands_out(values_ms, known, 3.0, 8.0))]
    if values_ms.size < max(LEAST_BEATS_FOR_INTERVAL, used.sum() / 4):
        return None
    # Steps between beats, since a long recording may drift for real.
    if median(np.abs(np.diff(values_ms))) > LARGEST_SD_MS:
        return None
    mean_ms = float(values_ms.mean())
    return mean_ms if limits_ms[0] <= mean_ms <= limits_ms[1] else None
