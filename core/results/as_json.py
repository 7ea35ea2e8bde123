"""An analysis as JSON. Programs rely on these fields: add to them, never change one."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from core.reasons import code_of, reason_json
from core.reasons.timing import ARRIVAL_NEEDS_BEATS, ARRIVAL_NEEDS_ECG, HEART_RATE_UNKNOWN
from core.results import catalogue
from core.results.timing import HeartTiming, Reasons, Segment, Site, Timing
from core.support.arrays import Floats, rounded
from core.version import VERSION

SCHEMA = 1


def analysis_json(analysis: Timing, built_on_it: Mapping[str, Any]) -> dict[str, Any]:
    """`built_on_it` has the JSON of cardiac output and the like, by field."""
    beats = analysis.beats
    times_s = _listed(beats.times_s, 6)
    return {
        "schema": SCHEMA,
        "file": analysis.recording.source,
        "version": VERSION,
        "simulated": analysis.recording.simulated,
        "duration_s": rounded(analysis.recording.duration_s, 3),
        "method": analysis.settings.method,
        "corrections": len(analysis.corrections),
        **catalogue.RHYTHM.json_in(beats),
        **reason_json(HEART_RATE_UNKNOWN if beats.heart_rate_bpm is None else None),
        "irregular_rhythm": bool(beats.irregular),
        "paced_rhythm": beats.paced,
        "ecg_polarity": beats.ecg_polarity,
        "r_peaks_s": times_s if beats.from_ecg else [],
        "channels": {
            role: {"quality": quality.level, **reason_json(quality.reason)}
            for role, quality in analysis.channel_quality.items()
        },
        "sites": {
            role: _site(site, times_s, beats.from_ecg) for role, site in analysis.sites.items()
        },
        "segments": {name: _segment(each, times_s) for name, each in analysis.segments.items()},
        "heart_timing": _heart(analysis.heart, times_s),
        **built_on_it,
        "warnings": list(analysis.warnings),
    }


def error_json(file: str, message: str) -> dict[str, Any]:
    return {"schema": SCHEMA, "file": file, "error": message}


def _listed(values: Floats, digits: int) -> list[float | None]:
    return [None if math.isnan(value) else value for value in np.round(values, digits).tolist()]


def _rows(**columns: Any) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _reason_columns(reasons: Reasons) -> dict[str, list[str | None]]:
    texts = [None if reason is None else str(reason) for reason in reasons]
    return {"reason": texts, "reason_code": [code_of(reason) for reason in reasons]}


def _site(site: Site, times_s: list[float | None], from_ecg: bool) -> dict[str, Any]:
    reason = site.quality.reason
    if reason is None and site.arrival_ms is None:
        reason = ARRIVAL_NEEDS_BEATS if from_ecg else ARRIVAL_NEEDS_ECG
    return {
        **catalogue.SITE.json_in(site),
        "quality": site.quality.level,
        **reason_json(reason),
        "inverted": site.inverted,
        "beats": _rows(
            time_s=times_s,
            foot_s=_listed(site.foot_s, 6),
            used=site.used.tolist(),
            corrected=site.moved.tolist(),
            **_reason_columns(site.reasons),
        ),
    }


def _segment(segment: Segment, times_s: list[float | None]) -> dict[str, Any]:
    beats = []
    if np.isfinite(segment.beat_transit_ms).any():
        beats = _rows(
            time_s=times_s,
            transit_ms=_listed(segment.beat_transit_ms, 3),
            used=segment.used.tolist(),
            **_reason_columns(segment.reasons),
        )
    return {
        **catalogue.SEGMENT.json_in(segment),
        "in_turn": segment.in_turn,
        "quality": segment.quality.level,
        **reason_json(segment.reason),
        "beats": beats,
    }


def _heart(heart: HeartTiming, times_s: list[float | None]) -> dict[str, Any]:
    marks = {f"{name}_s": _listed(marks_s, 5) for name, marks_s in heart.marks_s.items()}
    found = any(np.isfinite(marks_s).any() for marks_s in heart.marks_s.values())
    return {
        **catalogue.HEART_TIMING.json_in(heart),
        **reason_json(heart.reason),
        "beats": _rows(time_s=times_s, **marks) if found else [],
    }
