"""The clinical rules around a measurement: paths, reference values, consensus and wording."""

from core.clinical.change import Change, compare_visits, variation_limits
from core.clinical.consensus import Consensus, consensus
from core.clinical.distances import CONVENTIONS, TAPES, Distances
from core.clinical.fields import FieldError
from core.clinical.interpretation import interpret
from core.clinical.reference import (
    CUTOFF_M_S,
    Band,
    age_chart,
    pressure_class,
    reference_band,
    reference_source,
)

__all__ = [
    "CONVENTIONS",
    "CUTOFF_M_S",
    "TAPES",
    "Band",
    "Change",
    "Consensus",
    "Distances",
    "FieldError",
    "age_chart",
    "compare_visits",
    "consensus",
    "interpret",
    "pressure_class",
    "reference_band",
    "reference_source",
    "variation_limits",
]
