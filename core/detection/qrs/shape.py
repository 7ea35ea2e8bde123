"""The dominant QRS shape: finding it, aligning beats with it, and placing the mark on it."""

from functools import cache

import numpy as np

from core.detection.qrs.trace import Trace
from core.support.arrays import Floats, Ints, with_neighbours

HALF_WIDTH_S = 0.1  # holds a wide QRS complex
LARGEST_SHIFT_S = 0.05  # between the envelope's peak and the best alignment
EXAMPLES = 40  # beats that are enough for an average
SAME_QRS_CORRELATION = 0.85  # correlation
TIP_SHARE = 0.05  # the mark is the centre of this much of the top, which a clipped wave has too
TIP_STEP_S = 0.001
OFFSETS_S = np.arange(-HALF_WIDTH_S, HALF_WIDTH_S + TIP_STEP_S / 2, TIP_STEP_S)
HUM_FROM_S = 0.055  # from the centre
BASELINE_STEPS = 20  # at each end: a whole cycle of hum
TINY = 1e-300


def dominant_shape(trace: Trace, index: Ints) -> Floats:
    """The band-passed average, of unit length, of the commonest shape among the given bursts.

    Narrow shapes count for more, so that in bigeminy the conducted beat is the dominant one.
    """
    shifted = _unit(_shifted(trace, _spread(index)))
    centred = shifted[:, shifted.shape[1] // 2]
    match = shifted @ centred.T
    correlation = match.max(axis=1)
    narrowness = (np.diff(centred) ** 2).sum(axis=1)
    votes = (np.maximum(correlation, 0) ** 8).sum(axis=0) - 0.9  # its own counts only in a tie
    model = (votes * narrowness**1.5).argmax()
    similar = np.flatnonzero(
        correlation[:, model] >= min(SAME_QRS_CORRELATION, correlation[:, model].max())
    )
    return _unit(shifted[similar, match[similar, :, model].argmax(axis=1)].mean(axis=0))


def align(trace: Trace, index: Ints, shape: Floats) -> tuple[Floats, Floats]:
    """Where each burst best matches `shape`, in fractions of a sample, and how well (-1 to 1)."""
    shifted = _shifted(trace, index)
    match = np.einsum("ijk,k->ij", shifted, shape)
    rows = np.arange(index.size)
    best = match[:, 1:-1].argmax(axis=1) + 1
    before, top, after = with_neighbours(match, best)
    # Near its peak the match follows a cosine more closely than a parabola.
    turn = np.arccos(np.clip((before + after) / np.maximum(2 * top, TINY), -0.99, 0.99))
    phase = np.clip(np.arctan2(after - before, 2 * top * np.sin(turn)), -turn, turn)
    length = np.linalg.norm(shifted[rows, best], axis=1)
    correlation = top / np.maximum(np.cos(phase), 0.8) / np.maximum(length, TINY)
    return index + best - match.shape[1] // 2 + phase / turn, np.minimum(correlation, 1)


def outlines(trace: Trace, position: Floats) -> Floats:
    """Each complex with its low frequencies, less a straight baseline; rows of unit length."""
    half = round(HALF_WIDTH_S * trace.rate_hz)
    steps = np.arange(-half, half + 1)
    rows = _between_samples(trace.smooth, position[:, None], steps)
    rows -= rows.mean(axis=1, keepdims=True)
    return _unit(rows - np.outer(rows @ steps / (steps @ steps), steps))


def average_complex(trace: Trace, times_s: Floats) -> Floats:
    """The unfiltered mean around these times, at `OFFSETS_S`, less hum and a straight baseline."""
    position = (_spread(times_s)[:, None] + OFFSETS_S - trace.fine_start_s) * trace.fine_rate_hz
    average = _between_samples(trace.fine, position, np.zeros(1, int)).mean(axis=0)
    average -= _hum_fit() @ average
    ends = average[:BASELINE_STEPS].mean(), average[-BASELINE_STEPS:].mean()
    return average - np.linspace(*ends, average.size)


def width_s(average: Floats) -> float:
    """The length of a rectangle with the same height and energy."""
    return TIP_STEP_S * float(average @ average / max(np.abs(average).max() ** 2, TINY))


def tips(average: Floats) -> tuple[Floats, Floats]:
    """The upward and the downward tip: their offsets in seconds, and their sizes."""
    centres_s = np.zeros(2)
    sizes = np.zeros(2)
    for side, wave in enumerate((average, -average)):
        top = wave[BASELINE_STEPS:-BASELINE_STEPS].argmax() + BASELINE_STEPS
        above = wave - wave[top] + TIP_SHARE * np.ptp(wave)
        below = np.flatnonzero(above < 0)
        first = below[below < top].max(initial=-1) + 1
        tip = slice(first, below[below > top].min(initial=wave.size))
        centres_s[side] = OFFSETS_S[tip] @ above[tip] / max(above[tip].sum(), TINY)
        sizes[side] = wave[top]
    return centres_s, sizes


def own_tips(trace: Trace, index: Ints) -> Floats:
    """The position of each burst's largest deflection, for beats unlike the dominant one."""
    half = round(HALF_WIDTH_S * trace.rate_hz)
    reach = round(LARGEST_SHIFT_S * trace.rate_hz)
    rows = trace.smooth.take(index[:, None] + np.arange(-half, half + 1), mode="clip")
    rows = np.abs(rows - (rows[:, :1] + rows[:, -1:]) / 2)[:, half - reach - 1 : half + reach + 2]
    best = rows[:, 1:-1].argmax(axis=1) + 1
    before, top, after = with_neighbours(rows, best)
    tilt = after - before
    fraction = tilt / np.maximum(2 * (2 * top - before - after), np.abs(tilt) + TINY)
    return index + best - reach - 1 + fraction


@cache
def _hum_fit() -> Floats:
    """The matrix that takes an average complex to its mains hum, as seen on either side of it."""
    turns = 2 * np.pi * np.outer(OFFSETS_S, (50, 60))
    tones = np.column_stack([np.sin(turns), np.cos(turns)])
    curves = np.vander(OFFSETS_S / HALF_WIDTH_S, 3)
    sides = [curves * (sign * OFFSETS_S > 0)[:, None] for sign in (1, -1)]
    outer = np.abs(OFFSETS_S) > HUM_FROM_S
    return tones @ np.linalg.pinv(np.column_stack([tones, *sides]) * outer[:, None])[:4]


def _spread(values: np.ndarray) -> np.ndarray:
    """At most `EXAMPLES` values, from all over and not in step with any rhythm."""
    if values.size <= EXAMPLES:
        return values
    return values[(np.arange(EXAMPLES) * (5**0.5 - 1) / 2 % 1 * values.size).astype(int)]


def _shifted(trace: Trace, index: Ints) -> Floats:
    """The band-passed window around each burst at every shift: burst x shift x sample."""
    half = round(HALF_WIDTH_S * trace.rate_hz)
    shift = round(LARGEST_SHIFT_S * trace.rate_hz) + 1
    rows = trace.band.take(index[:, None] + np.arange(-half - shift, half + shift + 1), mode="clip")
    return np.lib.stride_tricks.sliding_window_view(rows, 2 * half + 1, axis=1)


def _between_samples(samples: Floats, position: Floats, steps: Ints) -> Floats:
    """Cubic (Catmull-Rom) interpolation at `position + steps`."""
    whole = np.floor(position)
    part = position - whole
    index = whole.astype(int) + steps
    before, here, after, last = samples.take(np.add.outer((-1, 0, 1, 2), index), mode="clip")
    square = 2 * before - 5 * here + 4 * after - last
    cube = 3 * (here - after) + last - before
    return here + part / 2 * (after - before + part * (square + part * cube))


def _unit(rows: Floats) -> Floats:
    return rows / np.maximum(np.sqrt(np.einsum("...k,...k->...", rows, rows)), TINY)[..., None]
