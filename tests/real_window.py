"""Installs a built wheel outside the checkout and works its real window with real keys.

xvfb-run -a python -m tests.real_window   (Linux, with xdotool)
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from core.errors import InputError
from core.records import Records

ROOT = Path(__file__).parents[1]
PACKAGED = ("clinician_app", "core", "device", "resources", "upstroke")
PATIENCE_S = 120


def install(folder):
    """From a copy, so that no build files are left in the checkout."""
    source = folder / "source"
    for name in PACKAGED:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*command, "--target", folder / "installed", source], check=True)
    shutil.rmtree(source)
    return folder / "installed"


def wait_for(what, find, window):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := find()):
        if window.poll() is not None or time.monotonic() > deadline:
            sys.exit(f"The real window never got to {what}.")
        time.sleep(0.3)
    return found


def xdotool(*words):
    return subprocess.run(["xdotool", *words], capture_output=True, text=True).stdout.split()


def stored(folder):
    """The summaries of the Demo patient's recordings."""
    try:
        with Records(folder, read_only=True) as records:
            visits = [v for p in records.patients.search() for v in records.visits.of_patient(p.id)]
            return [
                e.summary for v in visits for e in records.recordings.of_visit(v.id) if e.summary
            ]
    except InputError:
        return []


def work(window, data):
    def corrected():
        xdotool("key", "Right")
        time.sleep(1.5)
        return any(each.corrections for each in stored(data))

    search = ("search", "--onlyvisible", "--name", "^Upstroke$")
    (name, *_) = wait_for("the screen", lambda: xdotool(*search), window)
    xdotool("windowfocus", "--sync", name, "sleep", "1", "key", "space")  # the demo has the focus
    wait_for("two measurements", lambda: len(stored(data)) == 2, window)
    speeds = [each.segments["aortic"].pwv_m_s for each in stored(data)]
    wait_for("a correction", corrected, window)
    xdotool("key", "ctrl+4", "sleep", "2", "key", "ctrl+5", "sleep", "3", "key", "ctrl+q")
    if window.wait(PATIENCE_S) or (data / "errors.log").exists():
        sys.exit("The real window met an error.")
    if any(abs(speed - 7) > 0.1 for speed in speeds):
        sys.exit(f"The real window measured {speeds} m/s, not 7.")
    print(f"The real window measured {speeds} m/s, took a correction and closed.")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        installed = install(folder)
        data = folder / "data"
        variables = {
            "PYTHONPATH": str(installed),
            "UPSTROKE_DATA": str(data),
            "QT_QPA_PLATFORM": "xcb",
        }
        command = [sys.executable, installed / "bin" / "upstroke"]
        with subprocess.Popen(command, cwd=folder, env=os.environ | variables) as window:
            try:
                work(window, data)
            finally:
                window.kill()


if __name__ == "__main__":
    main()
