"""The onsets of the first and second heart sounds in a phonocardiogram."""

from dataclasses import dataclass

import numpy as np

from core.detection.gated import groups, shifts, side_by_side
from core.reasons.signals import (
    LOUD_MURMUR,
    NO_SOUNDS,
    S2_LOST,
    SOUND_UNCLEAR,
    SOUNDS_NEED_BEATS,
    SOUNDS_TOO_SLOW,
)
from core.results.quality import Quality
from core.support.arrays import Floats, Ints, median
from core.support.filters import band_pass, decimate

LEAST_SOUND_RATE_HZ = 200.0  # most of a heart sound lies between 25 and 100 Hz
LEAST_BEATS_FOR_SOUNDS = 3
SOUND_RATE_HZ = 1000.0
BAND_HZ = (30.0, 200.0)  # above chest movement, below most of a murmur
MURMUR_S = (0.14, 0.26)  # from the R peak, at 60 bpm: between the two sounds
MURMUR_RATIO = 3.0  # to the quietest part of the beat
ENVELOPE_S = 0.012  # twice over, this evens out the cycles within a sound
SOUND_WINDOW_S = (-0.2, 0.7)  # from the R peak
S1_PEAK_S = (-0.01, 0.16)
# At 60 bpm, following the root of the interval.
S2_PEAK_S = 0.39
LATEST_S2_PEAK_S = 0.48
S2_SPREAD = 0.2  # as a share of that; twice this is the most that is searched
S2_AFTER_S1_S = 0.11  # between their peaks, at the least
RISE_S = 0.08  # a sound peaks within this of its onset
ONSET_SHARE = 0.25  # of the rise from the quiet before a sound to its peak
# A sound's peak over the quiet before it. The median of a few beats of noise has bumps too, so
# the second value, divided by the root of their number, is added.
LEAST_SOUND_CONTRAST = 1.5
CHANCE_CONTRAST = 1.6
ALIGN_SHARE = 0.6  # of the rise; the louder parts of a split sound would draw the alignment
SOUND_SHIFT_S = 0.04  # how far one beat's sound may lie from the typical one
LEAST_SOUND_CORRELATION = 0.6
# Of the beats.
GOOD_HEARD_SHARE = 0.75
FAIR_HEARD_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class HeartSounds:
    """Onsets in seconds, one for each R peak, NaN where the sound was not found."""

    s1_s: Floats
    s2_s: Floats
    quality: Quality


def find_heart_sounds(samples: Floats, rate_hz: float, r_peaks_s: Floats) -> HeartSounds:
    """Find S1 and S2 in a phonocardiogram of any unit, with NaN for gaps.

    The envelopes of up to 32 beats are gated on their R peaks. In their median, S1 is the
    loudest sound just after R, and S2 the most prominent near the time that the heart rate
    predicts, which passes over clicks and third sounds. An onset is a quarter of the way up from
    the quiet before it. Each beat is then timed from its own rise, and the blur that the
    envelope's smoothing adds is measured on the unsmoothed beats and taken off.

    A sound that does not stand out of the noise or of a murmur is absent.
    """
    s1_s = np.full(r_peaks_s.size, np.nan)
    s2_s = np.full(r_peaks_s.size, np.nan)
    if rate_hz < LEAST_SOUND_RATE_HZ:
        reason = SOUNDS_TOO_SLOW.filled(least_hz=LEAST_SOUND_RATE_HZ, rate_hz=rate_hz)
        return HeartSounds(s1_s, s2_s, Quality("none", reason))
    if r_peaks_s.size < LEAST_BEATS_FOR_SOUNDS:
        return HeartSounds(s1_s, s2_s, Quality("none", SOUNDS_NEED_BEATS))
    murmur = np.zeros(r_peaks_s.size, bool)
    for group in groups(np.arange(r_peaks_s.size)):
        onsets_s, murmur[group] = _in_group(samples, rate_hz, r_peaks_s[group])
        s1_s[group], s2_s[group] = onsets_s
    inside = (r_peaks_s > -SOUND_WINDOW_S[0]) & (
        r_peaks_s < samples.size / rate_hz - SOUND_WINDOW_S[1]
    )
    quality = _grade(s1_s, s2_s, max(int(inside.sum()), 1))
    if quality.level != "good" and murmur.mean() > 0.5:
        # The microphone hears the heart well, so moving it is no help.
        quality = Quality("fair" if quality.level == "fair" else "poor", LOUD_MURMUR)
    return HeartSounds(s1_s, s2_s, quality)


def _in_group(samples: Floats, rate_hz: float, r_peaks_s: Floats) -> tuple[Floats, bool]:
    """A row of S1 onsets and a row of S2 onsets, and whether a murmur fills systole."""
    onsets_s = np.full((2, r_peaks_s.size), np.nan)
    first = max(round((r_peaks_s[0] - 0.5) * rate_hz), 0)
    stop = max(round((r_peaks_s[-1] + 1) * rate_hz), 0)
    if samples[first:stop].size < rate_hz:
        return onsets_s, False
    rectified, rate, start_s = _rectify(samples[first:stop], rate_hz)
    start_s += first / rate_hz
    steps = np.arange(round(SOUND_WINDOW_S[0] * rate), round(SOUND_WINDOW_S[1] * rate))
    origins = np.rint((r_peaks_s - start_s) * rate).astype(int)
    beats = side_by_side(_envelope(rectified, rate), origins, steps)
    whole = beats[np.isfinite(beats).all(axis=1)]
    if len(whole) < LEAST_BEATS_FOR_SOUNDS - 1:
        return onsets_s, False
    typical = median(whole)
    contrast = LEAST_SOUND_CONTRAST + CHANCE_CONTRAST / len(whole) ** 0.5
    interval_s = float(median(np.diff(r_peaks_s)))
    for row, peak in enumerate(_peaks(typical, steps / rate, interval_s)):
        if peak is not None:
            rises = origins + steps[0] + _rises(beats, typical, peak, contrast, rate)
            onsets_s[row] = start_s + (rises + _blur(rectified, rises, rate)) / rate
    return onsets_s, _has_murmur(typical, steps / rate, interval_s)


def _has_murmur(typical: Floats, times_s: Floats, interval_s: float) -> bool:
    first, last = times_s.searchsorted(np.multiply(MURMUR_S, min(abs(interval_s) ** 0.5, 1)))
    quiet = np.sort(typical)[typical.size // 10]
    return bool(median(typical[first : last + 1]) > MURMUR_RATIO * quiet)


def _rectify(samples: Floats, rate_hz: float) -> tuple[Floats, float, float]:
    """The size of the filtered sound, its rate, and the time of its first value."""
    sound, rate, start_s = decimate(samples, rate_hz, SOUND_RATE_HZ)
    rounding = 1e-9 * np.fmax.reduce(np.abs(sound))  # all that filtering leaves of a flat line
    sound = np.maximum(np.abs(band_pass(sound, rate, *BAND_HZ)), rounding)
    sound, rate, offset_s = decimate(sound, rate, SOUND_RATE_HZ / 2)
    return sound, rate, start_s + offset_s


def _envelope(rectified: Floats, rate_hz: float) -> Floats:
    from scipy.ndimage import uniform_filter1d

    gap = np.isnan(rectified)
    width = int(ENVELOPE_S * rate_hz) // 2 * 2 + 1
    envelope = uniform_filter1d(uniform_filter1d(np.where(gap, 0, rectified), width), width)
    envelope[gap] = np.nan
    return envelope


def _peaks(typical: Floats, times_s: Floats, interval_s: float) -> tuple[int | None, int | None]:
    from scipy.signal import find_peaks

    index, found = find_peaks(typical, prominence=0)
    at_s = times_s[index]
    expected_s = min(S2_PEAK_S * abs(interval_s) ** 0.5, LATEST_S2_PEAK_S)
    early = (at_s > S1_PEAK_S[0]) & (at_s < min(S1_PEAK_S[1], expected_s / 2))
    s1 = _best(index, np.where(early, typical[index], 0))
    apart = (at_s - expected_s) / (S2_SPREAD * expected_s + 1e-9)
    fits = (np.abs(apart) < 2) & (at_s < min(interval_s, SOUND_WINDOW_S[1] - 3 * SOUND_SHIFT_S))
    fits &= at_s > S2_AFTER_S1_S + (0 if s1 is None else times_s[s1])
    scores = found["prominences"] * np.exp(-0.5 * np.minimum(apart**2, 4))
    return s1, _best(index, np.where(fits, scores, 0))


def _best(index: Ints, scores: Floats) -> int | None:
    return int(index[scores.argmax()]) if scores.any() else None


def _rises(beats: Floats, typical: Floats, peak: int, contrast: float, rate_hz: float) -> Floats:
    """Where in each beat's row the sound starts that the typical beat has at `peak`."""
    rise = round(RISE_S * rate_hz)
    reach = round(SOUND_SHIFT_S * rate_hz)
    lowest = peak - rise + int(typical[peak - rise : peak].argmin())
    quiet = float(median(typical[max(lowest - reach // 2, 0) : lowest + 1]))
    quiet = max(min(quiet, 1.2 * typical[lowest]), typical[lowest])
    if typical[peak] <= contrast * quiet:
        return np.full(len(beats), np.nan)
    level = quiet + ONSET_SHARE * (typical[peak] - quiet)
    cap = quiet + ALIGN_SHARE * (typical[peak] - quiet)
    above = lowest + int((typical[lowest : peak + 1] > level).argmax())
    onset = above - (typical[above] - level) / (typical[above] - typical[above - 1])
    part = slice(above - reach, above + reach)
    caps = cap / typical[peak] * beats[:, above : peak + reach].max(axis=1, keepdims=True)
    capped = np.minimum(beats, np.minimum(caps, cap))
    return onset + shifts(
        capped, np.minimum(typical, cap), part, reach, LEAST_SOUND_CORRELATION, rate_hz
    )


def _blur(rectified: Floats, rises: Floats, rate_hz: float) -> float:
    """By how many samples smoothing has brought these rises forward; most where they are abrupt."""
    origins = np.rint(rises[np.isfinite(rises)]).astype(int)
    rows = side_by_side(rectified, origins, np.arange(round(2.5 * ENVELOPE_S * rate_hz)))
    if not np.isfinite(rows).all() or not rows.size:
        return 0.0
    mean = rows.mean(axis=0)
    level = mean[0] + ONSET_SHARE * (mean.max() - mean[0])
    above = int((mean > level).argmax())
    if not above:
        return 0.0
    return float(np.interp(level, mean[above - 1 : above + 1], [above - 1, above]))


def _grade(s1_s: Floats, s2_s: Floats, beats: int) -> Quality:
    """The intervals all come from S2, so it weighs more."""
    first = np.isfinite(s1_s).sum() / beats
    second = np.isfinite(s2_s).sum() / beats
    if min(first, second) >= GOOD_HEARD_SHARE:
        return Quality()
    if not first and not second:
        return Quality("none", NO_SOUNDS)
    if second < FAIR_HEARD_SHARE:
        return Quality("poor", S2_LOST)
    which = "first" if first < second else "second"
    return Quality("fair", SOUND_UNCLEAR.filled(which=which))
