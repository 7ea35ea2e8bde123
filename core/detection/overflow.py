"""Signals that outgrew their converter's range and wrapped round to its other end."""

import numpy as np

from core.support.arrays import Floats

JUMP_SHARE = 0.75  # of the whole range, from one sample to the next
LEAST_JUMPS_PER_S = 0.2  # fewer are artefacts; a beat too large for the range wraps every time


def wrapped_steps(samples: Floats, rate_hz: float) -> Floats | None:
    """Each known sample's true step from the one before, or None if the signal does not wrap.

    A step is only right where the signal moved by less than half the range.
    """
    known = np.isfinite(samples)
    values = samples[known].astype(float)
    if values.size < 2:
        return None
    span = np.ptp(values)
    steps = np.diff(values, prepend=values[0])
    jumps = np.count_nonzero(np.abs(steps) > JUMP_SHARE * span)
    if jumps < max(4, LEAST_JUMPS_PER_S * values.size / rate_hz):
        return None
    true_steps = np.full(samples.size, np.nan)
    true_steps[known] = steps - span * np.round(steps / span)
    return true_steps


def unwrapped(samples: Floats, rate_hz: float) -> Floats:
    """A slow signal, such as a pulse, joined up again where it wrapped; otherwise as it is."""
    steps = wrapped_steps(samples, rate_hz)
    if steps is None:
        return samples
    known = np.isfinite(steps)
    return np.where(known, samples[known.argmax()] + np.nancumsum(steps), np.nan)
