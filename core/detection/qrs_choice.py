"""Which bursts are beats: the sequence that best fits their size, shape, rhythm and pulses.

Each burst earns evidence, on a scale like log odds, and each interval pays for its distance
from the usual one. The best sequence is found by dynamic programming. Clear beats are fixed
beforehand, so the search only runs where there is doubt, and never looks far back.
"""

import math

import numpy as np

from core.arrays import Flags, Floats, Ints, nearest, runs
from core.detection.qrs_trace import Bursts, rolling_median, tallest_within

REFRACTORY_S = 0.2
T_WAVE_S = 0.45  # a T wave peaks by then
P_WAVE_S = 0.28
SHADOW_SHARE = 0.6  # a burst this much smaller than its neighbour may be its P or T wave
EVEN_HEIGHT = 0.3  # of the usual QRS: as likely a beat as not
EVEN_CONTRAST = 2.8  # peaks of noise reach about this multiple of the background
CLEAR_EVIDENCE = 5.0
HOPELESS_EVIDENCE = -4.0
SHORT_COST, LONG_COST = 2.5, 4.0  # for each factor of e from the usual interval
LONGEST_RATIO = 3.0  # past this it is a pause, and a longer one is no less likely
SHADOW_COST = 3.0
PREDECESSORS = 12
RHYTHM_BEATS = 9
PULSE_DELAYS_S = (0.0, 1.2)  # from the carotid's to that of a finger behind a slow monitor
PULSE_TOLERANCE_S = 0.04
PULSE_EVIDENCE = 3.0


def likely(times_s: Floats, bursts: Bursts) -> Flags:
    """Bursts that are tall, and not in a taller one's shadow: a first guess at the beats."""
    tallest = tallest_within(times_s, bursts.size, REFRACTORY_S, REFRACTORY_S)
    tall = (bursts.height > EVEN_HEIGHT) & (bursts.size >= tallest)
    return tall & ~_shadowed(times_s, bursts.size)


def choose(times_s: Floats, bursts: Bursts, likeness: Floats, pulses_s: Floats | None) -> Ints:
    """The indices of the bursts that are beats. `likeness` is to the dominant shape."""
    evidence = np.minimum(
        3.0 * np.log(np.minimum(bursts.height, 1.0) / EVEN_HEIGHT),
        4.0 * np.log(bursts.contrast / EVEN_CONTRAST) + 1.0,
    )
    evidence += np.interp(likeness, (0.5, 0.8, 0.97), (-1.0, 0.0, 3.0))
    shadowed = _shadowed(times_s, bursts.size)
    rival = tallest_within(times_s, np.maximum(evidence, 0), REFRACTORY_S, REFRACTORY_S)
    first = (evidence > np.maximum(rival, 1.0)) & ~shadowed
    if pulses_s is not None:
        evidence += _pulse_evidence(times_s, times_s[first], pulses_s)
        rival = tallest_within(times_s, np.maximum(evidence, 0), REFRACTORY_S, REFRACTORY_S)
        first = (evidence > np.maximum(rival, 1.0)) & ~shadowed
    if first.sum() < 3:
        return np.flatnonzero(first)
    beats_s = times_s[first]
    usual_s = np.interp(times_s, beats_s[1:], rolling_median(np.diff(beats_s), RHYTHM_BEATS))
    clear = first & (evidence > np.maximum(CLEAR_EVIDENCE, rival + 2.0))
    open_ = np.flatnonzero(evidence - SHADOW_COST * shadowed > HOPELESS_EVIDENCE)
    rows = np.column_stack([times_s, evidence, bursts.size, usual_s])[open_].tolist()
    chosen = clear[open_]
    for start, stop in runs(~chosen).tolist():
        before = rows[start - 1] if start else None
        after = rows[stop] if stop < len(rows) else None
        for pick in _best_path(before, rows[start:stop], after):
            chosen[start + pick] = True
    return open_[chosen]


def _shadowed(times_s: Floats, sizes: Floats) -> Flags:
    return sizes < SHADOW_SHARE * tallest_within(times_s, sizes, T_WAVE_S, P_WAVE_S)


def _best_path(
    before: list[float] | None, rows: list[list[float]], after: list[float] | None
) -> list[int]:
    """The best beats among `rows`, between two clear beats or the ends of the recording."""
    nodes = [before, *rows, after]
    scores, sources = [0.0], [0]
    leader = 0  # the best node that is too far back for its interval to matter
    for here in range(1, len(nodes)):
        oldest = max(here - PREDECESSORS, 0)
        if scores[oldest] > scores[leader]:
            leader = oldest
        node, best, source = nodes[here], -math.inf, 0
        for earlier in (leader, *range(oldest + 1, here)):
            score = scores[earlier] - _cost(nodes[earlier], node, rows[0][0], rows[-1][0])
            if score > best:
                best, source = score, earlier
        scores.append(best + (node[1] if node else 0.0))
        sources.append(source)
    path, here = [], sources[-1]
    while here:
        path.append(here - 1)
        here = sources[here]
    return path


def _cost(
    first: list[float] | None, second: list[float] | None, start_s: float, end_s: float
) -> float:
    """The price of an interval between two beats, each `[time_s, evidence, size, usual_s]`."""
    if first is None or second is None:
        if first is second:
            return LONG_COST * math.log(LONGEST_RATIO)
        ratio = (second[0] - start_s) / second[3] if second else (end_s - first[0]) / first[3]
        return LONG_COST * math.log(min(max(ratio * 1.3, 1.0), LONGEST_RATIO))
    interval_s = second[0] - first[0]
    if interval_s < REFRACTORY_S:
        return math.inf
    ratio = interval_s / second[3]
    if ratio > 1:
        return LONG_COST * math.log(min(ratio, LONGEST_RATIO))
    t_wave = interval_s < T_WAVE_S and second[2] < SHADOW_SHARE * first[2]
    p_wave = interval_s < P_WAVE_S and first[2] < SHADOW_SHARE * second[2]
    return -SHORT_COST * math.log(ratio) + SHADOW_COST * (ratio < 0.8 and (t_wave or p_wave))


def _pulse_evidence(times_s: Floats, beats_s: Floats, pulses_s: Floats) -> Floats:
    """Evidence for bursts that a pulse follows, and against those amid pulses that fit others."""
    evidence = np.zeros(times_s.size)
    if min(beats_s.size, pulses_s.size) < 4:
        return evidence
    following = np.searchsorted(pulses_s, beats_s + PULSE_DELAYS_S[0])[:, None] + np.arange(3)
    delays_s = (pulses_s.take(following, mode="clip") - beats_s[:, None])[following < pulses_s.size]
    delays_s = np.sort(delays_s[delays_s < PULSE_DELAYS_S[1]])
    votes = np.searchsorted(delays_s, delays_s + PULSE_TOLERANCE_S) - np.arange(delays_s.size)
    if votes.max(initial=0) < max(4, 0.5 * min(beats_s.size, pulses_s.size)):
        return evidence
    expected_s = pulses_s - delays_s[votes.argmax() + votes.max() // 2]
    followed = np.abs(expected_s[nearest(expected_s, times_s)] - times_s) < PULSE_TOLERANCE_S
    intervals_s = np.diff(expected_s)
    steady = np.r_[False, intervals_s < 1.3 * rolling_median(intervals_s, RHYTHM_BEATS), False]
    evidence[steady[np.searchsorted(expected_s, times_s)]] = -PULSE_EVIDENCE
    evidence[followed] = PULSE_EVIDENCE
    return evidence
