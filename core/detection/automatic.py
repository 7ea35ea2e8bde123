"""Every automatic mark in a recording, before any correction."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from core.detection import upstrokes
from core.detection.blocks import LEAST_BEATS_TO_AVERAGE
from core.detection.feet import Feet, FootFinder, find_feet
from core.detection.heart_marks import find_heart_marks
from core.detection.heartbeats import Heartbeats, find_heartbeats
from core.detection.parts import find_joins_s, recorded_spans_s
from core.detection.preparation import Prepared, prepare_signals
from core.detection.pulse import PulseTrace
from core.detection.regression import FOOT
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.results.quality import Quality
from core.support.arrays import Floats, median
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
EARLIEST_PPG_DELAY_S = 0.12  # an upstroke that is sooner belongs to the beat before
LATEST_DELAY_S = 0.9  # bedside monitors pass a pulse on long after the ECG
BETWEEN_SITES_S = 0.45


@dataclass(frozen=True, eq=False)
class Automatic:
    """The beats, and for each of them every site's foot and the heart marks."""

    signals: Recording
    beats: Heartbeats
    joins_s: Floats
    recorded_s: Mapping[str, tuple[float, float]]  # each site's first and last sample
    feet: Mapping[str, Feet]
    finders: Mapping[str, FootFinder]
    heart_s: Mapping[str, Floats]
    quality: Mapping[str, Quality]  # of the ECG, the heart sounds, and channels refused outright
    # The marks of beats that the operator added, so that no later correction finds them anew.
    added: dict[float, tuple[dict[str, Feet], dict[str, float]]] = field(default_factory=dict)


def prepare_beats(recording: Recording, settings: Settings) -> tuple[Prepared, Heartbeats]:
    """The signals and the beats, which are the same for every foot method."""
    prepared = prepare_signals(recording, settings.mains_hz)
    return prepared, find_heartbeats(prepared, settings.ecg_polarity)


def detect(prepared: Prepared, beats: Heartbeats, method: str) -> Automatic:
    """Find each beat's marks."""
    signals = prepared.signals
    feet, finders = _all_feet(prepared.pulses, beats, method)
    if not beats.from_ecg:
        shift_s = _to_first_foot_s(beats.times_s, feet)
        beats = replace(beats, times_s=beats.times_s + shift_s)
        usual_s = float(median(shift_s)) if shift_s.size else 0.0
        finders = {role: finder.shifted(usual_s) for role, finder in finders.items()}
    checkpoint(0.9)
    carotid_s = feet["carotid"].marks[:, FOOT] if "carotid" in feet else None
    inverted = "carotid" in finders and finders["carotid"].pulse.inverted
    heart_s, sounds = find_heart_marks(signals, beats.times_s, beats.from_ecg, carotid_s, inverted)
    quality = dict(prepared.refused)
    if beats.ecg_quality is not None:
        quality["ecg"] = beats.ecg_quality
    if sounds is not None:
        quality["pcg"] = sounds
    recorded_s = recorded_spans_s(signals)
    joins_s = find_joins_s(beats.gaps_s, recorded_s)
    return Automatic(signals, beats, joins_s, recorded_s, feet, finders, heart_s, quality)


def _all_feet(
    pulses: Mapping[str, PulseTrace], beats: Heartbeats, method: str
) -> tuple[dict[str, Feet], dict[str, FootFinder]]:
    """Sites are sought near the first one found, so that all take the same beat's upstroke."""
    feet = {}
    finders = {}
    guide = None
    if beats.source is not None and beats.source in pulses:
        guide = (beats.source, 0.0)
    for done, (role, pulse) in enumerate(pulses.items()):
        checkpoint(0.4 + 0.5 * done / len(pulses))
        own_delay = beats.from_ecg and role == "ppg"  # its monitor may hold it back
        delays_s = _delays_s(role, None if own_delay else guide, beats.times_s)
        search = (role, beats.times_s, delays_s, method)
        feet[role], finder = find_feet(pulse, *search, gated=beats.clear)
        if role == "ppg" and beats.clear and _valid_count(feet[role]) < LEAST_BEATS_TO_AVERAGE:
            faint_feet, faint_finder = find_feet(pulse.blur(), *search, gated=True)
            if _valid_count(faint_feet) >= LEAST_BEATS_TO_AVERAGE:
                feet[role] = faint_feet
                finder = faint_finder
        finders[role] = finder
        arterial_s = [block.delay_s for block in finder.blocks if not block.may_be_venous]
        if guide is None and arterial_s:
            guide = role, float(median(np.array(arterial_s)))
    return feet, finders


def _valid_count(feet: Feet) -> int:
    return int(np.sum(feet.reasons == ""))


def _delays_s(
    role: str, guide: tuple[str, float] | None, beats_s: Floats
) -> tuple[float, float, float]:
    """The earliest, latest and likeliest delay, given another site's as a `guide`."""
    if guide is None:
        # At least one whole beat, or an upstroke just outside would be caught by its flank.
        beat_s = min(median(np.diff(beats_s)), upstrokes.SLOWEST_BEAT_S) if beats_s.size > 1 else 0
        earliest_s = EARLIEST_PPG_DELAY_S if role == "ppg" else EARLIEST_DELAY_S
        latest_s = max(LATEST_DELAY_S, earliest_s + beat_s + 3 * EARLIEST_DELAY_S)
        return earliest_s, latest_s, LIKELY_DELAY_S[role]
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
