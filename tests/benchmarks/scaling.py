"""Time and memory for 100, 1,000 and 10,000 s of six channels at 2 kHz, and panning in Review."""

import tracemalloc
from dataclasses import replace

import numpy as np

from core import analyze
from device.simulator import SimulatedPerson, simulate
from tests.benchmarks.timing import open_window, report, review, times_ms

LENGTHS_S = (100, 1000, 10_000)
SCATTER = 1.1  # timings repeat to about this
FRAME_MS = 1000 / 60


def cost(recording):
    """Milliseconds, and megabytes at the peak beyond the recording itself."""

    def work(_):
        analyze(replace(recording), SimulatedPerson().subject()).to_json()

    taken_ms = times_ms(work, 3).min()
    tracemalloc.start()
    work(0)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return np.array([taken_ms, peak_mb])


def panning_ms(view, application, span_s):
    def pan(turn):
        view.pan(0.002 * (-1) ** (turn // 30))
        application.processEvents()

    view.show_span(0, span_s)
    return np.median(times_ms(pan, 60))


def main():
    from PySide6.QtWidgets import QApplication

    before = None
    with open_window() as window:
        for seconds in LENGTHS_S:
            recording = simulate(seconds=seconds)
            now = cost(recording)
            figure = f"{now[0]:.0f} ms, {now[1]:.0f} MB"
            if before is None:
                print(f"      Analysis of {seconds} s: {figure}")
            else:
                growth = now / before
                figure += f"; {growth[0]:.1f} and {growth[1]:.1f} times the last"
                report(f"Analysis of {seconds} s", figure, "10 times", growth.max() <= 10 * SCATTER)
            before = now
            view = review(window, recording).overview
            near, far = (panning_ms(view, QApplication.instance(), s) for s in (15, seconds / 2))
            figure = f"{near:.1f} ms a frame over 15 s, {far:.1f} over half of it"
            report(f"Panning {seconds} s", figure, "60 a second", max(near, far) <= FRAME_MS)


if __name__ == "__main__":
    main()
