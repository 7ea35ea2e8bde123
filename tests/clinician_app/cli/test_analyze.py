import csv
import json
from pathlib import Path

import numpy as np
import pytest

from clinician_app.cli import main
from core import Correction, Settings, analyze
from core.exports.edf.writer import write_edf
from device.simulator import SimulatedPerson, simulate
from tests.signals import SUBJECT, only, usual


def write_csv(path, recording, with_time=True):
    columns = {each.role: each.samples for each in recording.channels}
    if with_time:
        first = recording.channels[0]
        columns = {"time_s": np.arange(first.samples.size) / first.rate_hz} | columns
    table = np.column_stack([*columns.values()])
    np.savetxt(path, table, fmt="%.6g", delimiter=",", header=",".join(columns), comments="")
    return str(path)


def aortic(pwv_m_s=7, roles=("ecg", "carotid", "femoral")):
    return only(simulate(SimulatedPerson(pwv_m_s={"aortic": pwv_m_s}), rate_hz=500), *roles)


def results(capsys, *words, status=0):
    assert main(["analyze", *map(str, words), "--json"]) == status
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_json_has_the_promised_fields(tmp_path, capsys):
    file = write_csv(tmp_path / "a.csv", aortic())
    person = "--path aortic=50 --sbp 126 --dbp 76 --age 45 --sex m --height 175 --weight 75"
    (result,) = results(capsys, file, *person.split())
    assert (result["schema"], result["file"]) == (1, file)
    assert result["heart_rate_bpm"] == pytest.approx(66, abs=2)
    beat = result["sites"]["carotid"]["beats"][0]
    assert (beat["time_s"], beat["used"], beat["reason"]) == (result["r_peaks_s"][0], True, None)
    arrival_ms = 1000 * (beat["foot_s"] - beat["time_s"])
    assert result["sites"]["carotid"]["arrival_ms"] == pytest.approx(arrival_ms, abs=2)
    segment = result["segments"]["aortic"]
    assert segment["pwv_m_s"] == pytest.approx(500 / segment["transit_ms"], abs=1e-3)
    speeds = [500 / each["transit_ms"] for each in segment["beats"] if each["used"]]
    assert segment["pwv_sd_m_s"] == pytest.approx(np.std(speeds, ddof=1), abs=1e-3)
    assert (segment["quality"], segment["reason"]) == ("good", None)
    low, high = result["cardiac_output"]["range_l_min"]
    assert low < 5 < high
    assert result["segments"]["leg"]["reason"] == "no pedal pulse in the recording"


def test_the_table_is_readable(tmp_path, capsys):
    assert main(["analyze", write_csv(tmp_path / "a.csv", aortic()), "--path", "aortic=50"]) == 0
    line = next(each for each in capsys.readouterr().out.splitlines() if "Aortic" in each)
    assert [float(word) for word in line.split()[1:4]] == pytest.approx([50, 71.4, 7], abs=0.3)


@pytest.mark.parametrize("jobs", [(), ("--jobs", "2")], ids=["alone", "pool"])
def test_a_folder_goes_on_past_a_bad_file_and_keeps_its_order(tmp_path, capsys, jobs):
    for name, pwv_m_s in (("a", 6), ("c", 9), ("d", 12)):
        write_csv(tmp_path / f"{name}.csv", aortic(pwv_m_s))
    (tmp_path / "b.edf").write_bytes(b"not a recording")
    (table := tmp_path / "who.csv").write_text("file,path_aortic_cm\na.csv,25\nc.csv,50\n")
    summary = tmp_path / "summary.csv"
    words = (tmp_path, "--subjects", table, "--path", "aortic=50", "--summary", summary, *jobs)
    found = results(capsys, *words, status=1)
    assert [Path(each["file"]).stem for each in found] == list("abcd")
    assert found.pop(1).keys() == {"schema", "file", "error"}
    speeds = [each["segments"]["aortic"]["pwv_m_s"] for each in found]
    assert speeds == pytest.approx([3, 9, 12], abs=0.1)
    assert "no row" in found[2]["warnings"][-1]
    assert len(list(csv.DictReader(summary.read_text(encoding="utf-8-sig").splitlines()))) == 4
    assert results(capsys, *words, status=1) == []  # the summary is never replaced unasked


def test_a_rate_is_never_assumed(tmp_path, capsys):
    file = write_csv(tmp_path / "a.csv", aortic(), with_time=False)
    assert "--rate" in results(capsys, file, status=1)[0]["error"]
    (result,) = results(capsys, file, "--rate", "500")
    assert result["segments"]["aortic"]["transit_ms"] == pytest.approx(71.4, abs=0.3)


def test_poor_signal_is_a_result(tmp_path, capsys):
    file = write_csv(tmp_path / "a.csv", aortic())
    (result,) = results(capsys, file, "--channel", "carotid=femoral", "--channel", "femoral=3")
    assert "swapped" in result["segments"]["aortic"]["reason"]


def test_sites_in_turn(tmp_path, capsys):
    sites = ("carotid", "femoral")
    files = [write_csv(tmp_path / f"{site}.csv", aortic(roles=("ecg", site))) for site in sites]
    (result,) = results(capsys, *files, "--in-turn", "--path", "aortic=50")
    assert result["segments"]["aortic"]["in_turn"]
    assert result["segments"]["aortic"]["pwv_m_s"] == pytest.approx(7, abs=0.1)


@pytest.mark.parametrize("header", ["ecg,carotid", "ecg,probe"])
def test_sites_names_each_files_pulse_whatever_its_header(tmp_path, capsys, header):
    files = []
    for site in ("femoral", "carotid"):
        path = Path(write_csv(tmp_path / f"{site}.csv", aortic(roles=("ecg", site)), False))
        path.write_text(path.read_text().replace(f"ecg,{site}", header))
        files.append(path)
    words = ["--in-turn", "--rate", "500", "--sites", "femoral,carotid", "--path", "aortic=50"]
    if "probe" in header:
        profile = tmp_path / "box.toml"  # the one probe is delayed alike at both sites
        profile.write_text('[[channel]]\nrole = "femoral"\ndelay_ms = 8.0\n')
        words += ["--channel", "pulse=probe", "--profile", profile]
    (result,) = results(capsys, *files, *words)
    assert result["segments"]["aortic"]["pwv_m_s"] == pytest.approx(7, abs=0.1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--sites carotid,femoral", "Add --in-turn"),
        ("--in-turn --sites carotid", "one site for each file"),
        ("--in-turn --channel pulse=2", "needs --in-turn and --sites"),
    ],
)
def test_sites_that_do_not_fit_the_files_are_refused(capsys, words, cause):
    assert main(["analyze", "a.csv", "b.csv", *words.split()]) == 1
    assert cause in capsys.readouterr().err


def test_an_exported_edf_gives_its_corrected_result_and_flags_override_it(tmp_path, capsys):
    beat_s = analyze(usual()).beats.times_s[3]
    moved = Correction("move", beat_s, "femoral", (beat_s + 0.18,))
    analysis = analyze(usual(), SUBJECT, Settings(method="tangent"), [moved])
    write_edf(tmp_path / "a.edf", usual(), timing=analysis)
    (result,) = results(capsys, tmp_path / "a.edf")
    expected = analysis.segments["aortic"].pwv_m_s
    assert result["segments"]["aortic"]["pwv_m_s"] == pytest.approx(expected, abs=0.005)
    assert (result["method"], result["corrections"], result["simulated"]) == ("tangent", 1, True)
    (result,) = results(capsys, tmp_path / "a.edf", "--path", "aortic=25")
    assert result["segments"]["aortic"]["pwv_m_s"] == pytest.approx(expected / 2, abs=0.005)


def test_an_implausible_flag_is_refused_by_name(capsys):
    assert main(["analyze", "a.csv", "--path", "aortic=0.5"]) == 1
    assert "aortic path must be 10 to 200 cm, not 0.5" in capsys.readouterr().err
