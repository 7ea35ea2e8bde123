"""Transit time and pulse wave velocity for each segment, or the reason for having none."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.clinical.distances import path_limits_cm
from core.detection.replay import Corrected
from core.inputs.recording import SEGMENTS
from core.inputs.subject import Subject
from core.reasons import Reason
from core.reasons import timing as why
from core.results.quality import Quality, worst
from core.results.timing import Beats, Segment, Site
from core.velocity.mixups import (
    SHORTEST_TRANSIT_MS,
    limbs_seem_swapped,
    misplaced_sites,
    sensors_seem_unlike,
)
from core.velocity.sites import LEAST_BEATS_FOR_PWV, as_reasons
from core.velocity.transit import measure_transits

FEW_BEATS_FOR_PWV = 8  # fewer hardly span one breath
# The transit's SD over its mean; 10% is the usual clinical limit.
FAIR_SCATTER = 0.07
POOR_SCATTER = 0.10
HOPELESS_SCATTER = 0.30
LONGEST_TRANSIT_MS = 300.0
PWV_LIMITS_M_S = (2.0, 30.0)
USUAL_PWV_M_S = (3.5, 22.0)  # beyond these, a misplaced sensor is likelier than such an artery
RATE_CHANGE_BPM = 5.0


def measure_segments(
    sites: Mapping[str, Site],
    channels: Mapping[str, Quality],
    beats: Beats,
    corrected: Corrected,
    subject: Subject,
) -> dict[str, Segment]:
    """`channels` has every channel's grade, also for a pulse that was refused and has no site."""
    misplaced = misplaced_sites(sites, beats)
    count = beats.times_s.size
    segments = {}
    for name, pair in SEGMENTS.items():
        missing = [role for role in pair if role not in channels]
        if missing:
            segment = _absent(count, why.SITE_MISSING.filled(sites=" or ".join(missing)))
        else:
            quality = worst(*(channels[role].led_by(role) for role in pair))
            if all(role in sites for role in pair):
                segment = _measure(pair, sites, quality, beats, corrected)
            else:
                segment = _absent(count, quality.reason)
            mixup = misplaced.get(pair[0]) or misplaced.get(pair[1])
            if mixup:
                segment = _refused(segment, mixup)
        segments[name] = _with_velocity(segment, name, subject)
    if limbs_seem_swapped(segments):
        return {name: doubted(each, why.LIMBS_SWAPPED) for name, each in segments.items()}
    return segments


def doubted(segment: Segment, reason: str) -> Segment:
    """Poor, however steady the beats. The value stays, since it may yet be right."""
    if not segment.quality.usable:
        return segment
    return replace(segment, quality=Quality("poor", reason), reason=reason)


def from_one_beat(segment: Segment) -> Segment:
    """Copies of one averaged beat always agree, so their steadiness earns no grade."""
    if not segment.quality.usable:
        return segment
    quality = worst(segment.quality, Quality("fair", why.ONE_AVERAGED_BEAT))
    reason = segment.reason or quality.reason
    return replace(segment, transit_sd_ms=None, pwv_sd_m_s=None, quality=quality, reason=reason)


def _absent(count: int, reason: str | None) -> Segment:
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
        doubtful=np.zeros(count, bool),
    )


def _refused(segment: Segment, reason: str | None) -> Segment:
    return replace(
        segment,
        transit_ms=None,
        transit_sd_ms=None,
        used=np.zeros_like(segment.used),
        reasons=tuple(own or reason for own in segment.reasons),
        quality=Quality("none", reason),
        reason=reason,
    )


def _measure(
    pair: tuple[str, str],
    sites: Mapping[str, Site],
    channels: Quality,
    beats: Beats,
    corrected: Corrected,
) -> Segment:
    near = sites[pair[0]]
    far = sites[pair[1]]
    transits = measure_transits(pair, sites, beats, corrected)
    used = transits.reasons == ""
    segment = replace(
        _absent(used.size, None),
        beat_transit_ms=transits.beat_ms,
        used=used,
        reasons=as_reasons(transits.reasons),
        in_turn=transits.near_ms is not None,
        doubtful=transits.doubtful,
    )
    if not channels.usable:
        return _refused(segment, channels.reason)
    count = int(min(used.sum(), near.used.sum()))
    if count < LEAST_BEATS_FOR_PWV:
        reason = why.TOO_FEW_FOR_PWV.filled(count=count, least=LEAST_BEATS_FOR_PWV)
        if beats.irregular:
            reason = why.TOO_IRREGULAR_FOR_PWV.filled(too_few=reason)
        return _refused(segment, reason)
    mean_ms = float(transits.beat_ms[used].mean())
    sd_ms = float(transits.beat_ms[used].std(ddof=1))
    doubts = []
    if transits.near_ms is not None:
        sd_ms = float(np.hypot(sd_ms, transits.near_ms.std(ddof=1)))
        doubts.append(_rate_change(near, far, beats))
    if sensors_seem_unlike(near, far):
        doubts.append(Quality("poor", why.UNLIKE_SENSORS))
    quality = worst(*doubts, _grade(mean_ms, sd_ms, count, beats), channels)
    if not quality.usable:
        return _refused(segment, quality.reason)
    return replace(
        segment, transit_ms=mean_ms, transit_sd_ms=sd_ms, quality=quality, reason=quality.reason
    )


def _grade(mean_ms: float, sd_ms: float, count: int, beats: Beats) -> Quality:
    scatter = sd_ms / mean_ms
    if not SHORTEST_TRANSIT_MS <= mean_ms <= LONGEST_TRANSIT_MS:
        return Quality("none", why.TRANSIT_IMPOSSIBLE.filled(transit_ms=mean_ms))
    if scatter > HOPELESS_SCATTER:
        return Quality("none", why.TRANSIT_UNSTEADY.filled(scatter=scatter))
    if beats.irregular:
        return Quality("poor", why.IRREGULAR_PWV)
    if scatter > FAIR_SCATTER:
        reason = why.TRANSIT_UNSTEADY.filled(scatter=scatter)
        return Quality("poor" if scatter > POOR_SCATTER else "fair", reason)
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


def _with_velocity(segment: Segment, name: str, subject: Subject) -> Segment:
    path_cm = subject.paths_cm.get(name)
    segment = replace(segment, path_cm=path_cm)
    if segment.transit_ms is None or segment.transit_sd_ms is None:
        return segment
    if path_cm is None:
        reason = why.NO_PATH.filled(segment=name)
        doubt = segment.reason
        if isinstance(doubt, Reason):  # the doubt matters more, so its code stays
            reason = Reason(doubt.code, f"{doubt}; {reason}", f"{doubt.for_reader}; {reason}")
        return replace(segment, reason=reason)
    pwv_m_s = 10 * path_cm / segment.transit_ms
    if not PWV_LIMITS_M_S[0] <= pwv_m_s <= PWV_LIMITS_M_S[1]:
        return doubted(segment, why.PWV_IMPOSSIBLE.filled(path_cm=path_cm))
    if segment.in_turn:
        sd_m_s = pwv_m_s * segment.transit_sd_ms / segment.transit_ms
    else:
        sd_m_s = float(np.std(10 * path_cm / segment.beat_transit_ms[segment.used], ddof=1))
    segment = replace(segment, pwv_m_s=pwv_m_s, pwv_sd_m_s=sd_m_s)
    low_cm, high_cm = path_limits_cm(name, subject.height_cm)
    if not low_cm <= path_cm <= high_cm:
        reason = why.PATH_UNLIKELY.filled(path_cm=path_cm, low_cm=low_cm, high_cm=high_cm)
        return doubted(segment, reason)
    if not USUAL_PWV_M_S[0] <= pwv_m_s <= USUAL_PWV_M_S[1]:
        return doubted(segment, why.PWV_UNLIKELY)
    return segment
