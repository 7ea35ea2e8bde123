"""One site's feet: a foot for each beat, or the reason why it cannot be trusted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.detection import upstrokes
from core.detection.published_feet import published_marks
from core.detection.pulse import PulseTrace
from core.detection.regression import (
    FOOT,
    FOOT_BAND_HZ,
    no_marks,
    regression_marks,
    rise_before_foot,
)
from core.detection.template import (
    CHECK_REACH_S,
    CYCLE_TIMES_S,
    FIT_REACH_S,
    Template,
    learn,
)
from core.reasons.timing import (
    BEAT_AMONG_TOO_FEW,
    BEAT_AT_EDGE,
    BEAT_CLIPPED,
    BEAT_DISTURBED,
    BEAT_WITHOUT_PULSE,
)
from core.results.timing import SiteAverage
from core.support.arrays import Flags, Floats, Texts, median

BLOCK_BEATS = 60  # share one average, so that it follows the pulse through a long recording
LEAST_BEATS_TO_AVERAGE = 3  # for an average that can tell a pulse from noise
BEAT_CORRELATION = 0.6
LEAST_BEAT_GAIN = 0.3
LARGEST_RESIDUAL = 0.12  # of the upstroke's height
RESIDUAL_RATIO = 2.5  # times the block's median
DOUBT_RATIO = 1.8
HARMLESS_RESIDUAL = 0.02  # moves a foot by well under a millisecond, however it compares
LEAST_RISE_AFTER_S = 0.016  # of unclipped wave after the steepest point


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
class BeatBlock:
    """What a run of beats has in common."""

    middle_s: float
    delay_s: float  # from the beat to its steepest point
    pattern: Floats
    average: Template
    usual_residual: float
    clipped: bool
    drawn: SiteAverage | None = None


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

    @cached_property
    def early_rise(self) -> float:
        """See `rise_before_foot`."""
        rises = [rise_before_foot(block.average) for block in self.blocks]
        return float(median(np.array(rises))) if rises else 0.0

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
        fits = block.average.fit(self.pulse, near_s)
        if self.method == "regression":
            marks = regression_marks(block.average, fits)
        else:
            marks = published_marks(self.method, self.smooth, fits.time_s, beats_s, self.beat_s)
        usual = block.usual_residual
        reasons = np.full(beats_s.size, "", dtype=object)
        reasons[
            fits.residual > np.clip(RESIDUAL_RATIO * usual, HARMLESS_RESIDUAL, LARGEST_RESIDUAL)
        ] = BEAT_DISTURBED
        reasons[(correlation < BEAT_CORRELATION) | (fits.gain > 1 / LEAST_BEAT_GAIN)] = (
            BEAT_DISTURBED
        )
        missing = (fits.gain < LEAST_BEAT_GAIN) | np.isnan(marks[:, FOOT])
        reasons[missing] = BEAT_WITHOUT_PULSE
        first_s, last_s = block.average.span_s
        faults = _faults(self.pulse, fits.time_s + first_s, fits.time_s + last_s)
        reasons[faults != ""] = faults[faults != ""]
        marks[missing | (_faults(self.pulse, marks[:, FOOT], fits.time_s) != "")] = np.nan
        doubtful = (fits.residual > max(DOUBT_RATIO * usual, HARMLESS_RESIDUAL)) | (
            reasons == BEAT_DISTURBED
        )
        return Feet(marks, reasons, doubtful & ~np.isnan(marks[:, FOOT]), fits.residual)


def find_feet(
    pulse: PulseTrace, beats_s: Floats, delays_s: tuple[float, float, float], method: str
) -> tuple[Feet, FootFinder]:
    """Time every beat. `delays_s` is the earliest, latest and likeliest delay of an upstroke."""
    beat_s = float(median(np.diff(beats_s))) if beats_s.size > 1 else 1.0
    finder = FootFinder(pulse, method, beat_s)
    expected_s = beats_s + delays_s[2]
    present = np.flatnonzero(~_absent(pulse, expected_s))
    if present.size >= LEAST_BEATS_TO_AVERAGE:
        delay_s = upstrokes.usual_delay_s(pulse, beats_s[present], *delays_s)
        expected_s = beats_s + delay_s
        present = np.flatnonzero(~_absent(pulse, expected_s))
    reasons = _faults(pulse, expected_s - FIT_REACH_S, expected_s + FIT_REACH_S)
    reasons[reasons == ""] = (
        BEAT_WITHOUT_PULSE if present.size >= LEAST_BEATS_TO_AVERAGE else BEAT_AMONG_TOO_FEW
    )
    feet = Feet.absent(reasons)
    blocks = []
    if present.size >= LEAST_BEATS_TO_AVERAGE:
        for index in np.array_split(present, max(round(present.size / BLOCK_BEATS), 1)):
            if present.size > index.size:
                limits_s = (delay_s - 0.1, delay_s + 0.1, delay_s)
                local_s = upstrokes.usual_delay_s(pulse, beats_s[index], *limits_s)
            else:
                local_s = delay_s
            learnt = _learn_block(finder, beats_s[index], local_s)
            if learnt is not None:
                block, block_feet = learnt
                blocks.append(block)
                feet.put(index, block_feet)
    return feet, replace(finder, blocks=tuple(blocks))


def _learn_block(
    finder: FootFinder, beats_s: Floats, delay_s: float
) -> tuple[BeatBlock, Feet] | None:
    pulse = finder.pulse
    pattern = upstrokes.slope_pattern(pulse, beats_s + delay_s)
    near_s = upstrokes.snap(pulse, beats_s + delay_s, pattern)
    correlation = upstrokes.correlations(pulse, near_s, finder.beat_s)
    if not upstrokes.is_pulse(pulse, near_s, correlation, finder.beat_s):
        return None
    reach_s = min(CHECK_REACH_S, 0.3 * finder.beat_s)
    unclipped_s = _unclipped_after_s(pulse, near_s)
    clipped = LEAST_RISE_AFTER_S <= unclipped_s < reach_s
    span_s = (-reach_s, unclipped_s if clipped else reach_s)
    valid = _faults(pulse, near_s + span_s[0], near_s + span_s[1]) == ""
    valid &= correlation > (upstrokes.PULSE_CORRELATION + BEAT_CORRELATION) / 2
    if valid.sum() < LEAST_BEATS_TO_AVERAGE:
        return None
    average, near_s[valid], usual_residual = learn(pulse, near_s[valid], span_s)
    block = BeatBlock(float(median(beats_s)), delay_s, pattern, average, usual_residual, clipped)
    feet = finder.time_block(block, beats_s, near_s, correlation)
    foot_s = (feet.marks[:, FOOT] - near_s)[valid]
    foot_s = foot_s[np.isfinite(foot_s)]
    if not foot_s.size:
        return block, feet
    times_s = CYCLE_TIMES_S - median(foot_s)
    drawn = SiteAverage(times_s, average.cycle, int(valid.sum()), near_s[0], near_s[-1])
    return replace(block, drawn=drawn), feet


def _unclipped_after_s(pulse: PulseTrace, upstrokes_s: Floats) -> float:
    """How long after their steepest point most beats stay off the rail."""
    starts_s = np.append(pulse.faults[BEAT_CLIPPED][:, 0], pulse.end_s + 10)
    clear_s = starts_s[np.searchsorted(starts_s[:-1], upstrokes_s)] - upstrokes_s
    return float(np.sort(clear_s)[clear_s.size // 5]) - 0.008


def _absent(pulse: PulseTrace, times_s: Floats) -> Flags:
    faults = _faults(pulse, times_s, times_s)
    return (faults != "") & (faults != BEAT_CLIPPED)


def _faults(pulse: PulseTrace, start_s: Floats, end_s: Floats) -> Texts:
    faults = pulse.fault_between(start_s, end_s)
    faults[(start_s < pulse.start_s) | (end_s > pulse.end_s)] = BEAT_AT_EDGE
    return faults


MISFIT = BEAT_DISTURBED
NO_PULSE = BEAT_WITHOUT_PULSE
