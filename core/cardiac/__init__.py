"""Estimated cardiac output and the carotid pulse contour, from a recording's corrected marks."""

from core.cardiac.compliance import body_surface_m2
from core.cardiac.contour import pulse_contour
from core.cardiac.doubts import alarm_for
from core.cardiac.output import compliance_for_reference, estimate_cardiac_output
from core.cardiac.results import (
    BeatShape,
    CardiacOutput,
    Compliance,
    Contour,
    ImpulseResponse,
    Landmark,
    OutputMinute,
    PressureBeat,
    SiteOutput,
)
from core.cardiac.wave.calibration import Pressures, cuff_calibration, site_pressures

__all__ = [
    "BeatShape",
    "CardiacOutput",
    "Compliance",
    "Contour",
    "ImpulseResponse",
    "Landmark",
    "OutputMinute",
    "PressureBeat",
    "Pressures",
    "SiteOutput",
    "alarm_for",
    "body_surface_m2",
    "compliance_for_reference",
    "cuff_calibration",
    "estimate_cardiac_output",
    "pulse_contour",
    "site_pressures",
]
