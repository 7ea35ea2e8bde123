"""Why the ECG or the heart sounds are unusable or in doubt."""

from core.reasons.reason import Reason

ECG_TOO_SLOW = Reason(
    "rate_too_low", "R peaks need a rate of {least_hz:g} Hz or more, not {rate_hz:g} Hz."
)
ECG_TOO_SHORT = Reason(
    "too_few_beats",
    "The ECG is too short to hold a heartbeat: record for longer.",
    "The ECG was too short to hold a heartbeat.",
)
ECG_FLAT = Reason(
    "flat",
    "The ECG is flat or missing: check the electrodes and the lead cable.",
    "The ECG was flat or missing.",
)
ECG_WITHOUT_BEATS = Reason(
    "no_heartbeats",
    "No heartbeats in the ECG: check that the electrodes stick well, and the lead cable.",
    "The ECG showed no heartbeats.",
)
ECG_FEW_BEATS = Reason(
    "too_few_beats",
    "Fewer than three heartbeats in the ECG: check the electrodes, or record for longer.",
    "The ECG showed fewer than three heartbeats.",
)
ECG_NOISY = Reason(
    "ecg_noisy",
    "The ECG is noisy: ask the patient to lie still, and press the electrodes down.",
    "The ECG was noisy.",
)
ECG_PATCHY = Reason(
    "ecg_patchy",
    "The ECG shows no heartbeats in places: check the electrodes and the lead cable.",
    "The ECG showed no heartbeats in places.",
)
ECG_CLIPPED = Reason(
    "clipped", "The R waves are clipped: lower the ECG gain.", "The R waves were clipped."
)
ECG_OVERFLOWS = Reason(
    "overflow",
    "The ECG overflows its range, so R peaks are approximate: lower the ECG gain.",
    "The ECG overflowed its range, so R peaks are approximate.",
)

_MOVE = "Move the microphone to the upper edge of the breastbone and keep the room quiet."
SOUNDS_TOO_SLOW = Reason(
    "rate_too_low", "Heart sounds need a rate of {least_hz:g} Hz or more, not {rate_hz:g} Hz."
)
SOUNDS_NEED_ECG = Reason(
    "no_r_peaks", "needs R peaks to be read; check the ECG", "there were no R peaks to time it from"
)
SOUNDS_NEED_BEATS = Reason(
    "too_few_beats", "Heart sounds are timed from the ECG, and need three R peaks or more."
)
NO_SOUNDS = Reason("no_heart_sounds", f"No heart sounds. {_MOVE}", "No heart sounds were heard.")
S2_LOST = Reason(
    "s2_lost",
    f"The second heart sound is lost in noise or a murmur. {_MOVE}",
    "The second heart sound was lost in noise or a murmur.",
)
SOUND_UNCLEAR = Reason(
    "sound_unclear",
    f"The {{which}} heart sound is unclear in some beats. {_MOVE}",
    "The {which} heart sound was unclear in some beats.",
)
LOUD_MURMUR = Reason(
    "murmur",
    "A loud murmur covers the heart sounds. PWV does not need them.",
    "A loud sound in systole, as of a murmur, covered the heart sounds.",
)
