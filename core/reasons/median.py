"""Why a measurement is not in its visit's median."""

from core.reasons.reason import Reason

LEFT_OUT_OF_MEDIAN = Reason("left_out_of_median", "left out", "left out by the operator")
TOO_POOR_FOR_MEDIAN = Reason(
    "too_poor_for_median", "poor; measure again, or keep it", "the signal quality was poor"
)
SIMULATED_AMONG_REAL = Reason(
    "simulated_among_real", "simulated, among real measurements", "it is simulated"
)
OTHER_FOOT_METHOD = Reason(
    "other_foot_method",
    "by another foot method; choose the visit's method again",
    "its feet were found by another method",
)
