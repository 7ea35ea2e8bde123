"""Why cardiac output, or a figure of the pulse's shape, is absent."""

from core.reasons.reason import Reason

IMPOSSIBLE_VALUE = Reason(
    "impossible_value",
    "The {result} came out as no living person's could. Check the sensors and the entries.",
    "The {result} came out impossible, so the signal could not be relied on.",
)

# The wave
NO_SITE = Reason("site_not_recorded", "The recording has no {site} pulse.")
NO_USABLE_PULSE = Reason("no_usable_pulse", "There is no usable {site} pulse.")
PEAKS_CUT_OFF = Reason(
    "peaks_cut_off",
    "The peaks of the {site} pulse are cut off. Lower the sensor's gain.",
    "The peaks of the {site} pulse were cut off.",
)
TOO_FEW_WHOLE_BEATS = Reason(
    "too_few_whole_beats",
    "Fewer than {count} whole beats are usable. Record a longer, steady pulse.",
    "Fewer than {count} whole beats were usable.",
)
NO_COMMON_SHAPE = Reason(
    "no_common_shape",
    "The beats differ too much in shape. Hold the sensor still.",
    "The beats differed too much in shape.",
)
NO_RISE_FROM_FEET = Reason(
    "no_rise_from_feet",
    "The pulse does not rise from its feet. Check them in Review.",
    "The pulse did not rise from its marked feet.",
)

# Its scale
NEEDS_CUFF = Reason(
    "needs_cuff",
    "Enter the cuff pressure: the pulse sensors have no scale of their own.",
    "No cuff pressure was entered, and the pulse sensors have no scale of their own.",
)
NEEDS_ARM_PRESSURE = Reason(
    "needs_arm_pressure", "Enter the cuff pressure.", "No cuff pressure was entered."
)
STALE_CUFF = Reason(
    "stale_cuff",
    "The cuff reading calibrates a sensor for {minutes:.0f} minutes only. "
    "A longer trend needs a pressure in mmHg.",
)
PRESSURE_UPSIDE_DOWN = Reason(
    "pressure_upside_down", "The {site} pulse is upside down, so it cannot be in mmHg."
)
NOT_ARTERIAL_MMHG = Reason(
    "not_arterial_mmhg",
    "The {site} channel does not read as an arterial pressure in mmHg. Check the "
    "transducer's zero and the channel's unit.",
    "The {site} channel did not read as an arterial pressure in mmHg.",
)

# Cardiac output
NO_PRESSURE_PULSE = Reason(
    "no_pressure_pulse",
    "Cardiac output needs a pressure pulse from an artery.",
    "No pressure pulse was recorded.",
)
PPG_IS_NO_PRESSURE = Reason(
    "ppg_is_no_pressure",
    "A PPG is not a pressure. Cardiac output needs a pressure pulse from an artery.",
)
UNSTABLE_FIT = Reason(
    "unstable_fit",
    "The fit of the pressure's decay is unstable. Record again with the sensor held still.",
    "The fit of the pressure's decay was unstable.",
)
NEEDS_CHILD_SIZE = Reason(
    "needs_child_size",
    "Enter the child's height and weight, which set the arteries' size.",
    "The child's height and weight were not entered.",
)
NO_CHILD_COMPLIANCE = Reason(
    "no_child_compliance",
    "A child's arterial compliance cannot be taken from age. Measure the aortic PWV, or "
    "enter a compliance or a reference cardiac output.",
    "A child's arterial compliance cannot be taken from age, and no aortic PWV was measured.",
)
UNKNOWN_COMPLIANCE = Reason(
    "unknown_compliance",
    "Arterial compliance is unknown. Measure the aortic PWV with its path length, or "
    "enter the age, a compliance or a reference cardiac output.",
    "Arterial compliance is unknown without an aortic PWV or the patient's age.",
)
IMPLAUSIBLE_OUTPUT = Reason(
    "implausible_output",
    "The result is implausibly {side}. Check the pressure, and the {source} that the "
    "compliance came from.",
    "The estimate was implausibly {side}.",
)
NEEDS_BODY_SIZE = Reason(
    "needs_body_size",
    "Enter height and weight for the cardiac index.",
    "Height or weight was not entered.",
)

# The contour
NO_DICROTIC_NOTCH = Reason(
    "no_dicrotic_notch",
    "The dicrotic notch was not found. Mark it in Review.",
    "The dicrotic notch was not found.",
)
ONE_SYSTOLIC_WAVE = Reason(
    "one_systolic_wave", "The {site} pulse does not show two systolic waves."
)
RATE_FAR_FROM_75 = Reason(
    "rate_far_from_75", "AIx is corrected to 75 bpm only from {low} to {high} bpm."
)
BETA_NEEDS_PWV = Reason(
    "beta_needs_pwv",
    "Beta needs the aortic PWV, with its path length.",
    "No aortic PWV was measured.",
)
