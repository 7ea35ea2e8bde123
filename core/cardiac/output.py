"""Cardiac output for each site, for each minute and overall."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import fmean

import numpy as np

from core.cardiac.compliance import body_surface_m2, find_compliance
from core.cardiac.pulse import (
    CUFF_HOLDS_S,
    NEEDS_CUFF,
    Unmeasurable,
    cuff_levels,
    usable_spans,
)
from core.cardiac.results import CardiacOutput, Compliance, SiteOutput, TrendPoint
from core.cardiac.runoff import Runoff, measure_runoff, pooled
from core.errors import InputError, check_range
from core.recording import OPTICAL_ROLES, SITES
from core.subject import LIMITS
from core.timing import Timing

MINUTE_S = 60.0
L_MIN_PER_ML_S = 0.06
DYN_S_CM5_PER_WOOD_UNIT = 80.0
OUTPUT_LIMITS_L_MIN = (0.3, 25.0)
METHOD_SD = 0.15
CUFF_SD = 0.10


@dataclass(frozen=True)
class _Stretch:
    """A minute, or the whole of a short recording: each site's runoff, or why it has none."""

    start_s: float
    end_s: float
    runoffs: list[Runoff] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)


def estimate_cardiac_output(timing: Timing) -> CardiacOutput:
    """Cardiac output as compliance x mean pressure / tau, after Korean patent 10-1901398."""
    stretches = _measure(timing)
    answered = [stretch for stretch in stretches if stretch.runoffs]
    mean_mmhg = _overall(answered, "mean_mmhg") if answered else None
    compliance, reason = None, None
    try:
        compliance = find_compliance(timing, mean_mmhg)
    except Unmeasurable as refusal:
        reason = str(refusal)
    result = CardiacOutput(
        mean_mmhg=mean_mmhg,
        compliance=compliance,
        reason=reason if answered else _why_none(timing, stretches),
        sites={
            name: _site_output(timing, name, stretches, compliance, reason)
            for name in SITES
            if name in timing.sites
        },
        trend=tuple(
            _trend_point(timing, s, compliance, reason) for s in stretches if len(stretches) > 1
        ),
    )
    if mean_mmhg is None:
        return replace(result, index_reason=result.reason)
    mmhg_s = _overall(answered, "mmhg_s")
    l_min, reason = _flow(mmhg_s, compliance, reason)
    result = replace(result, tau_s=mean_mmhg / mmhg_s, reason=reason, index_reason=reason)
    if l_min is None or compliance is None:
        return result
    surface_m2, rate_bpm = body_surface_m2(timing.subject), timing.beats.heart_rate_bpm
    factor = math.exp(1.96 * math.hypot(METHOD_SD, CUFF_SD, compliance.log_sd))
    return replace(
        result,
        l_min=l_min,
        range_l_min=(l_min / factor, l_min * factor),
        index_l_min_m2=surface_m2 and l_min / surface_m2,
        index_reason=None if surface_m2 else "Enter height and weight.",
        stroke_volume_ml=rate_bpm and 1000 * l_min / rate_bpm,
        resistance_dyn_s_cm5=DYN_S_CM5_PER_WOOD_UNIT * mean_mmhg / l_min,
        basis="pressure decay at the " + ", ".join(n for n, s in result.sites.items() if s.weight),
    )


def compliance_for_reference(timing: Timing, reference_l_min: float) -> float:
    """The k, in mL/mmHg, with which this recording gives the reference cardiac output."""
    check_range("The reference cardiac output", reference_l_min, *OUTPUT_LIMITS_L_MIN, "L/min")
    stretches = _measure(timing)
    answered = [stretch for stretch in stretches if stretch.runoffs]
    if not answered:
        raise InputError(f"This recording cannot be calibrated. {_why_none(timing, stretches)}")
    compliance = reference_l_min / (L_MIN_PER_ML_S * _overall(answered, "mmhg_s"))
    _, low, high, unit = LIMITS["compliance_ml_per_mmhg"]
    if not low <= compliance <= high:
        raise InputError(
            f"{reference_l_min:g} L/min would need a compliance of {compliance:.2f} {unit}, "
            f"outside {low:g} to {high:g}. Check the reference value and the cuff pressure."
        )
    return compliance


def _measure(timing: Timing) -> list[_Stretch]:
    duration_s = timing.recording.duration_s
    count = round(duration_s / MINUTE_S) if duration_s >= 2 * MINUTE_S else 1
    edges_s = [*(MINUTE_S * minute for minute in range(count)), duration_s]
    stretches = [_Stretch(*edges) for edges in pairwise(edges_s)]
    for name in (name for name in SITES if name in timing.sites):
        channel = timing.recording.channel(name)
        assert channel is not None
        try:
            spans = usable_spans(timing, name)
            if not channel.calibrated and cuff_levels(timing.subject) is None:
                raise Unmeasurable(NEEDS_CUFF)
        except Unmeasurable as refusal:
            for stretch in stretches:
                stretch.reasons[name] = str(refusal)
            continue
        for stretch in stretches:
            try:
                if not channel.calibrated and stretch.start_s >= CUFF_HOLDS_S:
                    raise Unmeasurable("The cuff reading is too old.")
                within = spans.between(stretch.start_s, stretch.end_s)
                stretch.runoffs.append(measure_runoff(name, channel, within, timing.subject))
            except Unmeasurable as refusal:
                stretch.reasons[name] = str(refusal)
    return stretches


def _overall(answered: Sequence[_Stretch], attribute: str) -> float:
    return fmean(pooled(stretch.runoffs, attribute) for stretch in answered)


def _why_none(timing: Timing, stretches: Sequence[_Stretch]) -> str:
    reasons = [reason for stretch in stretches for reason in stretch.reasons.values()]
    if reasons:
        return max(dict.fromkeys(reasons), key=reasons.count)
    if any(timing.recording.channel(role) for role in OPTICAL_ROLES):
        return "A PPG is not a pressure. Cardiac output needs a pressure pulse from an artery."
    return "Cardiac output needs a pressure pulse from an artery."


def _flow(
    mmhg_s: float, compliance: Compliance | None, reason: str | None
) -> tuple[float | None, str | None]:
    if compliance is None:
        return None, reason
    l_min = L_MIN_PER_ML_S * compliance.ml_per_mmhg * mmhg_s
    if not OUTPUT_LIMITS_L_MIN[0] <= l_min <= OUTPUT_LIMITS_L_MIN[1]:
        return None, "The result is implausible. Check the cuff pressure and the compliance."
    return l_min, None


def _site_output(
    timing: Timing,
    name: str,
    stretches: Sequence[_Stretch],
    compliance: Compliance | None,
    reason: str | None,
) -> SiteOutput:
    channel = timing.recording.channel(name)
    from_cuff = channel is not None and not channel.calibrated
    own = [r for stretch in stretches for r in stretch.runoffs if r.site == name]
    if not own:
        return SiteOutput(from_cuff=from_cuff, reason=stretches[0].reasons[name])
    mean_mmhg, mmhg_s = fmean(r.mean_mmhg for r in own), fmean(r.arx_mmhg_s for r in own)
    typical = min(own, key=lambda r: abs(r.response.tau_s - mean_mmhg / mmhg_s))
    l_min, reason = _flow(mmhg_s, compliance, reason)
    weight = fmean(
        np.average([r.site == name for r in s.runoffs], weights=[r.weight for r in s.runoffs])
        for s in stretches
        if s.runoffs
    )
    return SiteOutput(
        l_min=l_min,
        tau_s=mean_mmhg / mmhg_s,
        mean_mmhg=mean_mmhg,
        from_cuff=from_cuff,
        beats_used=sum(r.beats_used for r in own),
        weight=weight,
        response=typical.response,
        response_span_s=typical.span_s,
        reason=reason,
    )


def _trend_point(
    timing: Timing, stretch: _Stretch, compliance: Compliance | None, reason: str | None
) -> TrendPoint:
    point = TrendPoint(start_s=stretch.start_s, end_s=stretch.end_s)
    if not stretch.runoffs:
        return replace(point, reason=_why_none(timing, [stretch]))
    mean_mmhg, mmhg_s = pooled(stretch.runoffs, "mean_mmhg"), pooled(stretch.runoffs, "mmhg_s")
    l_min, reason = _flow(mmhg_s, compliance, reason)
    return replace(point, l_min=l_min, mean_mmhg=mean_mmhg, tau_s=mean_mmhg / mmhg_s, reason=reason)
