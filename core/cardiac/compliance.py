"""k, the arterial compliance that turns a rate of pressure decay into a flow.

As the patent has it, k comes statistically from age and body size. It is the k with which our tau
gave the Doppler output of 158 outpatients (the hypertensive set of Mariscal-Harana et al. 2021),
as medians of four age bands. Only k is fitted, so the output still follows the pulse.
"""

import math

import numpy as np

from core.cardiac.results import Compliance
from core.cardiac.wave.spans import Unmeasurable
from core.clinical.tables import table
from core.inputs.subject import Subject
from core.reasons import cardiac as reasons
from core.results.timing import Timing

# For each m2 of body surface, at these age and mean pressure, with the PWV that is usual there.
USUAL_ML_PER_MMHG_M2 = 0.90
FITTED_AGE_YEARS = 50
FITTED_MEAN_MMHG = 100
LOG_FALL_A_YEAR = 0.0072
FITTED_AGE_LIMITS_YEARS = (20, 85)  # the line is not followed further beyond the bands
# Bramwell and Hill give 2 for one artery, but the carotid-femoral path is not the whole tree.
PWV_EXPONENT = 1.75
# The usual PWV rises with pressure partly because stiff arteries raise the pressure, so that
# rise counts for less.
USUAL_PWV_EXPONENT = 1.0
# The middle of each age group and pressure class of the aortic reference values.
GROUP_AGES_YEARS = (25, 35, 45, 55, 65, 75)
CLASS_MEANS_MMHG = (86, 96, 103, 112, 126)

USUAL_HEIGHT_CM = 175.0
USUAL_WEIGHT_KG = 75.0
GROWN_ARTERIES_YEARS = 18

# Errors of k, as SDs of its logarithm. Against Doppler no estimate followed the individual better
# than a constant did, so those from PWV and from age are about as wide as people differ.
ENTERED_SD = 0.15
REFERENCE_SD = 0.10
FROM_PWV_SD = 0.30
FROM_AGE_SD = 0.33
UNKNOWN_SIZE_SD = 0.15
UNKNOWN_AGE_SD = 0.15
POOR_PWV_SD = 0.20


def find_compliance(timing: Timing, mean_mmhg: float | None) -> Compliance:
    """k in mL/mmHg: the operator's, or else the usual for the age, size and pressure.

    A measured aortic PWV moves it by how far that is from the usual for the age and `mean_mmhg`.
    Refuses a child without a PWV or of unknown size, since the figures come from adults.
    """
    subject = timing.subject
    if subject.compliance_ml_per_mmhg is not None:
        if subject.compliance_from_reference:
            return Compliance(subject.compliance_ml_per_mmhg, "reference", REFERENCE_SD)
        return Compliance(subject.compliance_ml_per_mmhg, "entered", ENTERED_SD)
    if mean_mmhg is None:
        mean_mmhg = FITTED_MEAN_MMHG
    aorta = timing.segments["aortic"]
    age_years = subject.age_years
    sds = [] if body_surface_m2(subject) else [UNKNOWN_SIZE_SD]
    if aorta.pwv_m_s is None:
        if is_child(subject):
            raise Unmeasurable(reasons.NO_CHILD_COMPLIANCE)
        if age_years is None:
            raise Unmeasurable(reasons.UNKNOWN_COMPLIANCE)
        value = _usual_compliance(subject, age_years, mean_mmhg)
        return Compliance(value, "age", math.hypot(FROM_AGE_SD, *sds))
    if is_child(subject) and subject.height_cm is None and subject.weight_kg is None:
        raise Unmeasurable(reasons.NEEDS_CHILD_SIZE)
    if age_years is None:
        age_years = float(np.interp(aorta.pwv_m_s, _usual_by_age(mean_mmhg), GROUP_AGES_YEARS))
        sds.append(UNKNOWN_AGE_SD)
    if aorta.quality.level == "poor":
        sds.append(POOR_PWV_SD)
    value = _usual_compliance(subject, age_years, mean_mmhg)
    value *= (usual_pwv_m_s(age_years, mean_mmhg) / aorta.pwv_m_s) ** PWV_EXPONENT
    return Compliance(value, "pwv", math.hypot(FROM_PWV_SD, *sds))


def usual_pwv_m_s(age_years: float, mean_mmhg: float) -> float:
    """The reference median, interpolated so that k makes no jump at a birthday or a class limit."""
    return float(np.interp(age_years, GROUP_AGES_YEARS, _usual_by_age(mean_mmhg)))


def is_child(subject: Subject) -> bool:
    return subject.age_years is not None and subject.age_years < GROWN_ARTERIES_YEARS


def body_surface_m2(subject: Subject) -> float | None:
    """By Du Bois's formula; None without both height and weight."""
    if subject.height_cm is None or subject.weight_kg is None:
        return None
    return likely_surface_m2(subject)


def likely_surface_m2(subject: Subject) -> float:
    """Body surface, with a usual build standing in for what was not entered."""
    height_cm, weight_kg = _size(subject)
    return float(0.007184 * height_cm**0.725 * weight_kg**0.425)


def _usual_compliance(subject: Subject, age_years: float, mean_mmhg: float) -> float:
    youngest, oldest = FITTED_AGE_LIMITS_YEARS
    years = min(max(age_years, youngest), oldest) - FITTED_AGE_YEARS
    usual = USUAL_ML_PER_MMHG_M2 * likely_surface_m2(subject) * math.exp(-LOG_FALL_A_YEAR * years)
    if is_child(subject):  # whose arteries are shorter, as well as narrower
        height_cm, _ = _size(subject)
        usual *= min(height_cm / USUAL_HEIGHT_CM, 1.0)
    stiffening = usual_pwv_m_s(age_years, mean_mmhg) / usual_pwv_m_s(age_years, FITTED_MEAN_MMHG)
    return usual / stiffening**USUAL_PWV_EXPONENT


def _usual_by_age(mean_mmhg: float) -> list[float]:
    """Always from the published table, with which k was fitted, and never from a clinic's own."""
    percentiles = np.array(list(table("aortic_reference")["classes"].values()))
    medians = percentiles[:, :, 1]
    return [float(np.interp(mean_mmhg, CLASS_MEANS_MMHG, by_class)) for by_class in medians.T]


def _size(subject: Subject) -> tuple[float, float]:
    """Height and weight; what is missing is that of a person of the usual build."""
    weight_share = (subject.weight_kg or USUAL_WEIGHT_KG) / USUAL_WEIGHT_KG
    height_cm = subject.height_cm or USUAL_HEIGHT_CM * min(weight_share, 1.0) ** (1 / 3)
    return height_cm, subject.weight_kg or USUAL_WEIGHT_KG * (height_cm / USUAL_HEIGHT_CM) ** 2
