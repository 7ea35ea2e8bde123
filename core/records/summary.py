"""A recording's latest figures, stored so that lists and trends need no analysis."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from core.analysis import Analysis
from core.inputs.corrections import Correction
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.reasons import Reason, code_of, for_reader
from core.reasons.reason import UNCODED
from core.records.values import fields_of, fingerprint, to_json
from core.results import catalogue
from core.results.quality import Level
from core.results.timing import Segment
from core.support.arrays import rounded
from core.version import VERSION

SUMMARY_DIGITS = 6  # enough that rounding again for display gives what the analysis itself shows


@dataclass(frozen=True, kw_only=True)
class SegmentSummary:
    """What a visit's median is made from, with more digits than the JSON gives."""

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
            path_cm=rounded(segment.path_cm, SUMMARY_DIGITS),
            transit_ms=rounded(segment.transit_ms, SUMMARY_DIGITS),
            pwv_m_s=rounded(segment.pwv_m_s, SUMMARY_DIGITS),
            pwv_sd_m_s=rounded(segment.pwv_sd_m_s, SUMMARY_DIGITS),
            beats_used=segment.beats_used,
            quality=segment.quality.level,
            reason=segment.reason,
        )


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`segments` has all of aortic, arm and leg. `version` is the release that did the analysis.

    `values` has every result in the catalogue, by its column's name. `reasons` is for `reason_for`.
    """

    heart_rate_bpm: float | None
    irregular: bool
    beats: int
    segments: Mapping[str, SegmentSummary]
    cardiac_output_l_min: float | None
    corrections: int
    method: str
    version: str
    output_from_ppg: bool = False
    values: Mapping[str, float | None] = field(default_factory=dict)
    reasons: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, analysis: Analysis) -> "Summary":
        figures = analysis.to_json()
        return cls(
            heart_rate_bpm=rounded(analysis.beats.heart_rate_bpm, SUMMARY_DIGITS),
            irregular=bool(analysis.beats.irregular),
            beats=analysis.beats.times_s.size,
            segments={name: SegmentSummary.of(each) for name, each in analysis.segments.items()},
            cardiac_output_l_min=rounded(analysis.cardiac_output.l_min, SUMMARY_DIGITS),
            corrections=len(analysis.corrections),
            method=analysis.settings.method,
            version=VERSION,
            output_from_ppg=analysis.cardiac_output.from_ppg,
            values=catalogue.all_values(figures),
            reasons=_reasons_in(figures),
        )

    def reason_for(self, column: str) -> str | None:
        """Why that value is absent or in doubt, with its code, in the operator's wording."""
        return self.reasons.get(".".join(_reason_keys()[column]))

    def to_json(self) -> str:
        segments = {
            name: {**fields_of(segment), "reason": _stored_reason(segment.reason)}
            for name, segment in self.segments.items()
        }
        reasons = {place: _stored_reason(reason) for place, reason in self.reasons.items()}
        return to_json({**fields_of(self), "segments": segments, "reasons": reasons})

    @classmethod
    def from_json(cls, text: str) -> "Summary":
        stored = json.loads(text)
        for name, segment in stored["segments"].items():
            if segment["reason"] is not None:
                segment["reason"] = Reason(*segment["reason"])
            stored["segments"][name] = SegmentSummary(**segment)
        stored["reasons"] = {place: Reason(*each) for place, each in stored["reasons"].items()}
        return cls(**stored)


def basis(subject: Subject, settings: Settings, corrections: Iterable[Correction]) -> str:
    """A fingerprint of all that an analysis depends on besides the samples and the release."""
    return fingerprint([subject, settings, edits_in(corrections)])


def stored_basis(inputs: str, samples_checksum: int, recording: Recording) -> str:
    """All that a stored summary rests on: the `basis`, the samples, their sensors, the release."""
    return fingerprint([inputs, samples_checksum, sensors_in(recording), methods_in_use()])


def sensors_in(recording: Recording) -> dict[str, Any]:
    """By the channel's place, for those that have one."""
    channels = enumerate(recording.channels)
    return {str(place): each.sensor for place, each in channels if each.sensor is not None}


def edits_in(corrections: Iterable[Correction]) -> list[tuple[Any, ...]]:
    """What the corrections do, without who made them and when."""
    return [(each.kind, each.beat_s, each.target, each.new_s) for each in corrections]


@cache
def methods_in_use() -> str:
    """Stored with a summary, so that one by another release, or lacking a result, is made anew."""
    return fingerprint([VERSION, list(_reason_keys())])


@cache
def _reason_keys() -> dict[str, tuple[str, ...]]:
    """For each of the catalogue's columns, the keys of its reason in the JSON."""
    return {
        column.name: (*column.keys[:-1], column.result.reason_field)
        for column in catalogue.columns()
    }


def _reasons_in(figures: Mapping[str, Any]) -> dict[str, str]:
    reasons: dict[str, str] = {}
    for keys in _reason_keys().values():
        if wording := catalogue.look_up(figures, keys):
            code = catalogue.look_up(figures, (*keys[:-1], f"{keys[-1]}_code"))
            reasons[".".join(keys)] = Reason(code or UNCODED, wording, for_reader(wording) or "")
    return reasons


def _stored_reason(reason: str | None) -> list[str | None] | None:
    return None if reason is None else [code_of(reason), reason, for_reader(reason)]
