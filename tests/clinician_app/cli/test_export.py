import base64
import csv
import io
import json

import pydicom
import pytest
from pypdf import PdfReader

from clinician_app.cli import main
from core.exports.edf.writer import write_edf
from core.formats import read_recording
from tests.core.records.examples import simulated


@pytest.fixture(autouse=True)
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "in.edf", simulated(8.0))
    return tmp_path / "in.edf"


def export(*words):
    return main(["export", "in.edf", "--path", "aortic=50", "--output", *words])


def text_of(pdf):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)


def test_edf_and_beats(tmp_path):
    assert export("out.EDF") == export("beats.txt", "--format", "beats") == 0
    assert read_recording(tmp_path / "out.EDF").duration_s == pytest.approx(10)
    rows = csv.DictReader((tmp_path / "beats.txt").read_text(encoding="utf-8-sig").splitlines())
    velocities = [float(row["aortic_pwv_m_s"]) for row in rows if row["aortic_used"] == "true"]
    assert sum(velocities) / len(velocities) == pytest.approx(8, abs=0.2)


def test_fhir_and_dicom_carry_the_named_report(qapp, tmp_path):
    who = ("--name", "Demo Zoë", "--patient-id", "XQ-77")
    assert export("out.json", *who) == export("out.dcm", *who) == 0
    report, patient, _, aortic, *_ = (
        entry["resource"] for entry in json.loads((tmp_path / "out.json").read_bytes())["entry"]
    )
    assert aortic["valueQuantity"]["value"] == pytest.approx(8, abs=0.2)
    dataset = pydicom.dcmread(tmp_path / "out.dcm")
    assert dataset.PatientName.family_name == patient["name"][0]["text"] == "Demo Zoë"
    assert dataset.PatientID == patient["identifier"][0]["value"] == "XQ-77"
    assert "Zoë" in text_of(base64.b64decode(report["presentedForm"][0]["data"]))
    assert "Zoë" in text_of(dataset.EncapsulatedDocument[: dataset.EncapsulatedDocumentLength])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["out.xyz"], "Cannot tell the format"),
        (["in.edf", "--overwrite"], "the file being read"),
        (["taken.csv"], "already exists"),
        (["nowhere/out.csv"], "does not exist"),
    ],
)
def test_a_mistake_gets_a_message_and_harms_no_file(tmp_path, capsys, words, message):
    (tmp_path / "taken.csv").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert export(*words) == 1
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
