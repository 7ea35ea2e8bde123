"""Which beats count at a site, and how good its channel is."""

from collections import Counter

import numpy as np

from core.detection import feet as why
from core.detection.automatic import Automatic
from core.detection.feet import Feet, FootFinder
from core.detection.parts import in_own_part
from core.detection.pulse import CLIPPED, FLAT, GAP
from core.detection.regression import BASELINE, FIT_END, FIT_START, FOOT, SLOPE
from core.detection.replay import Corrected
from core.results.quality import Quality
from core.results.timing import Beats, Reasons, Site
from core.support.arrays import Flags, Floats, Texts, median, robust_sd

LEFT_OUT = "left out by the operator"
LEAST_BEATS = 4  # what ten seconds hold at 30 bpm
POOR_SHARE, FAIR_SHARE = 0.5, 0.75  # of the beats that have a sound foot
POOR_MISFIT, FAIR_MISFIT = 0.07, 0.035  # about 2 ms and 1 ms of error in a foot
VENOUS_SHARE = 0.07  # of the pulse; a rise this large just before the foot displaces it
DOUBT_SDS, DOUBT_S = 4.0, 0.008  # an arrival this far from its neighbours' deserves a look
ADVICE = {
    GAP: "samples are missing; check the cable",
    FLAT: "flat signal; check that the sensor is plugged in",
    CLIPPED: "signal is clipped; press more lightly or lower the gain",
    why.NO_PULSE: "no pulse; move the sensor",
    why.MISFIT: "movement or noise; hold the sensor still",
    why.TOO_FEW: "too few beats; record for longer",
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
    reasons[choice < 0] = LEFT_OUT
    used = reasons == ""
    arrivals_s = foot_s - beats.times_s
    doubtful = automatic.doubtful | (used & stands_out(arrivals_s, used, DOUBT_SDS, DOUBT_S))
    sign = -1 if finder.pulse.inverted else 1
    clipped = any(block.clipped for block in finder.blocks)
    enough = beats.from_ecg and used.sum() >= why.LEAST_BEATS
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
    return tuple(np.where(texts == "", None, texts).tolist())  # type: ignore[call-overload]


def stands_out(values: Floats, among: Flags, sds: float, least: float) -> Flags:
    """Which of the values `among` lie far from the median of their neighbours."""
    from scipy.ndimage import median_filter

    far = np.zeros(values.size, bool)
    kept = values[among]
    if kept.size >= LEAST_BEATS and kept.max() - kept.min() > least:
        usual = median_filter(kept, 15, mode="mirror") if kept.size > 30 else median(kept)
        far[among] = np.abs(kept - usual) > max(sds * robust_sd(kept - usual), least)
    return far


def _grade(role: str, feet: Feet, vouched: Flags, finder: FootFinder, clipped: bool) -> Quality:
    sound = (feet.reasons == "") | vouched
    lost = Counter(feet.reasons[~sound & (feet.reasons != why.EDGE)].tolist())
    if sound.sum() < why.LEAST_BEATS:
        return Quality("none", ADVICE[_main_fault(lost, finder)])
    # A stretch that was not recorded, as with sites taken in turn, says nothing of the sensor.
    del lost[GAP]
    share = sound.sum() / (sound.sum() + lost.total())
    misfits = feet.misfit[sound & np.isfinite(feet.misfit)]
    misfit = median(misfits) if misfits.size else np.inf
    if role == "carotid" and finder.early_rise > VENOUS_SHARE:
        return Quality("poor", "a wave runs into the upstroke; move the sensor off the vein")
    if share < FAIR_SHARE:
        return Quality("poor" if share < POOR_SHARE else "fair", ADVICE[lost.most_common(1)[0][0]])
    if misfit > FAIR_MISFIT:
        level = "poor" if misfit > POOR_MISFIT else "fair"
        return Quality(level, "weak or noisy pulse; centre the sensor on the artery")  # type: ignore[arg-type]
    if clipped:
        return Quality("fair", ADVICE[CLIPPED])
    if finder.pulse.inverted and role != "ppg":
        return Quality("fair", "pulse is upside down and was turned over; check the sensor")
    return Quality()


def _main_fault(lost: Counter[str], finder: FootFinder) -> str:
    pulse = finder.pulse
    for fault, spans_s in pulse.faults.items():
        if np.sum(spans_s[:, 1] - spans_s[:, 0]) > (0.9 if fault == GAP else 0.5) * pulse.end_s:
            return fault
    if lost:
        return lost.most_common(1)[0][0]
    return why.NO_PULSE if pulse.end_s > 5 else why.TOO_FEW
