import json
import os

import pydicom
import pytest

from clinician_app.cli import main
from core.formats import read_recording
from core.records import Records
from core.records.protection import keyring
from tests.core.records.examples import PDF, QUICK_HASH, demo_patient, demo_visit, simulated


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


def test_exports_and_backups_are_private_and_in_the_audit_trail(window, tmp_path):
    assert records_command("export --output a.edf --recording 1") == 0
    assert records_command("export --output a.csv --anonymised") == 0
    assert records_command("backup copy") == 0
    assert records_command(f"backup --daily --folder {tmp_path}") == 0
    lines = [(line.action, line.patient_id) for line in window.audit.entries(limit=5)]
    assert lines[0] == ("made the daily backup", None)
    assert lines[2:] == [
        ("backed up the records", None),
        ("exported an anonymised table of visits", None),
        ("exported recording 1 as EDF", 1),
    ]
    if os.name == "posix":
        assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o600}


def test_damage_is_named_and_repaired(window, capsys):
    assert records_command("check") == 0
    seal = capsys.readouterr().out.split()[-1]
    window.close()
    window.path.write_bytes(window.path.read_bytes().replace(b'_cm": 62.5', b'_cm": 72.5'))
    assert records_command("check") == 1
    assert "visit of 2024-03-15, for Demo Zoë (born 1978-06-01)" in capsys.readouterr().out
    for line in ("list --patient 1", "backup copy", "export --output a.csv"):
        assert records_command(line) == 1
    assert records_command("repair") == 0
    assert records_command(f"check --seal {seal}") == 0
    assert records_command("check --seal 1234") == 1


def test_protected_records_take_a_user_and_a_password_or_the_key(
    window, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(keyring, "PASSWORD_COST", QUICK_HASH)
    (tmp_path / "one").write_text("Demo password\r\n", encoding="utf-16", newline="")
    (tmp_path / "two").write_text("Demo 비밀번호 two", encoding="utf-8")
    admin = "--user Demo --password-file one"
    nurse = "--user Nurse --password-file two"
    assert records_command(f"protect {admin}") == 1
    window.close()
    assert records_command(f"protect {admin}") == 0
    (tmp_path / "key").write_text(capsys.readouterr().out)
    assert records_command(f"users --add Nurse --new-password-file two {admin}") == 0
    for line, message in (
        ("list", "--user NAME and --password-file"),
        ("list --user Demo --password-file two", "password is wrong"),
        ("list --user Demo --password-file none", "Cannot read none"),
        (f"protect {admin}", "protected already"),
        (f"recovery-key {nurse}", "Only an administrator"),
    ):
        assert records_command(line) == 1
        assert message in capsys.readouterr().err
    assert records_command(f"backup copy {nurse}") == 0
    assert printed(f"audit {nurse}", capsys)[-1]["who"] == "Nurse"
    assert records_command("restore copy --password-file key") == 0
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda _: "Demo password")
    assert len(printed("list --user Demo", capsys)) == 2
