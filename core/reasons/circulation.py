"""Why the circulation model gives no pressures, or no fatigue index."""

from core.reasons.reason import Reason

RATE_ALONE = Reason(
    "no_pressure",
    "Heart rate alone gives no estimated pressure: the model assumed an average adult's. "
    "Add a cuff reading.",
    "No pressure was measured, so the model gives none.",
)
# By the code of the flag that rules out both an index and a place in the baseline.
FATIGUE_OBSTACLES = {
    reason.code: reason
    for reason in (
        Reason("reference", "Nothing was measured."),
        Reason("no_heart_rate", "The index needs a heart rate."),
        Reason("irregular", "An irregular rhythm makes the index meaningless."),
        Reason("poor_signal", "The signal is too poor."),
        Reason("clipped", "The measurement lies outside the model's range."),
        Reason("poor_fit", "The model does not match the measurement well enough."),
    )
}
NO_RESTED_BASELINE = Reason(
    "no_baseline",
    "There is no rested baseline yet. It needs {needs}.",
    "There is no rested baseline.",
)
BASELINE_IN_OTHER_POSTURE = Reason(
    "other_posture",
    "The rested baseline is for another posture. It needs {needs}, {posture}.",
    "The rested baseline is for another posture.",
)
BASELINE_TOO_SMALL = Reason(
    "baseline_too_small", "The rested baseline has {held} so far. It needs {needs}."
)
