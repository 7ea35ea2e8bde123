"""Estimated cardiac output and the carotid pulse contour, from a recording's corrected marks."""

from core.cardiac.contour import pulse_contour
from core.cardiac.output import compliance_for_reference, estimate_cardiac_output
from core.cardiac.results import (
    CardiacOutput,
    Compliance,
    Contour,
    ImpulseResponse,
    Landmark,
    OutputMinute,
    PressureBeat,
    SiteOutput,
)

__all__ = [
    "CardiacOutput",
    "Compliance",
    "Contour",
    "ImpulseResponse",
    "Landmark",
    "OutputMinute",
    "PressureBeat",
    "SiteOutput",
    "compliance_for_reference",
    "estimate_cardiac_output",
    "pulse_contour",
]
