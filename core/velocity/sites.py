"""Which beats count at a site, and how good its channel is."""

from collections import Counter

import numpy as np

from core.detection.automatic import Automatic
from core.detection.blocks import LEAST_BEATS_TO_AVERAGE
from core.detection.feet import Feet, FootFinder
from core.detection.parts import in_own_part
from core.detection.regression import BASELINE, FIT_END, FIT_START, FOOT, SLOPE, rise_before_foot
from core.detection.replay import Corrected
from core.reasons import timing as why
from core.results.quality import Quality, worst
from core.results.timing import Beats, Reasons, Site
from core.support.arrays import Flags, Floats, Texts, median, robust_sd
from core.velocity.arrival import grade_arrival

LEAST_BEATS_FOR_PWV = 4  # what ten seconds hold at 30 bpm
# Of the beats that have a valid foot.
POOR_VALID_SHARE = 0.5
FAIR_VALID_SHARE = 0.75
# About 2 ms and 1 ms of error in a foot.
POOR_RESIDUAL = 0.07
FAIR_RESIDUAL = 0.035
MOSTLY_CLIPPED_SHARE = 0.6  # of the time; what is left is only the root of the upstroke
VENOUS_SHARE = 0.07  # of the pulse; a rise this large just before the foot displaces it
# An arrival this far from its neighbours' deserves a look.
DOUBT_SDS = 4.0
DOUBT_S = 0.008
DOUBT_MOVED_S = 0.025  # likewise for a foot that the operator put there
SITE_ADVICE: dict[str, str] = {
    why.BEAT_IN_GAP: why.SITE_HAS_GAPS,
    why.BEAT_FLAT: why.SITE_FLAT,
    why.BEAT_CLIPPED: why.SITE_CLIPPED,
    why.BEAT_WITHOUT_PULSE: why.SITE_WITHOUT_PULSE,
    why.BEAT_DISTURBED: why.SITE_DISTURBED,
    why.BEAT_AMONG_TOO_FEW: why.SITE_TOO_SHORT,
    why.BEAT_VENOUS: why.ON_THE_VEIN,
}


def summarize_site(role: str, found: Automatic, corrected: Corrected, beats: Beats) -> Site:
    """A moved foot is vouched for; a restored beat overrides its rhythm too."""
    finder = found.finders[role]
    marks = corrected.marks[role]
    automatic = corrected.automatic[role]
    moved = corrected.moved[role]
    choice = corrected.choice[role]
    foot_s = marks[:, FOOT]
    recorded = in_own_part(beats.times_s, found.joins_s, found.recorded_s.get(role))
    reasons = np.where(moved, "", automatic.reasons)
    by_rhythm = np.array([reason or "" for reason in beats.reasons], dtype=object)
    reasons = np.where(by_rhythm == "", reasons, by_rhythm)
    reasons[choice > 0] = np.where(np.isnan(foot_s), automatic.reasons, "")[choice > 0]
    reasons[choice < 0] = why.BY_OPERATOR
    reasons[~recorded] = why.BEAT_OF_OTHER_SITE
    used = reasons == ""

    arrivals_s = foot_s - beats.times_s
    doubtful = automatic.doubtful | stands_out(arrivals_s, used, DOUBT_SDS, DOUBT_S)
    doubtful &= ~moved & (choice == 0)
    if moved.any():
        doubtful |= moved & stands_out(arrivals_s, used, DOUBT_SDS, DOUBT_MOVED_S)
    arrival_ms = None
    if beats.from_ecg and used.sum() >= LEAST_BEATS_TO_AVERAGE:
        arrival_ms = 1000 * float(arrivals_s[used].mean())
    quality = _grade_beats(automatic, moved | (used & (choice > 0)), finder)
    if quality.usable:
        arrival = grade_arrival(role, arrival_ms, found.signals)
        vein = _grade_vein(role, finder)
        quality = worst(vein, arrival, quality, _grade_sensor(role, finder))
        if vein.reason is not None and arrival.reason is not None:  # both shape and time say so
            quality = Quality("none", why.ON_THE_VEIN)
            arrival_ms = None
    sign = -1 if finder.pulse.inverted else 1
    return Site(
        foot_s=foot_s,
        automatic_foot_s=automatic.marks[:, FOOT],
        baseline=sign * marks[:, BASELINE],
        slope_per_s=sign * marks[:, SLOPE],
        fit_start_s=marks[:, FIT_START],
        fit_end_s=marks[:, FIT_END],
        used=used,
        doubtful=doubtful,
        moved=moved,
        reasons=as_reasons(reasons),
        arrival_ms=arrival_ms,
        inverted=finder.pulse.inverted,
        clipped=any(block.clipped for block in finder.blocks),
        quality=quality,
        recorded=recorded,
        averages=tuple(block.average for block in finder.blocks),
        form_factor=_form_factor(finder),
        from_slope=finder.pulse.from_slope,
        venous=quality.reason in (why.ON_THE_VEIN, why.VEIN_IN_UPSTROKE, why.VENOUS_WAVES),
    )


def as_reasons(texts: Texts) -> Reasons:
    return tuple(text or None for text in texts.tolist())


def stands_out(values: Floats, among: Flags, sds: float, least: float) -> Flags:
    """Which of the values `among` lie far from the median of their neighbours."""
    from scipy.ndimage import median_filter

    far = np.zeros(values.size, bool)
    kept = values[among]
    if kept.size >= LEAST_BEATS_FOR_PWV and kept.max() - kept.min() > least:
        usual = median_filter(kept, 15, mode="mirror") if kept.size > 30 else median(kept)
        far[among] = np.abs(kept - usual) > max(sds * robust_sd(kept - usual), least)
    return far


def _grade_beats(feet: Feet, vouched: Flags, finder: FootFinder) -> Quality:
    valid = (feet.reasons == "") | vouched
    lost = Counter(feet.reasons[~valid & (feet.reasons != why.BEAT_AT_EDGE)].tolist())
    if valid.sum() < LEAST_BEATS_TO_AVERAGE:
        return Quality("none", SITE_ADVICE[_main_fault(lost, finder)])
    # A stretch that was not recorded, as with sites taken in turn, says nothing of the sensor.
    del lost[why.BEAT_IN_GAP]
    share = valid.sum() / (valid.sum() + lost.total())
    if share < FAIR_VALID_SHARE:
        advice = SITE_ADVICE[lost.most_common(1)[0][0]]
        return Quality("poor" if share < POOR_VALID_SHARE else "fair", advice)
    residuals = feet.residual[valid & np.isfinite(feet.residual)]
    residual = median(residuals) if residuals.size else np.inf
    if residual > FAIR_RESIDUAL:
        return Quality("poor" if residual > POOR_RESIDUAL else "fair", why.SITE_WEAK)
    return Quality()


def _grade_vein(role: str, finder: FootFinder) -> Quality:
    """A wave that passed for an artery's, and yet has a vein's in it."""
    blocks = finder.blocks
    if role == "carotid" and blocks:
        rises = [rise_before_foot(each.template.wave, each.construction.foot_s) for each in blocks]
        if median(np.array(rises)) > VENOUS_SHARE:
            return Quality("poor", why.VEIN_IN_UPSTROKE)
    if _most([block.may_be_venous for block in blocks]):
        return Quality("poor", why.VENOUS_WAVES)
    return Quality()


def _form_factor(finder: FootFinder) -> float | None:
    factors = [block.shape.form_factor for block in finder.blocks if block.shape is not None]
    return float(median(np.array(factors))) if factors else None


def _grade_sensor(role: str, finder: FootFinder) -> Quality:
    """A finger's pulse is rounded by nature, and its sensor may be wired either way."""
    if role != "ppg" and _most([block.rounded for block in finder.blocks]):
        return Quality("poor", why.SITE_ROUNDED)
    if finder.pulse.blurred:
        return Quality("poor", why.SITE_WEAK)
    cut_early = _most([not block.construction.steepest_seen for block in finder.blocks])
    if cut_early or finder.pulse.share_of(why.BEAT_CLIPPED) > MOSTLY_CLIPPED_SHARE:
        return Quality("poor", why.SITE_CLIPPED)
    if any(block.clipped for block in finder.blocks):
        return Quality("fair", why.SITE_CLIPPED)
    if finder.pulse.from_slope:
        return Quality("fair", why.SITE_FROM_SLOPE)
    if role != "ppg" and finder.pulse.inverted:
        return Quality("fair", why.SITE_UPSIDE_DOWN)
    return Quality()


def _most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _main_fault(lost: Counter[str], finder: FootFinder) -> str:
    pulse = finder.pulse
    for fault in pulse.faults:
        if pulse.share_of(fault) > (0.9 if fault == why.BEAT_IN_GAP else 0.5):
            return fault
    seen = Counter({fault: count for fault, count in lost.items() if fault != why.BEAT_IN_GAP})
    if lost:
        return (seen or lost).most_common(1)[0][0]
    return why.BEAT_WITHOUT_PULSE if pulse.end_s > 5 else why.BEAT_AMONG_TOO_FEW
