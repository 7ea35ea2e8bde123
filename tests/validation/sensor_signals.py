"""Stretches of public ECGs and pulses, for the validation of the sensors."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from core import Channel, read_recording

STRETCH_S = 10
STRETCHES_PER_SIGNAL = 6
ECG_LEADS = {"I", "II", "III", "V", "MCL1", "MLII", "V1", "V2", "V4", "V5", "ECG", "ECG_II"}
DATABASE_SITES = ("carotid", "brachial", "femoral")
REAL_PULSES = {"ABP", "PLETH", "Pleth"}


def real_stretches(data: Path, names: set[str]) -> Iterator[Channel]:
    files = [*data.glob("aarhus-ev1000/*.npz")]
    for folder in ("mitdb", "cinc2016", "mimic"):
        files += (data / folder).glob("*.hea")
    for file in sorted(files):
        for channel in read_recording(file).channels:
            size = round(STRETCH_S * channel.rate_hz)
            count = channel.samples.size // size
            if channel.name not in names or not count:
                continue
            for number in np.unique(np.linspace(0, count - 1, STRETCHES_PER_SIGNAL).astype(int)):
                samples = channel.samples[number * size : (number + 1) * size]
                if np.isfinite(samples).all() and np.ptp(samples):
                    yield Channel(
                        f"{file.stem} {channel.name}", samples, channel.rate_hz, "femoral"
                    )


def database_people(data: Path, every: int) -> Iterator[tuple[dict[str, np.ndarray], float]]:
    """Pulse Wave Database subjects: 10 s of each site at 1 kHz, and the aortic path in cm."""
    waves = np.load(data / "pwdb" / "waves.npz")
    with (data / "pwdb" / "truth.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if f"carotid_{row['subject']}" in waves]
    for row in rows[::every]:
        cycles = {site: waves[f"{site}_{row['subject']}"].astype(float) for site in DATABASE_SITES}
        period = min(map(len, cycles.values()))  # they can differ by a sample
        pulses = {}
        for site, whole in cycles.items():
            cycle = whole[:period]
            train = np.tile(cycle - cycle.mean(), 30)
            train = np.roll(resample_poly(train, 2, 1), round(float(row[f"onset_{site}_ms"])))
            pulses[site] = train[5000 : 5000 + 1000 * STRETCH_S] + cycle.mean()
        yield pulses, 100 * float(row["path_cf_m"])
