"""The beats in a few minutes of ECG at most, and whether they are beats at all."""

from dataclasses import dataclass

import numpy as np

from core.detection.qrs import choice as qrs_choice
from core.detection.qrs import shape as qrs_shape
from core.detection.qrs.trace import Trace, find_bursts, rolling_median
from core.support.arrays import Flags, Floats, median

CLEAR_CONTRAST = 5.0  # noise seldom reaches it, so such bursts make the best examples
CLARITY_BEATS = 15
# Clarity is contrast over the root of the mismatch with the dominant shape. A clean ECG has 100
# or more, white noise about 7, and minutes of electrode noise 13, though seconds of it reach 30.
# The second is divided by the number of beats.
NOISE_CLARITY = 15.0
CHANCE_CLARITY = 250.0
# This share of clear beats redeems a noisy rest.
SURE_CLARITY = 40.0
SURE_SHARE = 0.25
RHYTHM_CLARITY_GAIN = 1.8  # noise seldom keeps a rhythm
DOUBTFUL_CLARITY = 11.0  # enough for a noisy block, if another shows that this is an ECG
LEAD_OFF_CLARITY = 7.5  # a stretch of a true ECG that falls under this is left without beats
LONE_STEP = 0.35  # one or two bursts are only accepted if they come right back to the baseline
SELF_CORRELATION = 0.05  # the mismatch that one beat hides by being part of its own average
LEAST_BURST_CONTRAST = 1.3  # hum and other steady tones have 1
STEADY_CHANGE = 0.07  # from one interval to the next
NARROWEST_S = 0.007  # anything narrower, or one sample wide, is a spike or a converter's flicker
WIDEST_S = 0.095  # a slow wave, with no complex in it
# An unusual outline is past both.
UNUSUAL_MISMATCH = 0.1
UNUSUAL_TIMES_USUAL = 5.0
UNUSUAL_CORRELATION = 0.97  # above this in the QRS band, only the baseline differs
ALIGNED_CORRELATION = 0.9  # above this, the dominant shape still places the mark best


@dataclass(frozen=True, eq=False)
class QrsBlock:
    """`aligned` beats lie at the centre of the dominant shape, the others at their own tip.

    The tips' offsets from that centre and their sizes are given upward first, then downward.
    """

    times_s: Floats
    aligned: Flags
    unusual: Flags
    clarity: Floats
    credible: bool  # by itself
    width_s: float
    tip_offsets_s: Floats
    tip_sizes: Floats


def find_beats(trace: Trace, pulses_s: Floats | None) -> QrsBlock | None:
    """None when the trace holds nothing that repeats like a heartbeat."""
    bursts = find_bursts(trace)
    guess = qrs_choice.likely(bursts)
    if not guess.any():
        return None
    best_contrast = np.sort(bursts.contrast[guess])[guess.sum() * 9 // 10]
    examples = guess & (bursts.contrast >= min(CLEAR_CONTRAST, best_contrast / 2))
    shape = qrs_shape.dominant_shape(trace, bursts.index[examples])
    position, correlation = qrs_shape.align(trace, bursts.index, shape)
    beats, followed = qrs_choice.choose(bursts, guess, correlation, pulses_s)
    if not beats.size:
        return None
    outlines = qrs_shape.outlines(trace, position[beats])
    clarity = _clarity(bursts.contrast[beats], correlation[beats])
    clarity *= np.where(_in_rhythm(bursts.times_s[beats], followed), RHYTHM_CLARITY_GAIN, 1)
    credible = _credible(clarity, bursts.step[beats])
    if not credible and median(clarity) < DOUBTFUL_CLARITY:
        return None
    keep = (clarity >= LEAD_OFF_CLARITY) | ((clarity > 0) & _repeats(outlines))
    beats = beats[keep]
    position = position[beats]
    correlation = correlation[beats]
    typical = correlation >= min(float(median(correlation)), UNUSUAL_CORRELATION)
    unusual = _unusual(outlines[keep], typical)
    aligned = ~unusual | (correlation > ALIGNED_CORRELATION)
    position[~aligned] = qrs_shape.own_tips(trace, bursts.index[beats[~aligned]])
    times_s = trace.start_s + position / trace.rate_hz
    average = qrs_shape.average_complex(trace, times_s[typical])
    width_s = qrs_shape.width_s(average)
    if not max(NARROWEST_S, 0.9 / trace.fine_rate_hz) < width_s < WIDEST_S:
        return None
    return QrsBlock(
        times_s, aligned, unusual, clarity[keep], credible, width_s, *qrs_shape.tips(average)
    )


def _clarity(contrast: Floats, correlation: Floats) -> Floats:
    """How surely the bursts around each one are heartbeats."""
    contrast = rolling_median(contrast, CLARITY_BEATS)
    # Where beats stand well out, the better of two counts: bigeminy is no fault of the signal.
    following = np.append(correlation[1:], correlation[-1])
    paired = np.maximum(correlation, np.where(contrast > 2 * CLEAR_CONTRAST, following, 0))
    mismatch = rolling_median(1 - paired, CLARITY_BEATS) + SELF_CORRELATION / correlation.size**2
    return np.where(contrast > LEAST_BURST_CONTRAST, contrast / np.sqrt(mismatch), 0)


def _credible(clarity: Floats, step: Floats) -> bool:
    if clarity.size < 3 and step.max() > LONE_STEP:
        return False
    least = NOISE_CLARITY + CHANCE_CLARITY / max(clarity.size, 5)
    return bool(
        median(clarity) >= least or np.mean(clarity >= max(least, SURE_CLARITY)) >= SURE_SHARE
    )


def _in_rhythm(times_s: Floats, followed: Flags) -> Flags:
    """Where the beats come evenly, or pulses bear most of them out."""
    if times_s.size < 6:
        return np.zeros(times_s.size, bool)
    intervals_s = np.diff(times_s)
    change = np.abs(np.diff(intervals_s)) / intervals_s[1:]
    steady = rolling_median(np.r_[change[0], change, change[-1]], CLARITY_BEATS) < STEADY_CHANGE
    return steady | (rolling_median(followed.astype(float), CLARITY_BEATS) > 0.5)


def _repeats(outlines: Floats) -> Flags:
    """Where beats look like their neighbours, as in a run of another shape than the dominant."""
    correlation = np.einsum("ij,ij->i", outlines, np.roll(outlines, 1, axis=0))
    return rolling_median(correlation, CLARITY_BEATS) > ALIGNED_CORRELATION


def _unusual(outlines: Floats, typical: Flags) -> Flags:
    average = outlines[typical].mean(axis=0)
    mismatch = 1 - outlines @ average / np.linalg.norm(average)
    limit = max(UNUSUAL_MISMATCH, UNUSUAL_TIMES_USUAL * float(median(mismatch[typical])))
    return (mismatch > limit) & ~typical
