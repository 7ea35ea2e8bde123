"""One site's usable beats, freed of drift and put in mmHg."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.filters import thin
from core.recording import Channel
from core.subject import Subject
from core.timing import Timing

FORM_FACTOR = 0.4  # mean pressure lies this share of the cuff's pulse pressure above diastolic
CUFF_HOLDS_S = 600.0  # about one visit; later than this, the reading says little of the pressure
FEWEST_BEATS = 4
LONGEST_BEAT_S = 2.5  # 24 bpm
LONGEST_BEAT_SHARE = 1.75  # of the usual interval; a longer one probably hides a missed beat
UPSTROKE_REACH_S = 0.16  # every foot method puts its mark this near to the start of the upstroke
TROUGH_REACH_S = 0.03  # the lowest pressure comes this shortly before the foot
# Outside these, a channel that claims mmHg is open to air, being flushed, or wrongly scaled.
MEAN_LIMITS_MMHG = (15, 220)
PULSE_LIMITS_MMHG = (4, 200)

NEEDS_CUFF = "Enter the cuff pressure: the pulse sensors have no scale of their own."


class Unmeasurable(Exception):
    """The signal does not allow a value. The message is the reason shown in its place."""


@dataclass(frozen=True, eq=False)
class Spans:
    """From foot to next foot, the beats that a site uses. `numbers` index `Timing.beats`."""

    numbers: Ints
    starts_s: Floats
    ends_s: Floats

    def take(self, which: Flags | Ints | slice) -> "Spans":
        return Spans(self.numbers[which], self.starts_s[which], self.ends_s[which])

    def between(self, start_s: float, end_s: float) -> "Spans":
        return self.take(slice(*np.searchsorted(self.starts_s, (start_s, end_s))))


@dataclass(frozen=True, eq=False)
class Pulse:
    """A stretch of one site's wave, with each usable beat's pulse height and mean."""

    times_s: Floats
    pressure: Floats
    rate_hz: float
    spans: Spans
    heights: Floats
    means: Floats

    @property
    def lengths_s(self) -> Floats:
        return self.spans.ends_s - self.spans.starts_s

    @property
    def mean(self) -> float:
        return float(self.means @ self.lengths_s / self.lengths_s.sum())

    def take(self, which: Flags) -> "Pulse":
        spans = self.spans.take(which)
        return replace(self, spans=spans, heights=self.heights[which], means=self.means[which])


def cuff_levels(subject: Subject) -> tuple[float, float] | None:
    """Diastolic and mean pressure, which change little from one large artery to the next."""
    if subject.sbp_mmhg is None or subject.dbp_mmhg is None:
        return None
    return subject.dbp_mmhg, subject.dbp_mmhg + FORM_FACTOR * (subject.sbp_mmhg - subject.dbp_mmhg)


def usable_spans(timing: Timing, name: str) -> Spans:
    """The beats used at a site. A beat that is left out still ends the one before it."""
    site, beats_s = timing.sites[name], timing.beats.times_s
    if not site.quality.usable:
        raise Unmeasurable(site.quality.reason or f"There is no usable {name} pulse.")
    used = site.used & np.isfinite(site.foot_s)
    numbers = np.flatnonzero(used[:-1])
    _require_beats(numbers.size)
    delays_s = site.foot_s[numbers] - beats_s[numbers]
    feet_s = np.where(used, site.foot_s, beats_s + np.interp(beats_s, beats_s[numbers], delays_s))
    spans = Spans(numbers, feet_s[numbers], feet_s[numbers + 1])
    lengths_s = spans.ends_s - spans.starts_s
    return spans.take((lengths_s > UPSTROKE_REACH_S) & (lengths_s < LONGEST_BEAT_S))


def read_pulse(channel: Channel, spans: Spans, least_rate_hz: float, lead_s: float) -> Pulse:
    """The wave over `spans` and `lead_s` before them, without the beats that touch a gap.

    A channel in mmHg stays as it is. Any other has no zero, so a line from trough to trough is
    taken off it, and its drift with that.
    """
    _require_beats(spans.numbers.size)
    lengths_s = spans.ends_s - spans.starts_s
    spans = spans.take(lengths_s < LONGEST_BEAT_SHARE * np.median(lengths_s))
    first = max(int((spans.starts_s[0] - lead_s - UPSTROKE_REACH_S) * channel.rate_hz), 0)
    last = int((spans.ends_s[-1] + 2 * UPSTROKE_REACH_S) * channel.rate_hz)
    wave, rate_hz, offset_s = thin(channel.samples[first:last], channel.rate_hz, least_rate_hz)
    times_s = first / channel.rate_hz + offset_s + np.arange(wave.size) / rate_hz
    _require_beats(np.count_nonzero(spans.ends_s < (times_s[-1] if wave.size else 0)))

    shift_s = _onset_after_marks_s(times_s, wave, rate_hz, spans.starts_s)
    spans = Spans(spans.numbers, spans.starts_s + shift_s, spans.ends_s + shift_s)
    edges_s = np.column_stack([spans.starts_s, spans.ends_s])
    around_s = edges_s[..., None] - np.linspace(0, TROUGH_REACH_S, 4)
    troughs = np.interp(around_s, times_s, wave, left=np.nan, right=np.nan).mean(axis=2)
    bounds = np.searchsorted(times_s, edges_s).clip(0, wave.size - 1)
    whole = np.isfinite(troughs.sum(axis=1) + np.add.reduceat(wave, bounds.ravel())[::2])
    _require_beats(np.count_nonzero(whole))
    spans, edges_s, troughs, bounds = (
        spans.take(whole),
        edges_s[whole],
        troughs[whole],
        bounds[whole],
    )

    if not channel.calibrated:
        wave = wave - np.interp(times_s, edges_s.ravel(), troughs.ravel())
        troughs = np.zeros_like(troughs)
    heights = np.maximum.reduceat(wave, bounds.ravel())[::2] - troughs[:, 0]
    means = np.add.reduceat(wave, bounds.ravel())[::2] / (bounds[:, 1] - bounds[:, 0]).clip(1)
    return Pulse(times_s, wave, rate_hz, spans, heights, means)


def in_mmhg(pulse: Pulse, channel: Channel, subject: Subject) -> Pulse:
    """Scale a sensor's wave to the cuff's diastolic and mean pressure, or check a line's own."""
    if channel.calibrated:
        height = float(np.median(pulse.heights))
        if not (
            MEAN_LIMITS_MMHG[0] <= pulse.mean <= MEAN_LIMITS_MMHG[1]
            and PULSE_LIMITS_MMHG[0] <= height <= PULSE_LIMITS_MMHG[1]
        ):
            raise Unmeasurable(
                f"A mean of {pulse.mean:.0f} mmHg with a pulse of {height:.0f} mmHg is not an "
                "arterial pressure. Check the transducer's zero and the channel's unit."
            )
        return pulse
    levels = cuff_levels(subject)
    if levels is None:
        raise Unmeasurable(NEEDS_CUFF)
    diastolic, mean = levels
    gain = (mean - diastolic) / pulse.mean
    return replace(
        pulse,
        pressure=diastolic + gain * pulse.pressure,
        heights=gain * pulse.heights,
        means=diastolic + gain * pulse.means,
    )


def _onset_after_marks_s(times_s: Floats, wave: Floats, rate_hz: float, marks_s: Floats) -> float:
    """Where the mean upstroke starts; some foot methods mark its steepest point instead."""
    reach = max(round(UPSTROKE_REACH_S * rate_hz), 2)
    offsets_s = np.arange(-reach, reach + 1) / rate_hz
    upstrokes = np.interp(marks_s[:, None] + offsets_s, times_s, wave)
    upstrokes = upstrokes[np.isfinite(upstrokes).all(axis=1)]
    _require_beats(len(upstrokes))
    mean = upstrokes.mean(axis=0)
    rises = mean[2:] - mean[:-2]
    steepest = int(rises.argmax()) + 1
    if not rises.max() > 0:
        raise Unmeasurable("The pulse does not rise at its feet. Check them in Review.")
    above = mean[steepest] - mean[: steepest + 1].min()
    return float(offsets_s[steepest] - 2 * above / rises.max() / rate_hz)


def _require_beats(count: int | np.integer) -> None:
    if count < FEWEST_BEATS:
        raise Unmeasurable(
            f"Fewer than {FEWEST_BEATS} whole beats are usable. Record a longer, steady pulse."
        )
