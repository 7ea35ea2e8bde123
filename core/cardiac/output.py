"""Cardiac output for each site, for each minute and overall."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from core.cardiac import doubts
from core.cardiac.compliance import body_surface_m2, likely_surface_m2
from core.cardiac.pooling import L_MIN_PER_ML_S, FlowScale, RunoffPool, possible_l_min
from core.cardiac.results import CardiacOutput, OutputMinute, SiteOutput
from core.cardiac.runoff import Stretch, measure_stretches
from core.cardiac.wave.calibration import needs_cuff
from core.cardiac.wave.spans import mean_rate_bpm
from core.errors import InputError, check_range
from core.inputs.recording import PULSE_ROLES
from core.inputs.subject import LIMITS
from core.reasons import cardiac as reasons
from core.reasons import code_of
from core.results.catalogue import CARDIAC_OUTPUT
from core.results.gate import gated
from core.results.timing import Timing

DYN_S_CM5_PER_WOOD_UNIT = 80.0


def estimate_cardiac_output(timing: Timing) -> CardiacOutput:
    """Cardiac output as k x mean pressure / tau, after Korean patent 10-1901398.

    Each site gives its own tau from an ARX impulse response. The headline departs from the
    patent: it pools the sites, and leans on pulse pressure where tau is in doubt. A long
    recording gives the mean of its minutes. With no scale in mmHg, no k, a distorted wave, an
    unstable fit or an implausible result there is a reason and no number.
    """
    stretches = measure_stretches(timing)
    pool = RunoffPool.of(stretches)
    scale = FlowScale.of(timing, pool.mean_mmhg if pool.shares else None)
    tried = {runoff.site for runoff in stretches[0].runoffs} | set(stretches[0].reasons)
    names = [name for name in PULSE_ROLES if name in tried]
    output = CardiacOutput(
        compliance=scale.compliance,
        sites={name: _site_output(timing, name, stretches, pool, scale) for name in names},
        trend=tuple(_minute(timing, one, scale) for one in stretches if len(stretches) > 1),
        from_ppg=any(runoff.site == "ppg" for runoff in pool.shares),
        decay_fit=timing.settings.decay_fit,
    )
    if not pool.shares:
        reason = _why_none(why for one in stretches for why in one.reasons.values())
        return replace(output, reason=reason, index_reason=reason)
    output = replace(output, mean_mmhg=pool.mean_mmhg, tau_s=pool.tau_s)
    rate_bpm = _rate_bpm(timing, stretches)
    l_min, refusal = scale.flow(pool.mmhg_s, rate_bpm)
    if l_min is None:
        output = replace(output, reason=refusal, index_reason=refusal)
    else:
        output = _with_flow(timing, output, pool, l_min, rate_bpm)
    return gated(
        CARDIAC_OUTPUT,
        output,
        compliance=None,
        range_l_min=None,
        sites={},
        trend=(),
        notes=(),
        alarm=None,
    )


def compliance_for_reference(timing: Timing, reference_l_min: float) -> float:
    """The k, in mL/mmHg, with which this recording gives the reference cardiac output.

    Raises InputError when the recording gives no tau, or the reference or k is implausible.
    """
    stretches = measure_stretches(timing)
    pool = RunoffPool.of(stretches)
    if not pool.shares:
        reason = _why_none(why for one in stretches for why in one.reasons.values())
        raise InputError(f"This recording cannot be calibrated. {reason}")
    # The k is kept for all of the patient's recordings, so only the usual chain may set it.
    if timing.settings.decay_fit == "two-pass":
        raise InputError("The two-pass fit is for comparison. Choose the stabilised fit first.")
    if any(runoff.site == "ppg" for runoff in pool.shares):
        raise InputError("A PPG cannot set the compliance. Record a pressure pulse.")
    low, high = possible_l_min(likely_surface_m2(timing.subject), _rate_bpm(timing, stretches))
    limits = (math.ceil(10 * low) / 10, math.floor(10 * high) / 10)
    check_range("For this patient, the reference cardiac output", reference_l_min, *limits, "L/min")
    compliance = reference_l_min / (L_MIN_PER_ML_S * pool.mmhg_s)
    _, low, high, unit = LIMITS["compliance_ml_per_mmhg"]
    if not low <= compliance <= high:
        raise InputError(
            f"{reference_l_min:g} L/min would need a compliance of {compliance:.2f} {unit}, "
            f"outside {low:g} to {high:g}. Check the reference value and the cuff pressure."
        )
    return compliance


def _with_flow(
    timing: Timing, output: CardiacOutput, pool: RunoffPool, l_min: float, rate_bpm: float | None
) -> CardiacOutput:
    surface_m2 = body_surface_m2(timing.subject)
    factor = doubts.range_factor(timing, output, pool)
    alarm = doubts.alarm_for(l_min, timing.subject)
    notes = [alarm] if alarm else []
    return replace(
        output,
        l_min=l_min,
        range_l_min=(l_min / factor, l_min * factor),
        index_l_min_m2=l_min / surface_m2 if surface_m2 else None,
        index_reason=None if surface_m2 else reasons.NEEDS_BODY_SIZE,
        stroke_volume_ml=_stroke_volume_ml(l_min, rate_bpm),
        resistance_dyn_s_cm5=DYN_S_CM5_PER_WOOD_UNIT * pool.mean_mmhg / l_min,
        basis=doubts.basis_of(output, pool),
        alarm=alarm,
        notes=(*notes, *doubts.assumptions(timing, output)),
        trend_note=doubts.trend_note_of(output),
    )


def _site_output(
    timing: Timing, name: str, stretches: list[Stretch], pool: RunoffPool, scale: FlowScale
) -> SiteOutput:
    from_cuff = needs_cuff(timing, name)
    own = [runoff for runoff in pool.shares if runoff.site == name]
    if not own:
        reason = _why_none(stretch.reasons[name] for stretch in stretches)
        return SiteOutput(from_cuff=from_cuff, reason=reason)
    seconds = sum(runoff.seconds for runoff in own)
    alone = RunoffPool({runoff: runoff.seconds / seconds for runoff in own})
    mmhg_s = alone.mean(lambda runoff: runoff.decay_mmhg_s)
    tau_s = alone.mean_mmhg / mmhg_s
    typical = min(own, key=lambda runoff: abs(runoff.mean_mmhg / runoff.decay_mmhg_s - tau_s))
    beats = sum(runoff.spans.numbers.size for runoff in own)
    l_min, refusal = scale.flow(mmhg_s, 60 * beats / seconds)
    return SiteOutput(
        l_min=l_min,
        tau_s=None if typical.response is None else tau_s,
        mean_mmhg=alone.mean_mmhg,
        from_cuff=from_cuff,
        beats_used=1 if timing.averaged_beat else beats,
        weight=sum(pool.shares[runoff] for runoff in own),
        response=typical.response,
        response_span_s=(float(typical.spans.starts_s[0]), float(typical.spans.ends_s[-1])),
        reason=refusal,
    )


def _minute(timing: Timing, stretch: Stretch, scale: FlowScale) -> OutputMinute:
    rate_bpm = mean_rate_bpm(timing, stretch.start_s, stretch.end_s)
    minute = OutputMinute(start_s=stretch.start_s, end_s=stretch.end_s, heart_rate_bpm=rate_bpm)
    if not stretch.runoffs:
        return replace(minute, reason=_why_none(stretch.reasons.values()))
    pool = RunoffPool.of([stretch])
    l_min, reason = scale.flow(pool.mmhg_s, rate_bpm)
    return replace(
        minute,
        l_min=l_min,
        stroke_volume_ml=_stroke_volume_ml(l_min, rate_bpm),
        mean_mmhg=pool.mean_mmhg,
        tau_s=pool.tau_s,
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


def _why_none(refusals: Iterable[str]) -> str:
    """The commonest reason; that the cuff reading has lapsed never explains a whole recording."""
    counts = Counter(refusals)
    if not counts:
        return reasons.NO_PRESSURE_PULSE
    stale = reasons.STALE_CUFF.code
    return max(counts, key=lambda reason: (code_of(reason) != stale, counts[reason]))
