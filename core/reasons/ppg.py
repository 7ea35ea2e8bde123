"""Why a PPG beat, transit time, SpO2 or pressure trend is absent."""

from core.reasons import timing
from core.reasons.reason import Reason

# For one beat. A windows file stores these wordings, and `stored_reason` knows them again.
NO_PPG_PULSE = Reason("no_pulse", "no pulse found")
DISTORTED_PULSE = Reason("distorted_pulse", "pulse is distorted")
NEAR_THE_END = Reason("edge", "too near the end of the recording")
NO_INTERVAL = Reason("no_interval", "no interval before this beat")
CROWDED_PULSE = Reason("crowded_pulse", "pulse runs into the one before")
OUTSIDE_WINDOW = Reason("outside_window", "pulse lies outside the window")
NO_WINDOW_KEPT = Reason("no_window", "no window was kept")
PPG_TRANSIT_OUTLIER = Reason("transit_outlier", "transit time is far from the others")
STORED_REASONS = (
    NO_PPG_PULSE,
    DISTORTED_PULSE,
    NEAR_THE_END,
    NO_INTERVAL,
    CROWDED_PULSE,
    OUTSIDE_WINDOW,
    timing.BY_OPERATOR,
    timing.ECTOPIC,
    timing.AFTER_ECTOPIC,
    timing.UNUSUAL_QRS,
    timing.AFTER_UNUSUAL_QRS,
    timing.BEAT_IN_GAP,
    timing.BEAT_FLAT,
    timing.BEAT_CLIPPED,
)

# For the channel.
PPG_DELAY_CHANGED = Reason(
    "delay_changed",
    "The PPG's delay changed: record again without changing the sensor or monitor.",
    "The PPG's delay changed during the recording.",
)
PPG_OUT_OF_STEP = Reason(
    "no_pulse",
    "The PPG shows no pulse in step with the ECG: reseat the sensor and warm the hand.",
    "The PPG showed no pulse in step with the ECG.",
)
PPG_DISTORTED = Reason(
    "distorted_pulse",
    "The PPG pulses are distorted: keep the hand still and shade the sensor.",
    "The PPG pulses were distorted.",
)
PPG_OUTSIDE_WINDOWS = Reason(
    "outside_window",
    "The pulse lies outside the fixed window: use adaptive windows.",
    "The pulse lay outside the fixed window.",
)
PPG_CLIPPED = Reason("clipped", "The PPG is clipped: lower its gain.", "The PPG was clipped.")
PPG_FLAT = Reason(
    "flat",
    "The PPG is flat: check that the sensor is plugged in and on the finger.",
    "The PPG was flat.",
)
PPG_GAPS = Reason("gap", "The PPG has gaps: check the cable.", "The PPG had gaps.")
PPG_TOO_FEW_BEATS = Reason(
    "too_few_beats",
    "Too few regular beats for PPG results: record for longer.",
    "There were too few regular beats for PPG results.",
)
NO_PPG_CHANNEL = Reason("no_channel", "The recording has no PPG channel.")
PPG_WINDOWS_MISSING = Reason(
    "no_window", "Only the PPG's windows were kept, and many beats had no good pulse to keep."
)
PPG_WITHOUT_BEATS = Reason(
    "no_pulse",
    "The PPG shows no regular pulse: reseat the sensor and warm the hand.",
    "The PPG showed no regular pulse.",
)
PPG_TRANSIT_NEEDS_ECG = Reason(
    "no_ecg", "Transit time runs from the R peak, and this recording has no usable ECG."
)
PPG_RATE_TOO_LOW = Reason(
    "rate_too_low",
    "PPG windows need a rate of {least_hz:g} Hz or more; the {role} channel has {rate_hz:g} Hz.",
)

SPO2_NEEDS_TWO_LIGHTS = Reason("no_channel", "SpO2 needs both a red and an infrared channel.")
SPO2_NEEDS_RAW_LIGHT = Reason(
    "lights_unusable",
    "SpO2 needs the same pulse in red and infrared, each as raw light with its steady level. "
    "Check the sensor, and record them unfiltered.",
    "Red and infrared did not show the same pulse as raw light, which SpO2 needs.",
)
SPO2_OUT_OF_RANGE = Reason(
    "impossible_value",
    "The SpO2 is out of range: check that red and infrared are not swapped.",
    "The SpO2 was outside the possible range.",
)
SPO2_UNSTEADY = Reason(
    "unsteady",
    "The SpO2 varies too much from beat to beat: keep the hand still.",
    "The SpO2 varied too much from beat to beat.",
)

TREND_NEEDS_CUFF = Reason("no_cuff", "A pressure trend needs a cuff reading.")
TREND_TOO_SHORT = Reason(
    "too_short", "A pressure trend needs {seconds:g} s or more of good pulses."
)
TREND_NO_PULSES_AT_CUFF = Reason(
    "no_pulse_at_cuff", "There are no good pulses within {seconds:g} s of a cuff reading."
)
TREND_DRIFTED = Reason(
    "delay_changed", "The transit time has moved too far from that at the cuff reading."
)


def stored_reason(text: str | None) -> str | None:
    """The reason that a windows file holds as text, with its code again if it is known."""
    return next((reason for reason in STORED_REASONS if reason == text), text)
