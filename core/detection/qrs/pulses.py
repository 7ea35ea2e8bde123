"""Pairs R peaks with the pulses that follow them at an unknown but steady delay."""

import numpy as np

from core.support.arrays import Floats, nearest

TOLERANCE_S = 0.04  # breathing and an uneven rhythm move a pulse's arrival by less than this
SAME_PAIRING_S = 0.14  # delays a whole beat apart differ by more, even at 200 bpm
FOLLOWING_PULSES = 8
LEAST_SHARE = 0.5  # of the beats or of the pulses, whichever are fewer, must keep the delay
LEAST_PAIRED_BEATS = 3
RIVAL_VOTE_SHARE = 0.6
# A wrong pairing inherits the beat-to-beat change of the rhythm. It shows once that is this large,
# and another pairing is this much steadier. It takes more to unseat a pairing that is expected.
# The first for 20 beats or more.
TELLING_SCATTER_S = 0.0015
UNSEATING_SCATTER_S = 0.008
STEADIER_SHARE = 0.4


def steady_delay_s(
    beats_s: Floats, pulses_s: Floats, span_s: tuple[float, float], expected_s: float = 0.0
) -> float | None:
    """The delay within `span_s` at which most beats have a pulse, or None if there is none.

    In an even rhythm, delays that are whole beats apart fit equally well. The one nearest to
    `expected_s` is then taken, unless another is clearly steadier.
    """
    fewer = min(beats_s.size, pulses_s.size)
    if fewer < LEAST_PAIRED_BEATS:
        return None
    first = np.searchsorted(pulses_s, beats_s + span_s[0])
    following = first[:, None] + np.arange(FOLLOWING_PULSES)
    delays_s = np.append(pulses_s, np.inf).take(following, mode="clip") - beats_s[:, None]
    delays_s = np.sort(delays_s[delays_s < span_s[1]])
    votes = np.searchsorted(delays_s, delays_s + 1.5 * TOLERANCE_S) - np.arange(delays_s.size)
    needed = max(LEAST_PAIRED_BEATS, LEAST_SHARE * fewer, RIVAL_VOTE_SHARE * votes.max(initial=0))
    rivals = []
    while votes.max(initial=0) >= needed:
        delay_s = float(delays_s[votes.argmax() + votes.max() // 2])
        votes[np.abs(delays_s - delay_s) < SAME_PAIRING_S] = 0
        due_s = beats_s[beats_s + delay_s < pulses_s[-1] + TOLERANCE_S] + delay_s
        misses_s = np.sort(np.abs(pulses_s[nearest(pulses_s, due_s)] - due_s))
        rivals.append((float(misses_s[misses_s.size * 2 // 3]), delay_s))
    if not rivals:
        return None
    least_s = min(rivals)[0]
    telling_s = UNSEATING_SCATTER_S if expected_s else TELLING_SCATTER_S * max(20 / fewer, 1)
    allowed_s = max(least_s / STEADIER_SHARE, telling_s)
    steady = [delay_s for scatter_s, delay_s in rivals if scatter_s <= allowed_s]
    return min(steady, key=lambda delay_s: abs(delay_s - expected_s))
