"""Finds the pulse that belongs to each R peak in some seconds of PPG, and its extremes."""

from dataclasses import dataclass

import numpy as np

from core.detection.pulse import PulseTrace, prepare
from core.detection.qrs.pulses import TOLERANCE_S, steady_delay_s
from core.detection.upstrokes import find_upstrokes, is_inverted
from core.inputs.recording import Channel
from core.ppg.windows import smoothing_width
from core.reasons.ppg import DISTORTED_PULSE, NEAR_THE_END, NO_PPG_PULSE
from core.reasons.timing import BEAT_IN_GAP
from core.support.arrays import Flags, Floats, nearest

# From the R peak to the steepest rise. Nothing reaches even the ear sooner, and monitors add up
# to a second or more.
DELAYS_S = (0.12, 2.0)
DELAYS_WITHOUT_ECG_S = (-0.15, 0.4)  # from a pulse's foot, here or at another site
DELAY_CHANGE_S = 0.13  # an ectopic beat's pulse may be this far from the usual delay
LONGEST_CREST_S = 0.45  # from the steepest point to the maximum
FOOT_S = 0.2  # a pulse starts within this before its steepest point
FOOT_SHARE = 0.42  # of a beat; a low point any earlier belongs to the beat before
MISSED_PULSE_RATIO = 1.3  # of the usual interval; past this an upstroke was missed
WINDOW_MARGIN_S = 0.012  # beyond what smoothing needs, so that each extreme is seen to be one
MOST_SHARE = 2 / 3  # of a beat is kept, unless its rise alone takes longer
SHAPE_S = (-0.2, 0.3)  # around the steepest point
LEAST_SLOPE_CORRELATION = 0.8  # correlation of a pulse's slope with the typical one
LEAST_MEDIAN_CORRELATION = (
    0.88  # the median of those; noise lined up on its own rises stays under it
)
SIZE_RATIO = 3.0  # a pulse this much larger or smaller than the typical one is an artefact


@dataclass(frozen=True)
class Lock:
    """What one stretch hands on to the next, so that an even rhythm cannot change the pairing."""

    delay_s: float = 0.0
    polarity: int = 1


@dataclass(frozen=True, eq=False)
class Rise:
    """One pulse: the times of its foot and top, and the ends of its adaptive window."""

    reason: str | None
    span_s: Floats | None = None
    window_s: Floats | None = None


def find_rises(
    channel: Channel, beats_s: Floats, wanted: range, lock: Lock, delays_s: tuple[float, float]
) -> tuple[list[Rise], Lock]:
    """The pulse of each wanted beat. The other beats only help to find the delay.

    Korean patent 10-1560285 asks for a window that holds each beat's minimum and maximum, with
    ends within set ranges of R and R + RR/2. Here those ranges follow the measured delay.
    """
    pulse = prepare(channel)
    turned = is_inverted(pulse if lock.polarity > 0 else pulse.flipped())
    polarity = -lock.polarity if turned else lock.polarity
    pulse = pulse if polarity > 0 else pulse.flipped()
    upstrokes_s = find_upstrokes(pulse)
    delay_s = steady_delay_s(beats_s, upstrokes_s, delays_s, lock.delay_s)
    rises = _no_rises(pulse, beats_s[wanted] + (delay_s or lock.delay_s))
    if delay_s is None:
        return rises, lock
    steepest_s, paired, normal = _pair(pulse, upstrokes_s, beats_s + delay_s)
    if not normal.any():
        return rises, lock
    interval_s = float(np.median(np.diff(beats_s)))
    spans_s, windows_s = _spans(pulse, steepest_s[paired], interval_s, channel.rate_hz)
    faults = pulse.fault_between(*windows_s.T)
    for row, beat in enumerate(np.flatnonzero(paired).tolist()):
        if beat not in wanted:
            continue
        if windows_s[row, 0] <= 0 or windows_s[row, 1] >= pulse.end_s:
            rise = Rise(NEAR_THE_END)
        elif faults[row] == BEAT_IN_GAP:
            rise = Rise(BEAT_IN_GAP)
        else:
            reason = faults[row] or (None if normal[beat] else DISTORTED_PULSE)
            rise = Rise(reason, spans_s[row], windows_s[row])
        rises[beat - wanted.start] = rise
    return rises, Lock(delay_s, polarity)


def _no_rises(pulse: PulseTrace, due_s: Floats) -> list[Rise]:
    """Why no pulse would be found at each of these times."""
    faults = pulse.fault_between(due_s - FOOT_S, due_s + FOOT_S)
    outside = due_s > pulse.end_s - FOOT_S
    return [
        Rise(NEAR_THE_END if out else fault or NO_PPG_PULSE)
        for out, fault in zip(outside, faults, strict=True)
    ]


def _pair(pulse: PulseTrace, upstrokes_s: Floats, due_s: Floats) -> tuple[Floats, Flags, Flags]:
    """Each beat's steepest point, whether it has a pulse there, and whether a normal one."""
    own_s = upstrokes_s[nearest(upstrokes_s, due_s)]
    near = np.abs(own_s - due_s) < DELAY_CHANGE_S
    paired = near & (nearest(due_s, own_s) == np.arange(due_s.size))
    # A weak pulse beside an artefact is no upstroke by itself, but the R peak says where to look.
    weak_s = _extreme(pulse, pulse.slope, due_s - TOLERANCE_S, due_s + TOLERANCE_S)
    steepest_s = np.where(paired, own_s, weak_s)
    normal = _normal_shape(pulse, steepest_s, paired) & (paired | ~near)
    return steepest_s, paired | normal, normal


def _normal_shape(pulse: PulseTrace, steepest_s: Floats, references: Flags) -> Flags:
    """Which pulses look like the typical one of `references`; none do if there is none."""
    slopes = pulse.slope[pulse.index(steepest_s[:, None] + np.arange(*SHAPE_S, 0.01))]
    slopes -= slopes.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(slopes, axis=1)
    typical = np.median(slopes[references], axis=0)
    correlation = slopes @ typical / (sizes * np.linalg.norm(typical) + 1e-300)
    size = np.median(sizes[references])
    steady = np.median(correlation[references]) >= LEAST_MEDIAN_CORRELATION
    usual_size = (sizes < SIZE_RATIO * size) & (sizes > size / SIZE_RATIO)
    return steady & (correlation > LEAST_SLOPE_CORRELATION) & usual_size


def _spans(
    pulse: PulseTrace, steepest_s: Floats, interval_s: float, rate_hz: float
) -> tuple[Floats, Floats]:
    """For each upstroke, the times of its foot and top, and the ends of its window.

    The lowest point between two pulses is usually the second one's foot. A monitor's high-pass
    filter can make the first undershoot, though; its window then runs on to that point, if
    there is room.
    """
    from scipy.ndimage import uniform_filter1d

    wave = uniform_filter1d(pulse.wave, smoothing_width(pulse.rate_hz))
    longest_s = MISSED_PULSE_RATIO * interval_s
    before_s = np.minimum(np.diff(steepest_s, prepend=-np.inf), longest_s)
    after_s = np.minimum(np.diff(steepest_s, append=np.inf), longest_s)
    rise_s = np.minimum((1 - FOOT_SHARE) * after_s, LONGEST_CREST_S)
    top_s = _extreme(pulse, wave, steepest_s, steepest_s + rise_s)
    earliest_s = steepest_s - FOOT_SHARE * before_s
    foot_s = _extreme(pulse, -pulse.wave, steepest_s - 2 * FOOT_SHARE * before_s, steepest_s)
    nearer_s = _extreme(pulse, -pulse.wave, np.maximum(earliest_s, steepest_s - FOOT_S), steepest_s)
    foot_s = np.where(foot_s > earliest_s, foot_s, nearer_s)
    margin_s = (smoothing_width(rate_hz) // 2 + 2) / rate_hz + WINDOW_MARGIN_S

    lowest_s = _extreme(pulse, -pulse.wave, top_s, steepest_s + after_s)
    spare_s = MOST_SHARE * after_s - (lowest_s - foot_s)
    longer = (lowest_s <= steepest_s + (1 - FOOT_SHARE) * after_s) & (spare_s > 1 / rate_hz)
    longer &= lowest_s + margin_s < pulse.end_s
    longer &= pulse.fault_between(top_s, lowest_s + margin_s) == ""
    # The foot is measured and the undershoot only kept, so the foot has most of what is spare.
    beyond_s = np.clip(spare_s / 5, 0.5 / rate_hz, margin_s)
    start_s = foot_s - np.where(longer, np.minimum(spare_s - beyond_s, margin_s), margin_s)
    end_s = np.maximum(top_s + margin_s, np.where(longer, lowest_s + beyond_s, 0))
    return np.column_stack([foot_s, top_s]), np.column_stack([start_s, end_s])


def _extreme(pulse: PulseTrace, wave: Floats, start_s: Floats, end_s: Floats) -> Floats:
    """The time of the highest sample of `wave` in each stretch."""
    stretches = zip(pulse.index(start_s).tolist(), pulse.index(end_s).tolist(), strict=True)
    index = [first + wave[first : last + 1].argmax() for first, last in stretches]
    return pulse.start_s + np.array(index) / pulse.rate_hz
