"""The steady beat at each site, in mmHg.

Every site ends diastole on one Windkessel decay towards 0 mmHg, and has the cuff's diastolic and
mean pressure. Systole, where the ejected and reflected waves ride on that decay, is drawn through
knots and then smoothed. All sites share one upstroke, scaled, so that a filter moves their feet
alike.
"""

from dataclasses import dataclass

import numpy as np

from core.support.arrays import Floats
from device.simulator.person import SimulatedPerson

POINTS_PER_BEAT = (
    8192  # a beat; about 0.1 ms apart, so that interpolation leaves no steps at 10 kHz
)
SIMULATED_EJECTION_S = 0.305  # at 60 bpm
UPSTROKE_SD_S = 0.023  # of the Gaussian that rounds the upstroke, at 60 bpm
FINGER_ROUNDING = 1.4  # small vessels round the pulse further
ROUNDS = 8  # of adjusting a shape, which leaves its mean within 0.05 mmHg
# Peak as a share of the cuff's pulse pressure; then, in ejection times, when the wave turns down,
# has its trough, and has rejoined the decay.
OUTER_SITES = {
    "radial": (1.0, 0.34, 1.04, 1.36),
    "femoral": (0.98, 0.46, 1.1, 1.5),
    "pedal": (1.06, 0.41, 1.05, 1.5),
    "ppg": (0.95, 0.46, 1.0, 1.45),
}


@dataclass(frozen=True, eq=False)
class Shapes:
    """One period for each site, from just before its upstroke, at `times_s`."""

    times_s: Floats
    pressures_mmhg: dict[str, Floats]
    tau_s: float
    ejection_s: float  # carotid foot to the lowest point of the notch


def tangent_foot_s(times_s: Floats, wave: Floats) -> float:
    """Where the tangent at the steepest point meets the level of the minimum before it."""
    slopes = (wave[1:] - wave[:-1]) / (times_s[1] - times_s[0])
    at = int(slopes.argmax())
    return float(times_s[at] - (wave[at] - wave[: at + 1].min()) / slopes[at])


def steady_shapes(person: SimulatedPerson) -> Shapes:
    drawing = _Drawing(person)
    carotid = drawing.carotid()
    pressures = {"carotid": carotid, **{site: drawing.outer(site) for site in OUTER_SITES}}
    times_s = drawing.times_s
    near_notch = np.abs(times_s - drawing.ejection_s) < 0.025 * person.pace
    notch_s = float(times_s[near_notch][carotid[near_notch].argmin()])
    return Shapes(times_s, pressures, drawing.tau_s, notch_s - tangent_foot_s(times_s, carotid))


class _Drawing:
    """Time runs from about the foot. `carotid` comes first, since it settles the decay."""

    def __init__(self, person: SimulatedPerson) -> None:
        self.person = person
        self.ageing = float(np.clip((person.age_years - 20) / 60, 0, 1))
        self.ejection_s = SIMULATED_EJECTION_S * person.pace
        self.sd_s = UPSTROKE_SD_S * person.pace
        self.step_s = 1.25 * self.sd_s  # a rounded step's tangent foot lies this far before it
        self.times_s = (
            np.arange(POINTS_PER_BEAT) * person.period_s / POINTS_PER_BEAT - 4 * self.sd_s
        )
        self.floor_mmhg = float(person.dbp_mmhg)  # the decay's level at the next foot
        self.tau_s = 1.0

    def carotid(self) -> Floats:
        """With age the reflected second peak outgrows the first, and the notch falls."""
        person = self.person
        first = 1 - 0.4 * self.ageing
        second = 0.88 + 0.2 * self.ageing
        tallest = max(first, second)
        first /= tallest
        second /= tallest
        notch = 0.72 - 0.12 * self.ageing
        height = 0.8 * person.pulse_pressure_mmhg
        shoulder = min(first, 0.8 * first + 0.2 * second) - 0.02
        for _ in range(ROUNDS):
            fall = np.log(1 + notch * height / self.floor_mmhg)
            self.tau_s = float((person.period_s - self.ejection_s) / fall)
            knots = {0.34: first, 0.44: shoulder, 0.64: second, 0.78: 0.97 * second}
            wave = self._through({at: height * level for at, level in knots.items()}, 1.0)
            wave += height * (0.03 * self._bump(1.13, 0.06) - 0.11 * self._bump(1.0, 0.028))
            height *= (person.mean_mmhg - person.dbp_mmhg) / (wave.mean() - wave.min())
            self.floor_mmhg += person.dbp_mmhg - wave.min()
        return wave

    def outer(self, site: str) -> Floats:
        """An amplified early peak, paid for by a trough that keeps the mean pressure."""
        person = self.person
        peak, turn_at, trough_at, rejoin_at = OUTER_SITES[site]
        # A fast heart leaves less of diastole for the wave to settle in.
        room = min(1.0, 0.7 * (person.period_s / self.ejection_s - 1))
        turn_at = 0.34 + (turn_at - 0.34) * room**2
        trough_at = 1 + (trough_at - 1) * room
        rejoin_at = 1 + (rejoin_at - 1) * room
        rounding = FINGER_ROUNDING if site == "ppg" else 1.0
        peak_mmhg = peak * person.pulse_pressure_mmhg
        height = peak_mmhg
        trough = 0.4 * height
        for _ in range(ROUNDS):
            fall = height - trough
            knots = {0.34: height, turn_at: height, trough_at: trough}
            if site == "radial":
                shoulder = trough + (0.28 + 0.4 * self.ageing * room**2) * fall
                knots |= {0.58: shoulder + 0.1 * fall, 0.68: shoulder + 0.03 * fall, 0.78: shoulder}
            wave = self._through(knots, rejoin_at, rounding)
            height += person.dbp_mmhg + peak_mmhg - wave.max()
            trough += (person.mean_mmhg - wave.mean()) * person.period_s / (0.55 * self.ejection_s)
        return wave

    def _through(self, knots: dict[float, float], rejoin_at: float, rounding: float = 1) -> Floats:
        """A step up, straight lines through the knots (mmHg above the floor), then the decay."""
        times_s = self.times_s
        period_s = self.person.period_s
        before = self.floor_mmhg * np.exp(-times_s / self.tau_s)
        decay = before * np.exp(period_s / self.tau_s)
        rejoin_s = rejoin_at * self.ejection_s
        ats, levels = zip(*sorted(knots.items()), strict=True)
        systole = self.floor_mmhg + np.interp(
            times_s,
            [self.step_s, *(at * self.ejection_s for at in ats), rejoin_s],
            [0.92 * levels[0], *levels, np.interp(rejoin_s, times_s, decay) - self.floor_mmhg],
        )
        wave = np.select([times_s < self.step_s, times_s < rejoin_s], [before, systole], decay)
        spread = (
            2
            * np.pi
            * np.fft.rfftfreq(POINTS_PER_BEAT, period_s / POINTS_PER_BEAT)
            * self.sd_s
            * rounding
        )
        return np.fft.irfft(np.fft.rfft(wave) * np.exp(-0.5 * np.minimum(spread, 30) ** 2))

    def _bump(self, at: float, width: float) -> Floats:
        distance = np.abs(self.times_s / self.ejection_s - at) / width
        return np.exp(-0.5 * np.minimum(distance, 30) ** 2)
