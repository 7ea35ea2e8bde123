"""k, the arterial compliance that turns a rate of pressure decay into a flow."""

import math

from core.cardiac.results import Compliance
from core.cardiac.spans import Unmeasurable
from core.inputs.subject import Subject
from core.reasons import cardiac as reasons
from core.results.timing import Timing

BLOOD_KG_M3 = 1060.0
PA_PER_MMHG = 133.322
# These two are fitted to simulated adults (the SiteWave Wave Database), who are taken to be of the
# usual size. The aorta widens through adult life.
ARTERIAL_VOLUME_ML = 624.0
WIDENING_A_YEAR = 0.004
WIDENING_YEARS = (20, 80)
USUAL_AGE_YEARS = 45
USUAL_HEIGHT_CM = 175.0
USUAL_WEIGHT_KG = 75.0
GROWN_ARTERIES_YEARS = 18
# Wesseling's aorta by sex: its largest area in cm2, and the pressure of greatest compliance at
# birth in mmHg.
WESSELING = {"m": (5.62, 76.0), "f": (4.12, 72.0), None: (4.87, 74.0)}
WESSELING_LENGTH_CM = 80.0

# Errors of k, as SDs of its logarithm. The docs give the grounds for each.
ENTERED_SD = 0.15
REFERENCE_SD = 0.10
VOLUME_SD = 0.15
UNKNOWN_SIZE_SD = 0.20
POOR_PWV_SD = 0.20
AGE_SD = 0.38


def find_compliance(timing: Timing, mean_mmhg: float | None) -> Compliance:
    """k in mL/mmHg from the best source at hand: the operator, the aortic PWV, or age.

    From PWV it is Bramwell and Hill's V / (rho PWV^2), and from age Wesseling's arctangent aorta
    at `mean_mmhg`; both are scaled to body size. Refuses a child of unknown size, and a child's
    compliance from age, since both relations come from adults.
    """
    subject = timing.subject
    aorta = timing.segments["aortic"]
    if subject.compliance_ml_per_mmhg is not None:
        if subject.compliance_from_reference:
            return Compliance(subject.compliance_ml_per_mmhg, "reference", REFERENCE_SD)
        return Compliance(subject.compliance_ml_per_mmhg, "entered", ENTERED_SD)
    child = subject.age_years is not None and subject.age_years < GROWN_ARTERIES_YEARS
    size_sd = 0.0 if body_surface_m2(subject) else UNKNOWN_SIZE_SD
    if aorta.pwv_m_s is not None:
        if child and subject.height_cm is None and subject.weight_kg is None:
            raise Unmeasurable(reasons.NEEDS_CHILD_SIZE)
        pwv_sd = POOR_PWV_SD if aorta.quality.level == "poor" else 0.0
        value = _volume_ml(subject) * PA_PER_MMHG / (BLOOD_KG_M3 * aorta.pwv_m_s**2)
        return Compliance(value, "pwv", math.hypot(VOLUME_SD, size_sd, pwv_sd))
    if child:
        raise Unmeasurable(reasons.NO_CHILD_COMPLIANCE)
    if subject.age_years is None or mean_mmhg is None:
        raise Unmeasurable(reasons.UNKNOWN_COMPLIANCE)
    value = _wesseling(subject, subject.age_years, mean_mmhg)
    return Compliance(value, "age", math.hypot(AGE_SD, size_sd))


def body_surface_m2(subject: Subject) -> float | None:
    if subject.height_cm is None or subject.weight_kg is None:
        return None
    return _du_bois(subject.height_cm, subject.weight_kg)


def likely_surface_m2(subject: Subject) -> float:
    """Body surface, with a usual build standing in for what was not entered."""
    return _du_bois(*_size(subject))


def _volume_ml(subject: Subject) -> float:
    """The arteries' cross-section goes with body surface and age, and their length with height."""
    age_years = USUAL_AGE_YEARS if subject.age_years is None else subject.age_years
    age_years = min(max(age_years, WIDENING_YEARS[0]), WIDENING_YEARS[1])
    section = likely_surface_m2(subject) / _du_bois(USUAL_HEIGHT_CM, USUAL_WEIGHT_KG)
    section *= 1 + WIDENING_A_YEAR * (age_years - USUAL_AGE_YEARS)
    return ARTERIAL_VOLUME_ML * section * _size(subject)[0] / USUAL_HEIGHT_CM


def _wesseling(subject: Subject, age_years: float, mean_mmhg: float) -> float:
    area_cm2, peak_mmhg = WESSELING[subject.sex]
    peak_mmhg -= 0.89 * age_years
    width_mmhg = 57 - 0.44 * age_years
    per_cm = area_cm2 / (math.pi * width_mmhg * (1 + ((mean_mmhg - peak_mmhg) / width_mmhg) ** 2))
    return per_cm * WESSELING_LENGTH_CM * _size(subject)[0] / USUAL_HEIGHT_CM


def _du_bois(height_cm: float, weight_kg: float) -> float:
    return float(0.007184 * height_cm**0.725 * weight_kg**0.425)


def _size(subject: Subject) -> tuple[float, float]:
    """Height and weight; what is missing is that of a person of the usual build."""
    weight_share = (subject.weight_kg or USUAL_WEIGHT_KG) / USUAL_WEIGHT_KG
    height_cm = subject.height_cm or USUAL_HEIGHT_CM * min(weight_share, 1.0) ** (1 / 3)
    return height_cm, subject.weight_kg or USUAL_WEIGHT_KG * (height_cm / USUAL_HEIGHT_CM) ** 2
