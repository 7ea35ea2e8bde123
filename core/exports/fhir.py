"""A report as a FHIR R4 bundle."""

import base64
import json
from datetime import date, datetime
from pathlib import Path
from typing import Any

from core.exports.document import NOT_A_DEVICE, TITLE, Document, zoned
from core.exports.observations import HL7_CODES, Json, loinc, observations
from core.results.catalogue import PWV
from core.support.files import atomic_write

TEST_DATA = {"system": f"{HL7_CODES}/v3-ActReason", "code": "HTEST", "display": "test health data"}
UNKNOWN_EXTENSION = {
    "url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason",
    "valueCode": "unknown",
}
GENDERS = {"f": "female", "m": "male", None: None}


def write_fhir(path: Path, document: Document, *, overwrite: bool = False) -> None:
    text = json.dumps(fhir_bundle(document), indent=2, allow_nan=False)
    with atomic_write(path, overwrite=overwrite) as scratch:
        scratch.write_text(text + "\n", encoding="ascii")


def fhir_bundle(document: Document) -> Json:
    """A `collection` of DiagnosticReport (with the PDF), Patient, Device and Observations."""
    about = {
        "subject": _reference(document, "patient"),
        **_effective(document.measured),
        "issued": _issued(document),
        "performer": [{"display": name} for name in (document.operator, document.clinic)],
    }
    results = {
        f"observation-{number}": _observation(document, coded, about)
        for number, coded in enumerate(observations(document))
    }
    resources = {
        "report": _report(document, results, about),
        "patient": _patient(document),
        "device": _device(document),
        **results,
    }
    meta = {"security": [TEST_DATA]} if document.is_test else None
    entries = [
        {
            "fullUrl": document.uuid_of(part).urn,
            "resource": {**resource, "id": str(document.uuid_of(part)), "meta": meta},
        }
        for part, resource in resources.items()
    ]
    identifier = {"system": "urn:ietf:rfc:3986", "value": document.uuid_of("bundle").urn}
    bundle = {"resourceType": "Bundle", "meta": meta, "identifier": identifier}
    return _pruned({**bundle, "type": "collection", "timestamp": about["issued"], "entry": entries})


def _effective(measured: datetime | date | None) -> Json:
    """Vital signs must say when they were taken, if only that this is not known."""
    if measured is None:
        return {"effectivePeriod": {"extension": [UNKNOWN_EXTENSION]}}
    if isinstance(measured, datetime):
        measured = zoned(measured).replace(microsecond=0)
    return {"effectiveDateTime": measured.isoformat()}


def _observation(document: Document, coded: Json, about: Json) -> Json:
    return {
        "resourceType": "Observation",
        "status": "final",
        **coded,
        **_retraction(document),
        "code": {**coded["code"], "text": document.marked(coded["code"]["text"])},
        **about,
        "device": _reference(document, "device"),
    }


def _retraction(document: Document) -> Json:
    """FHIR's status for what was released and must no longer be relied on."""
    return {"status": "entered-in-error"} if document.superseded else {}


def _report(document: Document, results: dict[str, Json], about: Json) -> Json:
    final = all(result["status"] == "final" for result in results.values())
    reported = document.reported
    verdicts = [reported[key] for key in ("conclusion", "interpretation") if reported.get(key)]
    remarks = " ".join([*verdicts, *reported.get("warnings", ()), NOT_A_DEVICE])
    pdf = {
        "contentType": "application/pdf",
        "title": document.marked(TITLE),
        "creation": _issued(document),
        "size": len(document.pdf),
        "data": base64.b64encode(document.pdf).decode(),
    }
    return {
        "resourceType": "DiagnosticReport",
        "identifier": [{"value": str(document.number or "")}],
        "status": "final" if final else "preliminary",
        **_retraction(document),
        "code": loinc(PWV.loinc, document.marked(TITLE)),
        **about,
        "resultsInterpreter": [{"display": document.signed_by}],
        "result": [_reference(document, part) for part in results],
        "conclusion": document.marked(remarks),
        "presentedForm": [pdf],
    }


def _patient(document: Document) -> Json:
    patient = document.identity
    return {
        "resourceType": "Patient",
        "identifier": [{"value": patient.record_number}],
        "name": [{"text": patient.name}],  # which part is the family name is not known
        "gender": GENDERS[patient.sex],
        "birthDate": patient.birth_date.isoformat() if patient.birth_date else None,
    }


def _device(document: Document) -> Json:
    return {
        "resourceType": "Device",
        "deviceName": [{"name": "Upstroke", "type": "model-name"}],
        "version": [{"value": document.figures.get("version")}],
        "note": [{"text": NOT_A_DEVICE}],
    }


def _issued(document: Document) -> str:
    return zoned(document.issued_at).isoformat(timespec="seconds")


def _reference(document: Document, part: str) -> Json:
    return {"reference": document.uuid_of(part).urn}


def _pruned(value: Any) -> Any:
    """FHIR allows no null, and no empty string, list or object."""
    empty: tuple[object, ...] = (None, "", [], {})
    if isinstance(value, dict):
        return {key: kept for key, item in value.items() if (kept := _pruned(item)) not in empty}
    if isinstance(value, list):
        return [kept for item in value if (kept := _pruned(item)) not in empty]
    return value
