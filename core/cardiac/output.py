"""Cardiac output for each site, for each minute and overall."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from core.cardiac.compliance import body_surface_m2, find_compliance, likely_surface_m2
from core.cardiac.pulse import CUFF_HOLDS_S, site_channel
from core.cardiac.results import CardiacOutput, Compliance, OutputMinute, SiteOutput
from core.cardiac.runoff import (
    MINUTE_S,
    Runoff,
    Stretch,
    measure_stretches,
    pressure_sites,
)
from core.cardiac.spans import Unmeasurable, mean_rate_bpm
from core.errors import InputError, check_range
from core.inputs.recording import OPTICAL_ROLES
from core.inputs.subject import LIMITS
from core.reasons import cardiac as reasons
from core.reasons import code_of
from core.results.timing import Timing

L_MIN_PER_ML_S = 0.06
DYN_S_CM5_PER_WOOD_UNIT = 80.0
INDEX_LIMITS_L_MIN_M2 = (0.5, 10.0)  # from deep shock to hard exercise
LARGEST_STROKE_ML_M2 = 130.0  # about three times the usual
# Errors as SDs of the logarithm. With that of k, the first gives the 41% that pulse-contour
# monitors show against thermodilution. The second is a cuff's 5 mmHg in a pulse of 50.
METHOD_SD = 0.15
CUFF_SD = 0.10
PULSE_SD = 0.20  # added in full when the headline rests on pulse pressure alone
IRREGULAR_SD = 0.10  # a few uneven beats are a poor sample of the pulse
SITES_DISAGREE = 1.3  # highest over lowest; twice the 15% within which they should agree
NAMED_PULSE_SHARE = 0.05  # a smaller part in the headline is not worth a mention


def estimate_cardiac_output(timing: Timing) -> CardiacOutput:
    """Cardiac output as k x mean pressure / tau, after Korean patent 10-1901398.

    Each site gives its own tau from an ARX impulse response. The headline departs from the
    patent: it pools the sites, and leans on pulse pressure where tau is in doubt. A long
    recording gives the mean of its minutes. With no scale in mmHg, no k, an unstable fit or an
    implausible result there is a reason and no number.
    """
    stretches = measure_stretches(timing)
    pool = _Pool.of(stretches)
    mean_mmhg = pool.mean(lambda runoff: runoff.mean_mmhg) if pool.shares else None
    scale = _Scale.of(timing, mean_mmhg)
    trend = tuple(_trend_point(timing, one, scale) for one in stretches if len(stretches) > 1)
    result = CardiacOutput(
        mean_mmhg=mean_mmhg,
        compliance=scale.compliance,
        sites={n: _site_output(timing, n, stretches, pool, scale) for n in pressure_sites(timing)},
        trend=trend,
    )
    if mean_mmhg is None:
        reason = _why_none(timing, (why for one in stretches for why in one.reasons.values()))
        return replace(result, reason=reason, index_reason=reason)
    rate_bpm = _rate_bpm(timing, stretches)
    l_min, refusal = scale.flow(pool.mmhg_s, rate_bpm)
    result = replace(result, tau_s=mean_mmhg / pool.mmhg_s, reason=refusal, index_reason=refusal)
    if l_min is None or scale.compliance is None:
        return result
    surface_m2 = body_surface_m2(timing.subject)
    rhythm_sd = IRREGULAR_SD if timing.beats.irregular else 0.0
    factor = math.exp(
        1.96 * math.hypot(_signal_sd(result, pool), rhythm_sd, scale.compliance.log_sd)
    )
    return replace(
        result,
        l_min=l_min,
        range_l_min=(l_min / factor, l_min * factor),
        index_l_min_m2=l_min / surface_m2 if surface_m2 else None,
        index_reason=None if surface_m2 else reasons.NEEDS_BODY_SIZE,
        stroke_volume_ml=_stroke_volume_ml(l_min, rate_bpm),
        resistance_dyn_s_cm5=DYN_S_CM5_PER_WOOD_UNIT * mean_mmhg / l_min,
        basis=_basis(result, pool),
        notes=tuple(_notes(timing, result)),
        trend_note=_trend_note(result),
    )


def compliance_for_reference(timing: Timing, reference_l_min: float) -> float:
    """The k, in mL/mmHg, with which this recording gives the reference cardiac output.

    Raises InputError when the recording gives no tau, or the reference or k is implausible.
    """
    scale = _Scale(None, None, likely_surface_m2(timing.subject))
    stretches = measure_stretches(timing)
    pool = _Pool.of(stretches)
    if not pool.shares:
        reason = _why_none(timing, (why for one in stretches for why in one.reasons.values()))
        raise InputError(f"This recording cannot be calibrated. {reason}")
    limits = scale.limits_l_min(_rate_bpm(timing, stretches))
    check_range("For this patient, the reference cardiac output", reference_l_min, *limits, "L/min")
    compliance = reference_l_min / (L_MIN_PER_ML_S * pool.mmhg_s)
    _, low, high, unit = LIMITS["compliance_ml_per_mmhg"]
    if not low <= compliance <= high:
        raise InputError(
            f"{reference_l_min:g} L/min would need a compliance of {compliance:.2f} {unit}, "
            f"outside {low:g} to {high:g}. Check the reference value and the cuff pressure."
        )
    return compliance


@dataclass(frozen=True)
class _Pool:
    """Runoffs with their shares in a mean: minutes count by their length, sites by their trust."""

    shares: dict[Runoff, float]

    @classmethod
    def of(cls, stretches: Iterable[Stretch]) -> "_Pool":
        weights: dict[Runoff, float] = {}
        for runoffs in (stretch.runoffs for stretch in stretches if stretch.runoffs):
            seconds = max(runoff.seconds for runoff in runoffs)
            trusts = {runoff: runoff.trust * runoff.seconds for runoff in runoffs}
            weights |= {r: seconds * trust / sum(trusts.values()) for r, trust in trusts.items()}
        total = sum(weights.values())
        return cls({runoff: weight / total for runoff, weight in weights.items()})

    def mean(self, value: Callable[[Runoff], float]) -> float:
        return sum(share * value(runoff) for runoff, share in self.shares.items())

    @property
    def mmhg_s(self) -> float:
        return self.mean(lambda runoff: runoff.mmhg_s)


@dataclass(frozen=True)
class _Scale:
    """Turns a runoff into L/min. Without a compliance there is a `reason`."""

    compliance: Compliance | None
    reason: str | None
    surface_m2: float

    @classmethod
    def of(cls, timing: Timing, mean_mmhg: float | None) -> "_Scale":
        surface_m2 = likely_surface_m2(timing.subject)
        try:
            return cls(find_compliance(timing, mean_mmhg), None, surface_m2)
        except Unmeasurable as refusal:
            return cls(None, refusal.reason, surface_m2)

    def limits_l_min(self, rate_bpm: float | None) -> tuple[float, float]:
        low, high = INDEX_LIMITS_L_MIN_M2
        if rate_bpm:
            high = min(high, LARGEST_STROKE_ML_M2 * rate_bpm / 1000)
        return round(low * self.surface_m2, 1), round(high * self.surface_m2, 1)

    def flow(self, mmhg_s: float, rate_bpm: float | None) -> tuple[float | None, str | None]:
        """L/min, or else the reason."""
        if self.compliance is None:
            return None, self.reason
        l_min = L_MIN_PER_ML_S * self.compliance.ml_per_mmhg * mmhg_s
        low, high = self.limits_l_min(rate_bpm)
        if low <= round(l_min, 6) <= high:
            return l_min, None
        side = "low" if l_min < low else "high"
        return None, reasons.IMPLAUSIBLE_OUTPUT.filled(side=side, source=self.compliance.label)


def _site_output(
    timing: Timing, name: str, stretches: list[Stretch], pool: _Pool, scale: _Scale
) -> SiteOutput:
    from_cuff = not site_channel(timing, name).calibrated
    own = [runoff for runoff in pool.shares if runoff.site == name]
    if not own:
        reason = _why_none(timing, (stretch.reasons[name] for stretch in stretches))
        return SiteOutput(from_cuff=from_cuff, reason=reason)
    seconds = sum(runoff.seconds for runoff in own)
    alone = _Pool({runoff: runoff.seconds / seconds for runoff in own})
    mean_mmhg = alone.mean(lambda runoff: runoff.mean_mmhg)
    tau_s = mean_mmhg / alone.mean(lambda runoff: runoff.decay_mmhg_s)
    typical = min(own, key=lambda runoff: abs(runoff.response.tau_s - tau_s))
    beats = sum(runoff.spans.numbers.size for runoff in own)
    l_min, refusal = scale.flow(mean_mmhg / tau_s, 60 * beats / seconds)
    return SiteOutput(
        l_min=l_min,
        tau_s=tau_s,
        mean_mmhg=mean_mmhg,
        from_cuff=from_cuff,
        beats_used=beats,
        weight=sum(pool.shares[runoff] for runoff in own),
        response=typical.response,
        response_span_s=(float(typical.spans.starts_s[0]), float(typical.spans.ends_s[-1])),
        reason=refusal,
    )


def _trend_point(timing: Timing, stretch: Stretch, scale: _Scale) -> OutputMinute:
    rate_bpm = mean_rate_bpm(timing, stretch.start_s, stretch.end_s)
    point = OutputMinute(start_s=stretch.start_s, end_s=stretch.end_s, heart_rate_bpm=rate_bpm)
    if not stretch.runoffs:
        return replace(point, reason=_why_none(timing, stretch.reasons.values()))
    pool = _Pool.of([stretch])
    mean_mmhg = pool.mean(lambda runoff: runoff.mean_mmhg)
    l_min, reason = scale.flow(pool.mmhg_s, rate_bpm)
    return replace(
        point,
        l_min=l_min,
        stroke_volume_ml=_stroke_volume_ml(l_min, rate_bpm),
        mean_mmhg=mean_mmhg,
        tau_s=mean_mmhg / pool.mmhg_s,
        reason=reason,
    )


def _stroke_volume_ml(l_min: float | None, rate_bpm: float | None) -> float | None:
    if l_min is None or rate_bpm is None:
        return None
    return 1000 * l_min / rate_bpm


def _rate_bpm(timing: Timing, stretches: list[Stretch]) -> float | None:
    """The heart rate while cardiac output was measured."""
    if len(stretches) == 1:
        return timing.beats.heart_rate_bpm
    rates = [mean_rate_bpm(timing, one.start_s, one.end_s) for one in stretches if one.runoffs]
    known = [rate for rate in rates if rate]
    return sum(known) / len(known) if known else None


def _why_none(timing: Timing, refusals: Iterable[str]) -> str:
    """The commonest reason; that the cuff reading has lapsed never explains a whole recording."""
    counts = Counter(refusals)
    if counts:
        stale = reasons.STALE_CUFF.code
        return max(counts, key=lambda reason: (code_of(reason) != stale, counts[reason]))
    if any(timing.recording.channel(role) for role in OPTICAL_ROLES):
        return reasons.PPG_IS_NO_PRESSURE
    return reasons.NO_PRESSURE_PULSE


def _signal_sd(result: CardiacOutput, pool: _Pool) -> float:
    """All errors but k's: the method's, the cuff's, the fit's doubt, and the sites' scatter."""
    cuff_sd = CUFF_SD * sum(site.weight for site in result.sites.values() if site.from_cuff)
    doubt = PULSE_SD**2 * pool.mean(lambda runoff: runoff.pulse_share)
    flows = [
        (site.weight, math.log(site.mean_mmhg / site.tau_s / pool.mmhg_s))
        for site in result.sites.values()
        if site.mean_mmhg and site.tau_s
    ]
    return math.sqrt(METHOD_SD**2 + cuff_sd**2 + doubt + sum(w * off**2 for w, off in flows))


def _basis(result: CardiacOutput, pool: _Pool) -> str:
    *others, last = (name for name, site in result.sites.items() if site.weight)
    where = f"{', '.join(others)} and {last} arteries" if others else f"{last} artery"
    basis = f"Pressure decay at the {where}"
    if (share := pool.mean(lambda runoff: runoff.pulse_share)) >= NAMED_PULSE_SHARE:
        basis += f" ({1 - share:.0%}), with pulse pressure ({share:.0%})"
    if minutes := sum(point.tau_s is not None for point in result.trend):
        basis += f"; mean of {minutes} of {len(result.trend)} minutes"
    return basis


def _notes(timing: Timing, result: CardiacOutput) -> Iterator[str]:
    source = result.compliance.source if result.compliance else None
    if source == "age":
        yield "Compliance from age is a weak guess. An aortic PWV gives a closer estimate."
    if source in ("pwv", "age") and body_surface_m2(timing.subject) is None:
        yield "Height or weight is missing, so a usual build is assumed."
    if source == "pwv" and timing.segments["aortic"].quality.level == "poor":
        yield "The aortic PWV is of poor quality, and its error counts twice in cardiac output."
    if timing.beats.irregular:
        yield "The rhythm is irregular, so the estimate is less certain."
    flows = [s.mean_mmhg / s.tau_s for s in result.sites.values() if s.mean_mmhg and s.tau_s]
    if max(flows) > SITES_DISAGREE * min(flows):
        yield f"The sites differ by {max(flows) / min(flows) - 1:.0%}. Check each sensor's place."


def _trend_note(result: CardiacOutput) -> str | None:
    if not result.trend:
        return None
    if any(site.from_cuff and site.weight for site in result.sites.values()):
        return (
            "The pressure is assumed to stay at the cuff reading, for "
            f"{CUFF_HOLDS_S / MINUTE_S:.0f} minutes at most. The trend follows heart rate and "
            "pulse shape, and cannot show a change in pressure."
        )
    return (
        "Compliance is held at one value. Arteries stiffen as pressure rises, so the trend "
        "overstates a change that comes with a change in pressure."
    )
