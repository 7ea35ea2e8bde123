"""Why cardiac output, aortic pressure or a figure of the pulse's shape is absent or in doubt."""

from core.reasons.reason import Reason

IMPOSSIBLE_VALUE = Reason(
    "impossible_value",
    "The {result} came out as no living person's could. Check the sensors and the entries.",
    "The {result} came out impossible, so the signal could not be relied on.",
)

# The wave
NO_SITE = Reason("site_not_recorded", "The recording has no {site} pulse.")
NO_USABLE_PULSE = Reason("no_usable_pulse", "There is no usable {site} pulse.")
REFUSED_SITE = Reason("refused_site", "The {site} channel could not be used: {why}.")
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
AC_COUPLED = Reason(
    "ac_coupled",
    "The {site} pulse does not fall through diastole, as with an AC-coupled sensor. Its timing "
    "holds, but not its shape. Use a DC-coupled sensor, or state the filter in a sensor profile.",
    "The {site} sensor seemed to be AC-coupled, which distorts the pulse's shape.",
)
SLOPE_SHAPE = Reason(
    "slope_sensor_shape",
    "The {site} sensor gives the pulse's slope. Its timing holds, but pressures need a tonometer.",
    "The {site} sensor gave only the pulse's slope, and not its shape.",
)
VENOUS_SHAPE = Reason(
    "venous_shape",
    "The {site} wave is a vein's. Move the sensor onto the artery.",
    "The {site} sensor recorded a vein, and not the artery.",
)
POOR_SHAPE = Reason(
    "poor_shape",
    "The {site} pulse is too poor for its shape to be read: {why}.",
    "The {site} pulse was too poor for its shape to be read.",
)
NOT_ARTERIAL_SHAPE = Reason(
    "not_arterial_shape",
    "The {site} wave does not have an artery's shape. Check the sensor's place and its filters.",
    "The {site} wave did not have an artery's shape.",
)

# Its scale
SHAPE_AGAINST_CUFF = Reason(
    "shape_against_cuff",
    "Scaled to the cuff, the {site} wave gives an impossible pulse pressure. Its shape or the "
    "arm's is distorted: check the sensors' places and filters.",
    "The shape of the {site} wave did not fit the cuff pressure.",
)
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


# What to know about an estimate
OUTPUT_BELOW_USUAL = Reason(
    "output_below_usual",
    "This estimate is below the usual range (index {low:g} to {high:g}), and is not a finding of "
    "low output. Check the cuff pressure, path, age and size, then record again.",
    "This estimate is below the usual range (index {low:g} to {high:g}), as it often is in "
    "healthy people. Check the cuff pressure, path and body size, and confirm by echo before "
    "acting on it.",
)
OUTPUT_ABOVE_USUAL = Reason(
    "output_above_usual",
    "This estimate is above the usual range (index {low:g} to {high:g}), and is not a finding of "
    "high output. Check the cuff pressure, path, age and size, then record again at rest.",
    "This estimate is above the usual range (index {low:g} to {high:g}), as it often is in "
    "healthy people. Check the cuff pressure, path and body size, and confirm by echo before "
    "acting on it.",
)
FROM_PPG = Reason(
    "from_ppg",
    "A rough guide only, from a PPG and a cuff: it tells little more than pulse pressure and heart "
    "rate do.",
)
TWO_PASS_FIT = Reason(
    "two_pass_fit", "The two-pass fit is for comparison, and is far less steady than the default."
)
COMPLIANCE_FROM_AGE = Reason(
    "compliance_from_age",
    "Without an aortic PWV, the arteries are taken to be as stiff as is usual for the age.",
)
COMPLIANCE_OF_ADULTS = Reason(
    "compliance_of_adults", "Compliance is scaled down from adults', and is untested in children."
)
USUAL_BUILD = Reason("usual_build", "Height or weight is missing, so a usual build is assumed.")
USUAL_AGE = Reason("usual_age", "The age is missing, so one that suits the PWV is assumed.")
POOR_PWV_IN_OUTPUT = Reason(
    "poor_pwv_in_output",
    "The aortic PWV is of poor quality, and the estimate rests on it.",
)
IRREGULAR_ESTIMATE = Reason(
    "irregular_estimate", "The rhythm is irregular, so the estimate is less certain."
)
SITES_DIFFER = Reason(
    "sites_differ",
    "The sites differ by {share:.0%}. Check each sensor's place.",
    "The arteries' own estimates differed by {share:.0%}.",
)

# Aortic pressure
NO_UPPER_PULSE = Reason(
    "no_upper_pulse",
    "Aortic pressure needs a carotid, brachial or radial pulse.",
    "No carotid or arm pulse was recorded.",
)
NO_AORTIC_NOTCH = Reason("no_aortic_notch", "The pulse has no notch to show where ejection ends.")
ROUTES_PART = Reason(
    "routes_part",
    "The carotid and arm routes differ by {mmhg:.0f} mmHg. Check both sensors and record again.",
    "The estimates from the carotid and the arm differed by {mmhg:.0f} mmHg, so this one is in "
    "doubt.",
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
