"""One site's feet: a foot for each beat, or the reason why it cannot be trusted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.detection import upstrokes
from core.detection.blocks import LEAST_BEATS_TO_AVERAGE, BeatBlock, learn_block
from core.detection.published_feet import published_marks
from core.detection.pulse import PulseTrace
from core.detection.regression import FOOT, FOOT_BAND_HZ, no_marks, regression_marks
from core.detection.template import FIT_REACH_S
from core.reasons.timing import (
    BEAT_AMONG_TOO_FEW,
    BEAT_CLIPPED,
    BEAT_DISTURBED,
    BEAT_WITHOUT_PULSE,
)
from core.support.arrays import Flags, Floats, Ints, Texts, median

BLOCK_BEATS = 60  # share one average, so that it follows the pulse through a long recording
BLOCK_DELAY_S = 0.1  # a block's delay lies within this of the whole recording's
LEAST_BEAT_GAIN = 0.3
LARGEST_RESIDUAL = 0.12  # of the upstroke's height
RESIDUAL_RATIO = 2.5  # times the block's median
DOUBT_RATIO = 1.8
HARMLESS_RESIDUAL = 0.02  # moves a foot by well under a millisecond, however it compares


@dataclass(frozen=True, eq=False)
class Feet:
    """For each beat: a row of `regression` marks, and a reason that is empty for a valid foot."""

    marks: Floats
    reasons: Texts
    doubtful: Flags
    residual: Floats

    @classmethod
    def absent(cls, reasons: Texts) -> "Feet":
        count = reasons.size
        return cls(no_marks(count), reasons, np.zeros(count, bool), np.full(count, np.nan))

    def put(self, where: np.ndarray, other: "Feet") -> None:
        for name, values in vars(self).items():
            values[where] = getattr(other, name)

    def taken(self, index: np.ndarray) -> "Feet":
        return Feet(*(values[index] for values in vars(self).values()))


@dataclass(frozen=True, eq=False)
class FootFinder:
    """What was learnt about a site. It can time a further beat without moving any other."""

    pulse: PulseTrace
    method: str
    beat_s: float
    blocks: tuple[BeatBlock, ...] = ()

    @cached_property
    def smooth(self) -> PulseTrace:
        return self.pulse.smoothed(FOOT_BAND_HZ)

    def shifted(self, by_s: float) -> "FootFinder":
        """The same finder, for beat times that lie `by_s` later."""
        blocks = (replace(block, delay_s=block.delay_s - by_s) for block in self.blocks)
        return replace(self, blocks=tuple(blocks))

    def time_beat(self, beat_s: float) -> Feet:
        if not self.blocks:
            return Feet.absent(np.array([BEAT_WITHOUT_PULSE], dtype=object))
        block = min(self.blocks, key=lambda block: abs(block.middle_s - beat_s))
        beats_s = np.array([beat_s])
        near_s = upstrokes.snap(self.pulse, beats_s + block.delay_s, block.pattern)
        return self.time_block(block, beats_s, near_s, np.ones(1))

    def time_block(
        self, block: BeatBlock, beats_s: Floats, near_s: Floats, correlation: Floats
    ) -> Feet:
        fits = block.template.fit(self.pulse, near_s)
        if self.method == "regression":
            marks = regression_marks(block.construction, fits)
        else:
            marks = published_marks(self.method, self.smooth, fits.time_s, beats_s, self.beat_s)
        usual = block.usual_residual
        limit = min(max(RESIDUAL_RATIO * usual, HARMLESS_RESIDUAL), LARGEST_RESIDUAL)
        disturbed = (fits.residual > limit) | (correlation < upstrokes.BEAT_CORRELATION)
        disturbed |= fits.gain > 1 / LEAST_BEAT_GAIN
        missing = (fits.gain < LEAST_BEAT_GAIN) | np.isnan(marks[:, FOOT])
        first_s, last_s = block.template.span_s
        reasons = self.pulse.fault_or_edge(fits.time_s + first_s, fits.time_s + last_s)
        faultless = reasons == ""
        reasons[faultless & disturbed] = BEAT_DISTURBED
        reasons[faultless & missing] = BEAT_WITHOUT_PULSE
        marks[missing | (self.pulse.fault_or_edge(marks[:, FOOT], fits.time_s) != "")] = np.nan
        doubtful = fits.residual > max(DOUBT_RATIO * usual, HARMLESS_RESIDUAL)
        doubtful |= faultless & disturbed
        return Feet(marks, reasons, doubtful & ~np.isnan(marks[:, FOOT]), fits.residual)


def find_feet(
    pulse: PulseTrace,
    role: str,
    beats_s: Floats,
    delays_s: tuple[float, float, float],
    method: str,
    *,
    gated: bool,
) -> tuple[Feet, FootFinder]:
    """Time every beat. `delays_s` is the earliest, latest and likeliest delay of an upstroke.

    `gated` says that the beats are the R peaks of a clear ECG.
    """
    beat_s = float(median(np.diff(beats_s))) if beats_s.size > 1 else 1.0
    finder = FootFinder(pulse, method, beat_s)
    delay_s = delays_s[2]
    present = _present(pulse, beats_s + delay_s)
    if present.size >= LEAST_BEATS_TO_AVERAGE:
        delay_s = upstrokes.usual_delay_s(pulse, beats_s[present], *delays_s)
        present = _present(pulse, beats_s + delay_s)
    reasons = pulse.fault_or_edge(beats_s + delay_s - FIT_REACH_S, beats_s + delay_s + FIT_REACH_S)
    feet = Feet.absent(reasons)
    faultless = reasons == ""
    if present.size < LEAST_BEATS_TO_AVERAGE:
        reasons[faultless] = BEAT_AMONG_TOO_FEW
        return feet, finder
    blocks = []
    for index in np.array_split(present, max(round(present.size / BLOCK_BEATS), 1)):
        local_s = delay_s
        if index.size < present.size:
            limits_s = (delay_s - BLOCK_DELAY_S, delay_s + BLOCK_DELAY_S, delay_s)
            local_s = upstrokes.usual_delay_s(pulse, beats_s[index], *limits_s)
        learnt = learn_block(pulse, role, beats_s[index], local_s, beat_s, gated=gated)
        if isinstance(learnt, str):
            reasons[index[faultless[index]]] = learnt
            continue
        blocks.append(learnt.block)
        timed = finder.time_block(learnt.block, beats_s[index], learnt.near_s, learnt.correlation)
        feet.put(index, timed)
    return feet, replace(finder, blocks=tuple(blocks))


def _present(pulse: PulseTrace, times_s: Floats) -> Ints:
    faults = pulse.fault_or_edge(times_s, times_s)
    return np.flatnonzero((faults == "") | (faults == BEAT_CLIPPED))
