"""Finds upstrokes to within some milliseconds, with or without other beats to go by."""

import math

import numpy as np

from core.detection.pulse import PulseTrace
from core.support.arrays import Floats, median

FASTEST_BEAT_S = 0.24  # 250 bpm
SLOWEST_BEAT_S = 2.2  # a little under 30 bpm
LEAST_SLOPE_SHARE = 0.25  # of the usual upstroke's slope; low enough for a weak ectopic beat
ECHO_S = 0.48  # a second rise as soon as this after an upstroke may belong to the same beat
SURE_ECHO_S = 0.4  # in shock the dicrotic wave is large, and may fall midway between beats
ECHO_SHARE = 0.7
INVERTED_RATIO = 1.25  # arterial pulses rise faster than they fall
RIVAL_SLOPE_SHARE = 0.8  # delays a whole beat apart look alike when the rhythm is regular
PULSE_CORRELATION = 0.85
BEAT_CORRELATION = 0.6  # enough for one beat, once the others have shown a pulse
# Noise does not keep time with the R peaks. A wave does if its average holds this share of the
# beats' power, and noise in the heart's own band would reach its share this seldom.
LOCKED_SHARE = 0.45
LOCKED_BY_CHANCE = 1e-4
FREEDOM_PER_BEAT = 0.7
# A sensor may be on the artery for only part of the time.
LEAST_REPEATS = 3
REPEATING_SHARE = 0.3
# The slope's peak over its RMS (1.41 for a sine, 2 to 5 for a pulse), and for each the largest
# 1 - correlation that passes. The line parts filtered noise from real and simulated pulses.
CRESTS = (1.52, 1.8, 2.1, 2.9)
DECORRELATIONS = (0.0006, 0.008, 0.04, 1 - PULSE_CORRELATION)
STEEPER_RATIO = 1.3  # nothing in a pulse is this much steeper than its upstroke; a QRS is
LEAST_STEP_SHARE = 0.25
BEATS_FOR_DELAY = 400  # enough to find a delay
SEARCH_S = 0.06  # either side of the usual delay; covers the swing of an irregular rhythm
SEARCH_STEP_S = 0.004

_CYCLE_PHASES = np.arange(-35, 65) / 100
_STEP_TIMES_S = SEARCH_STEP_S * np.arange(-30, 31)
_PATTERN = np.arange(-25, 26)  # in steps, from the steepest point
_SHIFTS = np.arange(-round(SEARCH_S / SEARCH_STEP_S), round(SEARCH_S / SEARCH_STEP_S) + 1)
_BAND = np.add.outer(np.arange(_PATTERN.size), np.arange(_SHIFTS.size))


def is_inverted(pulse: PulseTrace) -> bool:
    """Whether the steepest falls are clearly steeper than the steepest rises."""
    rises = _steepest_by_stretch(pulse.slope, pulse)
    falls = _steepest_by_stretch(-pulse.slope, pulse)
    alive = rises > 1e-3 * rises.max()
    return bool(alive.any() and median(falls[alive] / rises[alive]) > INVERTED_RATIO)


def find_upstrokes(pulse: PulseTrace) -> Floats:
    """The time of each upstroke's steepest point, from this channel alone."""
    from scipy.ndimage import median_filter
    from scipy.signal import find_peaks

    steepest = _steepest_by_stretch(pulse.slope, pulse)
    floor = 1e-9 * np.abs(pulse.wave).max() * pulse.rate_hz  # rounding in a flat stretch
    usual = np.maximum(median_filter(steepest, size=5, mode="mirror"), floor)
    peaks, _ = find_peaks(pulse.slope, distance=max(FASTEST_BEAT_S * pulse.rate_hz, 1))
    stretch = np.minimum(peaks // _stretch_length(pulse), usual.size - 1)
    peaks = peaks[pulse.slope[peaks] > LEAST_SLOPE_SHARE * usual[stretch]]
    slopes = pulse.slope[peaks]
    echo = (np.diff(peaks) < ECHO_S * pulse.rate_hz) & (slopes[1:] < ECHO_SHARE * slopes[:-1])
    if peaks.size > 2:
        # A weak beat that keeps the rhythm is no echo; one that splits a beat unevenly is.
        before = np.diff(peaks)
        after = np.diff(peaks[1:], append=2 * peaks[-1])
        echo &= (before < 0.85 * after) | (before < SURE_ECHO_S * pulse.rate_hz)
    times_s = pulse.start_s + np.delete(peaks, np.flatnonzero(echo) + 1) / pulse.rate_hz
    return times_s[pulse.fault_between(times_s, times_s) == ""]


def usual_delay_s(
    pulse: PulseTrace, beats_s: Floats, earliest_s: float, latest_s: float, expected_s: float
) -> float:
    """How long after each beat the upstroke is steepest, in the typical beat.

    Of delays that fit about equally well, which are whole beats apart, the one nearest to
    `expected_s` is taken.
    """
    some_s = beats_s[:: math.ceil(beats_s.size / BEATS_FOR_DELAY)]
    delays_s = np.arange(earliest_s, latest_s, 2 * SEARCH_STEP_S)
    typical = _typical_slope(pulse, some_s, delays_s)
    top = (typical[1:-1] >= typical[:-2]) & (typical[1:-1] >= typical[2:])
    tops = np.flatnonzero(top) + 1
    if not tops.size:
        return expected_s
    rivals = tops[
        typical[tops] >= typical[tops].max() - (1 - RIVAL_SLOPE_SHARE) * abs(typical.max())
    ]
    chosen = rivals[np.abs(delays_s[rivals] - expected_s).argmin()]
    same_rise = rivals[np.abs(delays_s[rivals] - delays_s[chosen]) < FASTEST_BEAT_S]
    return float(delays_s[same_rise[typical[same_rise].argmax()]])


def slope_pattern(pulse: PulseTrace, upstrokes_s: Floats) -> Floats:
    """The typical slope around these upstrokes, for `snap`."""
    pattern = _typical_slope(pulse, upstrokes_s, SEARCH_STEP_S * _PATTERN)
    return pattern - pattern.sum() / pattern.size


def snap(pulse: PulseTrace, expected_s: Floats, pattern: Floats) -> Floats:
    """Move each expected time to where the slope nearby best matches the pattern."""
    steps = np.arange(_SHIFTS[0] + _PATTERN[0], _SHIFTS[-1] + _PATTERN[-1] + 1)
    slopes = pulse.slope[pulse.index(expected_s[:, None] + SEARCH_STEP_S * steps)]
    shifted = np.zeros((steps.size, _SHIFTS.size))
    shifted[_BAND, np.arange(_SHIFTS.size)] = pattern[:, None]
    return expected_s + SEARCH_STEP_S * _SHIFTS[(slopes @ shifted).argmax(axis=1)]


def correlations(pulse: PulseTrace, upstrokes_s: Floats, beat_s: float) -> Floats:
    """How well each beat's slope correlates with the others': near 1 for a pulse, not for noise."""
    offsets_s = np.arange(-min(0.25, 0.4 * beat_s), min(0.4, 0.55 * beat_s), 0.012)
    slopes = _unit_rows(pulse.slope[pulse.index(upstrokes_s[:, None] + offsets_s)])
    return np.sum(slopes * _unit_rows(slopes.sum(axis=0) - slopes), axis=1)


def is_pulse(pulse: PulseTrace, upstrokes_s: Floats, correlation: Floats, beat_s: float) -> bool:
    """Whether enough of these beats are alike, given their `correlation`, to be an arterial pulse.

    Slow noise looks like a sine wave, and any two of its cycles are much alike. So the rounder
    the wave, the more exactly it has to repeat.
    """
    count = max(LEAST_REPEATS, round(REPEATING_SHARE * correlation.size))
    best = np.argsort(correlation)[-count:]
    if correlation.size < count or correlation[best[0]] < PULSE_CORRELATION:
        return False
    cycle = _slope_cycles(pulse, upstrokes_s[best], beat_s).mean(axis=0)
    crest = cycle.max() / (cycle.std() + 1e-300)
    allowed = np.exp(np.interp(crest, CRESTS, np.log(DECORRELATIONS)))
    repeats = crest >= CRESTS[0] and 1 - correlation[best[0]] <= allowed
    return bool(
        repeats and _starts_steepest(cycle, beat_s) and _is_a_step(pulse, upstrokes_s[best], beat_s)
    )


def is_locked(pulse: PulseTrace, expected_s: Floats, beat_s: float) -> bool:
    """Whether the wave repeats at these times, which come from R peaks and not from itself."""
    cycle = _slope_cycles(pulse, expected_s, beat_s).mean(axis=0)
    share = min(float(cycle @ cycle), 1.0)
    chance = (1 - share) ** max(FREEDOM_PER_BEAT * expected_s.size - 1, 0)
    return share > LOCKED_SHARE and chance < LOCKED_BY_CHANCE


def has_upstroke(pulse: PulseTrace, upstrokes_s: Floats, beat_s: float) -> bool:
    """Whether a wave that repeats does so as a pulse does, and not as an ECG or a sound."""
    cycle = _slope_cycles(pulse, upstrokes_s, beat_s).mean(axis=0)
    return _starts_steepest(cycle, beat_s) and _is_a_step(pulse, upstrokes_s, beat_s)


def _slope_cycles(pulse: PulseTrace, upstrokes_s: Floats, beat_s: float) -> Floats:
    """Each beat's slope at `_CYCLE_PHASES`, as a row of unit length."""
    return _unit_rows(pulse.slope[pulse.index(upstrokes_s[:, None] + beat_s * _CYCLE_PHASES)])


def _starts_steepest(cycle: Floats, beat_s: float) -> bool:
    upstroke = np.abs(beat_s * _CYCLE_PHASES) < SEARCH_S
    return bool(np.abs(cycle).max() < STEEPER_RATIO * cycle[upstroke].max())


def _is_a_step(pulse: PulseTrace, upstrokes_s: Floats, beat_s: float) -> bool:
    """A pulse is low before its upstroke and stays high after it. A QRS or a sound does not."""
    beats = pulse.wave[pulse.index(upstrokes_s[:, None] + min(beat_s / 0.6, 1) * _STEP_TIMES_S)]
    wave = beats.sum(axis=0)
    wave -= wave[_STEP_TIMES_S <= 0].min()
    before = wave[_STEP_TIMES_S < -0.06].mean()
    after = wave[_STEP_TIMES_S > 0.06].mean()
    return bool(after - before > LEAST_STEP_SHARE * np.ptp(wave))


def _typical_slope(pulse: PulseTrace, times_s: Floats, offsets_s: Floats) -> Floats:
    """Summed over the beats, each scaled to its own steepest, so that no jolt outweighs them."""
    slopes = pulse.slope[pulse.index(times_s[:, None] + offsets_s)]
    return (1 / (np.abs(slopes).max(axis=1) + 1e-300)) @ slopes


def _unit_rows(rows: Floats) -> Floats:
    rows = rows - rows.sum(axis=1, keepdims=True) / rows.shape[1]
    return rows / (np.sqrt((rows * rows).sum(axis=1, keepdims=True)) + 1e-300)


def _stretch_length(pulse: PulseTrace) -> int:
    return max(round(SLOWEST_BEAT_S * pulse.rate_hz), 1)


def _steepest_by_stretch(slope: Floats, pulse: PulseTrace) -> Floats:
    """Each stretch is long enough to hold an upstroke at any heart rate."""
    length = _stretch_length(pulse)
    return np.maximum.reduceat(slope, np.arange(0, max(slope.size - length + 1, 1), length))
