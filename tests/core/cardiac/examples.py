"""Pressures whose cardiac output is known, and ways to spoil them."""

from collections import namedtuple
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.signal import butter, lfilter

from core.analysis import analyze
from core.cardiac.wave.transfer import from_aorta
from core.inputs.recording import SITES, Channel, Recording
from core.inputs.subject import Subject
from device.simulator import SimulatedPerson, simulate

RATE_HZ = 250
MEAN_MMHG = 90
RUN_IN_S = 20
BOX_SITES = ("carotid", "radial", "femoral", "pedal")
K = Subject(compliance_ml_per_mmhg=1.5)
Band = namedtuple(
    "Band", "age height_cm weight_kg bpm pulse_mmhg mean_mmhg tau_s doppler_l_min k usual_pwv_m_s"
)
# Medians of 158 outpatients in four age bands (Mariscal-Harana et al. 2021, the hypertensive set).
OUTPATIENTS = (
    Band(28, 173, 78, 59, 41, 99, 2.37, 5.6, 2.13, 6.7),
    Band(42, 173, 86, 59, 47, 105, 2.02, 5.1, 1.77, 7.6),
    Band(58, 165, 76, 60, 51, 102, 2.01, 4.4, 1.57, 9.3),
    Band(71, 165, 65, 62, 53, 98, 1.68, 5.0, 1.39, 11.1),
)


def windkessel(tau_s=1.4, seconds=10, bpm=70, jitter=0.02, impedance=0.05, seed=0, rate_hz=RATE_HZ):
    """A three-element Windkessel's pressure in mmHg; `impedance` is a share of its resistance."""
    random = np.random.default_rng(seed)
    times_s = np.arange(-RUN_IN_S, seconds, 1 / rate_hz)
    count = int(2 * (seconds + RUN_IN_S) * bpm / 60)
    onsets_s = np.cumsum(60 / bpm * np.exp(jitter * random.standard_normal(count))) - RUN_IN_S - 3
    since_s = times_s - onsets_s[onsets_s.searchsorted(times_s) - 1]
    phase = (since_s / min(0.31 * (60 / bpm) ** 0.5, 0.36)).clip(0, 1)
    flow = np.sin(np.pi * phase**0.75)
    flow *= MEAN_MMHG / (1 + impedance) / flow.mean()
    decay = np.exp(-1 / rate_hz / tau_s)
    pressure = lfilter([1 - decay], [1, -decay], flow) + impedance * flow
    return (pressure + random.normal(0, 0.2, times_s.size))[times_s >= 0]


def line(wave, subject=K, *, unit="mmHg", role="carotid", rate_hz=RATE_HZ, corrections=()):
    """The analysis of one pulse on its own."""
    recording = Recording([Channel(role, wave, rate_hz, role, unit)])
    return analyze(recording, subject, corrections=corrections)


@cache
def box(seconds=10, **changes):
    """The analysis of the simulated box, with all that an operator would enter."""
    person = SimulatedPerson(**changes)
    return analyze(simulate(person, seconds, rate_hz=500), person.subject())


def high_passed(wave, corner_hz, rate_hz=500, order=1):
    """What an AC-coupled sensor gives, once it has settled."""
    settling = np.tile(wave - wave.mean(), 4)
    return lfilter(*butter(order, corner_hz, "high", fs=rate_hz), settling)[-wave.size :]


def adult_beat(bpm, pulse_mmhg, mean_mmhg, tau_s, site="carotid", rate_hz=500):
    """One cycle from its foot: an aortic systole with a late peak, then a decay with this tau."""
    times_s = np.arange(round(60 / bpm * rate_hz)) / rate_hz
    ejection_s = 0.32 * (60 / bpm) ** 0.5
    diastolic = mean_mmhg - 0.44 * pulse_mmhg
    decay = diastolic * (np.exp((times_s[-1] - times_s) / tau_s) - 1) / pulse_mmhg
    at_notch = np.interp(ejection_s, times_s, decay)
    knots = {0: 0, 0.06: 0.03, 0.3: 0.74, 0.4: 0.8, 0.68: 1, 0.82: 0.95, 1: at_notch - 0.05}
    systole = np.interp(times_s / ejection_s, list(knots), list(knots.values()))
    aortic = np.where(times_s < 1.06 * ejection_s, systole, decay)
    beat = from_aorta(aortic, rate_hz, site)
    beat = np.roll(beat, -int(beat[: beat.size // 3].argmin()))
    return mean_mmhg + pulse_mmhg * (beat - beat.mean()) / np.ptp(beat)


def entered(analysis, **changes):
    return analyze(analysis.recording, replace(analysis.subject, **changes))


def altered(analysis, change, roles=SITES):
    """The analysis after `change(samples, times_s, role)` has acted on some channels."""
    channels = [
        replace(c, samples=change(c.samples, np.arange(c.samples.size) / c.rate_hz, c.role))
        if c.role in roles
        else c
        for c in analysis.recording.channels
    ]
    return analyze(Recording(channels), analysis.subject)
