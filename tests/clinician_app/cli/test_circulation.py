import json

import pytest

from clinician_app.cli import main
from core.exports.edf.writer import write_edf
from device.simulator import SimulatedPerson, simulate

CUFF = ("--sbp", 132, "--dbp", 84)


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(["circulation", *map(str, words)])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def result(run):
    def fields(*words):
        status, out, _ = run(*words, "--json")
        assert status == 0
        return json.loads(out)

    return fields


def test_a_typed_reading_gives_the_fit_and_fourteen_pressures(result):
    fields = result("--sbp", 160, "--dbp", 100, "--hr", 80)
    assert fields["fit"] == pytest.approx({"sbp": 156, "dbp": 101, "hr": 78}, abs=1)
    assert len(fields["pressures_mmhg"]) == 14
    assert 101 < fields["pressures_mmhg"]["aorta"] < 156
    assert "curves" not in fields


def test_tilt_is_the_posture_measured_and_predict_tilt_another(result):
    measured = result(*CUFF, "--hr", 70, "--tilt", "standing")
    predicted = result(*CUFF, "--hr", 70, "--predict-tilt", 90, "--curves")
    assert measured["fit"]["hr"] == pytest.approx(70, abs=3)
    assert measured["predicted"] is None
    assert predicted["predicted"]["hr"] > 85
    assert min(fields["local_pressures_mmhg"]["legs"] for fields in (measured, predicted)) > 40
    assert len(predicted["curves"]["times_s"]) == len(predicted["curves"]["pressures_mmhg"]["legs"])


def test_heart_rate_alone_prints_no_pressure(run, result):
    assert result("--hr", 75)["pressures_mmhg"] is None
    _, out, _ = run("--hr", 75)
    assert "Heart rate alone gives no estimated pressure" in out
    assert "Aorta" not in out


def test_with_nothing_measured_it_is_the_reference_adult(run):
    status, out, _ = run()
    assert status == 0
    for words in ("MODEL ESTIMATES", "reference adult", "Pulmonary artery", "not for diagnosis"):
        assert words in " ".join(out.split())


def test_a_recording_is_followed_beat_by_beat(result, tmp_path):
    write_edf(tmp_path / "a.edf", simulate(SimulatedPerson(heart_rate_bpm=72), 12, rate_hz=500))
    fields = result(tmp_path / "a.edf", *CUFF)
    assert fields["source"] == "beats"
    assert fields["fit"] == pytest.approx({"sbp": 132, "dbp": 84, "hr": 72}, abs=3)


def test_a_baseline_builds_up_and_gives_the_index(run, result, tmp_path):
    table = tmp_path / "rest.csv"
    rested = tmp_path / "rested.json"
    table.write_text("time,sbp,dbp,hr\n8:00,120,80,60\n8:02,120,80,60\n")
    status, out, err = run(table, "--save-baseline", rested)
    assert status == 0
    assert "now holds 2 cuff readings" in err
    assert "No fatigue index" in out
    assert "Minutes" in out
    _, out, err = run("--sbp", 120, "--dbp", 80, "--hr", 60, "--save-baseline", rested)
    assert "now holds 3 cuff readings" in err
    assert "Autonomic strain (fatigue proxy): 50 of 100" in out
    strained = result("--sbp", 133, "--dbp", 89, "--hr", 67, "--baseline", rested)
    assert strained["fatigue"]["index"] == pytest.approx(73, abs=4)


def test_saving_a_baseline_never_replaces_another_file(run, tmp_path):
    (tmp_path / "notes.json").write_text("{}")
    status, _, err = run("--hr", 60, "--save-baseline", tmp_path / "notes.json")
    assert (status, (tmp_path / "notes.json").read_text()) == (1, "{}")
    assert "not a rested baseline" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--sbp", 80, "--dbp", 120), "above diastolic"),
        (("--sbp", 120), "both systolic and diastolic"),
        (("--hr", "nan"), "Heart rate must be"),
        (("--hr", 60, "--tilt", 180), "Tilt must be"),
        (("--hr", 60, "--predict-tilt", "nan"), "Tilt must be"),
        (("--hr", 60, "--baseline", "absent.json"), "Cannot read absent.json"),
        (("absent.edf",), "absent.edf"),
        (("a.edf", "--hr", 60), "leave out --hr"),
        (("a.edf", "--sbp", 120), "both --sbp and --dbp"),
        (("--readings", "a.csv", "--hr", 60), "leave out"),
        (("a.edf", "--readings", "a.csv"), "not both"),
    ],
)
def test_impossible_input_is_refused(run, words, message):
    status, out, err = run(*words)
    assert (status, out) == (1, "")
    assert message in err
