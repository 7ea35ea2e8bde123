"""Speed of the R-peak, rhythm, sound, notch and PPG steps: `python -m tests.benchmarks.heartbeats`.

Simulated signals; the least CPU time of several runs.
"""

import time
import timeit
import tracemalloc

import numpy as np

from core.detection.heart_sounds import find_heart_sounds
from core.detection.notch import find_notches
from core.detection.qrs.r_peaks import find_r_peaks
from core.detection.rhythm import judge_rhythm
from core.ppg import WindowStream
from device.simulator import SimulatedPerson, simulate, truth


def cpu_ms(work, repeat=5):
    return 1000 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeat))


def peak_mb(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measurement():
    wave = {c.role: c.samples for c in simulate().channels}
    known = truth()
    r_s = known.r_peaks_s
    none = np.zeros(known.r_peaks_s.size, bool)
    for name, work, aim_ms in (
        ("R peaks", lambda: find_r_peaks(wave["ecg"], 2000, pulse_times_s=r_s + 0.2), 3),
        ("Rhythm", lambda: judge_rhythm(r_s, none, none), 0.3),
        ("Heart sounds", lambda: find_heart_sounds(wave["pcg"], 2000, r_s), 3),
        ("Notch", lambda: find_notches(wave["carotid"], 2000, known.feet_s["carotid"]), 1),
    ):
        print(f"{name}, 10 s at 2 kHz: {cpu_ms(work, 50):.2f} ms (aim about {aim_ms})")


def long_recordings():
    recording = simulate(SimulatedPerson(ectopic_every=20, noise=4), 300, rate_hz=360, ppg=True)
    ecg, ppg = (recording.channel(role).samples for role in ("ecg", "ppg"))
    for hours in (1, 24):
        samples = np.tile(ecg.astype(np.float32), 12 * hours)

        def find(samples=samples):
            find_r_peaks(samples, 360)

        print(
            f"R peaks, {hours} h: {cpu_ms(find, 1) / hours:.0f} ms an hour, {peak_mb(find):.0f} MB"
        )
    for minutes in (5, 30):

        def stream(minutes=minutes):
            windows = WindowStream({"ecg": 360, "ppg": 360})
            for second in range(60 * minutes):
                part = slice(second % 300 * 360, (second % 300 + 1) * 360)
                windows.push({"ecg": ecg[part], "ppg": ppg[part]})

        speed = 60_000 * minutes / cpu_ms(stream, 1)
        print(f"PPG stream, {minutes} min: {speed:.0f} times real time, {peak_mb(stream):.1f} MB")


def main():
    measurement()
    long_recordings()


if __name__ == "__main__":
    main()
