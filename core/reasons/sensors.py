"""Why a sensor's signal cannot be what its role says."""

from core.reasons.reason import Reason

ECG_ON_PULSE = Reason(
    "ecg_on_pulse",
    "this input carries an ECG, not a pulse: check the plugs, or say which input is which",
    "this input carried an ECG, not a pulse",
)
