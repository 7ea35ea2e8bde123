"""Why a beat is left out, and why a site, a segment or the heart's timing is absent or in doubt."""

from core.reasons.reason import Reason

# One beat, at every site.
BY_OPERATOR = Reason("left_out", "left out by the operator")
ECTOPIC = Reason("ectopic", "ectopic beat")
AFTER_ECTOPIC = Reason("after_ectopic", "follows an ectopic beat")
UNUSUAL_QRS = Reason("unusual_qrs", "unusual QRS shape")
AFTER_UNUSUAL_QRS = Reason("after_unusual_qrs", "follows an unusual QRS")

# One beat, at one site.
BEAT_IN_GAP = Reason("gap", "touches a gap in the signal")
BEAT_FLAT = Reason("flat", "signal is flat")
BEAT_CLIPPED = Reason("clipped", "signal is clipped")
BEAT_AT_EDGE = Reason("edge", "too near the start or end of the recording")
BEAT_WITHOUT_PULSE = Reason("no_pulse", "no pulse")
BEAT_AMONG_TOO_FEW = Reason("too_few_beats", "too few beats")
BEAT_DISTURBED = Reason("movement", "upstroke disturbed by movement or noise")
BEAT_OF_OTHER_SITE = Reason("other_site", "another site was being recorded")
BEAT_VENOUS = Reason("vein", "the wave is a vein's")

# One beat, in one segment.
CORRECTION_IMPOSSIBLE = Reason("impossible_transit", "the corrected transit is impossible")
TRANSIT_OUTLIER = Reason("transit_outlier", "transit far from the other beats'")
FEET_OUT_OF_ORDER = Reason("feet_out_of_order", "{far} foot is not after the {near} foot")

HEART_RATE_UNKNOWN = Reason(
    "no_heart_rate", "the beats are too few or too uncertain for a heart rate"
)

# A site. The first seven share their code with the beats' reason.
SITE_HAS_GAPS = Reason("gap", "samples are missing; check the cable", "samples are missing")
SITE_FLAT = Reason(
    "flat", "flat signal; check that the sensor is plugged in", "the signal was flat"
)
SITE_CLIPPED = Reason(
    "clipped", "signal is clipped; press more lightly or lower the gain", "the signal was clipped"
)
SITE_WITHOUT_PULSE = Reason("no_pulse", "no pulse; move the sensor", "no pulse was recorded")
SITE_DISTURBED = Reason(
    "movement", "movement or noise; hold the sensor still", "movement or noise disturbed the pulse"
)
SITE_TOO_SHORT = Reason(
    "too_few_beats", "too few beats; record for longer", "too few beats were recorded"
)
ON_THE_VEIN = Reason(
    "vein",
    "the sensor is on the vein; move it onto the artery",
    "the wave was a vein's, not an artery's",
)
SITE_WEAK = Reason(
    "weak_pulse",
    "weak or noisy pulse; centre the sensor on the artery",
    "the pulse was weak or noisy",
)
SITE_TOO_SLOW = Reason(
    "rate_too_low", "sampled at {rate_hz:g} Hz; timing needs {least_hz:g} or more"
)
SITE_UPSIDE_DOWN = Reason(
    "upside_down",
    "pulse is upside down and was turned over; check the sensor",
    "the pulse was upside down and was turned over",
)
VEIN_IN_UPSTROKE = Reason(
    "venous_wave",
    "a wave runs into the upstroke; move the sensor off the vein",
    "a venous wave ran into the upstroke",
)
VENOUS_WAVES = Reason(
    "venous_wave",
    "a second wave in each beat; move the sensor off the vein",
    "each beat had a second wave, as a vein's has",
)
SITE_ROUNDED = Reason(
    "rounded_pulse",
    "rounded pulse with no clear foot; centre the sensor on the artery",
    "the pulse was too rounded for a clear foot",
)
SITE_FROM_SLOPE = Reason(
    "slope_sensor",
    "the sensor gives the pulse's slope; good for timing only",
    "the sensor gave the pulse's slope, which serves for timing only",
)
ARRIVAL_IMPOSSIBLE = Reason(
    "impossible_arrival",
    "no pulse arrives here {arrival_ms:.0f} ms after R; check the sensor's place and the ECG",
    "the pulse came {arrival_ms:.0f} ms after the R peak, which does not fit this site",
)
SAME_SIGNAL = Reason(
    "same_signal",
    "same signal as the {other}; check the cables and the channels' roles",
    "the channel carried the same signal as the {other}",
)
ARRIVAL_NEEDS_BEATS = Reason("too_few_beats", "too few usable beats")
ARRIVAL_NEEDS_ECG = Reason("no_r_peaks", "arrival time needs R peaks")

# A segment.
SITE_MISSING = Reason(
    "site_missing", "no {sites} pulse in the recording", "no {sites} pulse was recorded"
)
SITES_SWAPPED = Reason(
    "sites_swapped",
    "the {far} pulse comes before the {near}; are the sensors swapped?",
    "the {far} pulse came before the {near}, so the sensors may have been swapped",
)
PULSES_TOGETHER = Reason(
    "pulses_together",
    "{near} and {far} pulses come together; check the sensors",
    "the {near} and {far} pulses came at the same time",
)
TOO_FEW_FOR_PWV = Reason(
    "too_few_beats",
    "too few usable beats ({count}; {least} needed); record for longer",
    "too few beats were usable ({count}; {least} needed)",
)
TOO_IRREGULAR_FOR_PWV = Reason(
    "irregular_rhythm", "irregular rhythm; {too_few}", "the rhythm was irregular, and {too_few}"
)
IRREGULAR_PWV = Reason(
    "irregular_rhythm",
    "irregular rhythm; PWV is not reliable",
    "the rhythm was irregular, so PWV is not reliable",
)
FEW_FOR_PWV = Reason(
    "few_beats", "only {count} usable beats; record for longer", "only {count} beats were usable"
)
TRANSIT_UNSTEADY = Reason(
    "unsteady",
    "beats vary by {scatter:.0%}; check the feet, or hold still and measure again",
    "the beats varied by {scatter:.0%}",
)
TRANSIT_IMPOSSIBLE = Reason(
    "impossible_transit",
    "a transit of {transit_ms:.0f} ms is impossible; check the sensors",
    "a transit of {transit_ms:.0f} ms is impossible",
)
HEART_RATE_CHANGED = Reason(
    "heart_rate_changed",
    "heart rate went from {near_bpm:.0f} to {far_bpm:.0f} bpm between the sites; "
    "let it settle and measure again",
    "heart rate went from {near_bpm:.0f} to {far_bpm:.0f} bpm between the sites",
)
SAMPLE_RATE_IN_DOUBT = Reason(
    "rate_in_doubt",
    "the samples came at another rate than stated, which scales PWV; check the rate",
    "the samples came at another rate than stated, which scales PWV",
)
ONE_AVERAGED_BEAT = Reason("one_averaged_beat", "from one averaged beat, so its spread is unknown")
LIMBS_SWAPPED = Reason(
    "limbs_swapped",
    "the limbs do not fit such an aorta; are the radial and femoral sensors swapped?",
    "the limbs did not fit such an aorta, so the radial and femoral sensors may have been swapped",
)
UNLIKE_SENSORS = Reason(
    "unlike_sensors",
    "only one sensor seems to be a piezo or AC-coupled; describe both in a profile",
    "the two sensors seemed to be of different kinds, and were not described",
)
PATH_UNLIKELY = Reason(
    "unlikely_path",
    "a path of {path_cm:g} cm is outside the likely {low_cm:.0f} to {high_cm:.0f} cm; "
    "check it, its unit and the height",
    "a path of {path_cm:g} cm is outside the likely {low_cm:.0f} to {high_cm:.0f} cm",
)
NO_PATH = Reason("no_path", "no {segment} path was given, so there is no PWV")
PWV_IMPOSSIBLE = Reason(
    "impossible_pwv",
    "a path of {path_cm:g} cm gives an impossible PWV; check it and the sensors",
    "a path of {path_cm:g} cm gives an impossible PWV",
)
PWV_UNLIKELY = Reason(
    "unlikely_pwv",
    "hardly anyone has such a PWV; check the path and where the sensors are",
    "hardly anyone has such a PWV, so the path or a sensor's place may be wrong",
)

# The heart's timing.
HEART_NEEDS_CAROTID = Reason("no_carotid", "needs a carotid pulse", "no usable carotid pulse")
HEART_NEEDS_NOTCH = Reason("no_notch", "no steady dicrotic notch in the carotid pulse")
HEART_NEEDS_SOUNDS = Reason(
    "pcg_missing", "no heart sounds in the recording", "heart sounds were not recorded"
)
HEART_MARKS_DISAGREE = Reason(
    "heart_marks_disagree",
    "S2 and the notch do not fit together; check both marks",
    "S2 and the notch did not fit together",
)
HEART_NEEDS_TRANSIT = Reason(
    "no_aortic_transit", "needs the aortic transit time", "no aortic transit time"
)
