"""How long a data record lasts."""

import math

import numpy as np

from core.errors import InputError
from core.formats.edf.header import number_text
from core.support.arrays import Floats

RECOMMENDED_RECORD_BYTES = 61_440
LONGEST_RECORD_S = 60
LONGEST_EXACT_RECORD_S = 10
EXACT_RATE_PRECISION = 1e-12
# Other readers take a rate from the header's 8 characters. This is 4 ms in an hour.
RATE_PRECISION = 1e-6
WORST_RATE_PRECISION = 5e-4


def record_duration_s(rates_hz: list[float], longest_s: float) -> float:
    """A duration that holds whole samples at every rate, and is within `longest_s` if one is.

    It is exact if that can be had, and otherwise the first that is precise enough.
    """
    rates = np.array(rates_hz)
    durations_s = _candidates_s(rates.min(), longest_s)
    samples = durations_s[:, None] * rates
    errors = np.abs(np.rint(samples) / samples - 1).max(axis=1)
    exact = (errors <= EXACT_RATE_PRECISION) & (durations_s <= LONGEST_EXACT_RECORD_S)
    precise = errors <= RATE_PRECISION
    short = durations_s <= longest_s
    for fitting in (exact & short, precise & short, exact, precise):
        if fitting.any():
            return float(number_text(durations_s[fitting.argmax()]))
    if errors.min() > WORST_RATE_PRECISION:
        listed = ", ".join(f"{rate:g}" for rate in np.unique(rates))
        raise InputError(f"EDF cannot hold the rates {listed} Hz in one file.")
    return float(number_text(durations_s[errors.argmin()]))


def _candidates_s(slowest_hz: float, longest_s: float) -> Floats:
    """Round durations, then whole samples of the slowest signal: longer ones, then shorter."""
    half_second = math.ceil(slowest_hz / 2)
    longer = np.arange(half_second, math.ceil(slowest_hz * LONGEST_RECORD_S) + 1)
    shorter = np.arange(min(half_second, math.floor(slowest_hz * longest_s)), 0, -1)
    others_s = np.r_[longer, shorter] / slowest_hz
    others_s = np.where(others_s < 10, others_s.round(6), others_s.round(5))
    parts_s = [0.5, 0.25, 0.2, 0.1, 0.05] if longest_s < 1 else []
    return np.asarray(np.r_[np.arange(1.0, 11), parts_s, others_s[others_s >= 0.001]])
