"""The figures that are kept with an issued report, for the exports that must agree with it."""

from typing import Any

from clinician_app.figures import estimates
from clinician_app.figures.headline import visit_velocity
from clinician_app.figures.measurements import Pooled
from clinician_app.report.content import Content
from core.inputs.recording import SEGMENTS
from core.reasons import for_reader, reason_json
from core.results.catalogue import CARDIAC_OUTPUT, CENTRAL, HEART_RATE, PWV, SEGMENT, Group
from core.support.arrays import rounded


def stored_figures(content: Content) -> dict[str, Any]:
    """The first reported measurement's JSON, with what page one says under `visit`."""
    measurements = content.measurements
    output = estimates.visit_output(measurements, content.visit)
    central = estimates.visit_central(measurements, content.visit)
    rate_bpm = estimates.visit_heart_rate(measurements).median(HEART_RATE)
    likely = estimates.likely_range_l_min(output)
    visit = {
        HEART_RATE.name: rounded(rate_bpm, 1),
        "irregular_rhythm": any(each.analysis.beats.irregular for each in content.reported),
        SEGMENT.key: {name: _segment(name, content) for name in SEGMENTS},
        CARDIAC_OUTPUT.key: {
            **_medians(CARDIAC_OUTPUT, output),
            "from_ppg": any(part.from_ppg for part in output.parts),
            "range_l_min": None if likely is None else [rounded(end, 1) for end in likely],
            "notes": estimates.visit_output_notes(output),
        },
        CENTRAL.key: {
            **_medians(CENTRAL, central),
            "notes": estimates.visit_central_notes(central),
        },
        "interpretation": content.headline.for_reader,
        "conclusion": content.context.conclusion,
    }
    return content.reported[0].analysis.to_json() | {"visit": visit}


def _segment(name: str, content: Content) -> dict[str, Any]:
    velocity = visit_velocity(name, content.measurements, content.visit_result)
    reasons = [segment.reason for segment in velocity.pooled.parts if segment.reason]
    return {
        **_medians(SEGMENT, velocity.pooled),
        PWV.name: rounded(velocity.pwv_m_s, 3),
        "quality": velocity.quality,
        **_reason(reasons[0] if reasons else velocity.pooled.reason),
    }


def _medians(group: Group, pooled: Pooled) -> dict[str, Any]:
    values = {
        result.name: rounded(pooled.median(result), result.json_digits or 0)
        for result in group.results
    }
    numbers = [each.number for each in pooled.measurements]
    return {**values, **_reason(pooled.reason), "measurements": numbers}


def _reason(reason: str | None) -> dict[str, str | None]:
    return {**reason_json(reason), "reason": for_reader(reason)}
