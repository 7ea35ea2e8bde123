"""One site's wave over its usable beats, freed of drift, and their average."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.cardiac.wave.spans import (
    FEWEST_BEATS,
    LONGEST_BEAT_SHARE,
    Spans,
    Unmeasurable,
    require_beats,
)
from core.inputs.recording import Channel
from core.reasons import cardiac as reasons
from core.results.timing import Timing
from core.support.arrays import Flags, Floats, median
from core.support.averaging import average_beats, residuals_from_median
from core.support.filters import decimate

WAVE_MARGIN_S = 0.6  # of wave kept on each side of the beats, which covers the ARX model's memory
UPSTROKE_REACH_S = 0.16  # every foot method puts its mark this near to the start of the upstroke
BEFORE_FOOT_S = 0.06  # the lowest pressure comes less than this before the foot
TROUGH_S = np.array([-0.03, -0.02, -0.01, 0.0])  # from the foot; even steps that cancel hum
# A beat that is this much longer or shorter than usual ends at another pressure than it began.
LEVEL_BEAT_SHARE = 0.2
# A beat is an artefact when it differs from the median beat by both of these: times the usual
# distance, and as a share of the pulse height.
OUTLIER_TIMES_USUAL = 3.0
OUTLIER_HEIGHT_SHARE = 0.04
SHAPELESS_SHARE = 0.35  # with the usual beat this far from the median beat, there is no one shape
USUAL_EJECTION_AT_60_BPM_S = 0.31


@dataclass(frozen=True, eq=False)
class SiteWave:
    """A stretch of wave with its valid beats, each one's height, and their average.

    The average `beat` lies on `beat_times_s`, which are seconds from its foot. `sensor_level` is
    the channel's mean as it came, before drift or scale.
    """

    times_s: Floats
    wave: Floats
    spans: Spans
    heights: Floats
    beat_times_s: Floats
    beat: Floats
    sensor_level: float

    @cached_property
    def period_s(self) -> float:
        return float(self.spans.lengths_s.mean())

    @cached_property
    def mean(self) -> float:
        return float(self.beat[self.beat_times_s >= 0].mean())

    @cached_property
    def diastolic(self) -> float:
        return float(self.beat[self.beat_times_s < BEFORE_FOOT_S].min())

    @cached_property
    def systolic(self) -> float:
        return float(self.beat.max())

    @property
    def height(self) -> float:
        return self.systolic - self.diastolic

    @property
    def form_factor(self) -> float:
        """How far up the pulse its mean lies."""
        return (self.mean - self.diastolic) / self.height

    @property
    def beat_rate_hz(self) -> float:
        return float(1 / (self.beat_times_s[1] - self.beat_times_s[0]))

    @property
    def usual_ejection_s(self) -> float:
        """What the heart rate predicts, for where the notch is not known."""
        length_s = float(self.beat_times_s[-1])
        return min(USUAL_EJECTION_AT_60_BPM_S * min(length_s**0.5, 1.15), 0.6 * length_s)

    @cached_property
    def cycle(self) -> Floats:
        """One period from the foot, tilted so that it ends at the pressure it began at."""
        before = self.beat[self.beat_times_s < 0]
        cycle = self.beat[before.size :]
        step = cycle[-before.size :].mean() - before.mean()
        return cycle - step * np.linspace(-0.5, 0.5, cycle.size)

    def scaled(self, diastolic: float, mean: float) -> "SiteWave":
        gain = (mean - diastolic) / (self.mean - self.diastolic)
        offset = diastolic - gain * self.diastolic
        wave = offset + gain * self.wave
        beat = offset + gain * self.beat
        return replace(self, wave=wave, heights=gain * self.heights, beat=beat)


def site_channel(timing: Timing, name: str) -> Channel:
    channel = timing.signals.channel(name)
    if channel is None or name not in timing.sites:
        quality = timing.channel_quality.get(name)  # of a channel that was refused outright
        if quality is not None and quality.reason is not None:
            raise Unmeasurable(reasons.REFUSED_SITE.filled(site=name, why=quality.reason))
        raise Unmeasurable(reasons.NO_SITE.filled(site=name))
    return channel


def read_wave(timing: Timing, name: str, spans: Spans, least_rate_hz: float) -> SiteWave:
    """A site's wave over `spans`, without the beats that touch a gap or are outliers in shape.

    A channel in mmHg stays as it is. Any other has no zero, so a line from trough to trough is
    taken off it, and its drift with that. Refuses too few beats, and beats with no common shape.
    """
    channel = site_channel(timing, name)
    spans = _of_usual_length(spans, level=not channel.calibrated)
    first = max(int((spans.starts_s[0] - WAVE_MARGIN_S) * channel.rate_hz), 0)
    last = int((spans.ends_s[-1] + WAVE_MARGIN_S) * channel.rate_hz)
    wave, rate_hz, offset_s = decimate(channel.samples[first:last], channel.rate_hz, least_rate_hz)
    times_s = first / channel.rate_hz + offset_s + np.arange(wave.size) / rate_hz
    spans = spans.take(spans.starts_s < channel.duration_s - UPSTROKE_REACH_S)
    if timing.sites[name].inverted:
        if channel.calibrated:
            raise Unmeasurable(reasons.PRESSURE_UPSIDE_DOWN.filled(site=name))
        wave = -wave
    shift_s = _onset_after_marks_s(times_s, wave, spans.starts_s)
    spans = Spans(spans.numbers, spans.starts_s + shift_s, spans.ends_s + shift_s)
    level = _mean_level(times_s, wave, spans)
    if not channel.calibrated:
        wave = _without_drift(times_s, wave, spans)
    beat_times_s, beats = _aligned(times_s, wave, spans, 1 / least_rate_hz)
    whole = np.isfinite(beats.sum(axis=1))
    spans = spans.take(whole)
    beats = beats[whole]
    heights = beats.max(axis=1) - beats[:, beat_times_s < BEFORE_FOOT_S].min(axis=1)
    height = float(median(heights))
    residuals = residuals_from_median(beats)
    valid = _inliers(residuals, height)
    spans = spans.take(valid)
    beat = average_beats(beats[valid], residuals[valid])
    found = SiteWave(times_s, wave, spans, heights[valid], beat_times_s, beat, level)
    if not found.mean > found.diastolic:
        raise Unmeasurable(reasons.NO_RISE_FROM_FEET)
    return found


def tangent_foot(wave: Floats) -> float:
    """Where the tangent at the steepest point meets the lowest level before it, in samples."""
    slopes = (wave[2:] - wave[:-2]) / 2
    steepest = int(slopes.argmax()) + 1
    if not slopes.max() > 0:
        raise Unmeasurable(reasons.NO_RISE_FROM_FEET)
    return float(steepest - (wave[steepest] - wave[:steepest].min()) / slopes.max())


def _of_usual_length(spans: Spans, *, level: bool) -> Spans:
    """With `level`, only beats that end near the pressure they began at, as far as they last."""
    shares = spans.lengths_s / median(spans.lengths_s)
    keep = shares < LONGEST_BEAT_SHARE
    if level:
        off = np.abs(shares - 1)
        keep &= off <= max(LEVEL_BEAT_SHARE, np.sort(off)[FEWEST_BEATS - 1])
    return spans.take(keep)


def _onset_after_marks_s(times_s: Floats, wave: Floats, marks_s: Floats) -> float:
    """The tangent foot of the mean upstroke; some foot methods mark another point of it."""
    step_s = 0.01
    offsets_s = np.arange(-UPSTROKE_REACH_S, UPSTROKE_REACH_S, step_s)
    upstrokes = np.interp(marks_s[:, None] + offsets_s, times_s, wave)
    upstrokes = upstrokes[np.isfinite(upstrokes).all(axis=1)]
    require_beats(len(upstrokes))
    return float(offsets_s[0] + step_s * tangent_foot(upstrokes.mean(axis=0)))


def _mean_level(times_s: Floats, wave: Floats, spans: Spans) -> float:
    first, last = times_s.searchsorted((spans.starts_s[0], spans.ends_s[-1]))
    within = wave[first:last]
    known = within[np.isfinite(within)]
    return float(known.mean()) if known.size else np.nan


def _without_drift(times_s: Floats, wave: Floats, spans: Spans) -> Floats:
    feet_s = np.column_stack([spans.starts_s, spans.ends_s]).ravel()
    troughs = np.interp(feet_s[:, None] + TROUGH_S, times_s, wave).mean(axis=1)
    return wave - np.interp(times_s, feet_s, troughs)


def _aligned(times_s: Floats, wave: Floats, spans: Spans, step_s: float) -> tuple[Floats, Floats]:
    """One beat a row. Systole hardly changes with a beat's length, so only the rest stretches."""
    period_s = spans.lengths_s.mean()
    steps = np.arange(-round(BEFORE_FOOT_S / step_s), round(period_s / step_s))
    systole_s = min(0.55 * period_s, 0.8 * spans.lengths_s.min())
    stretch = ((step_s * steps - systole_s) / (period_s - systole_s)).clip(0)
    at_s = spans.starts_s[:, None] + step_s * steps + np.outer(spans.lengths_s - period_s, stretch)
    return step_s * steps, np.interp(at_s, times_s, wave, left=np.nan, right=np.nan)


def _inliers(residuals: Floats, height: float) -> Flags:
    usual = float(median(residuals))
    if not usual < SHAPELESS_SHARE * height:
        raise Unmeasurable(reasons.NO_COMMON_SHAPE)
    return residuals <= max(OUTLIER_TIMES_USUAL * usual, OUTLIER_HEIGHT_SHARE * height)
