"""Noticing an ECG on an input that is taken for a pulse.

A QRS complex is a narrow spike that comes again in the same shape, and no pulse has one. A
piezo's slope comes nearest, but its spike lasts as long as the upstroke, and a sharp notch follows.
An ECG with very wide complexes cannot be told from that, and is not noticed.
"""

import numpy as np

from core.inputs.recording import Channel
from core.support.arrays import Floats, median, runs
from core.support.filters import band_pass, decimate

QRS_SEARCH_RATE_HZ = 250.0
LEAST_SPIKE_RATE_HZ = 100.0  # at less, a QRS is only a sample or two
SPIKE_STRETCH_S = 12.0  # the wiring does not change, so this much tells
SPIKE_SMOOTHING_HZ = 40.0
SPIKE_BAND_HZ = (5.0, 25.0)  # where a QRS outweighs the T wave
SPIKE_WINDOW_S = 1.05  # most windows then hold a beat, even at 40 a minute
SPIKE_REACH_S = 0.4  # longer than an ejection
SPIKE_PEAK_REACH_S = 0.03
LEAST_SPIKES = 3
SPIKE_WIDTH_SHARE = 0.3  # of the height, at which the width is taken
NARROWEST_QRS_S = 0.018  # heart sounds and noise swing faster
NARROW_QRS_S = 0.042  # no upstroke is as quick
WIDEST_QRS_S = 0.062  # beyond it, most spikes are upstrokes
BESIDE_SPIKE_S = 0.08
STEEPEST_T_WAVE = 0.14  # of the spike's steepness; a dicrotic notch is steeper
LEAST_SPIKE_CORRELATION = 0.85
TALLEST_EARLIER_WAVE = 0.6  # of the spike; a P wave, or the T wave of the beat before


def looks_like_ecg(channel: Channel) -> bool:
    """Give it the samples as received, before any sensor is undone."""
    stretches = runs(np.isfinite(channel.samples))
    if channel.rate_hz < LEAST_SPIKE_RATE_HZ or not len(stretches):
        return False
    start, stop = stretches[np.diff(stretches).argmax()]
    spare = max(stop - start - round(SPIKE_STRETCH_S * channel.rate_hz), 0) // 2
    samples = channel.samples[start + spare : stop - spare]
    wave, rate_hz, _ = decimate(samples, channel.rate_hz, QRS_SEARCH_RATE_HZ)
    beats = _around_spikes(wave, rate_hz)
    if len(beats) < LEAST_SPIKES:
        return False
    typical = median(beats)
    if not _has_qrs(typical, rate_hz) or not _stands_out(typical, rate_hz):
        return False
    slopes = np.diff(beats)
    typical_slope = np.diff(typical)
    norms = np.linalg.norm(slopes, axis=1) * np.linalg.norm(typical_slope)
    correlations = slopes @ typical_slope / np.maximum(norms, np.finfo(float).tiny)
    return bool(median(correlations) >= LEAST_SPIKE_CORRELATION)


def _around_spikes(wave: Floats, rate_hz: float) -> Floats:
    """A row around the sharpest event of each window, without its level."""
    reach = round(SPIKE_REACH_S * rate_hz)
    window = round(SPIKE_WINDOW_S * rate_hz)
    count = (wave.size - 2 * reach) // window
    if count < LEAST_SPIKES:
        return np.empty((0, 0))
    wave = band_pass(wave, rate_hz, None, SPIKE_SMOOTHING_HZ, order=4)
    sharpness = np.abs(band_pass(wave, rate_hz, *SPIKE_BAND_HZ))
    windows = sharpness[reach : reach + count * window].reshape(count, window)
    spikes = reach + window * np.arange(count) + windows.argmax(axis=1)
    beats = wave[spikes[:, None] + np.arange(-reach, reach + 1)]
    return beats - median(beats.T)[:, None]


def _has_qrs(beat: Floats, rate_hz: float) -> bool:
    width_s = _width_s(beat, rate_hz)
    if width_s <= NARROW_QRS_S:
        return width_s >= NARROWEST_QRS_S
    steepness = np.abs(np.diff(beat))
    after = beat.size // 2 + round(BESIDE_SPIKE_S * rate_hz)
    smooth_after = steepness[after:].max() < STEEPEST_T_WAVE * steepness[:after].max()
    return width_s <= WIDEST_QRS_S and bool(smooth_after)


def _stands_out(beat: Floats, rate_hz: float) -> bool:
    """A dicrotic notch can be as narrow as a QRS, but the upstroke comes before it."""
    reach = round(SPIKE_PEAK_REACH_S * rate_hz)
    middle = beat.size // 2
    height = np.abs(beat[middle - reach : middle + reach + 1]).max()
    earlier = np.abs(beat[: middle - round(BESIDE_SPIKE_S * rate_hz)]).max()
    return bool(earlier < TALLEST_EARLIER_WAVE * height)


def _width_s(beat: Floats, rate_hz: float) -> float:
    """Of the peak or trough in the middle."""
    reach = round(SPIKE_PEAK_REACH_S * rate_hz)
    first = beat.size // 2 - reach
    peak = first + np.abs(beat[first : first + 2 * reach + 1]).argmax()
    for start, stop in runs(beat * beat[peak] > SPIKE_WIDTH_SHARE * beat[peak] ** 2):
        if start <= peak < stop:
            return float((stop - start) / rate_hz)
    return 0.0
