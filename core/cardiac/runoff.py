"""Runoff: mean pressure over tau, in mmHg/s. Multiplied by compliance, it is cardiac output."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.cardiac.arx import LONGEST_MEMORY_S, fit_response
from core.cardiac.pulse import Spans, in_mmhg, read_pulse
from core.cardiac.results import ImpulseResponse
from core.recording import Channel
from core.subject import Subject

WORKING_RATE_HZ = 100.0
PULSE_SD = 0.15
LEAST_SD = 0.05
SITE_SD = {"carotid": 0.0, "brachial": 0.05, "radial": 0.05, "femoral": 0.1, "pedal": 0.15}


@dataclass(frozen=True, eq=False)
class Runoff:
    """What one site shows in one stretch of up to a minute and a half."""

    site: str
    span_s: tuple[float, float]
    beats_used: int
    mean_mmhg: float
    response: ImpulseResponse
    pulse_mmhg_s: float
    tau_sd: float

    @property
    def arx_mmhg_s(self) -> float:
        return self.mean_mmhg / self.response.tau_s

    @property
    def pulse_share(self) -> float:
        return self.tau_sd**2 / (self.tau_sd**2 + PULSE_SD**2)

    @property
    def mmhg_s(self) -> float:
        return float(self.arx_mmhg_s * (self.pulse_mmhg_s / self.arx_mmhg_s) ** self.pulse_share)

    @property
    def weight(self) -> float:
        return 1 / (LEAST_SD**2 + SITE_SD[self.site] ** 2 + self.pulse_share * PULSE_SD**2)


def measure_runoff(site: str, channel: Channel, spans: Spans, subject: Subject) -> Runoff:
    pulse = in_mmhg(read_pulse(channel, spans, WORKING_RATE_HZ, LONGEST_MEMORY_S), channel, subject)
    fit = fit_response(pulse)
    span_s = (float(pulse.spans.starts_s[0]), float(pulse.spans.ends_s[-1]))
    from_pulse = float(pulse.heights.sum() / pulse.lengths_s.sum())
    return Runoff(
        site, span_s, pulse.heights.size, pulse.mean, fit.response, from_pulse, fit.spread
    )


def pooled(runoffs: Sequence[Runoff], attribute: str) -> float:
    """The mean of one attribute, each site and stretch counting as far as it can be trusted."""
    return float(
        np.average([getattr(r, attribute) for r in runoffs], weights=[r.weight for r in runoffs])
    )
