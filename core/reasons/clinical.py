"""Why a PWV is not compared with reference values, or is compared with a caveat."""

from core.reasons.reason import Reason

NO_AORTIC_PWV = Reason("no_aortic_pwv", "there is no aortic PWV to set against age")
FEET_WITHOUT_REFERENCE = Reason(
    "feet_without_reference",
    "it uses {methods} feet, to which reference values do not apply; for a comparison, choose "
    "regression feet in Review",
    "it uses {methods} feet, to which reference values do not apply",
)
REFERENCE_NEEDS_AGE = Reason(
    "reference_needs_age",
    "comparing it with reference values needs the age; enter the birth date",
    "the age is not known, so there is no comparison with reference values",
)
REFERENCE_NOT_FOR_CHILDREN = Reason(
    "reference_not_for_children", "reference values do not apply under {years} years of age"
)
REFERENCE_NEEDS_CUFF = Reason(
    "reference_needs_cuff",
    "comparing it with others of this age needs a cuff pressure",
    "no cuff pressure was entered, so it is not compared with others of this age",
)
REFERENCE_CUFF_IN_DOUBT = Reason(
    "reference_cuff_in_doubt",
    "comparing it with others of this age needs cuff readings that agree; check them on Patient",
    "the cuff readings disagree, so it is not compared with others of this age",
)
AGE_OUTSIDE_REFERENCE = Reason(
    "age_outside_reference", "the reference table has no values for this age"
)
MEDIANS_TELL_NO_AGE = Reason(
    "medians_tell_no_age", "the reference table's medians do not rise enough with age"
)
ADJUSTING_NEEDS_CUFF = Reason(
    "adjusting_needs_cuff", "it needs a cuff pressure", "no cuff pressure was entered"
)
PWV_TOO_LOW_TO_ADJUST = Reason(
    "pwv_too_low_to_adjust", "the PWV is too low to be adjusted for pressure"
)
PWV_OF_IRREGULAR_RHYTHM = Reason(
    "pwv_of_irregular_rhythm", "the rhythm was irregular, so this value may not be valid"
)
PWV_OF_POOR_QUALITY = Reason(
    "pwv_of_poor_quality",
    "its quality is poor: repeat the measurement before relying on it",
    "its quality was poor, so this value should not be relied on",
)
PATH_UNLIKE_REFERENCE = Reason(
    "path_unlike_reference", "it uses {path}; reference values assume 0.8 × the direct distance"
)
NO_MEASUREMENT_COUNTS = Reason(
    "no_measurement_counts",
    "every measurement is left out of this visit's result; measure again, or keep one on Patient",
    "every measurement was left out of this visit's result",
)
ONLY_POOR_MEASUREMENTS = Reason(
    "only_poor_measurements",
    "a poor measurement is left out unless you keep it ({cause})",
    "its quality was too poor ({cause})",
)
CUFF_READINGS_DISAGREE = Reason(
    "cuff_readings_disagree",
    "the cuff readings disagree; check them on Patient",
    "the cuff readings disagree",
)
