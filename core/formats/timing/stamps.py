"""Streams whose every sample has a time stamp, which a real clock made a little uneven."""

from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.source import Signal, Source, quoted
from core.formats.timing.alignment import spread_out
from core.formats.timing.grid import Grid, fit_grid, parallel_lines
from core.support.arrays import Floats

# Stamps that jump by less than this may only have been late; by more, samples were lost.
LEAST_BREAK_S = 0.1
LEAST_BREAK_SAMPLES = 4
BREAK_WINDOW_ROWS = 100


def on_stamps(signals: list[Signal], stamps_s: Floats) -> Source:
    """The signals of one stream at their rate and start, with a gap at each break in the stamps."""
    if stamps_s.size < 2 or not (np.abs(stamps_s) < 1e12).all():
        raise InputError(f"{quoted(signals[0].name)} has no usable times.")
    notes = []
    try:
        grid = fit_grid(stamps_s, np.arange(stamps_s.size) + 1)
        rate_hz = grid.rate_hz(1)
    except InputError:
        grid = _smoothed(stamps_s - stamps_s[0], signals[0].name)
        rate_hz = grid.rate_hz(1)
        notes.append(
            f"The times of {quoted(signals[0].name)} are uneven by up to "
            f"{1000 * grid.jitter:.2g} ms. Its samples are taken as evenly spaced."
        )
    check_samples((int(grid.indices[-1]) + 1) * len(signals))
    start_s = float(stamps_s[0]) + grid.offset
    placed = []
    for signal in signals:
        samples = grid.on_one_line(spread_out(signal.samples, grid.indices), rate_hz)
        placed.append(replace(signal, samples=samples, rate_hz=rate_hz, start_s=start_s))
    return Source(tuple(placed), notes=tuple(notes))


def _smoothed(stamps_s: Floats, name: str) -> Grid:
    """One slope through the pieces between breaks, by least squares."""
    rows = np.arange(stamps_s.size)
    span = max(min(BREAK_WINDOW_ROWS, rows.size // 4), 1)
    period_s = float(np.median(stamps_s[span:] - stamps_s[:-span])) / span
    least_s = max(LEAST_BREAK_S, LEAST_BREAK_SAMPLES * period_s)
    lateness_s = stamps_s - period_s * rows
    breaks = np.diff(lateness_s) > least_s
    for row in np.flatnonzero(breaks) + 1:  # after a mere delay, the stamps catch up
        before_s = lateness_s[max(row - span, 0) : row].min()
        breaks[row - 1] = lateness_s[row : row + span].min() - before_s > least_s
    piece = np.r_[0, np.cumsum(breaks)]
    if period_s < 1e-9 or piece[-1] == rows[-1]:
        raise InputError(f"The times of {quoted(name)} follow no steady rate.")
    period_s, origins_s, residuals_s = parallel_lines(rows, stamps_s, piece)
    jitter_s = float(np.abs(residuals_s).max())
    if period_s < 1e-9 or np.percentile(np.abs(residuals_s), 90) > max(least_s, span * period_s):
        raise InputError(f"The times of {quoted(name)} follow no steady rate.")
    check_samples(float(np.ptp(stamps_s)) / period_s)
    slack = 0.1 / rows.size  # a round rate may drift by a tenth of a sample
    return replace(Grid.of_pieces(piece, origins_s, period_s, slack), jitter=jitter_s)
