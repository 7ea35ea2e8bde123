"""Signals that wrapped round their range: an overflow, or signed counts read as unsigned."""

import numpy as np

from core.support.arrays import Floats, median

JUMP_SHARE = 0.75  # of the whole range, from one sample to the next
LEAST_JUMPS = 4
LEAST_JUMPS_PER_S = 0.2  # fewer are artefacts; a beat too large for the range wraps every time
LEAST_LEVELS = 50  # a dead channel that flickers over a few counts jumps across them all
UNCLEAR_STEP_SHARE = 0.35  # a step this large could have gone either way round
POWER_OF_TWO_TOLERANCE = 0.01


def wrapped_steps(samples: Floats, rate_hz: float) -> Floats | None:
    """Each known sample's true step from the one before, or None if the signal does not wrap.

    A step is only right where the signal moved by less than half the range.
    """
    known = np.isfinite(samples)
    values = samples if known.all() else samples[known]
    if values.size < 3:
        return None
    span = float(values.max()) - float(values.min())
    steps = np.diff(values.astype(float, copy=False))
    if max(steps.max(), -steps.min()) <= JUMP_SHARE * span:
        return None
    if np.abs(steps[steps != 0]).min() * LEAST_LEVELS > span:
        return None
    jumps = np.flatnonzero(np.abs(steps) > JUMP_SHARE * span)
    # A jump falls short of the range by what the signal truly moved, much as in the step before.
    span = max(span, float(median(np.abs(steps[jumps] - steps[jumps - 1]))))
    counts = 2.0 ** round(np.log2(span))
    if abs(span / counts - 1) < POWER_OF_TWO_TOLERANCE and not (values % 1).any():
        span = counts
    elif jumps.size < max(LEAST_JUMPS, LEAST_JUMPS_PER_S * values.size / rate_hz):
        return None
    true_steps = np.full(samples.size, np.nan)
    true_steps[known] = np.r_[0, steps - span * np.round(steps / span)]
    return true_steps


def unwrapped(samples: Floats, rate_hz: float) -> Floats:
    """Joined up again where it wrapped; the same array if it did not, or is too steep to tell."""
    steps = wrapped_steps(samples, rate_hz)
    if steps is None:
        return samples
    known = np.isfinite(steps)
    joined = np.where(known, np.nancumsum(steps), np.nan)
    shifts = samples[known] - joined[known]
    span = np.ptp(samples[known])
    wraps = np.count_nonzero(np.abs(np.diff(shifts)) > span / 2)
    if np.count_nonzero(np.abs(steps) > UNCLEAR_STEP_SHARE * span) > 0.05 * wraps:
        return samples
    return joined + np.sort(shifts)[shifts.size // 2]  # most samples keep their value
