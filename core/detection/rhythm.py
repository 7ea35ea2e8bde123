"""Which beats are ectopic, and whether the rhythm is regular enough to measure."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats
from core.detection.qrs_trace import rolling_median

ECTOPIC = "ectopic beat"
AFTER_ECTOPIC = "follows an ectopic beat"
UNUSUAL_SHAPE = "unusual QRS shape"
_REASONS = np.array([None, UNUSUAL_SHAPE, AFTER_ECTOPIC, ECTOPIC], dtype=object)


@dataclass(frozen=True)
class Rhythm:
    reasons: tuple[str | None, ...]
    irregular: bool
    heart_rate_bpm: float | None


def judge_rhythm(times_s: Floats, unusual: Flags, broken: Flags) -> Rhythm:
    """`broken[i]`: the interval before beat i crosses a gap."""
    codes = np.asarray(unusual).astype(int)
    ends = np.flatnonzero(~np.asarray(broken, bool)[1:]) + 1
    if not ends.size:
        return Rhythm(tuple(_REASONS[codes]), False, None)
    intervals_s = times_s[ends] - times_s[ends - 1]
    usual_s = rolling_median(intervals_s, 9)
    before_s = np.minimum(np.r_[usual_s[0], intervals_s[:-1]], 1.2 * usual_s)
    early = (intervals_s < 0.8 * before_s) & (intervals_s < 0.88 * usual_s)
    ectopic = ends[early | (unusual[ends] & (intervals_s < 0.92 * before_s))]
    codes[ectopic[ectopic + 1 < codes.size] + 1] = 2
    codes[ectopic] = 3
    irregular = ends.size > 3 and np.median(np.abs(np.diff(intervals_s)) / usual_s[1:]) > 0.12
    rate = 60 / float(intervals_s[intervals_s < 1.75 * usual_s].mean())
    return Rhythm(tuple(_REASONS[codes]), bool(irregular), rate)
