"""Runoff: mean pressure over tau, in mmHg/s. Multiplied by compliance, it is cardiac output."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from core.cardiac.arx import fit_models, select_model
from core.cardiac.pulse import (
    CUFF_HOLDS_S,
    FORM_FACTOR,
    SiteWave,
    cuff_mmhg,
    in_mmhg,
    read_pulse,
    site_channel,
)
from core.cardiac.response import impulse_response
from core.cardiac.results import ImpulseResponse
from core.cardiac.spans import Spans, Unmeasurable, usable_spans
from core.reasons.cardiac import NEEDS_CUFF, STALE_CUFF
from core.results.timing import Timing

MINUTE_S = 60.0
DECAY_RATE_HZ = 100.0
# When tau varies this much between the model orders, it counts no more than the pulse pressure.
EVEN_SPREAD = 0.08
ARTERIAL_REACH = 0.75  # pulse heights beyond the average beat; further out, the line is at fault
# Reflections grow, and mean pressure falls, away from the heart.
SITE_TRUST = {"carotid": 1.0, "brachial": 0.5, "radial": 0.5, "femoral": 0.2, "pedal": 0.1}


@dataclass(frozen=True, eq=False)
class Runoff:
    """What one site shows in one stretch.

    `pulse_mmhg_s` is a second opinion that needs no model: pulse pressure x heart rate, with the
    pulse pressure worked out from mean and diastolic, which are the same at every site.
    `spread` is the SD of log tau over the acceptable model orders.
    """

    site: str
    spans: Spans
    mean_mmhg: float
    response: ImpulseResponse
    pulse_mmhg_s: float
    spread: float

    @property
    def decay_mmhg_s(self) -> float:
        return self.mean_mmhg / self.response.tau_s

    @property
    def pulse_share(self) -> float:
        return self.spread**2 / (self.spread**2 + EVEN_SPREAD**2)

    @property
    def mmhg_s(self) -> float:
        """The decay's value, drawn toward the pulse pressure's as far as tau is in doubt."""
        return self.decay_mmhg_s + self.pulse_share * (self.pulse_mmhg_s - self.decay_mmhg_s)

    @property
    def seconds(self) -> float:
        return float(self.spans.lengths_s.sum())

    @property
    def trust(self) -> float:
        return SITE_TRUST[self.site] * (1 - self.pulse_share / 2)


@dataclass(frozen=True, eq=False)
class Stretch:
    """A minute, or the whole of a short recording: each site's runoff, or why it has none."""

    start_s: float
    end_s: float
    runoffs: list[Runoff] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)


def pressure_sites(timing: Timing) -> list[str]:
    return [name for name in SITE_TRUST if name in timing.sites]


def measure_stretches(timing: Timing) -> list[Stretch]:
    """Every site in every minute. A last part of under half a minute joins the one before."""
    duration_s = timing.recording.duration_s
    count = round(duration_s / MINUTE_S) if duration_s >= 2 * MINUTE_S else 1
    edges_s = [*(MINUTE_S * minute for minute in range(count)), duration_s]
    stretches = [Stretch(*edges) for edges in pairwise(edges_s)]
    for name in pressure_sites(timing):
        try:
            _measure_site(timing, name, stretches)
        except Unmeasurable as refusal:
            for stretch in stretches:
                stretch.reasons[name] = refusal.reason
    return stretches


def _measure_site(timing: Timing, name: str, stretches: list[Stretch]) -> None:
    spans = usable_spans(timing, name)
    from_cuff = not site_channel(timing, name).calibrated
    if from_cuff and cuff_mmhg(timing.subject) is None:
        raise Unmeasurable(NEEDS_CUFF)
    for stretch in stretches:
        if from_cuff and stretch.start_s + MINUTE_S / 2 > spans.starts_s[0] + CUFF_HOLDS_S:
            stretch.reasons[name] = STALE_CUFF.filled(minutes=CUFF_HOLDS_S / MINUTE_S)
            continue
        try:
            within = spans.between(stretch.start_s, stretch.end_s)
            stretch.runoffs.append(_runoff(timing, name, within))
        except Unmeasurable as refusal:
            stretch.reasons[name] = refusal.reason


def _runoff(timing: Timing, name: str, spans: Spans) -> Runoff:
    pulse = in_mmhg(read_pulse(timing, name, spans, DECAY_RATE_HZ), timing, name)
    model, spread = select_model(fit_models(pulse))
    response = impulse_response(model)
    pulse_mmhg_s = (pulse.mean - pulse.diastolic) / FORM_FACTOR / pulse.period_s
    mean_mmhg = _line_mean_mmhg(pulse) if site_channel(timing, name).calibrated else pulse.mean
    return Runoff(name, pulse.spans, mean_mmhg, response, pulse_mmhg_s, spread)


def _line_mean_mmhg(pulse: SiteWave) -> float:
    """The mean over all beats, since those left out ejected blood too, but not over a flush."""
    first, last = pulse.times_s.searchsorted((pulse.spans.starts_s[0], pulse.spans.ends_s[-1]))
    wave = pulse.wave[first:last]
    reach = ARTERIAL_REACH * np.ptp(pulse.beat)
    arterial = (wave > pulse.diastolic - reach) & (wave < pulse.beat.max() + reach)
    return float(wave[arterial].mean())
