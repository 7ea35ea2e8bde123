"""The public pressure waves that cardiac output and aortic pressure are checked on."""

import csv
from dataclasses import dataclass, replace

import numpy as np

from core.formats import read_recording
from core.inputs.recording import Channel, Recording
from core.inputs.subject import Subject

VIRTUAL_RATE_HZ = 500
MIMIC_LINES = ("041s", "mixedsignals", "3975656_0015", "03700181")


def read_rows(path):
    with path.open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def pressures(rate_hz, **waves):
    return Recording([Channel(role, wave, rate_hz, role, "mmHg") for role, wave in waves.items()])


def as_tonometers(recording):
    return Recording([replace(c, unit="V") if c.calibrated else c for c in recording.channels])


@dataclass
class VirtualSubject:
    """One adult of the Pulse Wave Database: its row of truth.csv, and a cycle for each site."""

    row: dict
    cycles: dict

    def recording(self, *sites):
        """Ten seconds in mmHg, with a little noise."""
        random = np.random.default_rng(int(self.row["subject"]))
        length = min(self.cycles[site].size for site in sites)
        waves = {}
        for site in sites:
            delay = round(float(self.row[f"onset_{site}_ms"]) / 1000 * VIRTUAL_RATE_HZ)
            index = np.arange(10 * VIRTUAL_RATE_HZ) - delay
            waves[site] = self.cycles[site][index % length] + random.normal(0, 0.2, index.size)
        return pressures(VIRTUAL_RATE_HZ, **waves)

    @property
    def subject(self):
        paths_cm = {"aortic": 100 * float(self.row["path_cf_m"])}
        age_years = float(self.row["age"])
        return Subject(age_years=age_years, height_cm=175, weight_kg=75, paths_cm=paths_cm)

    @property
    def cuff(self):
        arm = self.cycles["brachial"]
        return {"sbp_mmhg": float(arm.max()), "dbp_mmhg": float(arm.min())}

    @property
    def flow_l_min(self):
        return float(self.row["sv_ml"]) * float(self.row["hr_bpm"]) / 1000


def virtual_subjects(folder):
    waves = np.load(folder / "waves.npz")
    for row in read_rows(folder / "truth.csv"):
        if f"carotid_{row['subject']}" in waves:
            sites = ("carotid", "brachial", "femoral")
            yield VirtualSubject(row, {site: waves[f"{site}_{row['subject']}"] for site in sites})


def monitored_patients(data):
    """Real recordings with an ECG, an arterial line taken as the radial, and perhaps a PPG."""
    recordings = {}
    for name in ("sample_record", "sample_record2"):
        waves = np.load(data / "aarhus-ev1000" / f"{name}.npz")
        tracks = (("ECG_II", "ecg", ""), ("ABP", "radial", "mmHg"), ("PLETH", "ppg", ""))
        recordings[name] = Recording(
            [Channel(key, waves[key], float(waves[f"{key}_fs"]), *rest) for key, *rest in tracks]
        )
    for name in MIMIC_LINES:
        path = data / "mimic" / f"{name}.hea"
        recordings[name] = read_recording(path, channels={"radial": "ABP"})
    return recordings


def half_minutes(recording, *roles):
    """The start of each minute, and these channels over its first half."""
    for start_s in range(0, max(int(recording.duration_s) - 30, 1), 60):
        channels = []
        for channel in map(recording.channel, roles):
            first = round(start_s * channel.rate_hz)
            last = round((start_s + 30) * channel.rate_hz)
            channels.append(replace(channel, samples=channel.samples[first:last]))
        yield start_s, Recording(channels)
