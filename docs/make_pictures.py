"""Makes the manual's screenshots and sample report from the simulated box.

python -m docs.make_pictures [FOLDER] [--theme dark]   (from the checkout; no display is needed)
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.shell.application import collect_garbage_here
from clinician_app.shell.window import MainWindow
from clinician_app.theme import THEMES, apply_theme
from core.records import Records
from device.simulator import SimulatedPerson, simulate

EARLIER_VISITS = ((730, 6.6), (365, 6.9))  # days ago, and the simulated aortic PWV


def wait_until(condition: Callable[[], object]) -> None:
    while True:
        loop = QEventLoop()
        QTimer.singleShot(300, loop.quit)
        loop.exec()
        if condition():
            return


def add_history(records: Records) -> None:
    records.preferences.set("clinic_name", "Demo clinic")
    records.preferences.set("operator", "Demo")
    patient = records.patients.add(demo_patient())
    for days, pwv_m_s in EARLIER_VISITS:
        day = date.today() - timedelta(days)
        visit = records.visits.add(replace(demo_visit(patient.id), day=day))
        for seed in (1, 2):
            recording = simulate(SimulatedPerson(pwv_m_s={"aortic": pwv_m_s}, seed=seed))
            started_at = datetime.combine(day, time(9, 30 + seed))
            records.recordings.add(visit.id, replace(recording, started_at=started_at))


def photograph(window: MainWindow, folder: Path) -> None:
    def save(name: str) -> None:
        wait_until(lambda: True)
        window.statusBar().clearMessage()
        window.grab().save(str(folder / f"{name}.png"))

    window.steps.start_demo()
    recorder = window.screen_of("Measure").recorder
    wait_until(lambda: window.workspace.entry and recorder.ready_s > 3)
    save("measure")
    wait_until(lambda: window.step == "Review")
    editor = window.screen_of("Review").editor
    editor.choose(6, "radial")
    editor.nudge(2)
    editor.choose(3, "femoral")
    wait_until(lambda: window.workspace.outcome)
    save("review")
    for step in ("Patient", "Results"):
        window.go(step)
        save(step.lower())
    results = window.screen_of("Results")
    results.tabs.setCurrentWidget(results.output)
    save("cardiac-output")
    results.tabs.setCurrentWidget(results.circulation)
    wait_until(lambda: results.circulation.view.estimate)
    save("circulation")
    window.go("Report")
    draft = window.screen_of("Report").draft
    wait_until(lambda: draft.document)
    save("report")
    (folder / "sample-report.pdf").write_bytes(draft.document.pdf())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / "images")
    parser.add_argument("--theme", choices=THEMES, default="light")
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    collect_garbage_here(application)
    apply_theme(options.theme)
    with tempfile.TemporaryDirectory() as scratch, Records(Path(scratch)) as records:
        add_history(records)
        window = MainWindow(records)
        window.resize(1366, 730)
        window.show()
        photograph(window, options.folder)
        window.close()


if __name__ == "__main__":
    main()
