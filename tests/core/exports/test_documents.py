import base64
import json
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime

import pydicom
import pytest
from fhir.resources.R4B.bundle import Bundle
from pydantic import ValidationError

from core.analysis import analyze
from core.errors import InputError
from core.exports.dicom import write_dicom
from core.exports.document import Document
from core.exports.fhir import fhir_bundle, write_fhir
from core.inputs.recording import Recording
from tests.core.records.examples import PDF, demo_patient


def validated(document):
    """The bundle's resources by type, with the Observations by LOINC code."""
    bundle = fhir_bundle(document)
    Bundle.model_validate(bundle)
    text = json.dumps(bundle)
    assert not re.search(r'null|""|\[\]|\{\}', text)
    assert set(re.findall(r'"reference": "(.*?)"', text)) <= {e["fullUrl"] for e in bundle["entry"]}
    found = {}
    for resource in (entry["resource"] for entry in bundle["entry"]):
        kind = resource["resourceType"]
        key = resource["code"]["coding"][0]["code"] if kind == "Observation" else kind
        found.setdefault(key, []).append(resource)
    return found


def value(resource):
    return resource["valueQuantity"]["value"], resource["valueQuantity"]["code"]


def dicom_of(document, tmp_path):
    write_dicom(tmp_path / "out.dcm", document, overwrite=True)
    return pydicom.dcmread(tmp_path / "out.dcm")


def test_the_validator_can_fail(analysis):
    bundle = fhir_bundle(Document.of_analysis(analysis, PDF))
    del bundle["entry"][-1]["resource"]["code"]
    with pytest.raises(ValidationError):
        Bundle.model_validate(bundle)


def test_the_bundle_holds_each_figure_under_its_code(analysis):
    found = validated(Document.of_analysis(analysis, PDF))
    figures = analysis.to_json()
    velocities = [(segment["pwv_m_s"], "m/s") for segment in figures["segments"].values()]
    assert [value(each) for each in found["77196-4"]] == velocities
    sites = [each["bodySite"]["coding"][0]["code"] for each in found["77196-4"]]
    assert sites == ["7657000", "45631007", "86547008"]
    output = figures["cardiac_output"]
    for code, key, unit in (
        ("8741-1", "l_min", "L/min"),
        ("75919-1", "index_l_min_m2", "L/min/m2"),
        ("20562-5", "stroke_volume_ml", "mL"),
    ):
        assert value(found[code][0]) == (output[key], unit)
        assert "Estimated" in found[code][0]["code"]["text"]
    systolic = found["aortic_systolic_mmhg"][0]
    assert value(systolic) == (figures["central"]["systolic_mmhg"], "mm[Hg]")
    assert systolic["code"]["text"].startswith("SIMULATED: Estimated aortic")
    assert value(found["8867-4"][0]) == (figures["heart_rate_bpm"], "/min")
    cuff = {c["code"]["coding"][0]["code"]: value(c) for c in found["85354-9"][0]["component"]}
    assert cuff == {"8480-6": (126, "mm[Hg]"), "8462-4": (76, "mm[Hg]")}
    (report,) = found["DiagnosticReport"]
    assert base64.b64decode(report["presentedForm"][0]["data"]) == PDF
    assert report["status"] == "final"
    observations = [each for key in found if key[0] not in "DP" for each in found[key]]
    assert len(report["result"]) == len(observations)


@pytest.mark.parametrize(
    ("simulated", "demo", "mark"),
    [(True, False, "SIMULATED"), (False, True, "DEMO"), (False, False, "")],
)
def test_data_that_are_not_real_are_marked_everywhere(analysis, tmp_path, simulated, demo, mark):
    figures = {**analysis.to_json(), "simulated": simulated}
    document = Document(pdf=PDF, figures=figures, patient=demo_patient(demo=demo))
    for resources in validated(document).values():
        for resource in resources:
            assert ("HTEST" in str(resource.get("meta"))) is bool(mark)
            assert resource.get("code", {"text": mark})["text"].startswith(mark)
    dataset = dicom_of(document, tmp_path)
    assert dataset.DocumentTitle.startswith(mark or "Pulse")
    assert dataset.QualityControlSubject == ("YES" if mark else "NO")


def test_what_was_not_measured_has_a_reason_and_no_value(analysis):
    ecg_alone = analyze(Recording((analysis.recording.channel("ecg"),)))
    found = validated(Document.of_analysis(ecg_alone, PDF))
    for absent in (*found["77196-4"], *found["8741-1"], *found["75919-1"]):
        assert "valueQuantity" not in absent
        assert absent["dataAbsentReason"]["text"] != "not measured"
    assert "85354-9" not in found


def test_an_undated_file_says_that_its_time_is_unknown_and_keeps_the_sex(analysis):
    undated = replace(analysis, recording=replace(analysis.recording, started_at=None))
    found = validated(Document.of_analysis(undated, PDF))
    for vital_sign in (*found["8867-4"], *found["85354-9"]):
        assert "effectiveDateTime" not in vital_sign
        assert vital_sign["effectivePeriod"]["extension"][0]["valueCode"] == "unknown"
    assert (found["Patient"][0]["gender"], "name" in found["Patient"][0]) == ("female", False)


def test_a_report_of_a_visit_exports_what_its_first_page_says(analysis):
    figures = analysis.to_json()
    aortic = {"pwv_m_s": 9.5, "transit_ms": 52.6, "quality": "good", "reason": None}
    figures["visit"] = {
        "heart_rate_bpm": 71.0,
        "segments": {"aortic": aortic},
        "cardiac_output": {"l_min": 4.4},
        "conclusion": "Demo conclusion.",
    }
    found = validated(Document(pdf=PDF, figures=figures, number=31))
    assert [value(found[code][0])[0] for code in ("77196-4", "8867-4", "8741-1")] == [9.5, 71, 4.4]
    (report,) = found["DiagnosticReport"]
    assert "Demo conclusion." in report["conclusion"]
    assert report["identifier"] == [{"value": "31"}]


def test_a_poor_value_is_preliminary(analysis):
    figures = analysis.to_json()
    figures["segments"]["leg"] |= {"quality": "poor", "reason": "beats vary by 15%"}
    found = validated(Document(pdf=PDF, figures=figures, measured=date(2024, 3, 15)))
    assert [each["status"] for each in found["77196-4"]] == ["final", "final", "preliminary"]
    assert found["DiagnosticReport"][0]["status"] == "preliminary"
    assert {"text": "beats vary by 15%"} in found["77196-4"][2]["note"]


def test_an_issued_report_exports_its_median_as_issued_and_the_same_each_time(clinic, tmp_path):
    median = clinic.visit_result(1).segments["aortic"].consensus.pwv_m_s
    write_fhir(tmp_path / "out.json", Document.of_report(clinic, 1))
    again = Document.of_report(clinic, 1)
    assert fhir_bundle(again) == json.loads((tmp_path / "out.json").read_bytes())
    found = validated(again)
    assert value(found["77196-4"][0]) == (round(median, 3), "m/s")
    assert found["77196-4"][0]["effectiveDateTime"].startswith("2024-03-15T09:30:00")
    assert found["Patient"][0]["name"] == [{"text": "Demo 가나다"}]
    assert found["Patient"][0]["identifier"] == [{"value": "XQ-77"}]
    clinic.visits.update(replace(clinic.visits.get(1), cuff=()))
    with pytest.raises(InputError, match="superseded"):
        Document.of_report(clinic, 1)
    stamped = validated(Document.of_report(clinic, 1, PDF + b"%stamp"))
    assert value(stamped["77196-4"][0]) == value(found["77196-4"][0])
    for resource in (*stamped["DiagnosticReport"], *stamped["77196-4"], *stamped["85354-9"]):
        assert resource["status"] == "entered-in-error"
        assert "SUPERSEDED: " in resource["code"]["text"]
    clinic.recordings.move(1, 2)
    with pytest.raises(InputError, match="withdrawn"):
        Document.of_report(clinic, 1)


@pytest.mark.parametrize("pdf", [PDF, PDF + b"\n"])
def test_dicom_holds_the_pdf_and_the_patient(tmp_path, pdf):
    patient = demo_patient("Demo 가나다 Zoë", record_number="XQ-77")
    document = Document(pdf=pdf, figures={}, patient=patient, measured=datetime(2024, 3, 15, 9, 30))
    dataset = dicom_of(document, tmp_path)
    assert dataset.SOPClassUID.name == "Encapsulated PDF Storage"
    assert dataset.file_meta.MediaStorageSOPInstanceUID == dataset.SOPInstanceUID
    assert dataset.EncapsulatedDocument[: dataset.EncapsulatedDocumentLength] == pdf
    assert (dataset.PatientName, dataset.PatientID) == (f"{patient.name}^", "XQ-77")
    assert (dataset.PatientBirthDate, dataset.PatientSex) == ("19780601", "F")
    assert (dataset.StudyDate, dataset.StudyTime, dataset.Modality) == ("20240315", "093000", "DOC")
    uids = {dataset.StudyInstanceUID, dataset.SeriesInstanceUID, dataset.SOPInstanceUID}
    assert len(uids) == 3
    assert all(uid.is_valid for uid in uids)
    assert dicom_of(replace(document, patient=None), tmp_path).SOPInstanceUID not in uids


def test_dicom_keeps_a_name_in_one_field_and_never_alters_a_record_number(tmp_path):
    document = Document(pdf=PDF, figures={}, patient=demo_patient("Demo\\a^b=" + "가" * 70))
    assert dicom_of(document, tmp_path).PatientName == f"Demo a b {'가' * 18}^"
    with pytest.raises(InputError, match="record number"):
        dicom_of(replace(document, patient=demo_patient(record_number="1\\2")), tmp_path)


def test_dicom_never_files_two_unknown_people_under_one_id(analysis, tmp_path):
    first, second = (
        dicom_of(Document.of_analysis(analysis, pdf), tmp_path) for pdf in (PDF, PDF + b"\n")
    )
    assert first.PatientID != second.PatientID
    assert first.PatientSex == "F"
    given = Document.of_analysis(analysis, PDF, patient_id="XQ-77")
    assert dicom_of(given, tmp_path).PatientID == "XQ-77"


@pytest.mark.skipif(not shutil.which("dciodvfy"), reason="needs dciodvfy, from dicom3tools")
def test_dciodvfy_finds_nothing_to_warn_of(clinic, tmp_path):
    issued = replace(Document.of_report(clinic, 1), operator="Demo Operator")
    bare = Document(pdf=PDF, figures={})
    for document in (issued, replace(issued, measured=date(2024, 3, 15)), bare):
        dicom_of(document, tmp_path)
        done = subprocess.run(["dciodvfy", tmp_path / "out.dcm"], capture_output=True)
        assert (done.stdout + done.stderr).split() == [b"EncapsulatedPDF"]


def test_what_is_not_a_pdf_is_refused():
    with pytest.raises(InputError, match="not a PDF"):
        Document(pdf=b"", figures={})
