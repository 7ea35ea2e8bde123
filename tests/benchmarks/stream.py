"""Thirty minutes at 2 kHz in real time with the window open: lost samples and memory (Linux)."""

import os
import sys
from pathlib import Path

import numpy as np

from device.simulator.signals import Signals
from tests.benchmarks.timing import open_window, report, spin

HALF_A_COUNT = 1e-4
SETTLED_MIN = 2
FLAT_MB = 10


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main():
    minutes = int(sys.argv[1]) if sys.argv[1:] else 30
    true = Signals()
    checked = 0
    wrong = 0
    held_mb = []
    with open_window() as window:
        window.workspace.records.preferences.set("hands_free", False)
        window.go("Measure")
        stream = window.screen_of("Measure").recorder.acquisition
        while checked < minutes * 60 * 2000:
            spin(5)
            got = stream.read(checked, stream.sample_count)
            wrong += int((~(np.abs(got - true.read(got.shape[1]).T) < HALF_A_COUNT)).sum())
            checked += got.shape[1]
            if checked >= SETTLED_MIN * 60 * 2000:
                held_mb.append(resident_mb())
    report(f"Values lost or changed in {minutes} min", f"{wrong} of {6 * checked}", "0", not wrong)
    figure = f"{held_mb[0]:.0f} MB after {SETTLED_MIN} min, {held_mb[-1]:.0f} MB at the end"
    report("Memory", figure, "flat", held_mb[-1] - held_mb[0] < FLAT_MB)


if __name__ == "__main__":
    main()
