"""Ten-second recordings whose aortic transit time is known for every beat.

A real ECG (PhysioNet 2016) fires the carotid and femoral pulses of a virtual subject (Pulse Wave
Database), and recorded noise (MIT-BIH Noise Stress Test Database) is laid over them. The data
folder holds these as `cinc2016`, `pwdb` and `nstdb`.
"""

import csv
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from core import Channel, Recording, Subject, read_recording
from core.detection.qrs.r_peaks import find_r_peaks
from core.support.filters import band_pass

RATE_HZ = 2000
TIMES_S = np.arange(10 * RATE_HZ) / RATE_HZ
SITES = ("carotid", "femoral")
SUBJECTS = 102  # as many as Lee and Im measured
ECG_SETTLES_S = 3
CYCLE_RATE_HZ = 500
SYSTOLE_S = 0.4  # keeps its shape, while diastole stretches to fill the beat
PRE_EJECTION_S = (0.06, 0.1)
BREATHS_HZ = (0.2, 0.3)
TRANSIT_SWING = 0.02  # with breathing
NOISE_BANDS_HZ = {"bw": (None, 1), "ma": (3, None), "em": (None, 15)}
BURST_S = 0.8


@dataclass(frozen=True)
class Tier:
    """Sizes are SDs or amplitudes, as shares of the pulse's height."""

    hiss: float = 0.002
    wander: float = 0
    muscle: float = 0
    hum: float = 0
    motion: float = 0  # one burst, at one site
    jugular: float = 0  # a wave that peaks `jugular_lead_s` before the carotid's upstroke
    jugular_lead_s: tuple[float, float] = (0.12, 0.14)
    rise_time_sd: float = 0  # from beat to beat, at each site on its own


TIERS = {
    "clean": Tier(),
    "bedside": Tier(hiss=0.004, wander=0.15, muscle=0.008, hum=0.005, jugular=0.04),
    "rough": Tier(hiss=0.008, wander=0.35, muscle=0.02, hum=0.02, jugular=0.1, motion=0.5),
    "varying": Tier(
        hiss=0.004,
        wander=0.15,
        muscle=0.008,
        hum=0.005,
        jugular=0.08,
        jugular_lead_s=(0.06, 0.16),
        rise_time_sd=0.05,
    ),
}


@dataclass(frozen=True)
class Trial:
    recording: Recording
    subject: Subject
    r_peaks_s: np.ndarray
    transit_ms: np.ndarray  # for each R peak


class Cohort:
    def __init__(self, data):
        with np.load(data / "pwdb" / "waves.npz") as waves:
            self._cycles = dict(waves)
        with open(data / "pwdb" / "truth.csv") as table:
            rows = list(csv.DictReader(table))
        self._people = [row for row in rows if f"carotid_{row['subject']}" in self._cycles]
        self._hearts = [_heart(header) for header in sorted((data / "cinc2016").glob("*.hea"))]
        self._noises = {}
        for name, band_hz in NOISE_BANDS_HZ.items():
            lead = read_recording(data / "nstdb" / f"{name}.hea", channels={"ecg": "1"}).channel(
                "ecg"
            )
            self._noises[name] = (band_pass(lead.samples, lead.rate_hz, *band_hz), lead.rate_hz)

    def trials(self, tier, seed=0):
        random = np.random.default_rng(seed)
        for number, pick in enumerate(random.permutation(len(self._people))[:SUBJECTS]):
            heart = self._hearts[number % len(self._hearts)]
            yield self._trial(self._people[pick], *heart, tier, random)

    def _trial(self, person, ecg, r_peaks_s, tier, random):
        breath_hz = random.uniform(*BREATHS_HZ)
        breath = np.sin(2 * np.pi * (breath_hz * r_peaks_s + random.random()))
        opening_s = r_peaks_s + random.uniform(*PRE_EJECTION_S) + 0.003 * breath
        usual_ms = float(person["tt_cf_foot_ms"])
        transit_ms = usual_ms * (1 + TRANSIT_SWING * breath)
        jolted = random.choice(SITES)
        channels = [ecg]
        for site in SITES:
            starts_s = opening_s + float(person[f"onset_{site}_ms"]) / 1000
            if site == "femoral":
                starts_s += (transit_ms - usual_ms) / 1000
            widths = 1 + tier.rise_time_sd * random.standard_normal(starts_s.size).clip(-2, 2)
            wave = _beats(self._cycles[f"{site}_{person['subject']}"], starts_s, widths)
            wave *= 1 + 0.3 * tier.wander * _tone(breath_hz, random)
            wave += self._disturbance(tier, random, jolted=site == jolted)
            if site == "carotid":
                wave += tier.jugular * _jugular(starts_s, tier, random)
            counts = np.round(random.uniform(500, 1500) * wave)
            channels.append(Channel(site, counts, RATE_HZ, site))
        subject = Subject(paths_cm={"aortic": 100 * float(person["path_cf_m"])})
        return Trial(Recording(tuple(channels)), subject, r_peaks_s, transit_ms)

    def _disturbance(self, tier, random, *, jolted):
        wave = tier.hiss * random.standard_normal(TIMES_S.size)
        wave += tier.hum * _tone(random.choice([50, 60]), random)
        wave += tier.wander * self._noise("bw", random) + tier.muscle * self._noise("ma", random)
        if jolted:
            from_middle = (TIMES_S - random.uniform(1, 9)) / (BURST_S / 2)
            wave += tier.motion * np.exp(-(from_middle**4)) * self._noise("em", random)
        return wave

    def _noise(self, name, random):
        """Ten seconds from anywhere in a noise record, with an SD of 1."""
        samples, rate_hz = self._noises[name]
        count = round(10 * rate_hz) + 2
        first = random.integers(samples.size - count)
        piece = CubicSpline(np.arange(count) / rate_hz, samples[first : first + count])(TIMES_S)
        return (piece - piece.mean()) / piece.std()


def _heart(header):
    """Ten seconds of a record's ECG, and its R peaks with a few more on each side."""
    whole = read_recording(header).channel("ecg")
    r_peaks_s = find_r_peaks(whole.samples, RATE_HZ).times_s - ECG_SETTLES_S
    samples = whole.samples[ECG_SETTLES_S * RATE_HZ :][: TIMES_S.size]
    return Channel("ecg", samples, RATE_HZ, "ecg"), r_peaks_s[r_peaks_s < 12]


def _beats(cycle, starts_s, widths):
    """The cycle, 1 high, begun anew at each start with its systole `widths` times as long."""
    cycle_s = np.arange(cycle.size + 1) / CYCLE_RATE_HZ
    closed = (np.append(cycle, cycle[0]) - cycle.min()) / np.ptp(cycle)
    beat = (np.searchsorted(starts_s, TIMES_S, "right") - 1).clip(0, starts_s.size - 2)
    since_s = TIMES_S - starts_s[beat]
    systole_s = SYSTOLE_S * widths[beat]
    diastole = (since_s - systole_s) / (np.diff(starts_s)[beat] - systole_s)
    late_s = SYSTOLE_S + diastole * (cycle_s[-1] - SYSTOLE_S)
    phase_s = np.where(since_s < systole_s, since_s / widths[beat], late_s)
    return CubicSpline(cycle_s, closed, bc_type="periodic")(phase_s)


def _jugular(starts_s, tier, random):
    peaks_s = starts_s - random.uniform(*tier.jugular_lead_s)
    bells = np.exp(-0.5 * ((TIMES_S[:, None] - peaks_s) / 0.035) ** 2)
    return bells @ random.uniform(0.3, 1.7, peaks_s.size)


def _tone(frequency_hz, random):
    return np.sin(2 * np.pi * (frequency_hz * TIMES_S + random.random()))
