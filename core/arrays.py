"""Array types and the small array operations that several algorithms share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

MAD_TO_SD = 1.4826  # for normally distributed values


def runs(flags: Flags) -> Ints:
    """The `[start, stop)` index pairs of each unbroken run of True, one a row."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def robust_sd(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies."""
    return MAD_TO_SD * float(np.median(np.abs(values - np.median(values))))


def nearest(sorted_values: Floats, wanted: Floats) -> Ints:
    """For each wanted value, the index of the closest of `sorted_values` (not empty)."""
    return np.searchsorted((sorted_values[1:] + sorted_values[:-1]) / 2, wanted)


def rounded(value: float | None, digits: int) -> float | None:
    """A plain float for JSON, or None for what is absent or not finite."""
    return None if value is None or not np.isfinite(value) else round(float(value), digits)
