"""Every automatic mark in a recording, before any correction."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.detection import upstrokes
from core.detection.feet import BLOCK_BEATS, LEAST_BEATS_TO_AVERAGE, Feet, FootFinder, find_feet
from core.detection.heart_marks import find_heart_marks
from core.detection.parts import find_joins_s, recorded_spans_s
from core.detection.pulse import PulseTrace, gap_spans_s, prepare
from core.detection.qrs.r_peaks import RPeaks, find_r_peaks
from core.detection.regression import FOOT
from core.inputs.recording import PULSE_ROLES, Recording
from core.inputs.settings import Settings
from core.reasons.timing import BEAT_IN_GAP, SITE_TOO_SLOW
from core.results.quality import Quality
from core.support.arrays import Flags, Floats, median
from core.support.progress import checkpoint

# From the R peak to the steepest point, in a typical adult. It only settles which beat an
# upstroke belongs to when the heart is so fast that two would fit.
LIKELY_DELAY_S = {
    "carotid": 0.13,
    "brachial": 0.18,
    "radial": 0.22,
    "femoral": 0.22,
    "pedal": 0.32,
    "ppg": 0.38,
}
EARLIEST_DELAY_S = 0.02
LATEST_DELAY_S = 0.9  # bedside monitors pass a pulse on long after the ECG
BETWEEN_SITES_S = 0.45
FLAWLESS_SHARE = 0.98  # of the beats that the recording can hold; no other site could do better
LEAST_PULSE_RATE_HZ = 50.0  # below this an upstroke is two or three samples long


@dataclass(frozen=True, eq=False)
class Automatic:
    """The beats, and for each of them every site's foot and the heart marks."""

    signals: Recording
    beats_s: Floats
    from_ecg: bool
    unusual: Flags
    gaps_s: Floats  # in the channel that gave the beats
    joins_s: Floats
    recorded_s: Mapping[str, tuple[float, float]]  # each site's first and last sample
    ecg_polarity: int | None
    feet: Mapping[str, Feet]
    finders: Mapping[str, FootFinder]
    heart_s: Mapping[str, Floats]
    quality: Mapping[str, Quality]  # of the ECG, the heart sounds, and channels refused outright
    # The marks of beats that the operator added, so that no later correction finds them anew.
    added: dict[float, tuple[dict[str, Feet], dict[str, float]]] = field(default_factory=dict)


def detect(recording: Recording, settings: Settings) -> Automatic:
    """Find the beats from the ECG, or from the best pulse when there is no usable ECG."""
    pulses, quality = _pulses(recording, settings)
    lead, lead_s = _best_pulse(pulses)
    peaks: RPeaks | None = None
    if (ecg := recording.channel("ecg")) is not None:
        peaks = find_r_peaks(
            ecg.samples,
            ecg.rate_hz,
            polarity=settings.ecg_polarity,
            pulse_times_s=None if lead is None else lead_s,
        )
        quality["ecg"] = peaks.quality
    from_ecg = peaks is not None and (lead is None or peaks.times_s.size >= lead_s.size / 4)
    if from_ecg and peaks is not None and ecg is not None:
        beats_s = peaks.times_s
        unusual = peaks.unusual
        gaps_s = gap_spans_s(np.isnan(ecg.samples), ecg.rate_hz)
    else:
        beats_s = lead_s
        unusual = np.zeros(lead_s.size, bool)
        gaps_s = np.empty((0, 2)) if lead is None else pulses[lead].faults[BEAT_IN_GAP]

    feet = {}
    finders = {}
    # Sites are sought near the first one found, so that all take the same beat's upstroke.
    guide = None if from_ecg or lead is None else (lead, 0.0)
    for done, (role, pulse) in enumerate(pulses.items()):
        checkpoint(0.4 + 0.5 * done / len(pulses))
        delays_s = _delays_s(role, None if from_ecg and role == "ppg" else guide, beats_s)
        feet[role], finders[role] = find_feet(pulse, beats_s, delays_s, settings.method)
        if guide is None and finders[role].blocks:
            guide = role, float(median(np.array([block.delay_s for block in finders[role].blocks])))
    if not from_ecg:
        shift_s = _to_first_foot_s(beats_s, feet)
        beats_s = beats_s + shift_s
        usual_s = float(median(shift_s)) if shift_s.size else 0.0
        finders = {role: finder.shifted(usual_s) for role, finder in finders.items()}
    checkpoint(0.9)
    carotid_s = feet["carotid"].marks[:, FOOT] if "carotid" in feet else None
    inverted = "carotid" in pulses and pulses["carotid"].inverted
    heart_s, sounds = find_heart_marks(recording, beats_s, from_ecg, carotid_s, inverted)
    if sounds is not None:
        quality["pcg"] = sounds
    polarity = peaks.polarity if from_ecg and peaks is not None else None
    recorded_s = recorded_spans_s(recording)
    joins_s = find_joins_s(gaps_s, recorded_s)
    return Automatic(
        recording,
        beats_s,
        from_ecg,
        unusual,
        gaps_s,
        joins_s,
        recorded_s,
        polarity,
        feet,
        finders,
        heart_s,
        quality,
    )


def _pulses(
    recording: Recording, settings: Settings
) -> tuple[dict[str, PulseTrace], dict[str, Quality]]:
    pulses = {}
    refused = {}
    for done, role in enumerate(PULSE_ROLES):
        checkpoint(0.25 * done / len(PULSE_ROLES))
        if (channel := recording.channel(role)) is None:
            continue
        if channel.rate_hz < LEAST_PULSE_RATE_HZ:
            reason = SITE_TOO_SLOW.filled(rate_hz=channel.rate_hz, least_hz=LEAST_PULSE_RATE_HZ)
            refused[role] = Quality("none", reason)
            continue
        pulse = prepare(channel, settings.mains_hz)
        # A calibrated pressure has a known sign; a tonometer or PPG may be wired either way.
        flip = not channel.calibrated and upstrokes.is_inverted(pulse)
        pulses[role] = pulse.flipped() if flip else pulse
    return pulses, refused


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


def _delays_s(
    role: str, guide: tuple[str, float] | None, beats_s: Floats
) -> tuple[float, float, float]:
    """The earliest, latest and likeliest delay, given another site's as a `guide`."""
    if guide is None:
        # At least one whole beat, or an upstroke just outside would be caught by its flank.
        beat_s = min(median(np.diff(beats_s)), upstrokes.SLOWEST_BEAT_S) if beats_s.size > 1 else 0
        latest_s = max(LATEST_DELAY_S, beat_s + 4 * EARLIEST_DELAY_S)
        return EARLIEST_DELAY_S, latest_s, LIKELY_DELAY_S[role]
    likely_s = guide[1] + LIKELY_DELAY_S[role] - LIKELY_DELAY_S[guide[0]]
    return likely_s - BETWEEN_SITES_S, likely_s + BETWEEN_SITES_S, likely_s


def _to_first_foot_s(beats_s: Floats, feet: Mapping[str, Feet]) -> Floats:
    """From each upstroke of the leading site to the foot at the site that it reaches first."""
    first_s = np.zeros(beats_s.size)
    usual_s = np.inf
    for site in feet.values():
        offset_s = np.where(site.reasons == "", site.marks[:, FOOT] - beats_s, np.nan)
        if np.isnan(offset_s).all():
            continue
        median_s = np.nanmedian(offset_s)
        if median_s < usual_s:
            first_s = np.nan_to_num(offset_s, nan=median_s)
            usual_s = median_s
    return np.maximum(first_s, -beats_s)
