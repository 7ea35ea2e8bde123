"""Files that state the interval between samples, and may print each sample's time as well."""

import math
import re
from decimal import Decimal

import numpy as np

from core.errors import InputError
from core.formats.limits import check_samples
from core.formats.names import SECONDS_IN, known_unit
from core.formats.source import quoted
from core.formats.timing.grid import fit_grid
from core.formats.timing.rate import STATED_RATE_AGREEMENT
from core.support.arrays import Floats, Ints

_INTERVAL = re.compile(r"\s*(\d{0,9}[.,]?\d{1,30}(?:[eE][-+]?\d{1,2})?)\s*([^\s/]*)")
_HERTZ_IN = {"hz": 1, "khz": 1000}
# An interval that is printed to the microsecond or finer, in this many digits, may be rounded.
LEAST_DIGITS_OF_ROUNDED_INTERVAL = 3
ROWS_THAT_PROVE_TIME = 100


def rate_of_interval(text: str) -> float:
    """The rate for `0,5 msec`, `0.001` (seconds) or `2 kHz`. `0.000977` is a rounded 1,024 Hz."""
    match = _INTERVAL.match(text)
    value = Decimal(match[1].replace(",", ".")) if match else None
    if match and value and match[2].lower() in _HERTZ_IN:
        return float(value) * _HERTZ_IN[match[2].lower()]
    unit = known_unit(match[2] or "s") if match else None
    if not value or unit not in SECONDS_IN:
        raise InputError(f"Its header gives {quoted(text)} as the interval between samples.")
    _, digits, exponent = value.normalize().as_tuple()
    interval_s = float(value) * SECONDS_IN[unit]
    last_digit_s = 10.0 ** int(exponent) * SECONDS_IN[unit]
    if len(digits) >= LEAST_DIGITS_OF_ROUNDED_INTERVAL and last_digit_s < 1.1e-6:
        for decimals in range(-4, 1):
            rate_hz = round(1 / interval_s, decimals)
            if rate_hz and abs(1 / rate_hz - interval_s) <= last_digit_s / 2:
                return rate_hz
    return float(f"{1 / interval_s:.12g}")


def looks_like_time(values: Floats, rate_hz: float) -> bool:
    """Whether a column starts as the time at this rate does. Later it may have gaps."""
    start = values[:ROWS_THAT_PROVE_TIME]
    return any(_steps_evenly(start, 1 / rate_hz / SECONDS_IN[unit]) for unit in ("s", "ms", "min"))


def _steps_evenly(times: Floats, step: float) -> bool:
    """Whether no time is half a step from where `step` puts it."""
    with np.errstate(over="ignore", invalid="ignore"):
        off = np.abs(times - times[0] - step * np.arange(times.size))
    return bool(times.size > 1 and off.max() < step / 2)


def indices_at(rate_hz: float, times: Floats, rows: Ints) -> Ints:
    """Each row's sample. The times, in whatever unit, must bear out the stated rate."""
    steps = [1 / rate_hz / unit_s for unit_s in SECONDS_IN.values()]
    if times.size < 2 or any(_steps_evenly(times, step) for step in steps):
        return np.arange(times.size)
    timed = np.isfinite(times)
    if timed.sum() < 2:
        raise InputError("Its time column is empty. Export it again.")
    mismatch = (
        f"Its first column is not the time at {rate_hz:g} Hz that its header leads one to expect, "
        "so the names cannot be matched to the columns. Export it again."
    )
    try:
        grid = fit_grid(times[timed], rows[timed])
    except InputError as error:
        raise InputError(f"{mismatch} {error}") from error
    if not any(math.isclose(grid.period, step, rel_tol=STATED_RATE_AGREEMENT) for step in steps):
        raise InputError(mismatch)
    check_samples(int(grid.indices[-1]))
    # A row without a time holds nothing, and takes a place in the gap that it leaves.
    lost = np.zeros(times.size, np.int64)
    lost[timed] = grid.indices + timed.argmax() - np.flatnonzero(timed)
    return np.asarray(np.arange(times.size) + np.maximum.accumulate(np.maximum(lost, 0)))
