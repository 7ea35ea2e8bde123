import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from clinician_app.cli import main
from core import Correction, Settings, analyze
from core.exports.edf.writer import write_edf
from device.simulator import simulate
from tests.clinician_app.cli.test_analyze import aortic, results, write_csv
from tests.signals import SUBJECT, only, usual

ROOT = Path(__file__).parents[3]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def place(*names, roles=("ecg", "carotid", "femoral")):
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        write_csv(name, aortic(roles=roles))


def paths_table(*rows):
    Path("who.csv").write_text("\n".join(["file,path_aortic_cm", *rows]))
    return "--subjects", "who.csv"


def pwv(result):
    return result["segments"]["aortic"]["pwv_m_s"]


def summary(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def started(*words, **streams):
    command = [sys.executable, "-m", "clinician_app", *words]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, start_new_session=True, **streams
    )


def test_an_empty_folder_fails_alone(capsys):
    place("study/a.csv")
    Path("empty").mkdir()
    empty, good = results(capsys, "empty", "--path", "aortic=50", "study", status=1)
    assert "holds no recordings" in empty["error"]
    assert pwv(good) == pytest.approx(7, abs=0.1)


def test_a_summary_is_no_recording_and_never_replaces_one(capsys):
    place("study/a.csv")
    before = Path("study/a.csv").read_bytes()
    assert results(capsys, "study", "--summary", "study/a.csv", "--overwrite", status=1) == []
    assert Path("study/a.csv").read_bytes() == before
    for name in ("first", "second", "second"):
        assert len(results(capsys, "study", "--summary", f"study/{name}.csv", "--overwrite")) == 1


def test_ppg_takes_a_folder_and_its_figures_are_in_the_summary(capsys):
    Path("study").mkdir()
    write_csv("study/a.csv", only(simulate(rate_hz=250, ppg=True), "ecg", "red", "infrared"))
    assert main(["ppg", "study", "--json"]) == 0
    alone = json.loads(capsys.readouterr().out)
    results(capsys, "study", "--summary", "all.csv")
    (row,) = summary("all.csv")
    assert float(row["spo2_percent"]) == alone["spo2_percent"] == pytest.approx(97, abs=1)
    assert float(row["ppg_transit_ms"]) == alone["transit_ms"]


def test_sites_in_turn_take_any_of_their_rows_but_not_two_that_differ(capsys):
    for site in ("carotid", "femoral"):
        place(f"sites/{site}.csv", roles=("ecg", site))
    words = ("sites", "--in-turn", "--path", "aortic=25")
    (result,) = results(capsys, *words, *paths_table("femoral,50"))
    assert pwv(result) == pytest.approx(7, abs=0.1)
    assert not any("no row" in warning for warning in result["warnings"])
    (result,) = results(capsys, *words, *paths_table("femoral,50", "carotid,60"), status=1)
    assert "path_aortic_cm as both 60.0 and 50.0" in result["error"]


def test_one_persons_row_does_not_pass_unseen_to_another(capsys):
    place("study/a.csv", "other/a.csv")
    own, other = results(capsys, "study", "other", *paths_table(r"D:\study\a.csv,50"))
    assert (pwv(own), own["warnings"]) == (pytest.approx(7, abs=0.1), [])
    assert pwv(other) is None
    (moved,) = results(capsys, "other", "--subjects", "who.csv")
    assert "names another folder" in moved["warnings"][-1]
    for result in results(capsys, "study", "other", *paths_table("a.csv,50")):
        assert "also fits a file in another folder" in result["warnings"][-1]


@pytest.mark.parametrize("words", [("export", "--output", "beats.csv"), ("ppg",)])
def test_every_command_says_when_a_file_has_no_row(capsys, words):
    place("a.csv")
    assert main([*words, "a.csv", *paths_table("b.csv,50")]) == 0
    assert "no row" in capsys.readouterr().err


def test_an_exported_file_keeps_its_corrections_unless_its_roles_change(capsys):
    beat_s = analyze(usual()).beats.times_s[3]
    moved = Correction("move", beat_s, "femoral", (beat_s + 0.18,))
    write_edf(Path("a.edf"), usual(), timing=analyze(usual(), SUBJECT, None, [moved]))
    assert results(capsys, "a.edf", "--channel", "ecg=1") == results(capsys, "a.edf")
    (result,) = results(capsys, "a.edf", "--channel", "brachial=radial")
    assert (result["corrections"], pwv(result)) == (0, pytest.approx(7, abs=0.1))
    assert "corrections are not in use" in result["warnings"][-1]


def test_ppg_and_circulation_use_what_an_exported_file_holds(capsys):
    recording = simulate(rate_hz=500, ppg=True)
    analysis = analyze(recording, SUBJECT, Settings(ppg_window="fixed"))
    write_edf(Path("a.edf"), recording, timing=analysis)
    assert main(["ppg", "a.edf", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["window"] == "fixed"
    assert main(["circulation", "a.edf", "--json"]) == 0
    measured = json.loads(capsys.readouterr().out)["measured"]
    assert measured["sbp"] == pytest.approx(SUBJECT.sbp_mmhg, abs=1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyze", ""], "the name is empty"),
        (["circulation", "--baseline", ""], "the name is empty"),
        (["analyze", "a", "--path", "aortic=50", "--path", "Aortic=60"], "aortic is given twice"),
        (["report", "a", "--channel", "ecg=1", "--channel", "ecg=2"], "ecg is given twice"),
        (["ppg", "a", "--cuff", "5=120/80", "--cuff", "5=130/80"], "given twice"),
        (["simulate", "--pwv", "arm=8", "--pwv", "arm=9"], "arm is given twice"),
        (["analyse", "a.csv"], "Did you mean 'analyze'?"),
    ],
)
def test_bad_usage_is_named(capsys, words, message):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyze", "a.csv", "--summary", "all.xlsx"], "End its name in .csv"),
        (["report", "a.csv", "--output", "a.dcm"], "End its name in .pdf"),
        (["circulation", "--sbp", "120", "--dbp", "80", "--rate", "70"], "A heart rate is --hr"),
    ],
)
def test_a_flag_that_would_mislead_is_refused(capsys, words, message):
    assert main(words) == 1
    assert message in capsys.readouterr().err


@posix
def test_a_closed_pipe_does_not_cost_the_summary():
    place("study/a.csv", "study/b.csv")
    reader, writer = os.pipe()
    os.close(reader)
    with started("analyze", "study", "--summary", "all.csv", stdout=writer) as process:
        os.close(writer)
        assert b"Traceback" not in process.communicate(timeout=120)[1]
    assert (process.returncode, len(summary("all.csv"))) == (0, 2)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_batch_leaves_no_worker_and_no_summary(name):
    place("a.csv")
    words = ("analyze", *["a.csv"] * 2000, "--json", "--jobs", "2", "--summary", "all.csv")
    with started(*words, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
        errors = process.communicate(timeout=120)[1]  # ends once no worker holds the pipes
    assert not Path("all.csv").exists()
    if name == "SIGINT":
        assert (process.returncode, b"Traceback" in errors) == (130, False)
        assert b"all.csv was not written" in errors
