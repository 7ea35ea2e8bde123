"""Pressures whose cardiac output is known, and ways to spoil them."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.signal import lfilter

from core.analysis import analyze
from core.inputs.recording import SITES, Channel, Recording
from core.inputs.subject import Subject
from device.simulator import SimulatedPerson, simulate

RATE_HZ = 250
MEAN_MMHG = 90
RUN_IN_S = 20
BOX_SITES = ("carotid", "radial", "femoral", "pedal")
K = Subject(compliance_ml_per_mmhg=1.5)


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
