"""The one analysis that the window, the command line and the report all show."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from core.detection.automatic import Automatic, detect, prepare_beats
from core.detection.heartbeats import Heartbeats
from core.detection.preparation import Prepared
from core.detection.pulse import overlaps
from core.detection.replay import Corrected, replay
from core.detection.rhythm import judge_rhythm
from core.inputs.corrections import Correction
from core.inputs.one_beat import is_one_beat
from core.inputs.recording import OPTICAL_ROLES, ROLES, Recording
from core.inputs.settings import Settings, without_references
from core.inputs.subject import Subject
from core.reasons.timing import BY_OPERATOR, SAMPLE_RATE_IN_DOUBT
from core.results.as_json import analysis_json
from core.results.timing import Beats, Timing
from core.velocity.heart_timing import measure_heart
from core.velocity.mixups import without_copies
from core.velocity.segments import doubted, from_one_beat, measure_segments
from core.velocity.sites import summarize_site

if TYPE_CHECKING:
    from core.cardiac import CardiacOutput, Contour
    from core.central import CentralPressure
    from core.ppg import PpgResult


@dataclass(frozen=True, eq=False)
class _KeptMarks:
    beats_key: tuple[Any, ...]  # the settings that the signals and beats depend on
    beats: tuple[Prepared, Heartbeats]
    method: str
    found: Automatic


# A recording never changes, so its automatic marks are kept while it lives: a correction costs
# only the replay, and another foot method only the feet.
_detected: WeakKeyDictionary[Recording, _KeptMarks] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Analysis(Timing):
    """What `analyze` returns. A value that cannot be measured is None, with a reason beside it.

    Attributes:
        beats: The heartbeats, with `times_s` and `heart_rate_bpm`.
        sites: By role, each pulse's `foot_s` for every beat, its `arrival_ms` and `quality`.
        segments: For `aortic`, `arm` and `leg`, the `transit_ms`, `pwv_m_s` and `quality`.
        heart: The heart sounds and the notch, and the intervals that they give in ms.
        cardiac_output, contour, central, ppg: Built on the marks, and worked out on first use.
        channel_quality: Each channel's grade and its reason, by role.
        warnings: Sentences that belong with every result.
        recording, subject, settings, corrections: The arguments, as they were given.
        signals: The recording after repairs, such as wrapped counts joined up. The marks lie on it.

    >>> import upstroke
    >>> analysis = upstroke.analyze(upstroke.simulate())
    >>> round(analysis.segments["aortic"].transit_ms)
    71
    """

    @cached_property
    def cardiac_output(self) -> "CardiacOutput":
        from core.cardiac import estimate_cardiac_output

        return estimate_cardiac_output(self)

    @cached_property
    def contour(self) -> "Contour":
        from core.cardiac import pulse_contour

        return pulse_contour(self)

    @cached_property
    def central(self) -> "CentralPressure":
        from core.central import estimate_central_pressure

        return estimate_central_pressure(self)

    @cached_property
    def ppg(self) -> "PpgResult | None":
        """None when the recording has no optical channel."""
        if not any(self.recording.channel(role) for role in OPTICAL_ROLES):
            return None
        from core.ppg import analyze_ppg

        return analyze_ppg(self)

    def to_json(self) -> dict[str, Any]:
        """The object that `upstroke analyze --json` prints."""
        built = {
            "cardiac_output": self.cardiac_output.to_json(),
            "contour": self.contour.to_json(),
            "central": self.central.to_json(),
        }
        if self.ppg is not None:
            built["ppg"] = self.ppg.to_json()
        return analysis_json(self, built)


def analyze(
    recording: Recording,
    subject: Subject | None = None,
    settings: Settings | None = None,
    corrections: Iterable[Correction] = (),
) -> Analysis:
    """Analyse whatever roles the recording has. The same arguments give the same result.

    Args:
        recording: The signals, from `read_recording`, `simulate` or your own arrays.
        subject: Paths in cm for PWV, and the cuff pressure and body size for the estimates.
        settings: The foot method and other choices.
        corrections: An operator's changes to the marks, applied in order.

    Returns:
        An `Analysis`. Poor signal raises nothing: what cannot be measured is None, with a reason.

    >>> import upstroke
    >>> subject = upstroke.Subject(paths_cm={"aortic": 50})
    >>> aortic = upstroke.analyze(upstroke.simulate(), subject).segments["aortic"]
    >>> round(aortic.pwv_m_s, 1), aortic.quality.level
    (7.0, 'good')
    """
    subject = subject or Subject()
    settings = settings or Settings()
    corrections = tuple(corrections)
    found = _automatic(recording, settings)
    corrected = replay(found, corrections)
    beats = _beats(found, corrected)
    sites = {role: summarize_site(role, found, corrected, beats) for role in found.finders}
    sites = without_copies(sites, beats)
    quality = {**found.quality, **{role: site.quality for role, site in sites.items()}}
    segments = measure_segments(sites, quality, beats, corrected, subject)
    if recording.rate_in_doubt:
        segments = {name: doubted(each, SAMPLE_RATE_IN_DOUBT) for name, each in segments.items()}
    if is_one_beat(recording):
        segments = {name: from_one_beat(segment) for name, segment in segments.items()}
    heart = measure_heart(corrected, beats, sites, segments["aortic"], found.quality.get("pcg"))
    return Analysis(
        recording=recording,
        subject=subject,
        settings=settings,
        corrections=corrections,
        unapplied=tuple(corrected.unapplied),
        beats=beats,
        sites=sites,
        segments=segments,
        heart=heart,
        channel_quality={role: quality[role] for role in ROLES if role in quality},
        warnings=(*_warnings(recording, settings, beats, corrected), *found.signals.notes),
        signals=found.signals,
        joins_s=found.joins_s,
    )


def _automatic(recording: Recording, settings: Settings) -> Automatic:
    beats_key = (settings.mains_hz, settings.ecg_polarity)
    kept = _detected.get(recording)
    if kept is not None and kept.beats_key == beats_key:
        if kept.method == settings.method:
            return kept.found
        beats = kept.beats
    else:
        beats = prepare_beats(recording, settings)
    found = detect(*beats, settings.method)
    _detected[recording] = _KeptMarks(beats_key, beats, settings.method, found)
    return found


def _beats(found: Automatic, corrected: Corrected) -> Beats:
    times_s = corrected.beats_s
    broken = overlaps(found.beats.gaps_s, np.append(times_s[:1], times_s[:-1]), times_s)
    rhythm = judge_rhythm(times_s, corrected.unusual, broken)
    # Erratic peaks in a poor ECG, with no pulse to bear them out, may well be noise.
    unsure = found.beats.from_ecg and found.quality["ecg"].level == "poor" and rhythm.irregular
    unsure &= not any(finder.blocks for finder in found.finders.values())
    reasons = list(rhythm.reasons)
    for index in np.flatnonzero(corrected.choice[None]):
        reasons[index] = BY_OPERATOR if corrected.choice[None][index] < 0 else None
    return Beats(
        times_s=times_s,
        from_ecg=found.beats.from_ecg,
        reasons=tuple(reasons),
        added=corrected.added,
        heart_rate_bpm=None if unsure else rhythm.heart_rate_bpm,
        irregular=rhythm.irregular,
        ecg_polarity=found.beats.ecg_polarity,
        paced=found.beats.paced,
        intervals_s=np.where(broken, np.nan, np.diff(times_s, prepend=np.nan)),
    )


def _warnings(
    recording: Recording, settings: Settings, beats: Beats, corrected: Corrected
) -> Iterable[str]:
    if beats.irregular:
        yield "The rhythm is irregular, so PWV and cardiac output are not reliable."
    if beats.paced:
        yield "The rhythm is paced. Arrival times count from the paced QRS, not from the spike."
    if recording.channel("ecg") is not None and not beats.from_ecg:
        yield "The ECG could not be used; the beats were found from the pulse."
    if without_references([settings.method]):
        yield f"The {settings.method} feet are for comparison; reference values do not apply."
    if corrected.unapplied:
        times = ", ".join(f"{correction.beat_s:.1f}" for correction in corrected.unapplied[:5])
        yield f"Corrections that fit no mark are not in use: at {times} s."
