"""Estimated aortic pressure, from a carotid, brachial or radial pulse."""

from core.central.aortic import estimate_central_pressure
from core.central.results import AorticRoute, CentralPressure, SeparatedWaves

__all__ = ["AorticRoute", "CentralPressure", "SeparatedWaves", "estimate_central_pressure"]
