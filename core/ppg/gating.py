"""Finds the pulse that belongs to each R peak in some seconds of PPG, and its extremes."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints, nearest
from core.detection.pulse import GAP, Pulse, prepare
from core.detection.qrs_pulses import steady_delay_s
from core.detection.upstrokes import find_upstrokes, is_inverted
from core.ppg.windows import smoothing_width
from core.recording import Channel

# From the R peak to the steepest rise. Nothing reaches even the ear sooner, and monitors add up
# to a second or more.
DELAYS_S = (0.12, 2.0)
DELAY_CHANGE_S = 0.13  # an ectopic beat's pulse may be this far from the usual delay
LONGEST_RISE_S = 0.45  # from the steepest point to the maximum
FOOT_S = 0.25  # the pulse starts within this before its steepest point
MARGIN_S = 0.012  # beyond what smoothing needs, so that each extreme is seen to be one
MOST_SHARE = 0.65  # of a beat is kept, unless its rise alone takes longer
SHAPE_S = (-0.2, 0.3)  # around the steepest point
SAME_SHAPE = 0.8  # correlation of a pulse's slope with the typical one
STEADY_SHAPE = 0.88  # the median of those; noise lined up on its own rises stays under it
SIZE_RATIO = 3.0  # a pulse this much larger or smaller than the typical one is an artefact

NO_PULSE = "no pulse found"
MISSHAPEN = "pulse is distorted"
AT_EDGE = "too near the end of the recording"


@dataclass(frozen=True)
class Lock:
    """What one stretch hands on to the next, so that an even rhythm cannot change the pairing."""

    delay_s: float = 0.0
    polarity: int = 1


@dataclass(frozen=True)
class Rise:
    """One pulse, from a little before its minimum to a little after its maximum."""

    span_s: tuple[float, float] | None = None
    reason: str | None = None


def find_rises(
    channel: Channel, beats_s: Floats, wanted: range, lock: Lock
) -> tuple[list[Rise], Lock]:
    """The pulse of each wanted beat. The other beats only help to find the delay.

    Korean patent 10-1560285 asks for a window that holds each beat's minimum and maximum, with
    ends within set ranges of R and R + RR/2. Here those ranges follow the measured delay.
    """
    pulse = prepare(channel)
    if is_inverted(pulse if lock.polarity > 0 else pulse.flipped()):
        lock = Lock(lock.delay_s, -lock.polarity)
    pulse = pulse if lock.polarity > 0 else pulse.flipped()
    upstrokes_s = find_upstrokes(pulse)
    delay_s = steady_delay_s(beats_s, upstrokes_s, DELAYS_S, lock.delay_s)
    if delay_s is not None:
        due_s = beats_s + delay_s
        own = nearest(upstrokes_s, due_s)
        paired = np.abs(upstrokes_s[own] - due_s) < DELAY_CHANGE_S
        paired &= nearest(due_s, upstrokes_s[own]) == np.arange(due_s.size)
        normal = _normal_shape(pulse, upstrokes_s[own], paired)
    if delay_s is None or not normal.any():
        faults = pulse.fault_between(beats_s + lock.delay_s, beats_s + lock.delay_s + FOOT_S)
        return [Rise(reason=faults[beat] or NO_PULSE) for beat in wanted], lock
    margin_s = (smoothing_width(channel.rate_hz) // 2 + 2) / channel.rate_hz + MARGIN_S
    spans_s = _spans(pulse, upstrokes_s, own[wanted], float(np.median(np.diff(beats_s))), margin_s)
    missing = ~paired[wanted]
    spans_s[missing] = due_s[wanted][missing, None] + [-FOOT_S / 2, FOOT_S / 2]
    rises = []
    for beat, (start_s, end_s), fault in zip(
        wanted, spans_s.tolist(), pulse.fault_between(*spans_s.T), strict=True
    ):
        if start_s <= 0 or end_s >= pulse.end_s:
            rises.append(Rise(reason=AT_EDGE))
        elif fault == GAP or not paired[beat]:
            rises.append(Rise(reason=fault or NO_PULSE))
        else:
            rises.append(Rise((start_s, end_s), fault or (None if normal[beat] else MISSHAPEN)))
    return rises, Lock(delay_s, lock.polarity)


def _normal_shape(pulse: Pulse, upstrokes_s: Floats, paired: Flags) -> Flags:
    """Which pulses look like the typical one; none do where there is no typical one."""
    slopes = pulse.slope[pulse.index(upstrokes_s[:, None] + np.arange(*SHAPE_S, 0.01))]
    slopes -= slopes.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(slopes, axis=1)
    typical = np.median(slopes[paired], axis=0)
    likeness = slopes @ typical / (sizes * np.linalg.norm(typical) + 1e-300)
    if np.median(likeness[paired]) < STEADY_SHAPE:
        return np.zeros_like(paired)
    size = np.median(sizes[paired])
    return (
        paired & (likeness > SAME_SHAPE) & (sizes < SIZE_RATIO * size) & (sizes > size / SIZE_RATIO)
    )


def _spans(
    pulse: Pulse, upstrokes_s: Floats, which: Ints, interval_s: float, margin_s: float
) -> Floats:
    """The stretch that holds the minimum and maximum around each of the chosen upstrokes."""
    from scipy.ndimage import uniform_filter1d

    wave = uniform_filter1d(pulse.wave, smoothing_width(pulse.rate_hz))
    steepest_s = upstrokes_s[which]
    before_s = np.diff(upstrokes_s, prepend=upstrokes_s[0] - interval_s)[which]
    after_s = np.diff(upstrokes_s, append=upstrokes_s[-1] + interval_s)[which]
    top_s = _extreme(
        pulse, wave, steepest_s, steepest_s + np.minimum(0.6 * after_s, LONGEST_RISE_S)
    )
    foot_s = _extreme(pulse, -wave, steepest_s - np.minimum(0.5 * before_s, FOOT_S), steepest_s)
    # A monitor's high-pass filter can leave the lowest point well before the foot.
    earliest_s = top_s + 2 * margin_s - MOST_SHARE * np.minimum(before_s, 1.5 * interval_s)
    earliest_s = np.minimum(earliest_s, foot_s)
    lowest_s = _extreme(pulse, -wave, earliest_s, steepest_s)
    lowest_s = np.where(lowest_s > earliest_s + 1 / pulse.rate_hz, lowest_s, foot_s)
    return np.column_stack([lowest_s - margin_s, top_s + margin_s])


def _extreme(pulse: Pulse, wave: Floats, start_s: Floats, end_s: Floats) -> Floats:
    """The time of the highest sample of `wave` in each stretch."""
    stretches = zip(pulse.index(start_s).tolist(), pulse.index(end_s).tolist(), strict=True)
    index = [first + wave[first : last + 1].argmax() for first, last in stretches]
    return pulse.start_s + np.array(index) / pulse.rate_hz
