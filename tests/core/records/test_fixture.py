"""Every release opens the databases of earlier ones. Never make a file again: add one for a format.

They hold Demo patients and signals from the simulator.
"""

import hashlib
import io
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from core.inputs.settings import Settings
from core.records import Credentials, DamagedError, Records, back_up, restore
from core.sensors.sensor import Sensor
from tests.core.records.examples import ADMIN, bits, demo_patient, demo_visit, ramp

FIXTURE = Path(__file__).parents[2] / "fixtures" / "records-v1.sqlite3"
CLINIC = FIXTURE.with_name("records-v1-clinic.sqlite3")
DEMO_RECOVERY_KEY = "HJ7I-X4BF-J5TB-PZHC-H77I-4DGI-KXJQ-FM3F-PCQ5-D2VQ-V5VF-7KEM-WL3H-VWDX"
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


def put_in_place(data_folder, data):
    data_folder.mkdir()
    (data_folder / "records.sqlite3").write_bytes(data)


def test_what_format_1_left_unsaid_is_worked_out(data_folder):
    put_in_place(data_folder, CLINIC.read_bytes())
    with Records(read_only=True) as records:
        records.check()
        assert records.audit.verify().ok
        statuses = [records.reports.get(number).status for number in (1, 2, 3, 4)]
        assert statuses == ["superseded", "current", "superseded", "withdrawn"]
        placeholders = [each.name for each in records.patients.search() if each.placeholder]
        assert placeholders == ["File demo.csv"]
        # The visit was begun under the login name, before an operator was set.
        assert (records.visits.get(1).operator, records.recordings.get(1).operator) == (
            "demo-login",
            "Demo nurse",
        )
        mixed = records.visit_result(1)
        assert mixed.segments["aortic"].recording_ids == (1, 3)
        assert mixed.measurements[1].why_out.code == "other_foot_method"
        assert records.visit_result(3).segments["aortic"].recording_ids == (4,)  # counted again
    with Records() as records:
        assert records.patients.add(demo_patient()).id == 5
        records.set_method(1, "regression")
        assert records.visit_result(1).segments["aortic"].recording_ids == (1, 2, 3)
        assert records.reports.get(2).status == "superseded"


def test_format_1_is_backed_up_as_it_is_and_restored_over_its_own_successor(data_folder, tmp_path):
    put_in_place(data_folder, CLINIC.read_bytes())
    back_up(tmp_path / "backup")
    with Records() as records:
        assert records.restore_preview(tmp_path / "backup").losses == ()
        seal = records.audit.verify().seal
        records.restore(tmp_path / "backup")
        assert records.audit.verify(seal).ok
        assert "backed up the records" in [line.action for line in records.audit.entries()]


@pytest.mark.parametrize("flipped", [b'"sbp_mmhf"', b'"sbp_mm\xe8g"'])
def test_an_entry_that_was_damaged_in_format_1_can_be_removed(data_folder, flipped):
    visit = b'[{"sbp_mmhg"'
    put_in_place(data_folder, CLINIC.read_bytes().replace(visit, b"[{" + flipped, 1))
    with Records() as records:
        (damage,) = records.damage()
        with pytest.raises(DamagedError, match="the entries at the visit of 2024-03-15"):
            records.visits.get(damage.row_id)
        records.remove_damaged(damage)
        records.check()


@pytest.mark.parametrize(
    ("name", "credentials"),
    [
        ("records-v2", None),
        ("records-v2-protected", ADMIN),
        ("records-v2-protected", Credentials(recovery_key=DEMO_RECOVERY_KEY)),
    ],
)
def test_a_version_2_backup_opens_whole(name, credentials):
    restore(FIXTURE.with_stem(name), credentials=credentials)
    with Records(credentials=credentials) as records:
        records.check()
        assert records.audit.verify().ok
        assert records.protected is (credentials is not None)
        assert records.patients.get(2) == demo_patient("Demo 가나다", id=2, record_number="XQ-1")
        visit = records.visits.get(2)
        assert (visit.label, visit.posture, visit.conclusion) == ("before", "supine", "Demo 결론")
        assert visit.order == {"accession": "A1"}
        recording = records.recordings.load(2)
        assert bits(recording) == bits(ramp(1, 300))
        assert recording.channels[1].sensor == Sensor(kind="piezo", delay_ms=5)
        assert records.recordings.get(2).kept
        statuses = [records.reports.get(number).status for number in (1, 2, 3)]
        assert statuses == ["current", "superseded", "current"]
        assert [each.report_id for each in records.deliveries.waiting()] == [1, 2]
        assert [each.code for each in records.studies.participants(1)] == ["P0", "P1"]
        assert [each.value for each in records.studies.readings(2)] == [7.5]
        assert [each.duration_s for each in records.captures.interrupted()] == [1, 1]
