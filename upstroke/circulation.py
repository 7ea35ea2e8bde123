"""Regional pressures from a circulation model fitted to one person. All are estimates."""

from core.circulation import (
    Baseline,
    Estimate,
    Reading,
    at_tilt,
    from_analysis,
    from_readings,
    reference_adult,
)

__all__ = [
    "Baseline",
    "Estimate",
    "Reading",
    "at_tilt",
    "from_analysis",
    "from_readings",
    "reference_adult",
]
