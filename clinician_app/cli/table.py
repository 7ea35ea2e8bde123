"""One analysis as text for a terminal, made from its JSON so that the two cannot differ."""

from collections.abc import Iterator
from typing import Any

from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, SIMULATED, number, sentence

HEART_TIMES = {
    "heart_carotid_ms": "heart to carotid",
    "heart_femoral_ms": "heart to femoral",
    "ejection_ms": "ejection",
    "pre_ejection_ms": "pre-ejection",
}


def readable(result: dict[str, Any]) -> str:
    lines = [
        f"{result['file']}  ({result['duration_s']:g} s, {result['method']} feet)",
        *([f"  {SIMULATED.upper()}"] if result["simulated"] else []),
        f"  Heart rate {number(result['heart_rate_bpm'], 0, 'bpm')}",
        "",
        *_segments(result),
        "",
        *_channels(result),
        "",
        *_heart(result),
        *(f"  Note: {warning}" for warning in result["warnings"]),
    ]
    return "\n".join(line.rstrip() for line in lines)


def _segments(result: dict[str, Any]) -> Iterator[str]:
    yield "  Segment  Path cm  Transit ms  PWV m/s    SD  Beats  Quality"
    for name, segment in result["segments"].items():
        yield (
            f"  {SEGMENT_NAMES[name]:<7}{number(segment['path_cm']):>9}"
            f"{number(segment['transit_ms']):>12}{number(segment['pwv_m_s'], 2):>9}"
            f"{number(segment['pwv_sd_m_s'], 2):>6}{segment['beats_used']:>7}  {_grade(segment)}"
        )


def _channels(result: dict[str, Any]) -> Iterator[str]:
    yield "  Channel       R to foot ms  Quality"
    for role, channel in result["channels"].items():
        site = result["sites"].get(role)
        arrival = number(site["arrival_ms"]) if site else ""
        yield f"  {ROLE_NAMES[role]:<13}{arrival:>13}  {_grade(channel)}"


def _heart(result: dict[str, Any]) -> Iterator[str]:
    timing = result["heart_timing"]
    output = result["cardiac_output"]
    times = [f"{name} {timing[key]:.0f}" for key, name in HEART_TIMES.items() if timing[key]]
    if times:
        yield f"  Heart timing, ms: {', '.join(times)}"
    if output["l_min"] is None:
        yield f"  No cardiac output. {sentence(output['reason'])}"
    else:
        yield (
            f"  Cardiac output, estimated: {output['l_min']:.1f} L/min "
            f"(range {output['range_l_min'][0]:.1f} to {output['range_l_min'][1]:.1f}), "
            f"tau {number(output['tau_s'], 2, 's')}"
        )


def _grade(graded: dict[str, Any]) -> str:
    return graded["quality"] + (f" ({graded['reason']})" if graded["reason"] else "")
