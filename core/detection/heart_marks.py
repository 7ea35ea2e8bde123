"""S1, S2 and the carotid dicrotic notch, for a whole recording or for one added beat."""

import numpy as np

from core.detection.heart_sounds import find_heart_sounds
from core.detection.notch import find_notches
from core.inputs.corrections import HEART_MARKS
from core.inputs.recording import Channel, Recording
from core.reasons.signals import SOUNDS_NEED_ECG
from core.results.quality import Quality
from core.support.arrays import Floats

NEIGHBOURING_BEATS = 5  # on each side of an added beat; the detectors learn from the beats around


def find_heart_marks(
    recording: Recording,
    beats_s: Floats,
    from_ecg: bool,
    carotid_feet_s: Floats | None,
    carotid_inverted: bool,
) -> tuple[dict[str, Floats], Quality | None]:
    """The marks by name, and the quality of the heart-sound channel if there is one."""
    marks_s = {name: np.full(beats_s.size, np.nan) for name in HEART_MARKS}
    quality = None
    if (pcg := recording.channel("pcg")) is not None:
        quality = Quality("none", SOUNDS_NEED_ECG)
        if from_ecg and beats_s.size:
            samples, start_s = _around(pcg, beats_s)
            sounds = find_heart_sounds(samples, pcg.rate_hz, beats_s - start_s)
            marks_s["s1"] = sounds.s1_s + start_s
            marks_s["s2"] = sounds.s2_s + start_s
            quality = sounds.quality
    carotid = recording.channel("carotid")
    if carotid is not None and carotid_feet_s is not None and np.isfinite(carotid_feet_s).any():
        samples, start_s = _around(carotid, beats_s)
        samples = -samples if carotid_inverted else samples
        marks_s["notch"] = start_s + find_notches(
            samples, carotid.rate_hz, carotid_feet_s - start_s
        )
    return marks_s, quality


def _around(channel: Channel, beats_s: Floats) -> tuple[Floats, float]:
    first = max(int((beats_s[0] - 2) * channel.rate_hz), 0)
    last = max(int((beats_s[-1] + 2) * channel.rate_hz), 0)
    return channel.samples[first:last], first / channel.rate_hz
