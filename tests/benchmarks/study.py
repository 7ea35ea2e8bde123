"""A study of 1,000 recordings of 10 s in the Study window, and how responsive that stays."""

import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer

from clinician_app.study.window import StudyWindow
from core.records import Study
from tests.benchmarks.timing import open_window, report, spin
from tests.core.study.folders import write_folder

RECORDINGS = 1000
BOX_ROLES = ("ecg", "pcg", "carotid", "radial", "femoral", "pedal")
TICK_MS = 10


def timed(name, start, done):
    ticks_s = [time.perf_counter()]
    timer = QTimer(interval=TICK_MS)
    timer.timeout.connect(lambda: ticks_s.append(time.perf_counter()))
    timer.start()
    start()
    while not done():
        spin(0.05)
    taken_s = time.perf_counter() - ticks_s[0]
    waits_ms = 1000 * np.diff(ticks_s)
    figure = (
        f"{taken_s:.1f} s; the window answers within {np.percentile(waits_ms, 99):.0f} ms "
        f"99 times in 100, at worst {waits_ms.max():.0f}"
    )
    report(name, figure, "60 s", taken_s < 60)


def main():
    with tempfile.TemporaryDirectory() as scratch, open_window() as window:
        folder = write_folder(Path(scratch, "study"), RECORDINGS // 2, BOX_ROLES, 2000)
        study = window.workspace.records.studies.add(Study(name="Demo"))
        window.menus.actions_by_text["Studies…"].trigger()
        shown = window.findChild(StudyWindow)
        timed(
            f"import and analyse {RECORDINGS:,} recordings",
            lambda: shown.commands.start_import(study, folder, None, None),
            lambda: shown.data and len(shown.data.recordings) == RECORDINGS,
        )
        for name, tab in shown.topics.items():
            timed(
                name, lambda tab=tab: shown.tabs.setCurrentWidget(tab), lambda tab=tab: tab.sections
            )


if __name__ == "__main__":
    main()
