"""A slow channel that was stored at a faster rate, by holding each value or by leaving blanks.

Holding delays a wave by half of its own sampling interval: 5 ms at 100 Hz, or 7% of a PWV.
"""

from dataclasses import replace

import numpy as np

from core.inputs.recording import Channel
from core.support.arrays import Flags, Floats, Ints, median
from core.support.resampling import resampled

LEAST_RATIO = 1.2  # of the stored rate to the true one, as for 100 Hz stored at 125
LEAST_VALUES = 50
LARGE_STEP_PERCENTILE = 90
LARGE_STEP_COUNTS = 3.5  # a coarse converter repeats values too, but not after a step like this
RHYTHM_VALUES = 8  # this many new values in a row must keep time
TIMING_JITTER = 0.1  # of their span, as when a program polls a sensor
REGULAR_SHARE = 0.6
WHOLE_RATIO_SHARE = 0.9
TOO_SOON_SHARE = 0.005  # a held value may repeat, but a new one never comes early
LONGEST_BLANK = 2.5  # of the true sampling intervals; a longer one is a real gap


def at_own_rate(channel: Channel) -> Channel:
    """The channel at the rate at which its values are new; itself, if that is its rate."""
    samples = channel.samples
    known = ~np.isnan(samples)
    knots = _padded_knots(samples, known) or _held_knots(samples, known)
    if knots is None:
        return channel
    positions, values, ratio = knots
    wanted = np.arange(0, samples.size, ratio)
    return replace(
        channel, samples=resampled(values, positions, wanted), rate_hz=channel.rate_hz / ratio
    )


def _padded_knots(samples: Floats, known: Flags) -> tuple[Floats, Floats, float] | None:
    """Where the true samples lie, their values, and how many stored samples each one takes."""
    if not LEAST_VALUES < np.count_nonzero(known) < samples.size / LEAST_RATIO:
        return None
    index = np.flatnonzero(known)
    ratio = _steady_ratio(index, np.arange(index.size - RHYTHM_VALUES))
    if ratio is None:
        return None
    before_gap = index[:-1][np.diff(index) > LONGEST_BLANK * ratio]
    index = np.union1d(index, before_gap + 1)  # a blank that stays, to mark each real gap
    return _evened(index.astype(float), ratio), samples[index], ratio


def _held_knots(samples: Floats, known: Flags) -> tuple[Floats, Floats, float] | None:
    """As `_padded_knots`. A value was sampled when it first appears."""
    new = (samples[1:] != samples[:-1]) & (known[1:] | known[:-1])  # a gap is one long value
    if not LEAST_VALUES < np.count_nonzero(new) < np.count_nonzero(known) / LEAST_RATIO:
        return None
    index = np.flatnonzero(new) + 1
    sizes = np.nan_to_num(np.abs(samples[index] - samples[index - 1]))
    if not sizes.any():
        return None
    count = sizes[sizes > 0].min()
    large = max(np.percentile(sizes, LARGE_STEP_PERCENTILE), LARGE_STEP_COUNTS * count)
    ratio = _steady_ratio(index, np.flatnonzero(sizes[:-RHYTHM_VALUES] >= large))
    if ratio is None:
        return None
    # A value that lasts several intervals was sampled several times.
    lengths = np.diff(index, append=samples.size)
    counts = np.maximum(np.rint((lengths - 0.5) / ratio).astype(int), 1)
    positions: Floats = np.interp(
        np.arange(counts.sum()), np.r_[0, counts.cumsum()], np.r_[index, samples.size]
    )
    positions = _evened(positions, ratio)
    if not ratio.is_integer():
        positions -= 0.5  # a new value then waits for the next stored sample
    return positions, np.repeat(samples[index], counts), ratio


def _steady_ratio(index: Ints, starts: Ints) -> float | None:
    """Stored samples for each new value, if the values that follow `starts` come evenly."""
    if starts.size < RHYTHM_VALUES:
        return None
    all_spans = index[RHYTHM_VALUES:] - index[:-RHYTHM_VALUES]
    spans = all_spans[starts]
    usual = float(median(spans.astype(float)))
    slack = TIMING_JITTER * usual if usual > 2 * RHYTHM_VALUES else 1
    regular = np.abs(spans - usual) <= slack
    if usual < LEAST_RATIO * RHYTHM_VALUES or regular.mean() < REGULAR_SHARE:
        return None
    if np.mean(all_spans < usual - slack) > TOO_SOON_SHARE:
        return None
    if np.mean(spans[regular] == usual) > WHOLE_RATIO_SHARE and usual % RHYTHM_VALUES == 0:
        return usual / RHYTHM_VALUES
    return float(spans[regular].mean() / RHYTHM_VALUES)


def _evened(positions: Floats, ratio: float) -> Floats:
    """Without the jitter of having been rounded to stored samples."""
    from scipy.ndimage import uniform_filter1d

    even = ratio * np.arange(positions.size)
    rounding = uniform_filter1d(positions - even, RHYTHM_VALUES + 1) - (positions - even)
    return positions + rounding.clip(-0.49, 0.49)
