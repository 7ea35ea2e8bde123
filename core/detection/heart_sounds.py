"""The onsets of the first and second heart sounds in a phonocardiogram."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.filters import band_pass, thin
from core.quality import Quality

LEAST_RATE_HZ = 200.0  # most of a heart sound lies between 25 and 100 Hz
WORKING_RATE_HZ = 1000.0
BAND_HZ = (30.0, 200.0)  # above chest movement, below most of a murmur
SMOOTHING_S = 0.012  # twice over, this evens out the cycles within a sound
GROUP_BEATS = 32  # enough for a steady average, few enough to follow the heart rate
BEAT_S = (-0.2, 0.7)  # from the R peak
S1_PEAK_S = (-0.01, 0.16)
S2_SPREAD_S = 0.075  # of the second sound about the time that the heart rate predicts
S2_AFTER_S1_S = 0.13  # between their peaks, at the least
RISE_S = 0.08  # a sound peaks within this of its onset
ONSET_SHARE = 0.3  # of the rise from the quiet before a sound to its peak
LEAST_CONTRAST = 1.6  # of a sound's peak to the quiet before it
SHIFT_S = 0.04  # how far one beat's sound may lie from the average one
LEAST_LIKENESS = 0.6
GOOD_SHARE, FAIR_SHARE = 0.8, 0.5  # of the beats, with both sounds found
MOVE = "Move the microphone to the upper edge of the breastbone and keep the room quiet."


@dataclass(frozen=True, eq=False)
class HeartSounds:
    """Onsets in seconds, one for each R peak, NaN where the sound was not found."""

    s1_s: Floats
    s2_s: Floats
    quality: Quality


def find_heart_sounds(samples: Floats, rate_hz: float, r_peaks_s: Floats) -> HeartSounds:
    """Find S1 and S2 on the R-gated median envelope, then align each beat with it."""
    s1_s, s2_s = np.full((2, r_peaks_s.size), np.nan)
    if rate_hz < LEAST_RATE_HZ:
        reason = f"Heart sounds need a rate of {LEAST_RATE_HZ:g} Hz or more, not {rate_hz:g} Hz."
        return HeartSounds(s1_s, s2_s, Quality("none", reason))
    if r_peaks_s.size < 3 or samples.size < rate_hz:
        reason = "Heart sounds are timed from the ECG, and need three R peaks or more."
        return HeartSounds(s1_s, s2_s, Quality("none", reason))
    for group in np.array_split(np.arange(r_peaks_s.size), -(-r_peaks_s.size // GROUP_BEATS)):
        s1_s[group], s2_s[group] = _in_group(samples, rate_hz, r_peaks_s[group])
    inside = (r_peaks_s > -BEAT_S[0]) & (r_peaks_s < samples.size / rate_hz - BEAT_S[1])
    return HeartSounds(s1_s, s2_s, _grade(s1_s, s2_s, max(int(inside.sum()), 1)))


def _in_group(samples: Floats, rate_hz: float, r_peaks_s: Floats) -> tuple[Floats, Floats]:
    first = max(round((r_peaks_s[0] - 0.5) * rate_hz), 0)
    piece = samples[first : max(round((r_peaks_s[-1] + 1) * rate_hz), 0)]
    envelope, rate, start_s = _envelope(piece, rate_hz)
    start_s += first / rate_hz
    steps = np.arange(round(BEAT_S[0] * rate), round(BEAT_S[1] * rate))
    origins = np.round((r_peaks_s - start_s) * rate).astype(int)
    beats = np.r_[np.nan, envelope, np.nan].take(origins[:, None] + steps + 1, mode="clip")
    whole = beats[np.isfinite(beats).all(axis=1)]
    absent = np.full(r_peaks_s.size, np.nan)
    if len(whole) < 2:
        return absent, absent
    average, times_s = np.median(whole, axis=0), steps / rate
    peaks = _peaks(average, times_s, float(np.median(np.diff(r_peaks_s))))
    s1, s2 = (absent if peak is None else _onsets(beats, average, peak, rate) for peak in peaks)
    zero_s = start_s + (origins + steps[0]) / rate
    return zero_s + s1 / rate, zero_s + s2 / rate


def _envelope(samples: Floats, rate_hz: float) -> tuple[Floats, float, float]:
    from scipy.ndimage import uniform_filter1d

    sound, rate, start_s = thin(samples, rate_hz, WORKING_RATE_HZ)
    sound = np.abs(band_pass(sound, rate, *BAND_HZ))
    sound, rate, offset_s = thin(sound, rate, WORKING_RATE_HZ / 2)
    gap, width = np.isnan(sound), int(SMOOTHING_S * rate) // 2 * 2 + 1
    envelope = uniform_filter1d(uniform_filter1d(np.where(gap, 0, sound), width), width)
    envelope[gap] = np.nan
    return envelope, rate, start_s + offset_s


def _peaks(average: Floats, times_s: Floats, interval_s: float) -> tuple[int | None, int | None]:
    from scipy.signal import find_peaks

    index, found = find_peaks(average, prominence=0)
    at_s, size = times_s[index], found["prominences"]
    s1 = _best(index, average[index] * ((at_s > S1_PEAK_S[0]) & (at_s < S1_PEAK_S[1])))
    expected_s = min(0.39 * interval_s**0.5, 0.48)
    earliest_s = max(S2_AFTER_S1_S + (0.03 if s1 is None else times_s[s1]), 0.6 * expected_s)
    weight = np.exp(-0.5 * ((at_s - expected_s) / S2_SPREAD_S) ** 2)
    latest_s = min(interval_s - 0.06, BEAT_S[1] - 0.1)
    return s1, _best(index, size * weight * ((at_s > earliest_s) & (at_s < latest_s)))


def _best(index: np.ndarray, scores: Floats) -> int | None:
    return int(index[scores.argmax()]) if scores.any() else None


def _onsets(beats: Floats, average: Floats, peak: int, rate_hz: float) -> Floats:
    rise, shift = round(RISE_S * rate_hz), round(SHIFT_S * rate_hz)
    quiet = peak - rise + average[peak - rise : peak].argmin()
    if average[peak] <= LEAST_CONTRAST * average[quiet]:
        return np.full(len(beats), np.nan)
    level = average[quiet] + ONSET_SHARE * (average[peak] - average[quiet])
    above = quiet + int((average[quiet : peak + 1] > level).argmax())
    onset = above - (average[above] - level) / (average[above] - average[above - 1])
    start, stop = above - shift, above + shift
    shape = average[start:stop] - average[start:stop].mean()
    rows = np.lib.stride_tricks.sliding_window_view(
        beats[:, start - shift : stop + shift], stop - start, axis=1
    )
    match = rows @ shape
    number, best = np.arange(len(beats)), match.argmax(axis=1)
    inner = np.clip(best, 1, 2 * shift - 1)
    before, top, after = (match[number, inner + step] for step in (-1, 0, 1))
    found = (best == inner) & (
        top > LEAST_LIKENESS * rows[number, inner].std(axis=1) * shape.std() * shape.size
    )
    fraction = (after - before) / np.where(found, 2 * (2 * top - before - after), np.nan)
    return onset + best - shift + fraction


def _grade(s1_s: Floats, s2_s: Floats, beats: int) -> Quality:
    first, second = (np.isfinite(marks).sum() / beats for marks in (s1_s, s2_s))
    if min(first, second) >= GOOD_SHARE:
        return Quality()
    if not first and not second:
        return Quality("none", f"No heart sounds. {MOVE}")
    which = "first" if first < second else "second"
    level = "fair" if second >= FAIR_SHARE else "poor"
    return Quality(level, f"The {which} heart sound is unclear in some beats. {MOVE}")
