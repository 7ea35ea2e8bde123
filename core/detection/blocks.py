"""What a run of beats has in common at one site, or why it is no arterial pulse."""

from dataclasses import dataclass

import numpy as np

from core.detection import upstrokes
from core.detection.pulse import PulseTrace
from core.detection.regression import Construction, construct
from core.detection.template import CHECK_REACH_S, CYCLE_TIMES_S, Template, cycles, learn
from core.detection.wave_shape import WaveShape, wave_shape
from core.inputs.recording import SITES
from core.reasons.timing import BEAT_CLIPPED, BEAT_VENOUS, BEAT_WITHOUT_PULSE
from core.results.timing import SiteAverage
from core.support.arrays import Floats, median
from core.support.averaging import average_beats

LEAST_BEATS_TO_AVERAGE = 3  # for an average that can tell a pulse from noise
AVERAGED_CORRELATION = 0.725  # between what a beat needs and what proves a pulse
RAIL_MARGIN_S = 0.005  # the filters spread a clipped peak's corner this far
BESIDE_A_VEIN = ("carotid", "femoral")


@dataclass(frozen=True, eq=False)
class BeatBlock:
    """`rounded` marks a wave that only its lock to the R peaks shows to be a pulse."""

    middle_s: float
    delay_s: float  # from the beat to its steepest point
    pattern: Floats
    template: Template
    construction: Construction
    shape: WaveShape | None
    average: SiteAverage
    usual_residual: float
    clipped: bool
    rounded: bool
    may_be_venous: bool


@dataclass(frozen=True, eq=False)
class Learnt:
    """A block, with each of its beats' steepest point and correlation with the others."""

    block: BeatBlock
    near_s: Floats
    correlation: Floats


def learn_block(
    pulse: PulseTrace, role: str, beats_s: Floats, delay_s: float, beat_s: float, *, gated: bool
) -> Learnt | str:
    """The block, or the reason for having none. `gated` says that the beats are clear R peaks."""
    expected_s = beats_s + delay_s
    pattern = upstrokes.slope_pattern(pulse, expected_s)
    near_s = upstrokes.snap(pulse, expected_s, pattern)
    correlation = upstrokes.correlations(pulse, near_s, beat_s)
    rounded = not upstrokes.is_pulse(pulse, near_s, correlation, beat_s)
    if rounded:
        if not (gated and upstrokes.is_locked(pulse, expected_s, beat_s)):
            return BEAT_WITHOUT_PULSE
        if _is_venous(wave_shape(average_beats(cycles(pulse, near_s)), beat_s), role):
            return BEAT_VENOUS
        if not upstrokes.has_upstroke(pulse, near_s, beat_s):
            return BEAT_WITHOUT_PULSE

    reach_s = min(CHECK_REACH_S, 0.3 * beat_s)
    unclipped_s = _unclipped_after_s(pulse, near_s)
    clipped = unclipped_s < reach_s
    span_s = (-reach_s, min(unclipped_s, reach_s))
    valid = pulse.fault_or_edge(near_s + span_s[0], near_s + span_s[1]) == ""
    if unclipped_s < 0 or valid.sum() < LEAST_BEATS_TO_AVERAGE:
        return BEAT_CLIPPED if clipped else BEAT_WITHOUT_PULSE
    valid &= correlation > (upstrokes.BEAT_CORRELATION if rounded else AVERAGED_CORRELATION)
    if valid.sum() < LEAST_BEATS_TO_AVERAGE:
        return BEAT_WITHOUT_PULSE

    template, near_s[valid], usual_residual = learn(pulse, near_s[valid], span_s)
    shape = wave_shape(template.cycle, beat_s) if role in SITES else None
    if not clipped and _is_venous(shape, role):
        return BEAT_VENOUS
    construction = construct(template.wave, unclipped_s if clipped else None)
    if construction is None:
        return BEAT_CLIPPED if clipped else BEAT_WITHOUT_PULSE
    beside_a_vein = role in BESIDE_A_VEIN
    times_s = CYCLE_TIMES_S - construction.foot_s
    block = BeatBlock(
        middle_s=float(median(beats_s)),
        delay_s=delay_s,
        pattern=pattern,
        template=template,
        construction=construction,
        shape=shape,
        average=SiteAverage(times_s, template.cycle, int(valid.sum()), near_s[0], near_s[-1]),
        usual_residual=usual_residual,
        clipped=clipped,
        rounded=rounded,
        may_be_venous=shape is not None and shape.may_be_venous(beside_a_vein=beside_a_vein),
    )
    return Learnt(block, near_s, correlation)


def _is_venous(shape: WaveShape | None, role: str) -> bool:
    if shape is None or role not in SITES:
        return False
    return shape.is_venous(beside_a_vein=role in BESIDE_A_VEIN)


def _unclipped_after_s(pulse: PulseTrace, upstrokes_s: Floats) -> float:
    """How long after their steepest point most beats stay off the rail."""
    starts_s = np.append(pulse.faults[BEAT_CLIPPED][:, 0], pulse.end_s + 10)
    clear_s = starts_s[np.searchsorted(starts_s[:-1], upstrokes_s)] - upstrokes_s
    return float(np.sort(clear_s)[clear_s.size // 5]) - RAIL_MARGIN_S
