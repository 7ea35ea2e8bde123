"""Speed of cardiac output, the contour and aortic pressure, and how it grows with length."""

import time
import timeit
import tracemalloc
from dataclasses import replace

import numpy as np

from core.analysis import analyze
from core.inputs.recording import Recording
from device.simulator import SimulatedPerson, simulate


def cpu_s(timing, repeat):
    """The least of several runs."""
    timer = timeit.Timer(lambda: estimates(timing), timer=time.process_time)
    return min(timer.repeat(repeat, number=1))


def estimates(timing):
    """On a copy, since an analysis keeps what it has worked out."""
    fresh = replace(timing)
    return fresh.cardiac_output, fresh.contour, fresh.central


def main():
    person = SimulatedPerson(calibrated=True, heart_rate_bpm=60, variability=0, drift=0)
    short = analyze(simulate(), person.subject())
    print(f"10 s, four sites at 2 kHz: {1000 * cpu_s(short, 200):.1f} ms")
    minute = [c for c in simulate(person, 60, rate_hz=125).channels if c.role in ("ecg", "radial")]
    for minutes in (15, 150, 1440):
        channels = [
            replace(channel, samples=np.tile(channel.samples, minutes)) for channel in minute
        ]
        timing = analyze(Recording(channels), person.subject())
        seconds = cpu_s(timing, 2)
        tracemalloc.start()
        answered = sum(point.l_min is not None for point in estimates(timing)[0].trend)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"{minutes} minutes of one line at 125 Hz, {answered} answered: {seconds:.2f} s, "
            f"{peak_mb:.1f} MB"
        )


if __name__ == "__main__":
    main()
