"""Transit time and the ratio of ratios of one beat, from nothing but its window."""

from collections.abc import Mapping

import numpy as np

from core.ppg.windows import GatedBeat, sample_at, smooth, smoothing_width
from core.support.arrays import Floats

TEXTBOOK_CURVE = (110.0, 25.0)  # SpO2 = a - b R
LARGEST_PULSE_SHARE = 0.25  # of the steady light; any more means that the zero was removed
SAME_PULSE = 0.9  # correlation of red with infrared


def transit_ms(beat: GatedBeat, role: str, rate_hz: float) -> float:
    """From the R peak to where the pulse is halfway from minimum to maximum; NaN without a rise."""
    times_s, wave = _smoothed(beat, role, rate_hz)
    wave = beat.polarity * wave
    top = int(wave.argmax()) if wave.size else 0
    if not top or np.isnan(wave[top]):
        return np.nan
    halfway = (wave[:top].min() + wave[top]) / 2
    below = np.flatnonzero(wave[:top] <= halfway)[-1]
    return 1000 * float(
        np.interp(halfway, wave[below : below + 2], times_s[below : below + 2]) - beat.time_s
    )


def ratio_of_ratios(beat: GatedBeat, rates_hz: Mapping[str, float]) -> float:
    """Red's pulse as a share of its steady light, over infrared's. NaN where they disagree.

    Both are read at the instants of infrared's minimum and maximum. Red's own extremes are the
    same but for noise, which would always widen its weaker pulse and so lower the SpO2.
    """
    times_s, infrared = _smoothed(beat, "infrared", rates_hz["infrared"])
    red_times_s, red = _smoothed(beat, "red", rates_hz["red"])
    if min(infrared.size, red.size) < 2:
        return np.nan
    red = np.interp(times_s, red_times_s, red)
    pair = np.array([red, infrared])
    if (
        not (pair > 0).all()
        or not np.ptp(pair, axis=1).all()
        or np.corrcoef(pair)[0, 1] < SAME_PULSE
    ):
        return np.nan
    low = pair[:, infrared.argmin()]
    high = pair[:, infrared.argmax()]
    shares = 2 * (high - low) / (high + low)
    return float(shares[0] / shares[1]) if shares.max() < LARGEST_PULSE_SHARE else np.nan


def _smoothed(beat: GatedBeat, role: str, rate_hz: float) -> tuple[Floats, Floats]:
    wave = smooth(beat.samples[role], rate_hz)
    start_s = beat.window_s[0] if beat.window_s else 0.0
    first = sample_at(start_s, rate_hz) + smoothing_width(rate_hz) // 2 + 1
    return (first + np.arange(wave.size)) / rate_hz, wave
