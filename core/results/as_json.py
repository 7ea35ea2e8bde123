"""An analysis as JSON. Programs rely on these fields: add to them, never change one."""

from typing import TYPE_CHECKING, Any

import numpy as np

from core.results.timing import HeartTiming, Segment, Site
from core.support.arrays import Floats, rounded
from core.version import VERSION

if TYPE_CHECKING:
    from core.analysis import Analysis

SCHEMA = 1
NO_RATE = "the beats are too few or too uncertain for a heart rate"


def analysis_json(analysis: "Analysis") -> dict[str, Any]:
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
        "heart_rate_bpm": rounded(beats.heart_rate_bpm, 1),
        "reason": NO_RATE if beats.heart_rate_bpm is None else None,
        "irregular_rhythm": bool(beats.irregular),
        "ecg_polarity": beats.ecg_polarity,
        "r_peaks_s": times_s if beats.from_ecg else [],
        "channels": {
            role: {"quality": quality.level, "reason": quality.reason}
            for role, quality in analysis.channel_quality.items()
        },
        "sites": {
            role: _site(site, times_s, beats.from_ecg) for role, site in analysis.sites.items()
        },
        "segments": {name: _segment(each, times_s) for name, each in analysis.segments.items()},
        "heart_timing": _heart(analysis.heart, times_s),
        "cardiac_output": analysis.cardiac_output.to_json(),
        "contour": analysis.contour.to_json(),
        **({} if analysis.ppg is None else {"ppg": analysis.ppg.to_json()}),
        "warnings": list(analysis.warnings),
    }


def error_json(file: str, message: str) -> dict[str, Any]:
    return {"schema": SCHEMA, "file": file, "error": message}


def _listed(values: Floats, digits: int) -> list[float | None]:
    return [None if value != value else value for value in np.round(values, digits).tolist()]


def _rows(**columns: Any) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _site(site: Site, times_s: list[float | None], from_ecg: bool) -> dict[str, Any]:
    reason = site.quality.reason
    if reason is None and site.arrival_ms is None:
        reason = "too few usable beats" if from_ecg else "arrival time needs R peaks"
    return {
        "arrival_ms": rounded(site.arrival_ms, 3),
        "quality": site.quality.level,
        "reason": reason,
        "inverted": site.inverted,
        "beats": _rows(
            time_s=times_s,
            foot_s=_listed(site.foot_s, 6),
            used=site.used.tolist(),
            corrected=site.moved.tolist(),
            reason=site.reasons,
        ),
    }


def _segment(segment: Segment, times_s: list[float | None]) -> dict[str, Any]:
    beats = []
    if np.isfinite(segment.beat_transit_ms).any():
        beats = _rows(
            time_s=times_s,
            transit_ms=_listed(segment.beat_transit_ms, 3),
            used=segment.used.tolist(),
            reason=segment.reasons,
        )
    return {
        "transit_ms": rounded(segment.transit_ms, 3),
        "transit_sd_ms": rounded(segment.transit_sd_ms, 3),
        "path_cm": rounded(segment.path_cm, 2),
        "pwv_m_s": rounded(segment.pwv_m_s, 3),
        "pwv_sd_m_s": rounded(segment.pwv_sd_m_s, 3),
        "beats_used": int(segment.used.sum()),
        "in_turn": segment.in_turn,
        "quality": segment.quality.level,
        "reason": segment.reason,
        "beats": beats,
    }


def _heart(heart: HeartTiming, times_s: list[float | None]) -> dict[str, Any]:
    marks = {f"{name}_s": _listed(marks_s, 5) for name, marks_s in heart.marks_s.items()}
    found = any(np.isfinite(marks_s).any() for marks_s in heart.marks_s.values())
    return {
        "heart_carotid_ms": rounded(heart.heart_carotid_ms, 1),
        "heart_femoral_ms": rounded(heart.heart_femoral_ms, 1),
        "ejection_ms": rounded(heart.ejection_ms, 1),
        "pre_ejection_ms": rounded(heart.pre_ejection_ms, 1),
        "reason": heart.reason,
        "beats": _rows(time_s=times_s, **marks) if found else [],
    }
