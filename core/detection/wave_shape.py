"""What kind of wave a beat's shape shows: an artery's pressure, a vein's, or a pressure's slope.

An artery rises once in a beat, quickly, from near its lowest point, and then runs off. A vein
rises two or three times (the a, c and v waves) and falls as fast as it rises. A slope is one brief
spike on a level baseline. Times are scaled by the root of the beat's length, as systole is.
"""

from dataclasses import dataclass

import numpy as np

from core.detection.template import CYCLE_TIMES_S, TEMPLATE_STEP_S
from core.support.arrays import Floats

SHAPE_SMOOTHING_S = 0.01
LEAD_SHARE = 0.3  # of the beat that is looked at lies before its steepest point
PEAK_WITHIN_S = 0.3  # of the steepest point, at 60 bpm
STILL_SHARE = 0.03  # of the steepest slope; the upstroke starts where it passes this
# A dicrotic wave has up to 0.3 of the upstroke's slope and size, and 0.5 after AC coupling.
RIVAL_SLOPE = 0.33
SEVERAL_RISES = 0.3
VENOUS_RISES = 0.9
# Before an artery's foot the wave falls gently: under half of the upstroke's slope and height.
VENOUS_FALL_SLOPE = 0.55
VENOUS_SWING = 0.6

_KERNEL = np.exp(-0.5 * (np.arange(-8, 9) * TEMPLATE_STEP_S / SHAPE_SMOOTHING_S) ** 2)


@dataclass(frozen=True)
class WaveShape:
    """Sizes are shares of the main rise, and slopes are shares of its steepest."""

    other_rises: float  # all of them together
    rival_slope: float  # the steepest of those
    fall_before: float  # the steepest fall before the main rise
    swing_before: float  # lowest to highest, there
    form_factor: float  # the beat's mean, above the start of the main rise
    peak_width_s: float  # at half height; this and the next as at 60 bpm
    rise_s: float  # the main rise, were it all at its steepest slope

    def is_venous(self, *, beside_a_vein: bool) -> bool:
        """Away from the great veins, only the plainest sign counts."""
        if self.rival_slope <= RIVAL_SLOPE:
            return False
        return self.other_rises > VENOUS_RISES or (beside_a_vein and any(self._falls_first))

    def may_be_venous(self, *, beside_a_vein: bool) -> bool:
        """A limb's pulse behind a high-pass rises a second time too, so it is allowed more."""
        if all(self._falls_first):
            return True
        if not beside_a_vein:
            return self.is_venous(beside_a_vein=True)
        return self.rival_slope > RIVAL_SLOPE and self.other_rises > SEVERAL_RISES

    @property
    def _falls_first(self) -> tuple[bool, bool]:
        """Whether the fall before the main rise is too steep, and too deep, for an artery."""
        return self.fall_before > VENOUS_FALL_SLOPE, self.swing_before > VENOUS_SWING


def wave_shape(cycle: Floats, beat_s: float) -> WaveShape | None:
    """The shape of an average beat on `CYCLE_TIMES_S`; None if it does not rise at time 0."""
    smooth = np.convolve(cycle, _KERNEL / _KERNEL.sum(), "valid")
    times_s = CYCLE_TIMES_S[_KERNEL.size // 2 :][: smooth.size]
    first_s = max(-LEAD_SHARE * beat_s, times_s[0])
    one_beat = slice(*times_s.searchsorted((first_s, first_s + beat_s)))
    wave = smooth[one_beat]
    steps = wave[1:] - wave[:-1]
    near = np.abs(times_s[one_beat][1:]) < 0.04
    if not near.any() or steps[near].max() <= 0:
        return None
    steepest = int(np.where(near, steps, -np.inf).argmax())
    slope = steps[steepest]
    start = np.flatnonzero(steps[:steepest] <= STILL_SHARE * slope).max(initial=-1) + 1
    pace = beat_s**0.5
    peak = steepest + int(wave[steepest:][: round(PEAK_WITHIN_S * pace / TEMPLATE_STEP_S)].argmax())
    height = wave[peak] - wave[start]
    others = np.concatenate([steps[:start], steps[peak:]])
    before = wave[: start + 1]
    high = wave[start:] > wave[start] + height / 2
    high_steps = np.append(high[high.argmax() :], False).argmin()
    return WaveShape(
        other_rises=others[others > 0].sum() / height,
        rival_slope=others.max(initial=0) / slope,
        fall_before=-steps[:start].min(initial=0) / slope,
        swing_before=(before.max() - before.min()) / height,
        form_factor=(wave.mean() - wave[start]) / height,
        peak_width_s=float(TEMPLATE_STEP_S * high_steps / pace),
        rise_s=TEMPLATE_STEP_S * height / slope / pace,
    )
