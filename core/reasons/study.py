"""Why a study's statistic is absent."""

from core.reasons.reason import Reason

NO_STUDY_VALUES = Reason("no_values", "No usable values yet.")
ONE_READING_EACH = Reason(
    "one_reading_each", "Nobody has more than one reading. Repeatability needs two or more each."
)
ONE_VISIT_EACH = Reason("one_visit_each", "Nobody has readings from more than one visit.")
TOO_FEW_REPEATED = Reason(
    "too_few_people", "Too few people have repeated readings: {count} of the {least} needed."
)
TOO_FEW_RETURNED = Reason(
    "too_few_people", "Too few people have two visits: {count} of the {least} needed."
)
TOO_FEW_PAIRED = Reason(
    "too_few_people", "Too few people have both readings: {count} of the {least} needed."
)
TOO_FEW_IN_GROUP = Reason(
    "too_few_people", "Too few people are in group {group}: {count} of the {least} needed."
)
TOO_FEW_TO_ADJUST = Reason(
    "missing_covariates",
    "Too few people have age, mean pressure and heart rate: {count} of the {least} needed.",
)
IDENTICAL_REPEATS = Reason(
    "no_variation", "Every person's readings are identical. Were the same ones entered twice?"
)
NO_SPREAD = Reason("no_variation", "The values do not vary, so nothing can be estimated.")
NOT_ALL_POSITIVE = Reason(
    "not_positive", "A share of the mean says nothing of values that can be zero or below."
)
ONE_GROUP = Reason("one_group", "A comparison needs two or more groups.")
CONFOUNDED = Reason(
    "confounded", "Age, mean pressure or heart rate cannot be told apart from what is compared."
)
NO_OTHER_INSTRUMENT = Reason("no_reference", "No readings of another instrument were entered.")
NO_DAYS_OR_OPERATORS = Reason(
    "too_few_people",
    "Parting the variance needs {least} or more people who were measured twice at one visit, and "
    "again on another day or by another operator.",
)
TOO_FEW_DAYS = Reason("too_few_people", "Fewer than {least} people were measured on two days.")
TOO_FEW_OPERATORS = Reason(
    "too_few_people", "Fewer than {least} people were measured by two operators."
)
OPERATOR_IS_DAY = Reason(
    "confounded", "Operators changed only with the day, so their part is within that of days."
)
NO_BEAT_SPREAD = Reason("no_beats", "The readings have no beat-to-beat SD.")
NOT_CONVERGED = Reason(
    "not_converged", "The mixed model did not converge. More people or more repeats may help."
)
NOT_GRADED_QUANTITY = Reason("not_graded", "The ARTERY grades are for aortic PWV alone.")
QUOTAS_NOT_MET = Reason(
    "quotas_not_met", "The quotas are not met yet, so the grade is only what the readings suggest."
)
NO_OTHER_METHODS = Reason("no_recordings", "Comparing foot methods needs recordings.")
PATHS_DIFFER = Reason(
    "paths_differ",
    "This person's aortic path ranges from {shortest_cm:g} to {longest_cm:g} cm. Check it.",
)
SIMULATED_STUDY = Reason("simulated", "A simulated study says nothing of this clinic.")
