"""Which beats count at a site, and how good its channel is."""

from collections import Counter

import numpy as np

from core.detection.automatic import Automatic
from core.detection.feet import LEAST_BEATS_TO_AVERAGE, Feet, FootFinder
from core.detection.parts import in_own_part
from core.detection.regression import BASELINE, FIT_END, FIT_START, FOOT, SLOPE
from core.detection.replay import Corrected
from core.reasons import timing as why
from core.results.quality import Quality
from core.results.timing import Beats, Reasons, Site
from core.support.arrays import Flags, Floats, Texts, median, robust_sd

LEAST_BEATS_FOR_PWV = 4  # what ten seconds hold at 30 bpm
# Of the beats that have a valid foot.
POOR_VALID_SHARE = 0.5
FAIR_VALID_SHARE = 0.75
# About 2 ms and 1 ms of error in a foot.
POOR_RESIDUAL = 0.07
FAIR_RESIDUAL = 0.035
VENOUS_SHARE = 0.07  # of the pulse; a rise this large just before the foot displaces it
# An arrival this far from its neighbours' deserves a look.
DOUBT_SDS = 4.0
DOUBT_S = 0.008
SITE_ADVICE: dict[str, str] = {
    why.BEAT_IN_GAP: why.SITE_HAS_GAPS,
    why.BEAT_FLAT: why.SITE_FLAT,
    why.BEAT_CLIPPED: why.SITE_CLIPPED,
    why.BEAT_WITHOUT_PULSE: why.SITE_WITHOUT_PULSE,
    why.BEAT_DISTURBED: why.SITE_DISTURBED,
    why.BEAT_AMONG_TOO_FEW: why.SITE_TOO_SHORT,
}


def summarize_site(role: str, found: Automatic, corrected: Corrected, beats: Beats) -> Site:
    """A moved foot is vouched for; a restored beat overrides its rhythm too."""
    finder = found.finders[role]
    marks = corrected.marks[role]
    automatic = corrected.automatic[role]
    moved = corrected.moved[role]
    choice = corrected.choice[role]
    foot_s = marks[:, FOOT]
    reasons = np.where(moved, "", automatic.reasons)
    by_rhythm = np.array([reason or "" for reason in beats.reasons], dtype=object)
    reasons = np.where(by_rhythm == "", reasons, by_rhythm)
    reasons[choice > 0] = np.where(np.isnan(foot_s), automatic.reasons, "")[choice > 0]
    reasons[choice < 0] = why.BY_OPERATOR
    used = reasons == ""
    arrivals_s = foot_s - beats.times_s
    doubtful = automatic.doubtful | (used & stands_out(arrivals_s, used, DOUBT_SDS, DOUBT_S))
    sign = -1 if finder.pulse.inverted else 1
    clipped = any(block.clipped for block in finder.blocks)
    enough = beats.from_ecg and used.sum() >= LEAST_BEATS_TO_AVERAGE
    return Site(
        foot_s=foot_s,
        automatic_foot_s=automatic.marks[:, FOOT],
        baseline=sign * marks[:, BASELINE],
        slope_per_s=sign * marks[:, SLOPE],
        fit_start_s=marks[:, FIT_START],
        fit_end_s=marks[:, FIT_END],
        used=used,
        doubtful=doubtful & ~moved & (choice == 0),
        moved=moved,
        reasons=as_reasons(reasons),
        arrival_ms=1000 * float(arrivals_s[used].mean()) if enough else None,
        inverted=finder.pulse.inverted,
        clipped=clipped,
        quality=_grade(role, automatic, moved | (used & (choice > 0)), finder, clipped),
        recorded=in_own_part(beats.times_s, found.joins_s, found.recorded_s.get(role)),
        averages=tuple(block.drawn for block in finder.blocks if block.drawn),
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


def _grade(role: str, feet: Feet, vouched: Flags, finder: FootFinder, clipped: bool) -> Quality:
    valid = (feet.reasons == "") | vouched
    lost = Counter(feet.reasons[~valid & (feet.reasons != why.BEAT_AT_EDGE)].tolist())
    if valid.sum() < LEAST_BEATS_TO_AVERAGE:
        return Quality("none", SITE_ADVICE[_main_fault(lost, finder)])
    # A stretch that was not recorded, as with sites taken in turn, says nothing of the sensor.
    del lost[why.BEAT_IN_GAP]
    share = valid.sum() / (valid.sum() + lost.total())
    residuals = feet.residual[valid & np.isfinite(feet.residual)]
    residual = median(residuals) if residuals.size else np.inf
    if role == "carotid" and finder.early_rise > VENOUS_SHARE:
        return Quality("poor", why.VEIN_IN_UPSTROKE)
    if share < FAIR_VALID_SHARE:
        return Quality(
            "poor" if share < POOR_VALID_SHARE else "fair", SITE_ADVICE[lost.most_common(1)[0][0]]
        )
    if residual > FAIR_RESIDUAL:
        return Quality("poor" if residual > POOR_RESIDUAL else "fair", why.SITE_WEAK)
    if clipped:
        return Quality("fair", why.SITE_CLIPPED)
    if finder.pulse.inverted and role != "ppg":
        return Quality("fair", why.SITE_UPSIDE_DOWN)
    return Quality()


def _main_fault(lost: Counter[str], finder: FootFinder) -> str:
    pulse = finder.pulse
    for fault, spans_s in pulse.faults.items():
        if (
            np.sum(spans_s[:, 1] - spans_s[:, 0])
            > (0.9 if fault == why.BEAT_IN_GAP else 0.5) * pulse.end_s
        ):
            return fault
    if lost:
        return lost.most_common(1)[0][0]
    return why.BEAT_WITHOUT_PULSE if pulse.end_s > 5 else why.BEAT_AMONG_TOO_FEW


LEFT_OUT = why.BY_OPERATOR
