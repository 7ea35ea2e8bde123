"""Which beats are ectopic, and whether the rhythm is regular enough to measure."""

from dataclasses import dataclass

import numpy as np

from core.detection.qrs.trace import rolling_median
from core.reasons.timing import AFTER_ECTOPIC, AFTER_UNUSUAL_QRS, ECTOPIC, UNUSUAL_QRS
from core.support.arrays import Flags, Floats

USUAL_BEATS = 9
MISSED_BEAT_RATIO = 1.7  # of the usual interval; the pause after an ectopic beat is shorter
# Breathing shortens the interval over several beats and keeps it short. An ectopic beat comes
# suddenly, and the next interval is long again.
SUDDEN_RATIO = 0.84
EARLY_RATIO = 0.87
REBOUND_RATIO = 1.22
VERY_EARLY_RATIO = 0.7  # ectopic whatever follows, as in a run of them
UNUSUAL_RATIO = 0.93  # a beat of another shape needs to be only a little early
IRREGULAR_CHANGE = 0.11  # the median change between intervals, as a share of the usual one
BESIDE_ECTOPIC_CHANGE = 0.08  # lower, as fibrillation's largest changes pass for ectopic beats
# A long recording counts if this much of it is so.
IRREGULAR_BEATS = 31
IRREGULAR_SHARE = 0.3
FREQUENT_SHARE = 0.28  # ectopic beats: trigeminy or worse
LEAST_INTERVALS = 5  # to call a rhythm irregular


@dataclass(frozen=True)
class Rhythm:
    """`reasons` has, for each beat, None or why it should be left out."""

    reasons: tuple[str | None, ...]
    irregular: bool
    heart_rate_bpm: float | None


def judge_rhythm(times_s: Floats, unusual: Flags, broken: Flags) -> Rhythm:
    """Judge rising beat times, from an ECG or a pulse.

    `unusual` flags beats of another shape; `broken[i]` says that the interval before beat `i`
    crosses a gap. Such intervals, and those that span a missed beat, count for nothing. The
    rate is None without one whole interval. This is a screen for measurement, not a diagnosis.
    """
    unusual = np.asarray(unusual, bool)
    reasons = np.full(times_s.size, None)
    reasons[1:][unusual[:-1]] = AFTER_UNUSUAL_QRS  # it may have been ectopic without being early
    reasons[unusual] = UNUSUAL_QRS
    intervals_s = times_s[1:] - times_s[:-1]
    known = np.flatnonzero(~np.asarray(broken, bool)[1:] & (intervals_s > 0))
    if not known.size:
        return Rhythm(tuple(reasons), False, None)
    # Each beat's interval before it, as a share of the usual one; NaN where it says nothing.
    ratios = np.full(times_s.size + 2, np.nan)
    ratios[known + 2] = intervals_s[known] / _usual_s(intervals_s[known])
    ratios[ratios > MISSED_BEAT_RATIO] = np.nan
    ectopic = _ectopic(ratios[:-2], ratios[1:-1], ratios[2:], unusual)
    reasons[1:][ectopic[:-1]] = AFTER_ECTOPIC
    reasons[ectopic] = ECTOPIC
    rate_bpm = 60 / float(intervals_s[np.isfinite(ratios[2:-1])].mean())
    return Rhythm(tuple(reasons), _irregular(ratios, ectopic), rate_bpm)


def _usual_s(intervals_s: Floats) -> Floats:
    """The running median of pairs, since an early beat and its pause add up to two usual ones."""
    if intervals_s.size < LEAST_INTERVALS:
        return rolling_median(intervals_s, USUAL_BEATS)
    usual_s = rolling_median((intervals_s[1:] + intervals_s[:-1]) / 2, USUAL_BEATS)
    return np.append(usual_s, usual_s[-1])


def _ectopic(earlier: Floats, own: Floats, following: Floats, unusual: Flags) -> Flags:
    earlier = np.where(np.isnan(earlier), 1, earlier)
    sudden = (own < SUDDEN_RATIO * earlier) & (own < EARLY_RATIO)
    rebound = (following > REBOUND_RATIO * own) | np.isnan(following) & (own < SUDDEN_RATIO**1.5)
    misshapen = unusual & ((own < UNUSUAL_RATIO) | (following * UNUSUAL_RATIO > np.fmax(own, 1)))
    return (sudden & rebound) | (own < VERY_EARLY_RATIO) | misshapen


def _irregular(ratios: Floats, ectopic: Flags) -> bool:
    if np.isfinite(ratios).sum() < LEAST_INTERVALS:
        return False
    if ectopic.sum() >= max(FREQUENT_SHARE * (ectopic.size - 1), 3):
        return True
    changes = np.abs(ratios[1:] - ratios[:-1])
    limit = IRREGULAR_CHANGE
    if 0 < ectopic.sum() <= 2:
        # One or two ectopic beats upset half of a short recording, so judge by the rest of it.
        changes[np.convolve(np.append(ectopic, False), [1, 1, 1])[: changes.size] > 0] = np.nan
        limit = BESIDE_ECTOPIC_CHANGE
    changes = changes[np.isfinite(changes)]
    if changes.size < 2:
        return False
    return bool((rolling_median(changes, IRREGULAR_BEATS) > limit).mean() > IRREGULAR_SHARE)
