"""Runoff: mean pressure over tau, in mmHg/s. Multiplied by compliance, it is cardiac output."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from core.cardiac.arx import fit_models, select_model
from core.cardiac.response import impulse_response
from core.cardiac.results import ImpulseResponse
from core.cardiac.two_pass import two_pass_response
from core.cardiac.wave.calibration import (
    USUAL_FORM_FACTOR,
    cuff_calibration,
    has_scale,
    in_mmhg,
    needs_cuff,
)
from core.cardiac.wave.reading import SiteWave, read_wave
from core.cardiac.wave.sites import CUFF_HOLDS_S, DECAY_RATE_HZ, later_wave, opening_wave
from core.cardiac.wave.spans import (
    Spans,
    Unmeasurable,
    heartbeat_spans,
    mean_rate_bpm,
    usable_spans,
)
from core.inputs.recording import OPTICAL_ROLES, SITES
from core.reasons.cardiac import NEEDS_CUFF, NO_USABLE_PULSE, STALE_CUFF
from core.results.timing import Timing

MINUTE_S = 60.0
# When tau varies this much between the model orders, it counts no more than the pulse pressure.
EVEN_SPREAD = 0.08
USUAL_AMPLIFICATION = 1.2  # the cuff's pulse pressure over the carotid's
ARTERIAL_REACH = 0.75  # pulse heights beyond the average beat; further out, the line is at fault
# Reflections grow, and mean pressure falls, away from the heart. A PPG only ever stands alone.
SITE_TRUST = {
    "carotid": 1.0,
    "brachial": 0.5,
    "radial": 0.5,
    "femoral": 0.2,
    "pedal": 0.1,
    "ppg": 1.0,
}


@dataclass(frozen=True, eq=False)
class Runoff:
    """What one site shows in one stretch.

    `pulse_mmhg_s` is a second opinion that needs no model: pulse pressure x heart rate, with the
    pulse pressure worked out from mean and diastolic, which are the same at every site.
    `pulse_share` is how far that counts, because tau is in doubt; with no `response` it is 1.
    """

    site: str
    spans: Spans
    mean_mmhg: float
    response: ImpulseResponse | None
    pulse_mmhg_s: float
    pulse_share: float

    @property
    def decay_mmhg_s(self) -> float:
        if self.response is None:
            return self.pulse_mmhg_s
        return self.mean_mmhg / self.response.tau_s

    @property
    def mmhg_s(self) -> float:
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


def measure_stretches(timing: Timing) -> list[Stretch]:
    """Every pressure site in every minute, and the PPG only if none of them gives anything.

    A last part of under half a minute joins the one before.
    """
    duration_s = timing.signals.duration_s
    count = round(duration_s / MINUTE_S) if duration_s >= 2 * MINUTE_S else 1
    edges_s = [*(MINUTE_S * minute for minute in range(count)), duration_s]
    stretches = [Stretch(*edges) for edges in pairwise(edges_s)]
    for name in SITES:
        if name in timing.sites:
            _measure_site(timing, name, stretches)
    has_ppg = any(timing.signals.channel(role) for role in OPTICAL_ROLES)
    if has_ppg and not any(stretch.runoffs for stretch in stretches):
        _measure_site(timing, "ppg", stretches)
    return stretches


def _measure_site(timing: Timing, name: str, stretches: list[Stretch]) -> None:
    try:
        if len(stretches) == 1 and name != "ppg":
            stretches[0].runoffs.append(_runoff(timing, name, opening_wave(timing, name)))
        else:
            _measure_each(timing, name, stretches)
    except Unmeasurable as refusal:
        for stretch in stretches:
            stretch.reasons[name] = refusal.reason


def _measure_each(timing: Timing, name: str, stretches: list[Stretch]) -> None:
    """Raises only for what spoils every stretch."""
    # Red and infrared get no feet of their own.
    spans = usable_spans(timing, name) if name in timing.sites else heartbeat_spans(timing)
    if not has_scale(timing, name):
        raise Unmeasurable(NEEDS_CUFF)
    lapses_s = spans.starts_s[0] + CUFF_HOLDS_S if needs_cuff(timing, name) else np.inf
    for stretch in stretches:
        try:
            if stretch.start_s + MINUTE_S / 2 > lapses_s:
                raise Unmeasurable(STALE_CUFF.filled(minutes=CUFF_HOLDS_S / MINUTE_S))
            within = spans.between(stretch.start_s, stretch.end_s)
            if name == "ppg":
                stretch.runoffs.append(_ppg_runoff(timing, within))
            else:
                stretch.runoffs.append(_runoff(timing, name, later_wave(timing, name, within)))
        except Unmeasurable as refusal:
            stretch.reasons[name] = refusal.reason


def _ppg_runoff(timing: Timing, spans: Spans) -> Runoff:
    """The cuff's pulse pressure at the PPG's rate.

    Beside arterial lines, every use of the PPG's shape agreed worse than that, and a monitor's
    filters often left no decay to fit. The two-pass fit takes the shape, as the patent does.
    """
    cuff = cuff_calibration(timing)
    if cuff is None:
        raise Unmeasurable(NEEDS_CUFF)
    rate_bpm = mean_rate_bpm(timing, spans.starts_s[0], spans.ends_s[-1])
    if rate_bpm is None:
        raise Unmeasurable(NO_USABLE_PULSE.filled(site="ppg"))
    pulse_mmhg = (cuff.systolic_mmhg - cuff.diastolic_mmhg) / USUAL_AMPLIFICATION
    response = None
    if timing.settings.decay_fit == "two-pass":
        wave = read_wave(timing, "ppg", spans, DECAY_RATE_HZ)
        response = two_pass_response(wave.scaled(cuff.diastolic_mmhg, cuff.mean_mmhg))
    pulse_share = 1.0 if response is None else 0.0
    return Runoff("ppg", spans, cuff.mean_mmhg, response, pulse_mmhg * rate_bpm / 60, pulse_share)


def _runoff(timing: Timing, name: str, wave: SiteWave) -> Runoff:
    wave = in_mmhg(wave, timing, name)
    pulse_mmhg_s = (wave.mean - wave.diastolic) / USUAL_FORM_FACTOR / wave.period_s
    mean_mmhg = wave.mean if needs_cuff(timing, name) else _line_mean_mmhg(wave)
    if timing.settings.decay_fit == "two-pass":
        return Runoff(name, wave.spans, mean_mmhg, two_pass_response(wave), pulse_mmhg_s, 0.0)
    model, spread = select_model(fit_models(wave))
    pulse_share = spread**2 / (spread**2 + EVEN_SPREAD**2)
    return Runoff(name, wave.spans, mean_mmhg, impulse_response(model), pulse_mmhg_s, pulse_share)


def _line_mean_mmhg(wave: SiteWave) -> float:
    """The mean over all beats, since those left out ejected blood too, but not over a flush."""
    first, last = wave.times_s.searchsorted((wave.spans.starts_s[0], wave.spans.ends_s[-1]))
    pressure = wave.wave[first:last]
    reach = ARTERIAL_REACH * np.ptp(wave.beat)
    arterial = (pressure > wave.diastolic - reach) & (pressure < wave.systolic + reach)
    return float(pressure[arterial].mean())
