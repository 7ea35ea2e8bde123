"""A slow channel among fast ones, with empty cells between its samples."""

from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.formats.limits import LOWEST_WAVEFORM_HZ
from core.formats.source import Signal
from core.formats.timing.alignment import delayed, spread_out
from core.formats.timing.grid import fit_grid

# With fewer rows to a sample than this, the empty cells are losses.
LEAST_ROWS_A_SAMPLE = 1.15
LEAST_PADDED_STEPS = 20


def is_padded(signal: Signal) -> bool:
    """Whether empty cells follow the values all along, and not just here and there."""
    filled = np.isfinite(signal.samples)
    padded_steps = np.count_nonzero(filled[:-1] & ~filled[1:])
    least = max(LEAST_PADDED_STEPS, (LEAST_ROWS_A_SAMPLE - 1) * int(filled.sum()))
    return bool(padded_steps >= least)


def at_own_rate(signal: Signal, row_rate_hz: float) -> Signal | None:
    """The signal without its padding, or None when its values are no evenly sampled waveform."""
    if not is_padded(signal):
        return None
    rows = np.flatnonzero(np.isfinite(signal.samples))
    try:
        grid = fit_grid(rows.astype(float), rows)
    except InputError:
        return None
    rate_hz = grid.rate_hz(1 / row_rate_hz)
    if grid.period < LEAST_ROWS_A_SAMPLE or rate_hz < LOWEST_WAVEFORM_HZ:
        return None
    samples = grid.on_one_line(spread_out(signal.samples[rows], grid.indices), rate_hz)
    samples = delayed(samples, (rows[0] + grid.offset) / grid.period, rate_hz)
    return replace(signal, samples=samples, rate_hz=rate_hz)
