"""A recording's latest figures, stored so that lists and trends need no analysis."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from core.analysis import Analysis
from core.inputs.corrections import Correction
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.records.errors import decoding
from core.results.quality import Level
from core.results.timing import Segment
from core.support.arrays import rounded
from core.version import VERSION

DIGITS = 6  # enough that rounding again for display gives what the analysis itself shows


@dataclass(frozen=True, kw_only=True)
class SegmentSummary:
    path_cm: float | None
    transit_ms: float | None
    pwv_m_s: float | None
    pwv_sd_m_s: float | None
    beats_used: int
    quality: Level
    reason: str | None

    @classmethod
    def of(cls, segment: Segment) -> "SegmentSummary":
        return cls(
            path_cm=rounded(segment.path_cm, DIGITS),
            transit_ms=rounded(segment.transit_ms, DIGITS),
            pwv_m_s=rounded(segment.pwv_m_s, DIGITS),
            pwv_sd_m_s=rounded(segment.pwv_sd_m_s, DIGITS),
            beats_used=int(segment.used.sum()),
            quality=segment.quality.level,
            reason=segment.reason,
        )


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`segments` has all of aortic, arm and leg. `version` is the release that did the analysis."""

    heart_rate_bpm: float | None
    irregular: bool
    beats: int
    segments: Mapping[str, SegmentSummary]
    cardiac_output_l_min: float | None
    corrections: int
    method: str
    version: str

    @classmethod
    def of(cls, analysis: Analysis) -> "Summary":
        return cls(
            heart_rate_bpm=rounded(analysis.beats.heart_rate_bpm, DIGITS),
            irregular=bool(analysis.beats.irregular),
            beats=analysis.beats.times_s.size,
            segments={name: SegmentSummary.of(each) for name, each in analysis.segments.items()},
            cardiac_output_l_min=rounded(analysis.cardiac_output.l_min, DIGITS),
            corrections=len(analysis.corrections),
            method=analysis.settings.method,
            version=VERSION,
        )

    @classmethod
    @decoding()
    def from_json(cls, text: str) -> "Summary":
        values = json.loads(text)
        segments = {name: SegmentSummary(**each) for name, each in values.pop("segments").items()}
        return cls(segments=segments, **values)


def basis(subject: Subject, settings: Settings, corrections: Iterable[Correction]) -> str:
    """A fingerprint of all that an analysis depends on besides the samples."""
    edits = [(each.kind, each.beat_s, each.target, each.new_s) for each in corrections]
    choices = asdict(settings)
    if settings.decay_fit == Settings.decay_fit:  # older records' fingerprints lack it
        del choices["decay_fit"]
    inputs = _canonical([asdict(subject), choices, edits])
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def _canonical(value: Any) -> Any:
    """120 equals 120.0, and an optional field added in a later release changes nothing."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return value if value is None or isinstance(value, str) else float(value)
