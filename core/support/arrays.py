"""Array types and the small array operations that several algorithms share."""

import math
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
    padded = np.zeros(flags.size + 2, bool)
    padded[1:-1] = flags
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def median(values: Floats) -> Any:
    """As `np.median(values, axis=0)`, in a fraction of the time on a few beats. Not for none."""
    ordered = np.sort(values, axis=0)
    middle = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    if ordered.ndim == 1:
        return np.nan if math.isnan(ordered[-1]) else middle  # NaN sorts last
    middle[np.isnan(ordered[-1])] = np.nan
    return middle


def robust_sd(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies."""
    return MAD_TO_SD * float(median(np.abs(values - median(values))))


def nearest(sorted_values: Floats, wanted: Floats) -> Ints:
    """For each wanted value, the index of the closest of `sorted_values` (not empty)."""
    return np.searchsorted((sorted_values[1:] + sorted_values[:-1]) / 2, wanted)


def with_neighbours(rows: Floats, columns: Ints) -> Floats:
    """Each row's value before, at and after its column, as three rows."""
    return rows[np.arange(columns.size), columns + np.array([[-1], [0], [1]])]


def rounded(value: float | None, digits: int) -> float | None:
    """A plain float for JSON, or None for what is absent or not finite."""
    return None if value is None or not math.isfinite(value) else round(float(value), digits)
