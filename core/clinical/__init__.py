"""The clinical rules around a measurement: paths, reference values, consensus and wording."""

from core.clinical.change import Change, compare_visits, variation_limits
from core.clinical.consensus import Consensus, consensus
from core.clinical.distances import CONVENTIONS, TAPES, Distances
from core.clinical.fields import FieldError
from core.clinical.reference import (
    CUTOFF_M_S,
    Band,
    ReferenceTable,
    pressure_class,
    published_reference,
    reference_band,
    reference_in,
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
    "ReferenceTable",
    "compare_visits",
    "consensus",
    "pressure_class",
    "published_reference",
    "reference_band",
    "reference_in",
    "variation_limits",
]
