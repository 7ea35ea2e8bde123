import json

import pydicom
import pytest

from clinician_app.cli import main
from core.formats import read_recording
from core.records import Records
from tests.core.records.examples import PDF, demo_patient, demo_visit, simulated


@pytest.fixture
def window(tmp_path, monkeypatch):
    """Records that are held open, as the window holds them."""
    monkeypatch.chdir(tmp_path)
    with Records() as records:
        visit = records.visits.add(demo_visit(records.patients.add(demo_patient()).id))
        records.patients.add(demo_patient("Demo 가나다"))
        records.recordings.add(visit.id, simulated())
        records.reports.issue(1, PDF, records.recordings.analyze(1).to_json())
        yield records


def records_command(line):
    return main(["records", *line.split()])


def printed(line, capsys):
    assert records_command(f"{line} --json") == 0
    return [json.loads(row) for row in capsys.readouterr().out.splitlines()]


def test_list_and_audit(window, capsys):
    assert records_command("list") == 0
    assert "Demo 가나다" in capsys.readouterr().out
    (patient,) = printed("list zoe", capsys)
    assert (patient["name"], patient["last_visit"]) == ("Demo Zoë", "2024-03-15")
    (recording,) = printed("list --patient 1", capsys)
    assert recording["aortic_pwv_m_s"] == pytest.approx(7, abs=0.2)
    assert recording["reports"] == [1]
    assert [line["action"] for line in printed("audit --patient 2", capsys)] == ["added patient 2"]


def test_backup_works_beside_the_window_and_restore_waits_for_it(window, capsys):
    assert records_command("backup copy") == 0
    assert records_command("backup copy") == 1
    window.patients.delete(1)
    assert records_command("restore copy") == 1
    assert "already running" in capsys.readouterr().err
    window.close()
    assert records_command("restore copy") == 0
    assert "before-restore" in capsys.readouterr().err
    assert len(printed("list", capsys)) == 2


def test_every_export_works_beside_the_window(window, tmp_path):
    for line in (
        "visits.csv --anonymised",
        "beats.csv --format beats --patient 1",
        "signals.edf --recording 1",
        *(f"report.{suffix} --report 1" for suffix in ("pdf", "json", "dcm")),
    ):
        assert records_command(f"export --output {line}") == 0
    assert "Zoë" not in (tmp_path / "visits.csv").read_text(encoding="utf-8")
    assert (tmp_path / "beats.csv").read_text(encoding="utf-8").count("Zoë") >= 9
    assert read_recording(tmp_path / "signals.edf").duration_s == pytest.approx(10)
    assert (tmp_path / "report.pdf").read_bytes() == PDF
    assert json.loads((tmp_path / "report.json").read_bytes())["resourceType"] == "Bundle"
    assert pydicom.dcmread(tmp_path / "report.dcm").PatientName.family_name == "Demo Zoë"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export --output a.json --report 1 --anonymised", "--anonymised does not apply"),
        ("export --output a.csv --report 1", "--report does not apply"),
        ("export --output a.xlsx", "Cannot tell the format"),
        ("export --output a.dcm", "needs --report"),
        ("export --output a.pdf --report 7", "no report 7"),
        ("export --output a.csv --patient 0", "no patient 0"),
        ("list --patient 99999999999999999999", "too large"),
    ],
)
def test_a_mistake_gets_a_message_and_no_file(window, tmp_path, capsys, line, message):
    assert records_command(line) == 1
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("line", ["list", "audit", "backup copy"])
def test_reading_makes_no_records(data_folder, capsys, line):
    assert records_command(line) == 1
    assert "no records" in capsys.readouterr().err
    assert not data_folder.exists()
