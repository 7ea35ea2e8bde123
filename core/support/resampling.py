"""A signal at other instants than its own samples', with no delay."""

import numpy as np

from core.support.arrays import Floats

_ROUNDING = 1e-6  # of a sample


def resampled(values: Floats, positions: Floats, wanted: Floats) -> Floats:
    """`values`, known at rising `positions`, at the `wanted` ones; NaN in gaps and past the ends.

    Positions count samples. Akima's spline is used since, unlike a cubic one, it leaves a flat or
    clipped stretch flat.
    """
    from scipy.interpolate import Akima1DInterpolator

    known = np.isfinite(values)
    if known.sum() < 3:
        return np.full(wanted.size, np.nan)
    spline = Akima1DInterpolator(positions[known], values[known].astype(float))
    result = spline(wanted.clip(positions[known][0], positions[known][-1]))
    outside = (wanted < positions[0] - _ROUNDING) | (wanted > positions[-1] + _ROUNDING)
    result[outside | (np.interp(wanted, positions, ~known) > _ROUNDING)] = np.nan
    return result
