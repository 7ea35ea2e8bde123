"""How far an estimate of cardiac output can be trusted: its range, and what to say beside it."""

import math
from collections.abc import Iterator

from core.cardiac.compliance import body_surface_m2, is_child, likely_surface_m2
from core.cardiac.pooling import RunoffPool
from core.cardiac.results import CardiacOutput
from core.cardiac.runoff import MINUTE_S
from core.cardiac.wave.sites import CUFF_HOLDS_S
from core.inputs.subject import Subject
from core.reasons import Reason
from core.reasons import cardiac as reasons
from core.results.timing import Timing

USUAL_INDEX_L_MIN_M2 = (2.2, 4.0)  # at rest; the lower is where cardiogenic shock is defined
# Errors as SDs of the logarithm. With that of an entered k, the first gives the 41% that
# pulse-contour monitors show against thermodilution. The second is a cuff's 5 mmHg in 50.
METHOD_SD = 0.15
CUFF_SD = 0.10
PULSE_SD = 0.20  # added in full when the headline rests on pulse pressure alone
PPG_SD = 0.30  # against an arterial line in four patients, with the bias counted as error
TWO_PASS_SD = 0.45  # the two-pass fit against ours, on arterial lines
IRREGULAR_SD = 0.10  # a few uneven beats are a poor sample of the pulse
SITES_DISAGREE = 1.3  # highest over lowest; twice the 15% within which they should agree
NAMED_PULSE_SHARE = 0.05  # a smaller part in the headline is not worth a mention


def range_factor(timing: Timing, output: CardiacOutput, pool: RunoffPool) -> float:
    """The true value should lie within this factor of the estimate, 19 times in 20."""
    sds = [METHOD_SD, CUFF_SD * sum(s.weight for s in output.sites.values() if s.from_cuff)]
    sds.append(PPG_SD if output.from_ppg else PULSE_SD * math.sqrt(pool.pulse_share))
    for name, mmhg_s in _decays_mmhg_s(output).items():
        sds.append(math.sqrt(output.sites[name].weight) * math.log(mmhg_s / pool.mmhg_s))
    if output.compliance is not None:
        sds.append(output.compliance.log_sd)
    if output.decay_fit == "two-pass":
        sds.append(TWO_PASS_SD)
    if timing.beats.irregular:
        sds.append(IRREGULAR_SD)
    return math.exp(1.96 * math.hypot(*sds))


def alarm_for(l_min: float, subject: Subject) -> Reason | None:
    """What to say of a value that would alarm a physician."""
    low, high = USUAL_INDEX_L_MIN_M2
    index = round(l_min / likely_surface_m2(subject), 1)  # as it is printed
    if index < low:
        return reasons.OUTPUT_BELOW_USUAL.filled(low=low, high=high)
    if index > high:
        return reasons.OUTPUT_ABOVE_USUAL.filled(low=low, high=high)
    return None


def assumptions(timing: Timing, output: CardiacOutput) -> Iterator[Reason]:
    if output.from_ppg:
        yield reasons.FROM_PPG
    if output.decay_fit == "two-pass":
        yield reasons.TWO_PASS_FIT
    if output.compliance is not None and output.compliance.source in ("pwv", "age"):
        yield from _assumed_for_compliance(timing)
    if timing.beats.irregular:
        yield reasons.IRREGULAR_ESTIMATE
    flows = _decays_mmhg_s(output).values()
    if flows and max(flows) > SITES_DISAGREE * min(flows):
        yield reasons.SITES_DIFFER.filled(share=max(flows) / min(flows) - 1)


def basis_of(output: CardiacOutput, pool: RunoffPool) -> str:
    *others, last = (name for name, site in output.sites.items() if site.weight)
    share = pool.pulse_share
    if output.from_ppg and pool.tau_s is None:
        basis = "The cuff's pulse pressure, at the heart rate of a PPG"
    elif output.from_ppg:
        basis = "Decay of a PPG that was scaled to the cuff"
    elif others:
        basis = f"Pressure decay at the {', '.join(others)} and {last} arteries"
    else:
        basis = f"Pressure decay at the {last} artery"
    if share >= NAMED_PULSE_SHARE and not output.from_ppg:
        basis += f" ({1 - share:.0%}), with pulse pressure ({share:.0%})"
    if minutes := sum(point.mean_mmhg is not None for point in output.trend):
        basis += f"; mean of {minutes} of {len(output.trend)} minutes"
    return basis


def trend_note_of(output: CardiacOutput) -> str | None:
    if not output.trend:
        return None
    if any(site.from_cuff and site.weight for site in output.sites.values()):
        followed = "heart rate alone" if output.tau_s is None else "heart rate and pulse shape"
        return (
            "The pressure is assumed to stay at the cuff reading, for "
            f"{CUFF_HOLDS_S / MINUTE_S:.0f} minutes at most. The trend follows {followed}, "
            "and cannot show a change in pressure."
        )
    return (
        "Compliance is held at one value. Arteries stiffen as pressure rises, so the trend "
        "overstates a change that comes with a change in pressure."
    )


def _assumed_for_compliance(timing: Timing) -> Iterator[Reason]:
    aorta = timing.segments["aortic"]
    if aorta.pwv_m_s is None:
        yield reasons.COMPLIANCE_FROM_AGE
    elif aorta.quality.level == "poor":
        yield reasons.POOR_PWV_IN_OUTPUT
    if timing.subject.age_years is None:
        yield reasons.USUAL_AGE
    if is_child(timing.subject):
        yield reasons.COMPLIANCE_OF_ADULTS
    if body_surface_m2(timing.subject) is None:
        yield reasons.USUAL_BUILD


def _decays_mmhg_s(output: CardiacOutput) -> dict[str, float]:
    sites = output.sites.items()
    return {name: s.mean_mmhg / s.tau_s for name, s in sites if s.mean_mmhg and s.tau_s}
