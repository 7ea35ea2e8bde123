"""The dicrotic notch, which marks the closing of the aortic valve on a pulse wave."""

import numpy as np

from core.arrays import Floats
from core.filters import band_pass, thin

WORKING_RATE_HZ = 250.0
HIGH_HZ = 25.0
GROUP_BEATS = 32
BEAT_S = 0.6
SHIFT_S = 0.03


def find_notches(samples: Floats, rate_hz: float, foot_s: Floats) -> Floats:
    """Each beat's notch in seconds, NaN where there is none."""
    notch_s = np.full(foot_s.size, np.nan)
    known = np.flatnonzero(np.isfinite(foot_s))
    if not known.size or samples.size < rate_hz * BEAT_S:
        return notch_s
    pulse, rate, start_s = thin(samples, rate_hz, WORKING_RATE_HZ)
    pulse = np.r_[np.nan, band_pass(pulse, rate, None, HIGH_HZ, order=4), np.nan]
    steps = np.arange(round(BEAT_S * rate))
    for group in np.array_split(known, -(-known.size // GROUP_BEATS)):
        origins = np.round((foot_s[group] - start_s) * rate).astype(int)
        beats = pulse.take(origins[:, None] + steps + 1, mode="clip")
        bends = np.diff(beats, 2, axis=1)
        whole = np.isfinite(bends).all(axis=1)
        if not whole.any():
            continue
        interval_s = np.median(np.diff(foot_s[group]) / np.diff(group)) if group.size > 1 else 0.85
        times_s = steps[1:-1] / rate
        expected_s = min(0.32 * abs(interval_s) ** 0.5, 0.38)
        weight = np.exp(-0.5 * ((times_s - expected_s) / 0.07) ** 2) * (
            abs(times_s - expected_s) < 0.13
        )
        centre, shift = (np.median(bends[whole], axis=0) * weight).argmax(), round(SHIFT_S * rate)
        centre = max(centre, shift)
        best = np.clip(
            centre - shift + bends[:, centre - shift : centre + shift + 1].argmax(axis=1), 1, None
        )
        notch_s[group] = np.where(whole, start_s + (origins + best + 1) / rate, np.nan)
    return notch_s
