"""Which bursts are beats: the sequence that best fits their size, shape, rhythm and pulses.

Each burst earns evidence, on a scale like log odds, and each interval pays for its distance
from the usual one. The best sequence is found by dynamic programming. Clear beats are fixed
beforehand, so the search only runs where there is doubt, and never looks far back.
"""

import math
from typing import NamedTuple

import numpy as np

from core.detection.qrs.pulses import TOLERANCE_S, steady_delay_s
from core.detection.qrs.trace import Bursts, rolling_median, tallest_within
from core.support.arrays import Flags, Floats, Ints, median, nearest, runs

REFRACTORY_S = 0.2
T_WAVE_S = 0.44  # at 60 bpm a T wave peaks by then; it follows the root of the interval
P_WAVE_S = 0.28
SHADOW_SHARE = 0.7  # a burst this much weaker than its neighbour may be its P or T wave
RHYTHM_BEATS = 9  # the usual interval and size are the medians of this many

EVEN_HEIGHT = 0.27  # of the usual QRS: as likely a beat as not
EVEN_CONTRAST = 2.2  # likewise; peaks of noise reach about this multiple of the background
# Evidence for each factor of e.
HEIGHT_WEIGHT = 3.0
CONTRAST_WEIGHT = 4.0
CORRELATION_EVIDENCE = (
    (0.5, 0.8, 0.97),
    (-1.0, 0.0, 2.5),
)  # by correlation with the dominant shape
# As when an electrode is touched.
STEP_SHARE = 0.8
STEP_EVIDENCE = -6.0
# Less will do for a jump far larger than the beats.
LARGE_SWING = 2.5
LARGE_STEP_SHARE = 0.55
MODEL_CORRELATION = 0.95
BORDER_CORRELATION = 0.93  # a complex that is partly missing cannot be timed
FAIR_EVIDENCE = 1.0
CLEAR_EVIDENCE = 4.0
HOPELESS_EVIDENCE = -3.5

# For each factor of e from the usual interval.
SHORT_COST = 2.5
LONG_COST = 4.0
PAUSE_RATIO = 3.0  # past this it is a pause, and a longer one is no less likely
UNBROKEN_RATIO = 1.3  # a shorter interval has no room for a missed beat
SHADOW_COST = 3.0
PREDECESSORS = 8  # bursts; any further back is a pause away

PULSE_DELAYS_S = (0.03, 1.5)  # from the carotid's to that of a finger behind a slow monitor
WITH_PULSE = 3.0
WITHOUT_PULSE = -5.0
VISIBLE_CORRELATION = 0.8  # a pulse speaks only for a burst that looks like a QRS complex


class _Node(NamedTuple):
    time_s: float
    evidence: float
    edge: float
    usual_s: float


def likely(bursts: Bursts) -> Flags:
    """Bursts that are tall, whole and not in another's shadow: a first guess at the beats."""
    rival = tallest_within(bursts.times_s, bursts.edge, REFRACTORY_S, REFRACTORY_S)
    tall = (bursts.height > EVEN_HEIGHT) & (bursts.edge >= rival)
    return tall & ~(_shadowed(bursts) | (bursts.step > STEP_SHARE) | bursts.border)


def choose(
    bursts: Bursts, guess: Flags, correlation: Floats, pulses_s: Floats | None
) -> tuple[Ints, Flags]:
    """The indices of the bursts that are beats, and which of those a pulse follows.

    `guess` is from `likely`, and not empty. `correlation` is each burst's with the dominant shape.
    """
    times_s = bursts.times_s
    shadowed = _shadowed(bursts)
    evidence = _evidence(bursts, guess, correlation)
    followed = np.zeros(times_s.size, bool)
    outright, clear = _outright(times_s, evidence, shadowed)
    if pulses_s is not None:
        followed, unfollowed = _pulse_check(times_s, times_s[outright], pulses_s)
        visible = (
            (correlation > VISIBLE_CORRELATION) & (bursts.contrast > EVEN_CONTRAST) & ~shadowed
        )
        evidence[followed & visible] += WITH_PULSE
        evidence[unfollowed] += WITHOUT_PULSE
        outright, clear = _outright(times_s, evidence, shadowed)
    beats_s = times_s[outright]
    if beats_s.size < 3:
        return np.flatnonzero(outright), followed[outright]
    usual_s = np.interp(times_s, beats_s[1:], rolling_median(np.diff(beats_s), RHYTHM_BEATS))
    possible = np.flatnonzero(clear | _has_a_chance(times_s, evidence, usual_s, times_s[clear]))
    table = np.column_stack([times_s, evidence, bursts.edge, usual_s])[possible]
    chosen = clear[possible]
    for start, stop in runs(~chosen).tolist():
        nodes: list[_Node | None] = [
            _Node(*row) for row in table[max(start - 1, 0) : stop + 1].tolist()
        ]
        if start == 0:
            nodes.insert(0, None)
        if stop == chosen.size:
            nodes.append(None)
        for pick in _best_path(nodes, float(times_s[0]), float(times_s[-1])):
            chosen[start + pick] = True
    return possible[chosen], followed[possible[chosen]]


def _evidence(bursts: Bursts, guess: Flags, correlation: Floats) -> Floats:
    # Only complexes of the dominant shape set the usual size, not P waves in a pause.
    models = guess & (correlation >= min(MODEL_CORRELATION, float(median(correlation[guess]))))

    def share(sizes: Floats) -> Floats:
        usual = rolling_median(sizes[models], RHYTHM_BEATS)
        return sizes / np.interp(bursts.times_s, bursts.times_s[models], usual)

    height = np.clip(np.sqrt(share(bursts.edge) * np.minimum(share(bursts.swing), 1.5)), 1e-3, 1.2)
    evidence = np.minimum(
        HEIGHT_WEIGHT * np.log(height / EVEN_HEIGHT),
        CONTRAST_WEIGHT * np.log(bursts.contrast / EVEN_CONTRAST),
    )
    evidence += np.interp(correlation, *CORRELATION_EVIDENCE)
    large = share(bursts.swing) > LARGE_SWING
    evidence[bursts.step > np.where(large, LARGE_STEP_SHARE, STEP_SHARE)] += STEP_EVIDENCE
    evidence[bursts.border & (correlation < BORDER_CORRELATION)] = -np.inf
    return evidence


def _outright(times_s: Floats, evidence: Floats, shadowed: Flags) -> tuple[Flags, Flags]:
    """The bursts that are beats on their own evidence, and those of them that are beyond doubt."""
    close = tallest_within(times_s, np.maximum(evidence, 0), REFRACTORY_S, REFRACTORY_S)
    rival = tallest_within(times_s, np.maximum(evidence, 0), P_WAVE_S, P_WAVE_S)
    needed = np.maximum(np.maximum(close, rival - FAIR_EVIDENCE), FAIR_EVIDENCE)
    outright = (evidence > needed) & ~shadowed
    return outright, outright & (evidence > np.maximum(CLEAR_EVIDENCE, rival + 2 * FAIR_EVIDENCE))


def _has_a_chance(times_s: Floats, evidence: Floats, usual_s: Floats, clear_s: Floats) -> Flags:
    """Spares the search the P and T waves and the noise between clear beats that keep time."""
    place = np.searchsorted(clear_s, times_s)
    around_s = np.r_[-np.inf, clear_s, np.inf]
    since_s = times_s - around_s[place]
    until_s = around_s[place + 1] - times_s
    needed = np.where(
        since_s + until_s < UNBROKEN_RATIO * usual_s, FAIR_EVIDENCE, HOPELESS_EVIDENCE
    )
    return (evidence > needed) & (np.minimum(since_s, until_s) >= REFRACTORY_S)


def _shadowed(bursts: Bursts) -> Flags:
    strongest = tallest_within(bursts.times_s, bursts.edge, T_WAVE_S, P_WAVE_S)
    return bursts.edge < SHADOW_SHARE * strongest


def _best_path(nodes: list[_Node | None], start_s: float, end_s: float) -> list[int]:
    """The best beats between the first and last nodes: clear beats, or None for a signal's end."""
    scores = [0.0]
    sources = [0]
    leader = 0  # the best of the nodes that are too far back to be tried one by one
    for here in range(1, len(nodes)):
        oldest = max(here - PREDECESSORS, 0)
        if scores[oldest] > scores[leader]:
            leader = oldest
        node = nodes[here]
        best = -math.inf
        source = 0
        for earlier in (leader, *range(oldest + 1, here)):
            before = nodes[earlier]
            if scores[earlier] > best:
                if before and node:
                    cost = _cost(before, node)
                else:
                    cost = _end_cost(before, node, start_s, end_s)
                if scores[earlier] - cost > best:
                    best = scores[earlier] - cost
                    source = earlier
        scores.append(best + (node.evidence if node else 0.0))
        sources.append(source)
    path = []
    here = sources[-1]
    while here:
        path.append(here - 1)
        here = sources[here]
    return path


def _cost(first: _Node, second: _Node) -> float:
    """The price of the interval between two beats."""
    interval_s = second.time_s - first.time_s
    if interval_s < REFRACTORY_S:
        return math.inf
    ratio = interval_s / second.usual_s
    if ratio > 1:
        return LONG_COST * math.log(min(ratio, PAUSE_RATIO))
    t_wave = interval_s < T_WAVE_S * second.usual_s**0.5 and second.edge < SHADOW_SHARE * first.edge
    p_wave = interval_s < P_WAVE_S and (first.edge < SHADOW_SHARE * second.edge or ratio < 0.4)
    cost = -SHORT_COST * math.log(ratio)
    if ratio < 0.8 and (t_wave or p_wave):
        cost += SHADOW_COST
    return cost


def _end_cost(last: _Node | None, first: _Node | None, start_s: float, end_s: float) -> float:
    """The price of having no beat after `last`, before `first`, or at all."""
    ratio = PAUSE_RATIO
    if first:
        ratio = (first.time_s - start_s) / first.usual_s
    elif last:
        ratio = (end_s - last.time_s) / last.usual_s
    return LONG_COST * math.log(min(max(ratio, 1.0), PAUSE_RATIO))


def _pulse_check(times_s: Floats, beats_s: Floats, pulses_s: Floats) -> tuple[Flags, Flags]:
    """Which bursts a pulse follows, and which have none although the pulses miss no beat there."""
    delay_s = steady_delay_s(beats_s, pulses_s, PULSE_DELAYS_S)
    if delay_s is None:
        return np.zeros(times_s.size, bool), np.zeros(times_s.size, bool)
    due_s = pulses_s - delay_s
    miss_s = np.abs(due_s[nearest(due_s, times_s)] - times_s)
    intervals_s = np.diff(due_s)
    # Where every other beat is too weak to feel, the pulses alone would look unbroken.
    usual_s = np.minimum(
        rolling_median(intervals_s, RHYTHM_BEATS), median(np.diff(beats_s)) * UNBROKEN_RATIO
    )
    unbroken = np.r_[False, intervals_s < UNBROKEN_RATIO * usual_s, False]
    unfollowed = (miss_s > 2 * TOLERANCE_S) & unbroken[np.searchsorted(due_s, times_s)]
    return miss_s < TOLERANCE_S, unfollowed
