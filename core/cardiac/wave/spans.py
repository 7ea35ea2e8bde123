"""Which beats of a site can be measured, and where each starts and ends."""

from dataclasses import dataclass

import numpy as np

from core.reasons import cardiac as reasons
from core.results.timing import Timing
from core.support.arrays import Flags, Floats, Ints, median

FEWEST_BEATS = 4
BEAT_LIMITS_S = (0.2, 2.5)  # 300 to 24 bpm
LONGEST_BEAT_SHARE = 1.75  # of the usual interval; a longer one probably hides a missed beat


class Unmeasurable(Exception):
    """The signal does not allow a value. `reason` is shown in its place."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Spans:
    """Beats from foot to next foot, in order. `numbers` index `Timing.beats`."""

    numbers: Ints
    starts_s: Floats
    ends_s: Floats

    @property
    def lengths_s(self) -> Floats:
        return self.ends_s - self.starts_s

    def take(self, which: Flags | slice) -> "Spans":
        """The chosen beats, unless they are too few to measure."""
        numbers = self.numbers[which]
        require_beats(numbers.size)
        return Spans(numbers, self.starts_s[which], self.ends_s[which])

    def between(self, start_s: float, end_s: float) -> "Spans":
        first, last = self.starts_s.searchsorted((start_s, end_s))
        return self.take(slice(first, last))


def usable_spans(timing: Timing, name: str) -> Spans:
    """The beats used at a site. A beat that is left out still ends the one before it."""
    site = timing.sites[name]
    beats_s = timing.beats.times_s
    _require_true_shape(timing, name)
    used = site.used & np.isfinite(site.foot_s)
    numbers = np.flatnonzero(used[:-1])
    require_beats(numbers.size)
    delays_s = np.interp(beats_s, beats_s[numbers], site.foot_s[numbers] - beats_s[numbers])
    feet_s = np.where(used, site.foot_s, beats_s + delays_s)
    spans = Spans(numbers, feet_s[numbers], feet_s[numbers + 1])
    # A foot that was dragged past its neighbours would undo the order.
    in_order = spans.starts_s >= np.maximum.accumulate(np.r_[0, spans.ends_s[:-1]])
    lengths_s = spans.lengths_s
    return spans.take(in_order & (lengths_s > BEAT_LIMITS_S[0]) & (lengths_s < BEAT_LIMITS_S[1]))


def heartbeat_spans(timing: Timing) -> Spans:
    """The intervals between the heartbeats themselves, for what needs only their rate."""
    beats = timing.beats
    require_beats(0 if beats.heart_rate_bpm is None else beats.times_s.size)
    spans = Spans(np.arange(beats.times_s.size - 1), beats.times_s[:-1], beats.times_s[1:])
    return spans.take(beats.intervals_s[1:] < BEAT_LIMITS_S[1])


def _require_true_shape(timing: Timing, name: str) -> None:
    """Feet can be timed on a wave whose shape says nothing of the pressure."""
    site = timing.sites[name]
    if site.venous and not site.quality.usable:
        raise Unmeasurable(reasons.VENOUS_SHAPE.filled(site=name))
    if not site.quality.usable:
        raise Unmeasurable(site.quality.reason or reasons.NO_USABLE_PULSE.filled(site=name))
    if site.from_slope:
        raise Unmeasurable(reasons.SLOPE_SHAPE.filled(site=name))
    if site.clipped:
        raise Unmeasurable(reasons.PEAKS_CUT_OFF.filled(site=name))


def mean_rate_bpm(timing: Timing, start_s: float, end_s: float) -> float | None:
    """The heart rate between two times. Every beat counts, used or not, since all eject blood."""
    beats_s = timing.beats.times_s
    first, last = beats_s.searchsorted((start_s, end_s))
    intervals_s = np.diff(beats_s[first:last])
    if not intervals_s.size:
        return None
    return float(60 / intervals_s[intervals_s < LONGEST_BEAT_SHARE * median(intervals_s)].mean())


def require_beats(count: int) -> None:
    if count < FEWEST_BEATS:
        raise Unmeasurable(reasons.TOO_FEW_WHOLE_BEATS.filled(count=FEWEST_BEATS))
