"""A report's figures as the coded parts of FHIR Observations. The codes are in `resources`."""

from collections.abc import Iterator, Mapping
from typing import Any

from core.clinical.tables import table
from core.exports.document import Document
from core.inputs.recording import SEGMENTS

Json = dict[str, Any]

HL7_CODES = "http://terminology.hl7.org/CodeSystem"
ESTIMATES = (
    ("cardiac_output", "l_min", "reason"),
    ("cardiac_index", "index_l_min_m2", "index_reason"),
    ("stroke_volume", "stroke_volume_ml", "reason"),
)


def observations(document: Document) -> Iterator[Json]:
    """What was measured or estimated. What could not be has a reason in place of a value."""
    figures = document.figures
    for name, segment in figures.get("segments", {}).items():
        yield _velocity(name, segment, document)
    if figures.get("heart_rate_bpm") is not None:
        yield {
            "category": _category("vital-signs"),
            **_coded("heart_rate", "Heart rate", figures["heart_rate_bpm"]),
        }
    sbp_mmhg = document.visit.get("sbp_mmhg")
    dbp_mmhg = document.visit.get("dbp_mmhg")
    if sbp_mmhg is not None and dbp_mmhg is not None:
        yield {
            "category": _category("vital-signs"),
            "code": loinc("blood_pressure", "Cuff blood pressure"),
            "component": [
                _coded("systolic", "Systolic pressure", round(sbp_mmhg)),
                _coded("diastolic", "Diastolic pressure", round(dbp_mmhg)),
            ],
        }
    yield from _estimates(figures)


def loinc(name: str, text: str) -> Json:
    return _concept("http://loinc.org", table("codes")["loinc"][name]["code"], text)


def _velocity(name: str, segment: Mapping[str, Any], document: Document) -> Json:
    near, far = SEGMENTS[name]
    pwv_m_s = segment.get("pwv_m_s")
    quality = segment.get("quality")
    method = f"Foot to foot, {document.figures.get('method', 'unstated')} method."
    notes = [f"Quality of this recording: {quality}.", segment.get("reason")]
    agreed = document.visit.get("consensus", {}).get(name)
    if agreed and len(agreed["values_m_s"]) > 1:
        values = ", ".join(f"{value:.2f}" for value in agreed["values_m_s"])
        pwv_m_s = round(agreed["pwv_m_s"], 3)
        quality = agreed["quality"]
        method += f" Median of the visit's measurements: {values} m/s."
    provisional = bool(agreed and not agreed["complete"])
    if provisional:
        notes.append("The visit's procedure called for a further measurement.")
    details = (
        ("PWV of this recording", "pwv_m_s", "m/s"),
        ("Beat-to-beat SD of PWV", "pwv_sd_m_s", "m/s"),
        ("Transit time", "transit_ms", "ms"),
        ("Effective path", "path_cm", "cm"),
        ("Beats used", "beats_used", "{beats}"),
    )
    text = f"{name.capitalize()} pulse wave velocity, {near} to {far}"
    site = table("codes")["snomed_sites"][far]
    return {
        "status": "preliminary" if quality == "poor" or provisional else "final",
        "category": _category("procedure"),
        **_coded("pulse_wave_velocity", text, pwv_m_s, segment.get("reason")),
        "bodySite": _concept("http://snomed.info/sct", site, f"{near.capitalize()} to {far}"),
        "method": {"text": method},
        "note": [{"text": note} for note in notes if note],
        "component": [
            {"code": {"text": label}, "valueQuantity": _quantity(segment[key], unit)}
            for label, key, unit in details
            if segment.get(key)
        ],
    }


def _estimates(figures: Mapping[str, Any]) -> Iterator[Json]:
    output = figures.get("cardiac_output") or {}
    notes = ["An estimate from the pulse's shape, not a measurement.", *output.get("notes", ())]
    if output.get("range_l_min"):
        notes.append(
            "Likely range of cardiac output: {} to {} L/min.".format(*output["range_l_min"])
        )
    for name, key, reason_key in ESTIMATES:
        reason = output.get(reason_key) or output.get("reason")
        yield {
            "status": "preliminary" if figures.get("irregular_rhythm") else "final",
            "category": _category("procedure"),
            **_coded(name, f"Estimated {name.replace('_', ' ')}", output.get(key), reason),
            "method": {"text": "Estimated by pulse contour analysis"},
            "note": [{"text": note} for note in notes],
        }


def _coded(name: str, text: str, value: float | None, reason: str | None = None) -> Json:
    code = loinc(name, text)
    if value is None:
        absent = _concept(f"{HL7_CODES}/data-absent-reason", "unknown", reason or "not measured")
        return {"code": code, "dataAbsentReason": absent}
    return {"code": code, "valueQuantity": _quantity(value, table("codes")["loinc"][name]["unit"])}


def _quantity(value: float, unit: str) -> Json:
    return {"value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit}


def _category(code: str) -> list[Json]:
    return [_concept(f"{HL7_CODES}/observation-category", code, code.replace("-", " "))]


def _concept(system: str, code: str, text: str) -> Json:
    return {"coding": [{"system": system, "code": code}], "text": text}
