"""Every release opens a database of format 1. Never make the file again: add one for each format.

It holds two Demo patients and signals from the simulator.
"""

import hashlib
import io
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from core.inputs.settings import Settings
from core.records import Records, restore
from tests.core.records.examples import bits, demo_patient, demo_visit

FIXTURE = Path(__file__).parents[2] / "fixtures" / "records-v1.sqlite3"
PWV_M_S = 6.984788


def fingerprint(recording):
    return hashlib.sha256(b"".join(data for _, data in bits(recording))).hexdigest()[:16]


@pytest.mark.parametrize("way_in", ["opened", "restored"])
def test_a_version_1_database_opens_whole(data_folder, way_in):
    data_folder.mkdir()
    if way_in == "opened":
        shutil.copyfile(FIXTURE, data_folder / "records.sqlite3")
    else:
        restore(FIXTURE)
    with Records() as records:
        records.check()
        kept = {"compliance_ml_per_mmhg": 1.4, "baseline": {"heart_rate_bpm": 66}}
        assert records.patients.search("zoe") == [
            demo_patient(id=1, record_number="DEMO-1", **kept)
        ]
        assert [patient.id for patient in records.patients.search("가나")] == [2]
        assert records.visits.of_patient(1) == [replace(demo_visit(1), id=1)]

        (entry,) = records.recordings.of_visit(1)
        assert (entry.settings, entry.simulated) == (Settings(mains_hz=50), True)
        assert fingerprint(records.recordings.load(entry.id)) == "d17fb7beb608392e"
        assert entry.summary is None  # worked out by another release
        pwv_m_s = records.recordings.summary(entry.id).segments["aortic"].pwv_m_s
        assert pwv_m_s == pytest.approx(PWV_M_S, abs=0.2)
        history = records.corrections.history(entry.id)
        assert [(each.kind, not undone) for each, undone in history] == [
            ("move", 1),
            ("exclude", 0),
        ]
        assert records.recordings.analyze(entry.id).sites["femoral"].moved.sum() == 1

        (report,) = records.reports.of_patient(1)
        assert PdfReader(io.BytesIO(records.reports.pdf(report.id))).metadata.title == "Demo"
        assert records.reports.figures(report.id)["segments"]["aortic"]["pwv_m_s"] == round(
            PWV_M_S, 3
        )
        assert records.reports.visit_figures(report.id)["consensus"]["aortic"]["pwv_m_s"] == PWV_M_S

        (capture,) = records.captures.interrupted()
        assert fingerprint(records.captures.load(capture.id)) == "628d0a212124c48c"
        assert records.preferences.get("clinic_name") == "Demo 의원"
        assert records.preferences.get("logo") == b"\x00Demo\xff"
        assert [line.who for line in records.audit.entries(1)] == ["Demo operator"] * 7
