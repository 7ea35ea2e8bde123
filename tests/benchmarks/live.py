"""A live frame of six channels at 2 kHz in 1600x900, beside plain pyqtgraph curves."""

import os
import subprocess
import sys
import time

import numpy as np

from device.simulator import simulate
from tests.benchmarks.timing import open_window, report, spin, times_ms

SIZE = (1600, 900)
RATE_HZ, STEP = 2000, 33  # samples in a frame at 60 a second


def frame_ms(application, widget, advance, count):
    widget.resize(*SIZE)
    widget.show()
    spin(0.3)

    def frame(turn):
        advance(turn)
        application.processEvents()

    taken_ms = times_ms(frame, count)
    widget.hide()
    return taken_ms


def alone(application, scale):
    import pyqtgraph as pg

    from clinician_app.measure.sweep import SWEEP_S, Sweep

    recording = simulate(seconds=30)
    samples = np.array([each.samples for each in recording.channels])
    span = int(SWEEP_S * RATE_HZ)
    plain = pg.GraphicsLayoutWidget()
    sweep = Sweep()
    curves = [plain.addPlot(row, 0).plot() for row in range(6)]
    sweep.begin([each.role for each in recording.channels], RATE_HZ)

    def scroll(turn):
        for curve, row in zip(curves, samples, strict=True):
            curve.setData(row[turn * STEP :][:span])

    def extend(turn):
        start, stop = sweep.wanted(span + turn * STEP)
        sweep.extend(start, samples[:, start:stop])

    plain_ms = frame_ms(application, plain, scroll, 120)[20:].mean()
    ours_ms = frame_ms(application, sweep, extend, 1200)[60:].mean()
    figure = f"{ours_ms:.2f} ms against {plain_ms:.1f} ms plain"
    report(f"Live frame at {scale:.0%}", figure, "a quarter", ours_ms <= plain_ms / 4)


def in_the_window(window, scale):
    """With the box streaming, the live analysis running and the journal being written."""
    from PySide6.QtCore import QEvent, QObject

    class Counter(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                painted.append(time.perf_counter())
            return False

    painted = []
    counter = Counter()
    window.workspace.records.preferences.set("hands_free", False)
    window.go("Measure")
    spin(8)
    window.screen_of("Measure").sweep.viewport().installEventFilter(counter)
    spin(15)
    rate = len(painted) / 15
    waits_ms = 1000 * np.diff(painted)
    figure = f"{rate:.1f} a second; 99% within {np.percentile(waits_ms, 99):.0f} ms of the last"
    report(f"Frames in Measure at {scale:.0%}", figure, "60", rate >= 60)
    window.go("Patient")


def main():
    if "QT_SCALE_FACTOR" not in os.environ:
        for scale in ("1", "1.25", "2"):
            variables = os.environ | {"QT_SCALE_FACTOR": scale}
            subprocess.run([sys.executable, "-m", __spec__.name], env=variables, check=True)
        return
    from PySide6.QtWidgets import QApplication

    with open_window(SIZE) as window:
        in_the_window(window, window.devicePixelRatioF())
        window.hide()
        alone(QApplication.instance(), window.devicePixelRatioF())


if __name__ == "__main__":
    main()
