"""One analysis as text for a terminal, made from its JSON so that the two cannot differ."""

import textwrap
from collections.abc import Iterator
from typing import Any

from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, SIMULATED, heading, number, sentence
from core.results import catalogue
from core.results.catalogue import (
    ARRIVAL,
    CARDIAC_OUTPUT,
    CENTRAL,
    HEART_RATE,
    SEGMENT,
    Group,
    Result,
)

WITH_OWN_LAYOUT = (catalogue.RHYTHM, SEGMENT, catalogue.SITE, CARDIAC_OUTPUT, CENTRAL)
LINE_WIDTH = 100


def readable(result: dict[str, Any]) -> str:
    lines = [
        f"{result['file']}  ({result['duration_s']:g} s, {result['method']} feet)",
        *([f"  {SIMULATED.upper()}"] if result["simulated"] else []),
        f"  {HEART_RATE.label} {_with_unit(HEART_RATE, result)}",
        "",
        *_segments(result),
        "",
        *_channels(result),
        "",
        *_cardiac_output(result[CARDIAC_OUTPUT.key]),
        *_aortic_pressure(result[CENTRAL.key]),
        *(line for group in catalogue.GROUPS for line in _listed(group, result)),
        *(f"  Note: {warning}" for warning in result["warnings"]),
    ]
    return "\n".join(line.rstrip() for line in lines)


def _segments(result: dict[str, Any]) -> Iterator[str]:
    headings = {each: heading(each) for each in SEGMENT.shown}
    yield f"  Segment  {'  '.join(headings.values())}  Quality"
    for name, segment in result["segments"].items():
        cells = [
            number(segment[each.name], each.digits).rjust(len(text))
            for each, text in headings.items()
        ]
        yield f"  {SEGMENT_NAMES[name]:<7}  {'  '.join(cells)}  {_grade(segment)}"


def _channels(result: dict[str, Any]) -> Iterator[str]:
    yield f"  Channel      {heading(ARRIVAL):>13}  Quality"
    for role, channel in result["channels"].items():
        site = result["sites"].get(role)
        arrival = number(site[ARRIVAL.name], ARRIVAL.digits) if site else ""
        yield f"  {ROLE_NAMES[role]:<13}{arrival:>13}  {_grade(channel)}"


def _cardiac_output(output: dict[str, Any]) -> Iterator[str]:
    flow = CARDIAC_OUTPUT["l_min"]
    if output[flow.name] is None:
        yield f"  No cardiac output. {sentence(output['reason'])}"
        return
    low, high = output["range_l_min"]
    likely = f"range {number(low, flow.digits)} to {number(high, flow.digits)}"
    line = f"  {flow.label}, estimated: {_with_unit(flow, output)} ({likely})"
    if output["tau_s"] is not None:
        line += f", tau {_with_unit(CARDIAC_OUTPUT['tau_s'], output)}"
    yield line
    yield from _wrapped(" ".join(output["notes"]), "    ")


def _aortic_pressure(central: dict[str, Any]) -> list[str]:
    if central["reason"]:
        why = f"No aortic pressure. {sentence(central['reason'])}"
        return _wrapped(why) if central["routes"] else []
    systolic = CENTRAL["systolic_mmhg"]
    diastolic = CENTRAL["diastolic_mmhg"]
    pressures = f"{number(central[systolic.name], 0)}/{_with_unit(diastolic, central)}"
    others = [each for each in CENTRAL.shown if each not in (systolic, diastolic)]
    parts = "; ".join([pressures, *_with_labels(others, central)])
    lines = _wrapped(f"{CENTRAL.label}, estimated from the {central['site']} pulse: {parts}")
    return lines + _wrapped(central["warning"] or "", "    ")


def _listed(group: Group, result: dict[str, Any]) -> list[str]:
    """Those of a group's results that have a value."""
    if group in WITH_OWN_LAYOUT or group.key not in result:
        return []
    parts = _with_labels(group.shown, result[group.key])
    if not parts:
        return []
    title = f"{group.label}, estimated" if group.method else group.label
    return _wrapped(f"{title}: {'; '.join(parts)}")


def _with_labels(results: list[Result], figures: dict[str, Any]) -> list[str]:
    known = [each for each in results if figures[each.name] is not None]
    return [f"{each.label} {_with_unit(each, figures)}" for each in known]


def _wrapped(text: str, indent: str = "  ") -> list[str]:
    return textwrap.wrap(text, LINE_WIDTH, initial_indent=indent, subsequent_indent="    ")


def _with_unit(result: Result, figures: dict[str, Any]) -> str:
    return number(figures[result.name], result.digits, result.unit)


def _grade(graded: dict[str, Any]) -> str:
    return graded["quality"] + (f" ({graded['reason']})" if graded["reason"] else "")
