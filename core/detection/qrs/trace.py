"""An ECG prepared for QRS detection, and every burst of QRS-band energy in it."""

from dataclasses import dataclass

import numpy as np

from core.support.arrays import Flags, Floats, Ints, median, runs
from core.support.filters import band_pass, decimate

FINE_RATE_HZ = 500.0  # resolves the tip of an R wave, and tells a spike from one
COARSE_RATE_HZ = 120.0  # carries the QRS band, at a fraction of the work
SHAPE_HIGH_HZ = 26.0  # under mains hum, even where sampling at 100 Hz folds it to 40 Hz
QRS_LOW_HZ = 8.0  # above most of a T wave, below most of a wide ventricular beat
BURST_S = 0.07  # smoothing twice over this merges Q, R and S into one burst
BURST_SPACING_S = 0.12
AROUND_S = 0.1  # either side of a burst: back at the baseline after even a wide complex
SWING_S = 0.06  # either side: the complex itself
CELL_S = 2.2  # holds a beat even at 30 bpm
LEVEL_CELLS = 5  # the usual height follows the signal, but not an artefact of a few seconds
LEAST_LEVEL_SHARE = 0.35  # of the whole trace's level, so that a pause is not amplified
LEAST_HEIGHT = 0.07  # of the usual height
LEAST_BACKGROUND = 0.01  # likewise; a coarse converter can show none at all
SPIKE_SHARPNESS = 3.0  # times as sharp as the QRS complexes around it
NARROWEST_R_S = 0.004  # as the SD of a bell curve; a newborn's R wave is wider
SPIKE_SHARE = 0.35  # of the range: no QRS complex turns by this much in a sample at a high rate
SPIKE_S = 0.012  # a pacing or static spike is over by then
SHORTEST_S = 0.4
FLAT_ECG_S = 2.0  # a live ECG moves within a beat, however coarsely it is digitised
HARMLESS_GAP_S = 0.011  # a line across this little leaves a complex in shape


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
    times_s: Floats
    height: Floats  # of the envelope, as a share of the tallest bursts nearby
    contrast: Floats  # of the envelope, as a multiple of the background nearby
    edge: Floats  # size weighted by sharpness, which sets a QRS above even a tall T wave
    swing: Floats  # lowest to highest, which a wide complex keeps although it is blunt
    step: Floats  # net over total movement: 0 for a complex, 1 for a jump that stays
    border: Flags  # at an end of the signal or of a gap, where the filters ring


def prepare(samples: Floats, rate_hz: float) -> Trace | None:
    """Filter an ECG and scale it to a range of 1. None when it is nearly all flat or missing."""
    fine, fine_rate_hz, fine_start_s = decimate(samples, rate_hz, FINE_RATE_HZ)
    dead = _bridge_dead_stretches(fine, fine_rate_hz)
    if np.count_nonzero(~dead) < SHORTEST_S * fine_rate_hz:
        return None
    fine -= fine[0]
    fine /= np.ptp(fine) or 1.0
    _remove_spikes(fine, fine_rate_hz)
    coarse, coarse_hz, offset_s = decimate(fine, fine_rate_hz, COARSE_RATE_HZ)
    smooth = band_pass(coarse, coarse_hz, None, SHAPE_HIGH_HZ, order=4)
    band = band_pass(smooth, coarse_hz, QRS_LOW_HZ, None)
    box = np.ones(_odd(BURST_S * coarse_hz))
    box /= box.size
    energy = np.convolve(np.convolve(band * band, box, "same"), box, "same")
    block = round(fine_rate_hz / coarse_hz)
    return Trace(
        fine,
        fine_rate_hz,
        fine_start_s,
        coarse_hz,
        fine_start_s + offset_s,
        smooth,
        band,
        np.sqrt(energy),
        dead[block // 2 :: block][: coarse.size],
    )


def find_bursts(trace: Trace) -> Bursts:
    """Every peak of the envelope that is not negligible beside the beats around it."""
    from scipy.signal import find_peaks

    centres, levels, floors = _levels(trace)
    index = find_peaks(trace.envelope, LEAST_HEIGHT * levels.min())[0]
    size = trace.envelope[index]
    level = np.interp(index, centres, levels)
    keep = (size > LEAST_HEIGHT * level) & ~trace.dead[index]
    index = index[keep]
    size = size[keep]
    level = level[keep]
    keep = size >= tallest_within(index / trace.rate_hz, size, BURST_SPACING_S, BURST_SPACING_S)
    index = index[keep]
    size = size[keep]
    level = level[keep]
    half = round(AROUND_S * trace.rate_hz)
    inner = round((AROUND_S - SWING_S) * trace.rate_hz)
    span = np.arange(-half, half + 1)[:, None] + index
    around = trace.smooth.take(span, mode="clip")
    slopes = np.diff(around, axis=0)
    core = slice(inner, -inner)
    return Bursts(
        index,
        times_s=trace.start_s + index / trace.rate_hz,
        height=size / level,
        contrast=size / np.maximum(np.interp(index, centres, floors), LEAST_BACKGROUND * level),
        edge=np.sqrt(size * np.abs(np.diff(slopes[core], axis=0)).max(axis=0)),
        swing=np.ptp(around[core], axis=0),
        step=np.abs(around[-1] - around[0]) / (np.abs(slopes).sum(axis=0) + 1e-300),
        border=np.r_[True, trace.dead, True].take(span + 1, mode="clip").any(axis=0),
    )


def _levels(trace: Trace) -> tuple[Floats, Floats, Floats]:
    """For each cell that is mostly live: its centre, the usual QRS there, and the background."""
    cell = round(CELL_S * trace.rate_hz)
    ranked = np.sort(_cells(np.where(trace.dead, np.inf, trace.envelope), cell), axis=1)
    counts = np.isfinite(ranked).sum(axis=1)
    live = np.flatnonzero(counts >= counts.max() / 2)
    tops = ranked[live, counts[live] - 1]
    floors = ranked[live, counts[live] * 2 // 5]
    # Without noise, the filters' own rounding would be all that there is between rare bursts.
    least = max(LEAST_LEVEL_SHARE * float(median(tops)), 1e-4 * tops.max(), 1e-9)
    return (live + 0.5) * cell, np.maximum(rolling_median(tops, LEVEL_CELLS), least), floors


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
        return np.full(values.size, median(values))
    half = count // 2
    windows = values[np.arange(values.size - 2 * half)[:, None] + np.arange(count)]
    windows.sort(axis=1)
    return windows[:, half].take(np.arange(-half, values.size - half), mode="clip")


def _bridge_dead_stretches(fine: Floats, rate_hz: float) -> Flags:
    """Draw a line across gaps and flat stretches, so that their edges do not ring like beats."""
    dead = ~np.isfinite(fine)
    same = fine[1:] == fine[:-1]
    length = min(round(FLAT_ECG_S * rate_hz), fine.size - 1)
    # Listing every run of equal samples is slow, so first look for half a flat stretch.
    if _cells(same, max(length // 2, 1)).all(axis=1).any():
        still = runs(same)
        for start, stop in still[still[:, 1] - still[:, 0] >= length]:
            dead[start : stop + 1] = True
    if dead.any() and not dead.all():
        fine[dead] = np.interp(np.flatnonzero(dead), np.flatnonzero(~dead), fine[~dead])
        gaps = runs(dead)
        brief = np.repeat(np.diff(gaps)[:, 0] <= HARMLESS_GAP_S * rate_hz, np.diff(gaps)[:, 0])
        dead[np.flatnonzero(dead)[brief]] = False
    return dead


def _remove_spikes(fine: Floats, rate_hz: float) -> None:
    """Take the running median around samples far sharper than any QRS complex nearby."""
    cell = round(CELL_S * rate_hz)
    reach = max(round(SPIKE_S * rate_hz), 1)
    sharpness = _cells(np.abs(np.diff(fine, 2)), cell)
    tops = sharpness.max(axis=1)
    limits = SPIKE_SHARPNESS * rolling_median(tops, LEVEL_CELLS)
    # Spikes that come with every beat set that limit themselves, so there is a fixed one too.
    sharpest_r = 2 * (1 - np.exp(-0.5 / (NARROWEST_R_S * rate_hz) ** 2))
    ranges = rolling_median(np.ptp(_cells(fine[1:-1], cell), axis=1), LEVEL_CELLS)
    limits = np.minimum(limits, max(sharpest_r, SPIKE_SHARE) * ranges)
    if (tops > limits).any():
        rows, columns = np.nonzero(sharpness > limits[:, None])
        spikes = np.minimum(rows * cell, fine.size - 2 - sharpness.shape[1]) + columns + 1
        around = np.arange(-reach, reach + 1)
        touched = np.unique(np.clip(spikes[:, None] + around, 0, fine.size - 1))
        medians = np.median(fine.take(touched[:, None] + around, mode="clip"), axis=1)
        # A true wave beside the spike is close to its median, and keeps its tip.
        far = np.abs(fine[touched] - medians) > limits.take(touched // cell, mode="clip") / 4
        fine[touched[far]] = medians[far]


def _cells(values: np.ndarray, length: int) -> np.ndarray:
    """Rows of `length` values; the last overlaps the one before, so that none is short."""
    if values.size <= length:
        return values[None, :]
    whole = (values.size - 1) // length * length
    return np.concatenate([values[:whole], values[-length:]]).reshape(-1, length)


def _odd(count: float) -> int:
    return int(count) // 2 * 2 + 1
