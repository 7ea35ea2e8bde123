"""The noise-free ECG, heart sounds and pressures that a train of beats gives."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from core.support.arrays import Floats
from device.simulator.beats import R_TO_S1_S, Beat, breath
from device.simulator.person import SimulatedPerson
from device.simulator.shapes import Shapes, tangent_foot_s

BEFORE_R_S = 0.35  # no wave of a beat starts earlier than this, or ends later than the next
AFTER_R_S = 0.9
# Time from R in s, width in s, height in mV. Q and S balance, which keeps the peak at 0.
NORMAL_QRS = ((-0.027, 0.007, -0.12), (0.0, 0.0095, 1.0), (0.03, 0.008, -0.22))
ECTOPIC_QRS = ((0.0, 0.022, 1.3), (0.075, 0.022, -0.5))
# A spike as an amplifier widens it, its tail, and the wide complex that it starts.
PACED_QRS = ((-0.075, 0.003, 1.4), (-0.062, 0.008, -0.12), (0.0, 0.026, 1.0))
JUGULAR_WAVES = (  # a, c, the x descent, v and the y descent, at 60 bpm
    (-0.04, 0.04, 0.7),
    (0.12, 0.03, 0.25),
    (0.25, 0.06, -0.35),
    (0.44, 0.06, 0.35),
    (0.6, 0.06, -0.3),
)
WIDTH_FADES = (0.3, 0.85)  # in ejection times; a beat's own width is over before its notch
SOUND_S = 0.12


class Artery:
    """The pressure at one site: the sum of each beat's response, all on one decay."""

    def __init__(self, shapes: Shapes, site: str, first_foot_s: float) -> None:
        times_s = shapes.times_s
        steady = shapes.pressures_mmhg[site]
        self._tau_s = shapes.tau_s
        self._times_s = times_s - tangent_foot_s(times_s, steady)
        # One beat's response with the decay divided out, so it ends on a constant.
        undecayed = steady * np.exp(self._times_s / self._tau_s)
        self._response = undecayed - undecayed[0]
        self._settled_mmhg = float(undecayed[0])
        self._settled_s = first_foot_s
        self._beats: deque[tuple[float, float, float]] = deque()  # start, stroke and width
        full_s, over_s = np.multiply(WIDTH_FADES, shapes.ejection_s)
        lead_s = self._times_s[0]
        self._stretch_s = np.interp(
            self._times_s, [lead_s, lead_s / 2, full_s, over_s], [0, lead_s / 2, full_s, 0]
        )
        self._upstroke_s = np.linspace(0.6, -0.7, 160) * self._times_s[0]
        self._shift_s = 0.0

    def add(self, foot_s: float, stroke: float, width: float) -> None:
        """Place a beat so that the tangent foot of the summed pressure lies at `foot_s`.

        `width` is its upstroke's length, as a multiple of the usual one.
        """
        times_s = foot_s + self._upstroke_s
        earlier = self.pressure_mmhg(times_s)
        for _ in range(3):
            wave = earlier + stroke * self._one(times_s - (foot_s + self._shift_s), width)
            miss_s = foot_s - tangent_foot_s(times_s, wave)
            self._shift_s = min(max(self._shift_s + miss_s, -0.02), 0.02)
            if abs(miss_s) < 2e-4:
                break
        self._beats.append((foot_s + self._shift_s, stroke, width))

    def pressure_mmhg(self, times_s: Floats) -> Floats:
        wave = self._settled_mmhg * np.exp((self._settled_s - times_s) / self._tau_s)
        for start_s, stroke, width in self._beats:
            if start_s + self._times_s[0] < times_s[-1]:
                wave += stroke * self._one(times_s - start_s, width)
        return wave

    def settle(self, now_s: float) -> None:
        """Fold the beats that are pure decay by `now_s` into one number."""
        while self._beats and self._beats[0][0] + self._times_s[-1] < now_s:
            start_s, stroke, _ = self._beats.popleft()
            self._settled_mmhg *= math.exp((self._settled_s - start_s) / self._tau_s)
            self._settled_mmhg += stroke * self._response[-1]
            self._settled_s = start_s

    def _one(self, since_s: Floats, width: float) -> Floats:
        stretched_s = self._times_s + (width - 1) * self._stretch_s
        return np.interp(since_s, stretched_s, self._response) * np.exp(-since_s / self._tau_s)


def ecg_mv(person: SimulatedPerson, beats: Iterable[Beat], times_s: Floats) -> Floats:
    """P, Q, R, S and T as Gaussians. An irregular rhythm has no P wave, as in fibrillation."""
    pace = person.pace
    p_wave = () if person.irregular else ((-0.16 * pace, 0.022 * pace, 0.13),)
    normal = (*p_wave, *NORMAL_QRS, (0.27 * pace, 0.045 * pace, person.t_wave_mv))
    if person.paced:
        normal = (*PACED_QRS, (0.3 * pace, 0.055 * pace, -0.35))
    ectopic = (*ECTOPIC_QRS, (0.29 * pace, 0.055 * pace, -0.45))
    wave = np.zeros(times_s.size)
    for beat in beats:
        for delay_s, width_s, height_mv in ectopic if beat.ectopic else normal:
            _add_bell(wave, times_s, beat.r_s + delay_s, width_s, height_mv)
    return -wave if person.ecg_inverted else wave


def jugular(
    person: SimulatedPerson, beats: Iterable[Beat], times_s: Floats, *, whole: bool
) -> Floats:
    """The neck vein's pulse, about 1 high. Over the artery only its a wave is felt, 1 high."""
    waves = JUGULAR_WAVES if whole else ((*JUGULAR_WAVES[0][:2], 1.0),)
    pace = min(person.pace, 1)
    wave = np.zeros(times_s.size)
    for beat in beats:
        filling = 1 + 0.3 * min(person.variability, 1) * float(breath(person, beat.r_s))
        for delay_s, width_s, height in waves:
            _add_bell(wave, times_s, beat.r_s + delay_s * pace, width_s * pace, height * filling)
    return wave


def heart_sounds(
    person: SimulatedPerson, beats: Iterable[Beat], ejection_s: float, times_s: Floats
) -> Floats:
    """S1 and the shorter, higher S2, each a ringing that starts abruptly at its valve's closure."""
    wave = np.zeros(times_s.size)
    for beat in beats:
        for onset_s, pitch_hz, ring_s, loudness in (
            (beat.r_s + R_TO_S1_S * person.pace, 48, 0.02, 1.3),
            (beat.opening_s + ejection_s, 75, 0.013, 1.1),
        ):
            part, since_s = _span(times_s, onset_s, 0, SOUND_S)
            envelope = (1 - np.exp(-since_s / 0.003)) * np.exp(-since_s / (ring_s * person.pace))
            tone = np.sin(2 * np.pi * pitch_hz * since_s)
            wave[part] += loudness * beat.stroke * envelope * tone
    return wave


def _add_bell(wave: Floats, times_s: Floats, at_s: float, width_s: float, height: float) -> None:
    part, since_s = _span(times_s, at_s, -5 * width_s, 5 * width_s)
    wave[part] += height * np.exp(-0.5 * (since_s / width_s) ** 2)


def _span(times_s: Floats, at_s: float, from_s: float, to_s: float) -> tuple[slice, Floats]:
    part = slice(*times_s.searchsorted((at_s + from_s, at_s + to_s)))
    return part, times_s[part] - at_s
