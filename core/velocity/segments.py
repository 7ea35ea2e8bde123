"""Transit time and pulse wave velocity for each segment, or the reason for having none."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.detection.replay import Corrected
from core.inputs.recording import SEGMENTS
from core.reasons import timing as why
from core.results.quality import Quality, named_reason, worst
from core.results.timing import Beats, Segment, Site
from core.support.arrays import Flags, Floats, Texts, median
from core.velocity.sites import LEAST_BEATS_FOR_PWV, as_reasons, stands_out

FEW_BEATS_FOR_PWV = 8  # fewer hardly span one breath
# SD over mean; 10% is the usual clinical limit.
FAIR_SCATTER = 0.07
POOR_SCATTER = 0.10
HOPELESS_SCATTER = 0.30
# No breath or posture moves one beat's transit this far.
OUTLIER_SDS = 5.0
OUTLIER_TRANSIT_SHARE = 0.3
# Enough where noise could have moved the beat.
NOISY_SDS = 4.0
NOISY_SHARE = 0.15
NOISY_RESIDUAL = 0.015  # several times a quiet recording's, though on a rough one not unusual
# Enough to leave out a beat whose fit is doubtful too.
ODD_SDS = 3.0
ODD_SHARE = 0.08
TRANSIT_LIMITS_MS = (10.0, 300.0)
PWV_LIMITS_M_S = (2.0, 30.0)
USUAL_PWV_M_S = (3.5, 22.0)  # beyond these, a misplaced sensor is likelier than such an artery
RATE_CHANGE_BPM = 5.0
# The pulse reaches the first of each pair before the second in everyone.
ARRIVAL_ORDER = (
    *SEGMENTS.values(),
    ("carotid", "brachial"),
    ("carotid", "pedal"),
    ("brachial", "radial"),
    ("radial", "pedal"),
)


def measure_segments(
    sites: Mapping[str, Site], beats: Beats, corrected: Corrected, paths_cm: Mapping[str, float]
) -> dict[str, Segment]:
    suspects = _out_of_order(sites, beats)
    segments = {}
    for name, pair in SEGMENTS.items():
        missing = [role for role in pair if role not in sites]
        if missing:
            reason = why.SITE_MISSING.filled(sites=" or ".join(missing))
            segment = _absent(beats.times_s.size, reason)
        else:
            segment = _measure(pair, sites, beats, corrected)
            swapped = suspects.get(pair[0]) or suspects.get(pair[1])
            if swapped:
                segment = _refused(segment, swapped)
        segments[name] = _with_velocity(segment, name, paths_cm.get(name))
    return segments


def with_rate_in_doubt(segment: Segment) -> Segment:
    """Poor, however steady the beats. Not refused: a replay or a stalled computer looks alike."""
    if not segment.quality.usable:
        return segment
    reason = why.SAMPLE_RATE_IN_DOUBT
    return replace(segment, quality=Quality("poor", reason), reason=reason)


def from_one_beat(segment: Segment) -> Segment:
    """Copies of one averaged beat always agree, so their steadiness earns no grade."""
    if not segment.quality.usable:
        return segment
    quality = worst(segment.quality, Quality("fair", why.ONE_AVERAGED_BEAT))
    reason = segment.reason or quality.reason
    return replace(segment, transit_sd_ms=None, pwv_sd_m_s=None, quality=quality, reason=reason)


def _absent(count: int, reason: str) -> Segment:
    return Segment(
        transit_ms=None,
        transit_sd_ms=None,
        path_cm=None,
        pwv_m_s=None,
        pwv_sd_m_s=None,
        beat_transit_ms=np.full(count, np.nan),
        used=np.zeros(count, bool),
        reasons=(reason,) * count,
        in_turn=False,
        quality=Quality("none", reason),
        reason=reason,
    )


def _refused(segment: Segment, reason: str) -> Segment:
    return replace(
        segment,
        transit_ms=None,
        transit_sd_ms=None,
        used=np.zeros_like(segment.used),
        reasons=tuple(own or reason for own in segment.reasons),
        quality=Quality("none", reason),
        reason=reason,
    )


def _in_turn(near: Site, far: Site, beats: Beats) -> bool:
    """Both sites have R-gated feet, and neither was recorded while the other was."""
    together = any(
        why.BEAT_IN_GAP not in pair
        for pair in zip(near.reasons, far.reasons, strict=True)
        if None in pair
    )
    return beats.from_ecg and not together and bool(near.used.any() and far.used.any())


def _beat_transit_ms(near: Site, far: Site, beats: Beats) -> Floats:
    if _in_turn(near, far, beats):
        return 1000 * (far.foot_s - beats.times_s - (near.foot_s - beats.times_s)[near.used].mean())
    return 1000 * (far.foot_s - near.foot_s)


def _out_of_order(sites: Mapping[str, Site], beats: Beats) -> dict[str, str]:
    """Sites that may be swapped. Every segment that touches one would be wrong, not only theirs."""
    reversed_ms = {}
    for first, second in ARRIVAL_ORDER:
        if first in sites and second in sites:
            transit_ms = _beat_transit_ms(sites[first], sites[second], beats)
            transit_ms = transit_ms[sites[second].used & np.isfinite(transit_ms)]
            if transit_ms.size >= LEAST_BEATS_FOR_PWV and np.mean(transit_ms < 0) > 0.75:
                reversed_ms[first, second] = float(median(transit_ms))
    suspects: dict[str, str] = {}
    for first, second in sorted(reversed_ms, key=reversed_ms.__getitem__):
        reason = why.SITES_SWAPPED.filled(near=first, far=second)
        suspects = {first: reason, second: reason} | suspects
    return suspects


def _measure(
    pair: tuple[str, str], sites: Mapping[str, Site], beats: Beats, corrected: Corrected
) -> Segment:
    near = sites[pair[0]]
    far = sites[pair[1]]
    in_turn = _in_turn(near, far, beats)
    transit_ms = _beat_transit_ms(near, far, beats)
    reasons = _site_reasons(pair[1:] if in_turn else pair, sites, beats)
    valid = reasons == ""
    if valid.any():
        reasons[_outliers(transit_ms, valid, pair, corrected)] = why.TRANSIT_OUTLIER
        reasons[valid & (transit_ms <= 0)] = why.FEET_OUT_OF_ORDER.filled(near=pair[0], far=pair[1])
    used = reasons == ""
    segment = replace(
        _absent(used.size, ""),
        beat_transit_ms=transit_ms,
        used=used,
        reasons=as_reasons(reasons),
        in_turn=in_turn,
    )
    channels = worst(*(sites[role].quality.led_by(role) for role in pair))
    count = int(min(used.sum(), near.used.sum()))
    if not channels.usable:
        return _refused(segment, channels.reason or "")
    if valid.sum() >= LEAST_BEATS_FOR_PWV and abs(median(transit_ms[valid])) < TRANSIT_LIMITS_MS[0]:
        return _refused(segment, why.PULSES_TOGETHER.filled(near=pair[0], far=pair[1]))
    if count < LEAST_BEATS_FOR_PWV:
        reason = why.TOO_FEW_FOR_PWV.filled(count=count, least=LEAST_BEATS_FOR_PWV)
        if beats.irregular:
            reason = why.TOO_IRREGULAR_FOR_PWV.filled(too_few=reason)
        return _refused(segment, reason)
    mean_ms = float(transit_ms[used].mean())
    sd_ms = float(transit_ms[used].std(ddof=1))
    if in_turn:
        sd_ms = float(np.hypot(sd_ms, 1000 * (near.foot_s - beats.times_s)[near.used].std(ddof=1)))
    quality = worst(_grade(mean_ms, sd_ms, count, beats), channels)
    if in_turn:
        quality = worst(_rate_change(near, far, beats), quality)
    if not quality.usable:
        return _refused(segment, quality.reason or "")
    return replace(
        segment, transit_ms=mean_ms, transit_sd_ms=sd_ms, quality=quality, reason=quality.reason
    )


def _outliers(
    transit_ms: Floats, valid: Flags, pair: tuple[str, str], corrected: Corrected
) -> Flags:
    """A well-fitted beat stays unless its transit is absurd, and one vouched for always stays."""
    vouched = np.any([corrected.moved[role] | (corrected.choice[role] > 0) for role in pair], 0)
    doubtful = np.any([corrected.automatic[role].doubtful for role in pair], 0)
    noisy = np.any([corrected.automatic[role].residual > NOISY_RESIDUAL for role in pair], 0)
    usual_ms = abs(float(median(transit_ms[valid])))
    absurd = stands_out(transit_ms, valid, OUTLIER_SDS, OUTLIER_TRANSIT_SHARE * usual_ms)
    far = stands_out(transit_ms, valid, NOISY_SDS, NOISY_SHARE * usual_ms)
    odd = stands_out(transit_ms, valid, ODD_SDS, ODD_SHARE * usual_ms)
    return (absurd | (far & noisy) | (odd & doubtful)) & ~vouched


def _site_reasons(roles: tuple[str, ...], sites: Mapping[str, Site], beats: Beats) -> Texts:
    reasons = np.full(beats.times_s.size, "", dtype=object)
    for role in reversed(roles):
        for index in np.flatnonzero(~sites[role].used):
            reason = sites[role].reasons[index] or ""
            reasons[index] = (
                reason if reason == beats.reasons[index] else named_reason(role, reason)
            )
    return reasons


def _grade(mean_ms: float, sd_ms: float, count: int, beats: Beats) -> Quality:
    scatter = sd_ms / mean_ms
    unsteady = why.TRANSIT_UNSTEADY.filled(scatter=scatter)
    if not TRANSIT_LIMITS_MS[0] <= mean_ms <= TRANSIT_LIMITS_MS[1]:
        return Quality("none", why.TRANSIT_IMPOSSIBLE.filled(transit_ms=mean_ms))
    if scatter > HOPELESS_SCATTER:
        return Quality("none", unsteady)
    if beats.irregular:
        return Quality("poor", why.IRREGULAR_PWV)
    if scatter > FAIR_SCATTER:
        return Quality("poor" if scatter > POOR_SCATTER else "fair", unsteady)
    if count < FEW_BEATS_FOR_PWV:
        return Quality("fair", why.FEW_FOR_PWV.filled(count=count))
    return Quality()


def _rate_change(near: Site, far: Site, beats: Beats) -> Quality:
    intervals_s = np.diff(beats.times_s)
    near_bpm = 60 / np.median(intervals_s[near.used[1:]])
    far_bpm = 60 / np.median(intervals_s[far.used[1:]])
    if abs(near_bpm - far_bpm) <= RATE_CHANGE_BPM:
        return Quality()
    return Quality("poor", why.HEART_RATE_CHANGED.filled(near_bpm=near_bpm, far_bpm=far_bpm))


def _with_velocity(segment: Segment, name: str, path_cm: float | None) -> Segment:
    segment = replace(segment, path_cm=path_cm)
    if segment.transit_ms is None or segment.transit_sd_ms is None:
        return segment
    if path_cm is None:
        reason = why.NO_PATH.filled(segment=name)
        if segment.reason:
            reason = why.DOUBT_AND_NO_PATH.filled(doubt=segment.reason, no_path=reason)
        return replace(segment, reason=reason)
    pwv_m_s = 10 * path_cm / segment.transit_ms
    if not PWV_LIMITS_M_S[0] <= pwv_m_s <= PWV_LIMITS_M_S[1]:
        reason = why.PWV_IMPOSSIBLE.filled(path_cm=path_cm)
        return replace(segment, quality=Quality("poor", reason), reason=reason)
    if segment.in_turn:
        sd_m_s = pwv_m_s * segment.transit_sd_ms / segment.transit_ms
    else:
        sd_m_s = float(np.std(10 * path_cm / segment.beat_transit_ms[segment.used], ddof=1))
    if not USUAL_PWV_M_S[0] <= pwv_m_s <= USUAL_PWV_M_S[1]:
        reason = why.PWV_UNLIKELY
        segment = replace(segment, quality=Quality("poor", reason), reason=reason)
    return replace(segment, pwv_m_s=pwv_m_s, pwv_sd_m_s=sd_m_s)
