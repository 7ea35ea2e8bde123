"""One site's feet: a foot for each beat, or the reason why it cannot be trusted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.detection import upstrokes
from core.detection.average_beat import (
    CHECK_REACH_S,
    CYCLE_TIMES_S,
    FIT_REACH_S,
    AverageBeat,
    learn,
)
from core.detection.published_feet import published_marks
from core.detection.pulse import CLIPPED, Pulse
from core.detection.regression import (
    FOOT,
    FOOT_BAND_HZ,
    no_marks,
    regression_marks,
    rise_before_foot,
)
from core.results.timing import SiteAverage
from core.support.arrays import Flags, Floats, Texts, median

BLOCK_BEATS = 60  # share one average, so that it follows the pulse through a long recording
LEAST_BEATS = 3  # for an average that can tell a pulse from noise
BEAT_LIKENESS = 0.6
LEAST_GAIN = 0.3
MISFIT_LIMIT = 0.12  # of the upstroke's height
MISFIT_RATIO = 2.5  # times the block's median
DOUBT_RATIO = 1.8
HARMLESS_MISFIT = 0.02  # moves a foot by well under a millisecond, however it compares
LEAST_RISE_AFTER_S = 0.016  # of unclipped wave after the steepest point

EDGE = "too near the start or end of the recording"
NO_PULSE = "no pulse"
TOO_FEW = "too few beats"
MISFIT = "upstroke disturbed by movement or noise"


@dataclass(frozen=True, eq=False)
class Feet:
    """For each beat: a row of `regression` marks, and a reason that is empty for a sound foot."""

    marks: Floats
    reasons: Texts
    doubtful: Flags
    misfit: Floats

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
class Block:
    """What a run of beats has in common."""

    middle_s: float
    delay_s: float  # from the beat to its steepest point
    pattern: Floats
    average: AverageBeat
    usual_misfit: float
    clipped: bool
    drawn: SiteAverage | None = None


@dataclass(frozen=True, eq=False)
class FootFinder:
    """What was learnt about a site. It can time a further beat without moving any other."""

    pulse: Pulse
    method: str
    beat_s: float
    blocks: tuple[Block, ...] = ()

    @cached_property
    def smooth(self) -> Pulse:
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
            return Feet.absent(np.array([NO_PULSE], dtype=object))
        block = min(self.blocks, key=lambda block: abs(block.middle_s - beat_s))
        beats_s = np.array([beat_s])
        near_s = upstrokes.snap(self.pulse, beats_s + block.delay_s, block.pattern)
        return self.time_block(block, beats_s, near_s, np.ones(1))

    def time_block(self, block: Block, beats_s: Floats, near_s: Floats, alike: Floats) -> Feet:
        fits = block.average.fit(self.pulse, near_s)
        if self.method == "regression":
            marks = regression_marks(block.average, fits)
        else:
            marks = published_marks(self.method, self.smooth, fits.time_s, beats_s, self.beat_s)
        usual = block.usual_misfit
        reasons = np.full(beats_s.size, "", dtype=object)
        reasons[fits.misfit > np.clip(MISFIT_RATIO * usual, HARMLESS_MISFIT, MISFIT_LIMIT)] = MISFIT
        reasons[(alike < BEAT_LIKENESS) | (fits.gain > 1 / LEAST_GAIN)] = MISFIT
        missing = (fits.gain < LEAST_GAIN) | np.isnan(marks[:, FOOT])
        reasons[missing] = NO_PULSE
        first_s, last_s = block.average.span_s
        faults = _faults(self.pulse, fits.time_s + first_s, fits.time_s + last_s)
        reasons[faults != ""] = faults[faults != ""]
        marks[missing | (_faults(self.pulse, marks[:, FOOT], fits.time_s) != "")] = np.nan
        doubtful = (fits.misfit > max(DOUBT_RATIO * usual, HARMLESS_MISFIT)) | (reasons == MISFIT)
        return Feet(marks, reasons, doubtful & ~np.isnan(marks[:, FOOT]), fits.misfit)


def find_feet(
    pulse: Pulse, beats_s: Floats, delays_s: tuple[float, float, float], method: str
) -> tuple[Feet, FootFinder]:
    """Time every beat. `delays_s` is the earliest, latest and likeliest delay of an upstroke."""
    beat_s = float(median(np.diff(beats_s))) if beats_s.size > 1 else 1.0
    finder = FootFinder(pulse, method, beat_s)
    expected_s = beats_s + delays_s[2]
    present = np.flatnonzero(~_absent(pulse, expected_s))
    if present.size >= LEAST_BEATS:
        delay_s = upstrokes.usual_delay_s(pulse, beats_s[present], *delays_s)
        expected_s = beats_s + delay_s
        present = np.flatnonzero(~_absent(pulse, expected_s))
    reasons = _faults(pulse, expected_s - FIT_REACH_S, expected_s + FIT_REACH_S)
    reasons[reasons == ""] = NO_PULSE if present.size >= LEAST_BEATS else TOO_FEW
    feet = Feet.absent(reasons)
    blocks = []
    if present.size >= LEAST_BEATS:
        for index in np.array_split(present, max(round(present.size / BLOCK_BEATS), 1)):
            if present.size > index.size:
                limits_s = (delay_s - 0.1, delay_s + 0.1, delay_s)
                local_s = upstrokes.usual_delay_s(pulse, beats_s[index], *limits_s)
            else:
                local_s = delay_s
            if learnt := _learn_block(finder, beats_s[index], local_s):
                blocks.append(learnt[0])
                feet.put(index, learnt[1])
    return feet, replace(finder, blocks=tuple(blocks))


def _learn_block(finder: FootFinder, beats_s: Floats, delay_s: float) -> tuple[Block, Feet] | None:
    pulse = finder.pulse
    pattern = upstrokes.slope_pattern(pulse, beats_s + delay_s)
    near_s = upstrokes.snap(pulse, beats_s + delay_s, pattern)
    alike = upstrokes.likeness(pulse, near_s, finder.beat_s)
    if not upstrokes.is_pulse(pulse, near_s, alike, finder.beat_s):
        return None
    reach_s = min(CHECK_REACH_S, 0.3 * finder.beat_s)
    unclipped_s = _unclipped_after_s(pulse, near_s)
    clipped = LEAST_RISE_AFTER_S <= unclipped_s < reach_s
    span_s = (-reach_s, unclipped_s if clipped else reach_s)
    sound = _faults(pulse, near_s + span_s[0], near_s + span_s[1]) == ""
    sound &= alike > (upstrokes.PULSE_LIKENESS + BEAT_LIKENESS) / 2
    if sound.sum() < LEAST_BEATS:
        return None
    average, near_s[sound], usual_misfit = learn(pulse, near_s[sound], span_s)
    block = Block(float(median(beats_s)), delay_s, pattern, average, usual_misfit, clipped)
    feet = finder.time_block(block, beats_s, near_s, alike)
    foot_s = (feet.marks[:, FOOT] - near_s)[sound]
    foot_s = foot_s[np.isfinite(foot_s)]
    if not foot_s.size:
        return block, feet
    times_s = CYCLE_TIMES_S - median(foot_s)
    drawn = SiteAverage(times_s, average.cycle, int(sound.sum()), near_s[0], near_s[-1])
    return replace(block, drawn=drawn), feet


def _unclipped_after_s(pulse: Pulse, upstrokes_s: Floats) -> float:
    """How long after their steepest point most beats stay off the rail."""
    starts_s = np.append(pulse.faults[CLIPPED][:, 0], pulse.end_s + 10)
    clear_s = starts_s[np.searchsorted(starts_s[:-1], upstrokes_s)] - upstrokes_s
    return float(np.sort(clear_s)[clear_s.size // 5]) - 0.008


def _absent(pulse: Pulse, times_s: Floats) -> Flags:
    faults = _faults(pulse, times_s, times_s)
    return (faults != "") & (faults != CLIPPED)


def _faults(pulse: Pulse, start_s: Floats, end_s: Floats) -> Texts:
    faults = pulse.fault_between(start_s, end_s)
    faults[(start_s < pulse.start_s) | (end_s > pulse.end_s)] = EDGE
    return faults
