import json

import numpy as np
import pytest

from clinician_app.cli import main
from device.simulator import SimulatedPerson, simulate


def write(path, roles):
    recording = simulate(
        SimulatedPerson(spo2_percent=92, ppg_delay_s=0.3), 40, rate_hz=125, ppg=True
    )
    table = np.column_stack([np.arange(5000) / 125, *(recording.channel(r).samples for r in roles)])
    np.savetxt(
        path, table, fmt="%.7g", delimiter=",", header=",".join(["time_s", *roles]), comments=""
    )
    return path


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    return write(tmp_path_factory.mktemp("ppg") / "visit.csv", ["ecg", "ppg", "red", "infrared"])


@pytest.fixture
def ppg(capsys):
    def run(*words):
        status = main(["ppg", *map(str, words)])
        out, err = capsys.readouterr()
        return (
            status,
            [json.loads(line) for line in out.splitlines()] if "--json" in words else out,
            err,
        )

    return run


def test_the_stored_windows_open_again_with_the_same_values(ppg, visit, tmp_path):
    original = visit.read_bytes()
    stored = tmp_path / "방문.ppg"
    status, [first], err = ppg(visit, "--json", "--sbp", 130, "--dbp", 80, "--output", stored)
    assert status == 0
    assert f"saves {1 - first['kept_share']:.0%}" in err
    assert first["spo2_percent"] == pytest.approx(92, abs=0.3)
    assert first["pressure_trend"]["sbp_mmhg"][0] == pytest.approx(130, abs=1)
    assert len(first["windows_s"]) > 40
    assert ppg(stored, "--json")[:2] == (0, [{**first, "file": str(stored)}])
    assert visit.read_bytes() == original
    _, [other], _ = ppg(stored, "--json", "--spo2-curve", "100,10", "--sbp", 150)
    assert other["spo2_percent"] == pytest.approx(92.8, abs=0.2)
    assert other["pressure_trend"]["sbp_mmhg"][0] == pytest.approx(150, abs=1)
    assert ppg(stored, "--window", "fixed")[0] == 1


def test_the_table_says_what_is_uncalibrated_or_estimated(ppg, visit):
    status, out, _ = ppg(visit, "--cuff", "20=128/76")
    assert status == 0
    assert "92% (uncalibrated)" in out
    assert "an estimate" in out


def test_poor_signal_is_a_result_and_an_unreadable_file_is_not(ppg, visit, tmp_path):
    status, [fixed], _ = ppg(visit, "--json", "--window", "fixed")
    assert (status, fixed["transit_ms"], fixed["window"]) == (0, None, "fixed")
    no_ppg = write(tmp_path / "ecg.csv", ["ecg"])
    status, results, _ = ppg(tmp_path / "absent.csv", no_ppg, "--json")
    assert status == 1
    assert "error" in results[0]
    assert results[1]["reason"] == "The recording has no PPG channel."
    assert ppg(no_ppg, "--output", tmp_path / "none.ppg")[0] == 1
    assert not (tmp_path / "none.ppg").exists()


def test_a_recording_is_never_replaced_by_its_windows(ppg, visit, tmp_path):
    original = visit.read_bytes()
    assert ppg(visit, "--output", visit, "--overwrite")[0] == 1
    assert visit.read_bytes() == original
    assert ppg(visit, visit, "--output", tmp_path / "a.ppg")[0] == 1
    statuses = [
        ppg(visit, "--output", tmp_path / "a.ppg", *more)[0] for more in ([], [], ["--overwrite"])
    ]
    assert statuses == [0, 1, 0]


@pytest.mark.parametrize(
    "flag",
    [
        *("--cuff=120/80", "--cuff=5=80/120"),
        *(f"--spo2-curve={curve}" for curve in ("110", "nan,25", "25,110", "110,-25", "1.1,0.25")),
    ],
)
def test_malformed_flags_are_usage_errors(ppg, visit, flag):
    with pytest.raises(SystemExit, match="2"):
        ppg(visit, flag)
