"""The one way in which pulse beats are averaged: for the feet, the contour and the charts."""

import numpy as np

from core.support.arrays import Floats, median

# A beat with twice the usual residual keeps an eighth of its weight, so no artefact shows.
RESIDUAL_POWER = 3


def average_beats(beats: Floats, residuals: Floats | None = None) -> Floats:
    """The mean of aligned beats, one a row, in which those that fit badly count for little.

    `residuals` says how badly each fits, in any unit; the default is `residuals_from_median`.
    Beats up to the median residual all have full weight.
    """
    if residuals is None:
        residuals = residuals_from_median(beats)
    usual = max(float(median(residuals)), np.finfo(float).tiny)
    weights = (usual / np.maximum(residuals, usual)) ** RESIDUAL_POWER
    return weights @ beats / weights.sum()


def residuals_from_median(beats: Floats) -> Floats:
    """Each beat's RMS distance from the median beat, apart from its level, in the beats' unit."""
    centred = beats - beats.mean(axis=1, keepdims=True)
    return np.sqrt(np.mean((centred - median(centred)) ** 2, axis=1))
