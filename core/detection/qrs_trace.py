"""An ECG prepared for QRS detection, and every burst of QRS-band energy in it."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints, runs
from core.filters import band_pass, thin

FINE_RATE_HZ = 500.0  # resolves the tip of an R wave, and tells a spike from one
COARSE_RATE_HZ = 120.0  # carries the QRS band, at a fraction of the work
SHAPE_HIGH_HZ = 26.0  # under mains hum, even where sampling at 100 Hz folds it to 40 Hz
QRS_LOW_HZ = 7.0  # above most of a T wave, below most of a wide ventricular beat
BURST_S = 0.07  # smoothing twice over this merges Q, R and S into one burst
BURST_SPACING_S = 0.12
CELL_S = 2.2  # holds a beat even at 30 bpm
LEVEL_CELLS = 5  # the usual height follows the signal, but not an artefact of a few seconds
LEAST_LEVEL_SHARE = 0.08  # of the whole trace's level: anything fainter is a pause
LEAST_HEIGHT = 0.07  # of the usual height
SPIKE_SHARPNESS = 3.0  # times as sharp as the QRS complexes around it
SPIKE_S = 0.012  # a pacing or static spike is over by then
FLAT_S = 2.0  # a live ECG moves within a beat, however coarsely it is digitised


@dataclass(frozen=True, eq=False)
class Trace:
    """`fine` is unfiltered. The other arrays share the lower `rate_hz` and start at `start_s`."""

    fine: Floats
    fine_rate_hz: float
    fine_start_s: float
    rate_hz: float
    start_s: float
    smooth: Floats
    band: Floats
    envelope: Floats
    dead: Flags  # a gap or a flat stretch


@dataclass(frozen=True, eq=False)
class Bursts:
    """Peaks of the envelope, any of which may be a beat."""

    index: Ints
    size: Floats  # in the ECG's units
    height: Floats  # as a share of the usual QRS nearby
    contrast: Floats  # as a multiple of the background nearby


def prepare(samples: Floats, rate_hz: float) -> Trace | None:
    """Filter at least a few tenths of a second of ECG. None when it is all flat or missing."""
    from scipy.ndimage import uniform_filter1d

    fine, fine_rate_hz, fine_start_s = thin(samples, rate_hz, FINE_RATE_HZ)
    dead = _bridge_dead_stretches(fine, fine_rate_hz)
    if dead.all():
        return None
    fine -= fine[0]
    _remove_spikes(fine, fine_rate_hz)
    coarse, coarse_hz, offset_s = thin(fine, fine_rate_hz, COARSE_RATE_HZ)
    smooth = band_pass(coarse, coarse_hz, None, SHAPE_HIGH_HZ, order=4)
    band = band_pass(smooth, coarse_hz, QRS_LOW_HZ, None)
    width = _odd(BURST_S * coarse_hz)
    energy = uniform_filter1d(uniform_filter1d(band * band, width), width)
    block = round(fine_rate_hz / coarse_hz)
    return Trace(
        fine,
        fine_rate_hz,
        fine_start_s,
        coarse_hz,
        fine_start_s + offset_s,
        smooth,
        band,
        np.sqrt(np.abs(energy)),
        dead[block // 2 :: block][: coarse.size],
    )


def find_bursts(trace: Trace) -> Bursts:
    """Every peak of the envelope that is not negligible beside the beats around it."""
    from scipy.signal import find_peaks

    cell = round(CELL_S * trace.rate_hz)
    ranked = np.sort(_cells(np.where(trace.dead, np.inf, trace.envelope), cell), axis=1)
    counts = np.isfinite(ranked).sum(axis=1)
    live = np.flatnonzero(counts >= max(counts.max() // 2, 1))
    tops, floors = ranked[live, counts[live] - 1], ranked[live, counts[live] * 2 // 5]
    levels = np.maximum(rolling_median(tops, LEVEL_CELLS), LEAST_LEVEL_SHARE * np.median(tops))
    index = find_peaks(trace.envelope, LEAST_HEIGHT * levels.min(initial=np.inf))[0]
    size, centres = trace.envelope[index], (live + 0.5) * cell
    if not index.size or not levels.all():
        return Bursts(index[:0], size[:0], size[:0], size[:0])
    level = np.interp(index, centres, levels)
    background = np.maximum(np.interp(index, centres, floors), 0.01 * level)
    keep = (size > LEAST_HEIGHT * level) & ~trace.dead[index]
    keep &= size >= tallest_within(index / trace.rate_hz, size, BURST_SPACING_S, BURST_SPACING_S)
    return Bursts(index[keep], size[keep], (size / level)[keep], (size / background)[keep])


def tallest_within(times_s: Floats, sizes: Floats, before_s: float, after_s: float) -> Floats:
    """For each event, the largest size among the others in that span around it, or 0."""
    tallest = np.zeros(sizes.size)
    for step in range(1, sizes.size):
        apart_s = times_s[step:] - times_s[:-step]
        if apart_s.min() > max(before_s, after_s):
            break
        np.maximum(tallest[step:], sizes[:-step] * (apart_s <= before_s), out=tallest[step:])
        np.maximum(tallest[:-step], sizes[step:] * (apart_s <= after_s), out=tallest[:-step])
    return tallest


def rolling_median(values: Floats, count: int) -> Floats:
    """The median of the `count` (odd) values nearest to each, or of all when there are fewer."""
    if values.size <= count:
        ranked = np.sort(values)
        return np.full(values.size, (ranked[values.size // 2] + ranked[~(values.size // 2)]) / 2)
    first = np.clip(np.arange(values.size) - count // 2, 0, values.size - count)
    return np.sort(values[first[:, None] + np.arange(count)], axis=1)[:, count // 2]


def _bridge_dead_stretches(fine: Floats, rate_hz: float) -> Flags:
    """Draw a line across gaps and flat stretches, so that their edges do not ring like beats."""
    dead = ~np.isfinite(fine)
    still = runs(fine[1:] == fine[:-1])
    for start, stop in still[still[:, 1] - still[:, 0] >= min(FLAT_S * rate_hz, fine.size - 1)]:
        dead[start : stop + 1] = True
    if dead.any() and not dead.all():
        fine[dead] = np.interp(np.flatnonzero(dead), np.flatnonzero(~dead), fine[~dead])
    return dead


def _remove_spikes(fine: Floats, rate_hz: float) -> None:
    """Take the running median around samples far sharper than any QRS complex nearby."""
    cell, reach = round(CELL_S * rate_hz), max(round(SPIKE_S * rate_hz), 1)
    sharpness = _cells(np.abs(np.diff(fine, 2)), cell)
    tops = sharpness.max(axis=1)
    limits = SPIKE_SHARPNESS * rolling_median(tops, LEVEL_CELLS)
    if (tops > limits).any():
        rows, columns = np.nonzero(sharpness > limits[:, None])
        spikes = np.minimum(rows * cell, fine.size - 2 - sharpness.shape[1]) + columns + 1
        around = np.arange(-reach, reach + 1)
        touched = np.unique(np.clip(spikes[:, None] + around, 0, fine.size - 1))
        fine[touched] = np.median(fine.take(touched[:, None] + around, mode="clip"), axis=1)


def _cells(values: Floats, length: int) -> Floats:
    """Rows of `length` values; the last overlaps the one before, so that none is short."""
    if values.size <= length:
        return values[None, :]
    whole = (values.size - 1) // length * length
    return np.concatenate([values[:whole], values[-length:]]).reshape(-1, length)


def _odd(count: float) -> int:
    return int(count) // 2 * 2 + 1
