"""The demo, and what a machine without a display or libraries is told."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from clinician_app import preflight
from clinician_app.cli import main

ROOT = Path(__file__).parents[3]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems bring what Qt needs")


def run(folder, *words):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    variables = {name: value for name, value in os.environ.items() if name not in hidden}
    variables["PYTHONPATH"] = str(ROOT)
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def test_the_demo_needs_no_display_and_replaces_no_file(tmp_path):
    (tmp_path / "upstroke-demo.pdf").write_text("mine")
    done = run(tmp_path, "-m", "clinician_app", "demo")
    assert done.returncode == 0, done.stderr
    pwv = next(line.split()[3] for line in done.stdout.splitlines() if "Aortic" in line)
    assert float(pwv) == pytest.approx(7, abs=0.1)
    text = PdfReader(tmp_path / "upstroke-demo-2.pdf").pages[0].extract_text()
    assert pwv in text
    assert "simulated" in text.lower()
    assert (tmp_path / "upstroke-demo.pdf").read_text() == "mine"


@on_linux
def test_no_display_gets_a_remedy(tmp_path):
    done = run(tmp_path, "-m", "clinician_app")
    assert done.returncode == 1
    assert "python run.py demo" in done.stderr
    assert "Traceback" not in done.stderr


@on_linux
def test_a_missing_library_is_named_by_its_package(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(preflight, "_loads", lambda name: "cursor" not in name)
    assert main([]) == 1
    message = capsys.readouterr().err
    assert "sudo apt install libxcb-cursor0\n" in message
    assert "sudo dnf install xcb-util-cursor\n" in message


def test_a_mistyped_command_is_not_taken_for_a_file(capsys):
    assert main(["analyse"]) == 1
    assert "no file or command 'analyse'" in capsys.readouterr().err


def test_the_window_starts_without_the_heavy_libraries(tmp_path):
    code = "import sys, clinician_app.shell.application; print(*sys.modules)"
    loaded = run(tmp_path, "-c", code).stdout.split()
    assert "clinician_app.shell.window" in loaded
    assert not {"scipy", "wfdb", "numba", "pandas", "pyqtgraph", "edfio", "pydicom"} & {*loaded}
