"""A report's figures as the coded parts of FHIR Observations."""

from collections.abc import Iterator, Mapping
from typing import Any

from core.clinical.tables import table
from core.exports.document import Document
from core.inputs.recording import SEGMENTS
from core.results.catalogue import GROUPS, HEART_RATE, PWV, SEGMENT, Group, Result

Json = dict[str, Any]

HL7_CODES = "http://terminology.hl7.org/CodeSystem"
# For results that have no LOINC code. The code is the name of their column in the tables.
OWN_CODES = "urn:upstroke:results"
# The catalogue's units that UCUM spells otherwise. A ratio has none.
UCUM = {"bpm": "/min", "L/min/m²": "L/min/m2", "mmHg": "mm[Hg]", "": "1"}


def observations(document: Document) -> Iterator[Json]:
    """What was measured or estimated. What could not be has a reason in place of a value."""
    figures = document.reported
    for name, segment in figures.get("segments", {}).items():
        yield _velocity(name, segment, document)
    if figures.get(HEART_RATE.name) is not None:
        yield {
            "category": _category("vital-signs"),
            **_coded(HEART_RATE, HEART_RATE.label, figures[HEART_RATE.name]),
        }
    sbp_mmhg = document.visit.get("sbp_mmhg")
    dbp_mmhg = document.visit.get("dbp_mmhg")
    if sbp_mmhg is not None and dbp_mmhg is not None:
        yield {
            "category": _category("vital-signs"),
            "code": loinc(table("codes")["loinc"]["blood_pressure"], "Cuff blood pressure"),
            "component": [
                _cuff("systolic", sbp_mmhg),
                _cuff("diastolic", dbp_mmhg),
            ],
        }
    for group in GROUPS:
        if group.method:
            yield from _estimates(group, figures)


def loinc(code: str, text: str) -> Json:
    return _concept("http://loinc.org", code, text)


def _cuff(name: str, pressure_mmhg: float) -> Json:
    return {
        "code": loinc(table("codes")["loinc"][name], f"{name.capitalize()} pressure"),
        "valueQuantity": _quantity(round(pressure_mmhg), "mmHg"),
    }


def _velocity(name: str, segment: Mapping[str, Any], document: Document) -> Json:
    near, far = SEGMENTS[name]
    pwv_m_s = segment.get("pwv_m_s")
    quality = segment.get("quality")
    method = f"Foot to foot, {document.figures.get('method', 'unstated')} method."
    scope = "the visit" if "visit" in document.figures else "this recording"
    notes = [f"Quality of {scope}: {quality}.", segment.get("reason")]
    agreed = document.visit.get("consensus", {}).get(name)
    if agreed and len(agreed["values_m_s"]) > 1:
        values = ", ".join(f"{value:.2f}" for value in agreed["values_m_s"])
        pwv_m_s = round(agreed["pwv_m_s"], 3)
        quality = agreed["quality"]
        method += f" Median of the visit's measurements: {values} m/s."
    provisional = bool(agreed and not agreed["complete"])
    if provisional:
        notes.append("The visit's procedure called for a further measurement.")
    labels = {PWV: f"{PWV.label} of {scope}"}
    text = f"{name.capitalize()} pulse wave velocity, {near} to {far}"
    site = table("codes")["snomed_sites"][far]
    return {
        "status": "preliminary" if quality == "poor" or provisional else "final",
        "category": _category("procedure"),
        **_coded(PWV, text, pwv_m_s, segment.get("reason")),
        "bodySite": _concept("http://snomed.info/sct", site, f"{near.capitalize()} to {far}"),
        "method": {"text": method},
        "note": [{"text": note} for note in notes if note],
        "component": [
            {
                "code": {"text": labels.get(result, result.label)},
                "valueQuantity": _quantity(segment[result.name], result.unit or "{beats}"),
            }
            for result in SEGMENT.shown
            if segment.get(result.name)
        ],
    }


def _estimates(group: Group, figures: Mapping[str, Any]) -> Iterator[Json]:
    """A group's results with LOINC codes or, if it has none, those that it shows."""
    output = figures.get(group.key) or {}
    doubts = [output[field] for field in ("warning", "alarm") if output.get(field)]
    notes = ["An estimate from the pulse's shape, not a measurement.", *output.get("notes", ())]
    if output.get("range_l_min"):
        low, high = output["range_l_min"]
        notes.append(f"Likely range of cardiac output: {low} to {high} L/min.")
    method = group.method
    if output.get("site"):
        method += f", from the {output['site']} pulse"
    results = [result for result in group.results if result.loinc]
    if not results:
        results = [result for result in group.shown if output.get(result.name) is not None]
    for result in results:
        reason = output.get(result.reason_field) or output.get("reason")
        label = result.label
        if not result.loinc and not label.startswith(group.label.split()[0]):
            label += f" ({group.label})"
        yield {
            "status": "preliminary" if figures.get("irregular_rhythm") else "final",
            "category": _category("procedure"),
            **_coded(result, f"Estimated {label.lower()}", output.get(result.name), reason),
            "method": {"text": method},
            "note": [{"text": note} for note in dict.fromkeys(notes + doubts)],
        }


def _coded(result: Result, text: str, value: float | None, reason: str | None = None) -> Json:
    code = _concept(OWN_CODES, result.column or result.name, text)
    if result.loinc:
        code = loinc(result.loinc, text)
    if value is None:
        absent = _concept(f"{HL7_CODES}/data-absent-reason", "unknown", reason or "not measured")
        return {"code": code, "dataAbsentReason": absent}
    return {"code": code, "valueQuantity": _quantity(value, result.unit)}


def _quantity(value: float, unit: str) -> Json:
    code = UCUM.get(unit, unit)
    return {"value": value, "unit": code, "system": "http://unitsofmeasure.org", "code": code}


def _category(code: str) -> list[Json]:
    return [_concept(f"{HL7_CODES}/observation-category", code, code.replace("-", " "))]


def _concept(system: str, code: str, text: str) -> Json:
    return {"coding": [{"system": system, "code": code}], "text": text}
