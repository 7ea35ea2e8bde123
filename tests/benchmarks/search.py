"""How fast the records answer with 10,000 patients, and how much room a recording takes."""

import random
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np

from core.inputs.corrections import Correction
from core.records import Credentials, Patient, Records, Visit, codec
from device.simulator import simulate

PATIENTS = 10_000
SYLLABLES = ("ba", "ré", "mü", "lo", "zoë", "ki", "ßa", "가", "나", "다", "라", "마")
QUERIES = ("", "d", "demo", "zoe", "가나", "mu re", "N009999", "1970-01", "nobody")


def made_up(chance, number):
    words = ("".join(chance.choices(SYLLABLES, k=3)) for _ in range(2))
    born = date(1930, 1, 1) + timedelta(days=chance.randrange(27_000))
    name = f"Demo {' '.join(words)}"
    return Patient(name=name, record_number=f"N{number:06}", birth_date=born, demo=True)


def median_ms(work, repeats=21):
    """Elapsed time, which includes waiting for the disk and for other programs, then CPU time."""
    elapsed_s = []
    cpu_s = []
    for _ in range(repeats):
        start = time.perf_counter()
        cpu_start = time.process_time()
        work()
        elapsed_s.append(time.perf_counter() - start)
        cpu_s.append(time.process_time() - cpu_start)
    return 1000 * median(elapsed_s), 1000 * median(cpu_s)


def from_a_converter(seconds):
    """The simulator's signals on the grid of a 16-bit converter that they half fill."""
    recording = simulate(seconds=seconds)
    channels = []
    for channel in recording.channels:
        step = np.abs(channel.samples).max() / 2**14
        channels.append(replace(channel, samples=np.rint(channel.samples / step) * step))
    return replace(recording, channels=channels)


def show(what, figures_ms, bar_ms):
    print(f"{what:<48}{figures_ms[0]:7.1f} ms ({figures_ms[1]:4.1f} CPU)   bar {bar_ms} ms")


def measure_saving(records):
    visit = records.visits.add(Visit(patient_id=1))
    recording = from_a_converter(10)
    second = from_a_converter(1)
    save_ms = median_ms(lambda: records.recordings.add(visit.id, recording))
    show("Save 10 s, six channels at 2 kHz", save_ms, 100)
    capture_id = records.captures.begin(visit.id)
    append_ms = median_ms(lambda: records.captures.append(capture_id, second, keep_s=10))
    show("Journal 1 s of them", append_ms, 16)
    edits = [Correction("exclude", beat) for beat in range(200)]
    lengths = count(100)
    records.corrections.save(1, edits[: next(lengths)])
    correct_ms = median_ms(lambda: records.corrections.save(1, edits[: next(lengths)]))
    show("Save a correction after 100 others", correct_ms, 5)
    stored = sum(len(codec.pack(channel.samples)) for channel in recording.channels)
    samples = sum(channel.samples.size for channel in recording.channels)
    print(f"Stored size of 10 s: {stored / 1000:.0f} kB, {stored / samples:.2f} bytes a sample")


def measure(folder, credentials):
    def open_records():
        return Records(folder, credentials=credentials)

    opening = "Sign in, open and check" if credentials else "Open and check"
    show(opening, median_ms(lambda: open_records().close(), 5), 1000 if credentials else 100)
    with open_records() as records:
        search_ms = max(median_ms(lambda q=q: records.patients.search(q)) for q in QUERIES)
        show(f"Search, slowest of {len(QUERIES)} queries", search_ms, 50)
        typed = made_up(random.Random(1), PATIENTS)
        duplicates_ms = median_ms(lambda: records.patients.likely_duplicates(typed))
        show("Find likely duplicates", duplicates_ms, 50)
        measure_saving(records)


def main():
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Records(folder) as records, records.together():
            for number in range(PATIENTS):
                records.patients.add(made_up(chance, number))
        measure(folder, None)
        with Records(folder) as records:
            records.protect("Demo", "Demo password")
        print("Protected:")
        measure(folder, Credentials("Demo", "Demo password"))


if __name__ == "__main__":
    main()
