"""Zero-phase filters that keep gaps where they are. Causal filters would shift the marks."""

from functools import lru_cache

import numpy as np

from core.support.arrays import Floats, runs

HIGHEST_CUTOFF_SHARE = 0.45  # of the sample rate
# Hours of signal go through in pieces that fit the processor's cache, or each second costs more.
PIECE_SAMPLES = 1 << 15


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    """Butterworth filter run both ways over each stretch between gaps; None leaves a side open."""
    if high_hz is not None:
        high_hz = min(high_hz, HIGHEST_CUTOFF_SHARE * rate_hz)
    sections = _design(rate_hz, low_hz, high_hz, order)
    settling = round(rate_hz / (low_hz or high_hz or rate_hz))
    known = np.isfinite(samples)
    if samples.size and known.all():
        return _both_ways(sections, samples, settling, keep_level=not low_hz)
    filtered = np.full(samples.size, np.nan)
    for start, stop in runs(known):
        run = samples[start:stop]
        filtered[start:stop] = _both_ways(sections, run, settling, keep_level=not low_hz)
    return filtered


def _both_ways(sections: Floats, run: Floats, settling: int, *, keep_level: bool) -> Floats:
    """Each pass starts from rest at its first value, on a mirror image of the run's end."""
    pad = min(settling, run.size - 1)
    run = np.asarray(run, dtype=float)
    wave = np.concatenate([2 * run[0] - run[pad:0:-1], run, 2 * run[-1] - run[-2 : -pad - 2 : -1]])
    first = wave[0]
    wave -= first
    wave = _one_way(sections, wave)
    last = wave[-1]
    wave = _one_way(sections, wave[::-1] - last)[::-1][pad : pad + run.size]
    return wave + (first + last if keep_level else 0.0)


def _one_way(sections: Floats, wave: Floats) -> Floats:
    """May write over `wave`."""
    from scipy.signal import lfilter, sosfilt

    if wave.size <= PIECE_SAMPLES:  # here, sosfilt's checks would cost more than it saves
        for section in sections:
            wave = lfilter(section[:3], section[3:], wave)
        return wave
    if wave.size < 2 * PIECE_SAMPLES:
        return sosfilt(sections, wave)
    states = np.zeros((len(sections), 2))
    for piece in np.array_split(wave, wave.size // PIECE_SAMPLES):
        piece[:], states = sosfilt(sections, piece, zi=states)
    return wave


def decimate(samples: Floats, rate_hz: float, least_rate_hz: float) -> tuple[Floats, float, float]:
    """Average whole blocks of samples down to `least_rate_hz` or a little above.

    Returns the block means, their rate, and the time in seconds of the first, which lies in
    the middle of its block. A block that touches a gap is a gap.
    """
    block = max(int(rate_hz / least_rate_hz + 1e-6), 1)
    if block == 1:
        return samples.astype(float), rate_hz, 0.0
    blocks = samples[: samples.size // block * block].reshape(-1, block)
    means = np.empty(len(blocks))
    for at in range(0, means.size, PIECE_SAMPLES):
        means[at : at + PIECE_SAMPLES] = blocks[at : at + PIECE_SAMPLES] @ np.full(block, 1 / block)
    return means, rate_hz / block, (block - 1) / 2 / rate_hz


@lru_cache(maxsize=128)
def _design(rate_hz: float, low_hz: float | None, high_hz: float | None, order: int) -> Floats:
    from scipy.signal import butter

    if low_hz is None:
        return butter(order, high_hz, "lowpass", fs=rate_hz, output="sos")
    if high_hz is None:
        return butter(order, low_hz, "highpass", fs=rate_hz, output="sos")
    return butter(order, [low_hz, high_hz], "bandpass", fs=rate_hz, output="sos")
