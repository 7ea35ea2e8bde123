"""Pacing spikes, which a tail or a monitor's filter can make look like R waves.

A spike is told by its speed: even through a 40 Hz filter it is over in half the time of an R
wave. Since a small child's R wave comes close, spikes only count once heartbeats are found behind
them.
"""

import numpy as np

from core.support.arrays import Flags, Floats, Ints, median
from core.support.filters import decimate

SPIKE_RATE_HZ = 500.0
LONGEST_SPIKE_RISE_S = 0.0105  # from a fifth of its height to its tip
WIDEST_SPIKE_S = 0.0145  # at half height
SPIKE_TIP_S = 0.008  # the tip is sought as a bend over this on either side
SPIKE_LEAD_S = (0.036, 0.02)  # the baseline lies between these times before it
LEAST_SPIKE_SHARE = 0.3  # of the ECG's usual range; a smaller spike misleads nothing
SPIKE_NOISE_RATIO = 12.0  # times the usual bend; no noise or hum reaches it
SAMPLE_CELL_S = 2.2  # holds a beat even at 30 bpm
SAMPLED_CELLS = 30
SPIKY_CELL_SHARE = 0.3
BLANKED_S = (0.022, 0.04)  # before and after the tip: the filter's ringing and most of a tail
# From a spike to the tip of the complex: one that it started, or one conducted from the atrium.
VENTRICULAR_LEAD_S = (0.048, 0.15)
ATRIAL_LEAD_S = (0.12, 0.34)
# By `shape.width_s`. An S wave is narrower than a paced complex, and a T wave is wider than
# either kind, though it narrows and nears its R wave as the heart speeds up.
NARROWEST_PACED_S = 0.028
WIDEST_PACED_S = 0.08
WIDEST_CONDUCTED_S = 0.04
PACED_SHARE = 0.25  # of the beats
LEAST_PACED_BEATS = 3


def find_spikes_s(samples: Floats, rate_hz: float) -> Floats:
    """The times of the spikes; none unless they come throughout the ECG."""
    cell = round(SAMPLE_CELL_S * rate_hz)
    count = samples.size // cell
    if not count:
        return np.empty(0)
    cells = samples[: count * cell].reshape(count, cell)[:: 1 + count // SAMPLED_CELLS]
    wave, fine_hz, _ = decimate(cells.ravel(), rate_hz, SPIKE_RATE_HZ)
    if not np.isfinite(wave).any():
        return np.empty(0)
    bends = _bends(wave, fine_hz)
    length = wave.size // len(cells)
    rows = bends[: length * len(cells)].reshape(-1, length)
    tips = rows.argmax(axis=1) + length * np.arange(len(cells))
    tips = tips[bends[tips] > 0]
    if not tips.size or _are_spikes(wave, fine_hz, tips).mean() < SPIKY_CELL_SHARE:
        return np.empty(0)

    from scipy.signal import find_peaks

    least = max(LEAST_SPIKE_SHARE * median(bends[tips]), SPIKE_NOISE_RATIO * median(bends))
    wave, fine_hz, start_s = decimate(samples, rate_hz, SPIKE_RATE_HZ)
    tips, _ = find_peaks(_bends(wave, fine_hz), least, distance=max(BLANKED_S[1] * fine_hz, 1))
    return start_s + tips[_are_spikes(wave, fine_hz, tips)] / fine_hz


def blanked(samples: Floats, rate_hz: float, spikes_s: Floats) -> Floats:
    """With a straight line in place of each spike and its tail."""
    result = samples.astype(float)
    steps = np.arange(-np.ceil(BLANKED_S[0] * rate_hz), np.ceil(BLANKED_S[1] * rate_hz) + 1)
    index = np.clip(np.rint(spikes_s[:, None] * rate_hz) + steps, 0, samples.size - 1).astype(int)
    first = result[index[:, :1]]
    result[index] = first + (result[index[:, -1:]] - first) * np.linspace(0, 1, steps.size)
    return result


def is_paced(beats_s: Floats, width_s: float, spikes_s: Floats) -> bool:
    """Whether beats that were found without the spikes, and have this width, follow them."""
    if beats_s.size < LEAST_PACED_BEATS:
        return False
    pace = min(median(np.diff(beats_s)) ** 0.5, 1)
    led = np.zeros(beats_s.size, bool)
    if NARROWEST_PACED_S < width_s < WIDEST_PACED_S:
        led |= _led(beats_s, spikes_s, VENTRICULAR_LEAD_S[0], pace * VENTRICULAR_LEAD_S[1])
    if WIDEST_SPIKE_S < width_s < pace * WIDEST_CONDUCTED_S:
        led |= _led(beats_s, spikes_s, ATRIAL_LEAD_S[0], pace * ATRIAL_LEAD_S[1])
    return bool(led.sum() >= max(LEAST_PACED_BEATS, PACED_SHARE * beats_s.size))


def _led(beats_s: Floats, spikes_s: Floats, least_s: float, most_s: float) -> Flags:
    return spikes_s.searchsorted(beats_s - least_s) > spikes_s.searchsorted(beats_s - most_s)


def _bends(wave: Floats, rate_hz: float) -> Floats:
    reach = max(round(SPIKE_TIP_S * rate_hz), 1)
    bends = np.zeros(wave.size)
    with np.errstate(invalid="ignore"):
        bends[reach:-reach] = np.abs(
            2 * wave[reach:-reach] - wave[: -2 * reach] - wave[2 * reach :]
        )
    bends[~np.isfinite(bends)] = 0
    return bends


def _are_spikes(wave: Floats, rate_hz: float, tips: Ints) -> Flags:
    """Which tips stand on a level baseline, rise at once and are soon over."""
    lead = max(round(SPIKE_LEAD_S[0] * rate_hz), 3)
    level = max(lead - round(SPIKE_LEAD_S[1] * rate_hz), 1)
    rows = wave.take(tips[:, None] + np.arange(-lead, lead + 1), mode="clip")
    rows[~np.isfinite(rows).all(axis=1)] = 0
    rows -= rows[:, :level].mean(axis=1, keepdims=True)
    near = rows[:, lead - 1 : lead + 2]
    heights = near[np.arange(tips.size), np.abs(near).argmax(axis=1)]
    rows /= np.where(heights == 0, np.inf, heights)[:, None]
    before = rows[:, lead::-1]
    rise_s = _steps_until(before, 0.2) / rate_hz
    width_s = (_steps_until(before, 0.5) + _steps_until(rows[:, lead:], 0.5)) / rate_hz
    level_before = np.abs(rows[:, :level]).max(axis=1) < 0.2
    blur_s = max(1 / rate_hz - 1 / SPIKE_RATE_HZ, 0) / 2  # coarse samples widen it
    brief = (rise_s < LONGEST_SPIKE_RISE_S + blur_s) & (width_s < WIDEST_SPIKE_S + blur_s)
    return (heights != 0) & level_before & brief


def _steps_until(rows: Floats, level: float) -> Floats:
    """How far along each row, in fractions of a sample, it first falls to `level`."""
    below = rows[:, 1:] <= level
    last = below.argmax(axis=1)
    above = rows[np.arange(len(rows)), last]
    under = rows[np.arange(len(rows)), last + 1]
    part = np.clip((above - level) / np.maximum(above - under, 1e-9), 0, 1)
    return np.where(below.any(axis=1), last + part, np.inf)
