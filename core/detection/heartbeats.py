"""The recording's heartbeats: from the ECG, or else from the best pulse."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.detection import upstrokes
from core.detection.blocks import LEAST_BEATS_TO_AVERAGE
from core.detection.feet import BLOCK_BEATS
from core.detection.preparation import Prepared, light_pulse
from core.detection.pulse import PulseTrace, gap_spans_s
from core.detection.qrs.r_peaks import find_r_peaks
from core.reasons.timing import BEAT_IN_GAP
from core.results.quality import Quality
from core.support.arrays import Flags, Floats, median

FLAWLESS_SHARE = 0.98  # of the beats that the recording can hold; no other site could do better
LEAST_ECG_SHARE = 0.25  # of the pulse's beats; an ECG that shows fewer is not used


@dataclass(frozen=True, eq=False)
class Heartbeats:
    """`source` is the role that gave the beats, and `gaps_s` are that channel's."""

    times_s: Floats
    source: str | None
    unusual: Flags
    gaps_s: Floats
    ecg_quality: Quality | None
    ecg_polarity: int | None = None
    paced: bool = False

    @property
    def from_ecg(self) -> bool:
        return self.source == "ecg"

    @property
    def clear(self) -> bool:
        """They are R peaks that can vouch for a pulse."""
        quality = self.ecg_quality
        return self.from_ecg and quality is not None and quality.level in ("good", "fair")


def find_heartbeats(prepared: Prepared, ecg_polarity: int | None) -> Heartbeats:
    pulses = prepared.pulses
    lead, lead_s = _best_pulse(pulses)
    ecg = prepared.signals.channel("ecg")
    peaks = None
    if ecg is not None:
        pulses_s = None if lead is None else lead_s
        peaks = find_r_peaks(
            ecg.samples, ecg.rate_hz, polarity=ecg_polarity, pulse_times_s=pulses_s
        )
    if lead is None and (peaks is None or not peaks.quality.usable):
        light = light_pulse(prepared.signals)
        if light is not None:
            pulses = {"infrared": light}
            lead, lead_s = _best_pulse(pulses)
    if (
        ecg is not None
        and peaks is not None
        and peaks.times_s.size >= LEAST_ECG_SHARE * lead_s.size
    ):
        gaps_s = gap_spans_s(np.isnan(ecg.samples), ecg.rate_hz)
        return Heartbeats(
            peaks.times_s, "ecg", peaks.unusual, gaps_s, peaks.quality, peaks.polarity, peaks.paced
        )
    gaps_s = np.empty((0, 2)) if lead is None else pulses[lead].faults[BEAT_IN_GAP]
    quality = None if peaks is None else peaks.quality
    return Heartbeats(lead_s, lead, np.zeros(lead_s.size, bool), gaps_s, quality)


def _best_pulse(pulses: Mapping[str, PulseTrace]) -> tuple[str | None, Floats]:
    """The site with the most upstrokes that look alike, and all its upstrokes."""
    best = None
    best_score = 0.0
    best_s: Floats = np.empty(0)
    for role, pulse in pulses.items():
        times_s = upstrokes.find_upstrokes(pulse)
        if times_s.size < LEAST_BEATS_TO_AVERAGE:
            continue
        beat_s = float(median(np.diff(times_s)))
        score = 0.0
        for part in np.array_split(times_s, max(times_s.size // BLOCK_BEATS, 1)):
            correlation = upstrokes.correlations(pulse, part, beat_s)
            if upstrokes.is_pulse(pulse, part, correlation, beat_s):
                sure = correlation > upstrokes.PULSE_CORRELATION
                score += float(correlation[sure].sum() * sure.mean())
        if score > best_score:
            best = role
            best_s = times_s
            best_score = score
        if score > FLAWLESS_SHARE * max(times_s.size, pulse.end_s / beat_s - 1):
            break
    return best, best_s
