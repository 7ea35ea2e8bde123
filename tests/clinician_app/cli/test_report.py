import io
import os
import subprocess
import sys

import pytest
from pypdf import PdfReader

from clinician_app.cli import main
from core.exports.edf.writer import write_edf
from tests.clinician_app.report.examples import analysis, only, pages, recording

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def source(tmp_path):
    write_edf(tmp_path / "a.edf", recording())
    return str(tmp_path / "a.edf")


def test_the_report_has_the_name_paper_and_pwv(source, tmp_path):
    output = tmp_path / "a.pdf"
    flags = ["--name", "Demo Zoë", "--paper", "Letter", "--path", "aortic=50"]
    assert main(["report", source, "--output", str(output), *flags]) == 0
    first = pages(output.read_bytes())[0]
    assert "Demo Zoë" in first and f"{analysis().segments['aortic'].pwv_m_s:.1f} m/s" in first
    assert "50 cm, used as given" in first
    assert PdfReader(io.BytesIO(output.read_bytes())).pages[0].mediabox.width == 612


def test_the_visits_context_a_clinics_table_and_the_sheet(source, tmp_path):
    (tmp_path / "own.csv").write_text("age_from,age_to,p10,median,p90\n18,,4.1,5.2,6.3\n")
    typed = ["record-number", "clinic", "operator", "referrer", "medication", "notes", "conclusion"]
    words = [word for flag in typed for word in (f"--{flag}", f"Demo {flag[:6]}")]
    words += ["--name", "Demo", "--age", "45", "--path", "aortic=50", "--smoking", "Former"]
    words += ["--reference", str(tmp_path / "own.csv"), "--patient-sheet", str(tmp_path / "s.pdf")]
    assert main(["report", source, "--output", str(tmp_path / "a.pdf"), *words]) == 0
    first, *later = pages((tmp_path / "a.pdf").read_bytes())
    assert all(f"Demo {flag[:6]}" in first for flag in typed) and "former" in first
    assert "above the usual range" in first and "4.1–6.3 m/s" in first
    assert "own.csv. The table was loaded by this clinic" in " ".join(later)
    (sheet,) = pages((tmp_path / "s.pdf").read_bytes())
    assert "between 4.1 and 6.3" in sheet


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--patient-sheet", "a.pdf", "a file of their own"),
        ("--reference", "none.csv", "Cannot read none.csv"),
        ("--record-number", "H1", "needs --name"),
        ("--conclusion", "x" * 1001, "at most 1000"),
    ],
)
def test_a_wrong_flag_writes_nothing(source, tmp_path, monkeypatch, capsys, flag, value, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["report", source, "--output", "a.pdf", flag, value]) == 1
    assert cause in capsys.readouterr().err and not (tmp_path / "a.pdf").exists()


def test_nothing_is_overwritten_unasked_and_the_source_never(source, tmp_path, capsys):
    output = tmp_path / "a.pdf"
    output.write_bytes(b"mine")
    assert main(["report", source, "--output", str(output)]) == 1
    assert output.read_bytes() == b"mine"
    assert main(["report", source, "--output", source, "--overwrite"]) == 1
    assert "the file being read" in capsys.readouterr().err
    assert main(["report", source, "--output", str(output), "--overwrite"]) == 0
    assert output.read_bytes().startswith(b"%PDF")


def test_several_files_are_joined_only_when_asked(tmp_path, capsys):
    words = ["report", "--output", str(tmp_path / "a.pdf")]
    for seed, role in enumerate(("carotid", "femoral")):
        words.append(str(tmp_path / f"{role}.edf"))
        write_edf(tmp_path / f"{role}.edf", only(recording(seed=seed), "ecg", role))
    assert main(words) == 1 and "--in-turn" in capsys.readouterr().err
    assert main([*words, "--in-turn"]) == 0
    assert "recorded in turn" in pages((tmp_path / "a.pdf").read_bytes())[0]


def run_without_a_display(folder, **environment):
    """An ECG alone keeps the new process short."""
    write_edf(folder / "ecg.edf", only(recording(), "ecg"))
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in hidden}
    words = ["report", folder / "ecg.edf", "--output", folder / "a.pdf"]
    command = [sys.executable, "-m", "clinician_app", *words]
    return subprocess.run(command, env=bare | environment, capture_output=True, text=True)


def test_it_needs_no_display_and_no_screen_scale_changes_it(tmp_path):
    assert run_without_a_display(tmp_path, QT_SCALE_FACTOR="2", QT_FONT_DPI="120").returncode == 0
    main(["report", str(tmp_path / "ecg.edf"), "--output", str(tmp_path / "b.pdf")])
    scaled, plain = (PdfReader(io.BytesIO((tmp_path / f"{n}.pdf").read_bytes())) for n in "ab")
    for first, second in zip(scaled.pages, plain.pages, strict=True):
        assert first.get_contents().get_data() == second.get_contents().get_data()


@pytest.mark.skipif(sys.platform != "linux", reason="fonts are hidden through fontconfig")
def test_without_fonts_there_is_a_remedy_and_no_blank_report(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    ended = run_without_a_display(tmp_path, FONTCONFIG_FILE=str(tmp_path / "fonts.conf"))
    assert ended.returncode == 1 and "apt install" in ended.stderr
    assert not (tmp_path / "a.pdf").exists()
