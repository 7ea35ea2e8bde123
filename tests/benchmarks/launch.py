"""From starting Python to a painted window, beside a bare PySide6 and pyqtgraph window."""

import subprocess
import sys
import tempfile

import numpy as np

from tests.benchmarks.timing import compiling_into, report, times_ms

# Ends the process as soon as the event loop is idle with a window on the screen.
END_WHEN_USABLE = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def end():
    shown = [each for each in QApplication.topLevelWindows() if each.isExposed()]
    QTimer.singleShot(0, (lambda: os._exit(0)) if shown else end)

application = QApplication([])
QTimer.singleShot(0, end)
"""
BARE = (
    "import pyqtgraph as pg; w = pg.PlotWidget(); w.resize(1366, 768); w.show(); application.exec()"
)
OURS = "from clinician_app.cli import main; raise SystemExit(main([]) or 1)"


def main():
    with tempfile.TemporaryDirectory() as folder:
        variables = compiling_into(folder) | {"UPSTROKE_DATA": folder}

        def launch(turn):
            code = END_WHEN_USABLE + (BARE, OURS)[turn % 2]
            subprocess.run([sys.executable, "-c", code], env=variables, check=True)

        bare_ms, ours_ms = np.median(times_ms(launch, 16).reshape(-1, 2)[1:], axis=0)
    figure = f"{ours_ms:.0f} ms against {bare_ms:.0f} ms bare, {ours_ms / bare_ms:.2f} times"
    report("Launch", figure, "1.5 times", ours_ms <= 1.5 * bare_ms)


if __name__ == "__main__":
    main()
