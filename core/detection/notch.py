"""The dicrotic notch, which marks the closing of the aortic valve on a pulse wave."""

import numpy as np

from core.detection.gated import groups, shifts, side_by_side
from core.support.arrays import Floats, median, robust_sd
from core.support.averaging import average_beats
from core.support.filters import band_pass, decimate

LEAST_NOTCH_RATE_HZ = 50.0
NOTCH_RATE_HZ = 250.0
HIGH_HZ = 30.0  # keeps the notch's corner, and drops mains hum
NOTCH_SEARCH_S = 0.66
USUAL_INTERVAL_S = 0.85  # for a lone beat
# At 60 bpm, following the root of the interval.
USUAL_EJECTION_S = 0.32
LONGEST_EJECTION_S = 0.38
EJECTION_SPREAD = 0.22  # as a share of that; twice this is the most that is searched
BEND_S = 0.016  # the bend is measured over this on either side
NOTCH_S = 0.08  # it is over within this on either side, unlike the curve of a smooth decay
LEAST_SHARPNESS = 0.5  # of the bend must be gone by then
LEAST_REBOUND = 0.02  # of the pulse's height; a notch that a wave follows may be a broad one
LEAST_BEND = 0.004  # of the pulse's height
LEAST_BEND_SDS = 4.0  # of the noise in the average beat's bend
LEAST_RISE_SDS = 2.0  # beats that agree less on their rise are not pulses
ALIGN_S = 0.06
NOTCH_SHIFT_S = 0.04
LEAST_NOTCH_CORRELATION = 0.5


def find_notches(samples: Floats, rate_hz: float, foot_s: Floats) -> Floats:
    """Each beat's notch in seconds, for an upright pulse; NaN without a foot or a notch.

    The notch is the sharpest upward bend on the falling limb, near the ejection time that the
    heart rate predicts. That is the lowest point of a deep notch, and is still there when the
    notch is only a shoulder. It is found on the average of up to 32 beats; each beat's own slope
    is then aligned with the average's. A smooth decay has no notch, and nor has a noisy beat.
    """
    notch_s = np.full(foot_s.size, np.nan)
    if rate_hz < LEAST_NOTCH_RATE_HZ or samples.size < rate_hz * NOTCH_SEARCH_S:
        return notch_s
    pulse, rate, start_s = decimate(samples, rate_hz, NOTCH_RATE_HZ)
    pulse = band_pass(pulse, rate, None, HIGH_HZ, order=4)
    for group in groups(np.flatnonzero(np.isfinite(foot_s))):
        origins = np.rint((foot_s[group] - start_s) * rate).astype(int)
        beats = side_by_side(pulse, origins, np.arange(round(NOTCH_SEARCH_S * rate)))
        slopes = np.diff(beats, axis=1)
        whole = slopes[np.isfinite(slopes).all(axis=1)]
        if not whole.size:
            continue
        intervals_s = np.diff(foot_s[group]) / np.diff(group)
        interval_s = abs(float(median(intervals_s))) if group.size > 1 else USUAL_INTERVAL_S
        typical = average_beats(whole)
        place = _notch(typical, whole, rate, interval_s)
        if place is not None:
            half = round(ALIGN_S * rate)
            part = slice(round(place) - half, round(place) + half)
            reach = round(NOTCH_SHIFT_S * rate)
            shift = shifts(slopes, typical, part, reach, LEAST_NOTCH_CORRELATION, rate)
            notch_s[group] = start_s + (origins + place + shift) / rate
    return notch_s


def _notch(typical: Floats, slopes: Floats, rate_hz: float, interval_s: float) -> float | None:
    """The notch of the typical beat in samples from its foot, given its slope and every beat's."""
    wave = np.r_[0, typical.cumsum()]
    step = max(round(BEND_S * rate_hz), 1)
    reach = round(NOTCH_S * rate_hz)
    bend = np.zeros(wave.size)
    bend[step:-step] = wave[2 * step :] - 2 * wave[step:-step] + wave[: -2 * step]
    expected_s = min(USUAL_EJECTION_S * interval_s**0.5, LONGEST_EJECTION_S)
    index = np.flatnonzero((bend[1:-1] > bend[:-2]) & (bend[1:-1] >= bend[2:])) + 1
    apart = (index / rate_hz - expected_s) / (EJECTION_SPREAD * expected_s + 1e-9)
    fits = (np.abs(apart) < 2) & (index > (ALIGN_S + NOTCH_SHIFT_S) * rate_hz + 2)
    fits &= (index < (interval_s - NOTCH_S) * rate_hz) & (wave[index] < wave[index - 2 * step])
    if not fits.any():
        return None
    index = index[fits]
    best = int(index[(bend[index] * np.exp(-0.5 * apart[fits] ** 2)).argmax()])
    before, top, after = bend[best - 1 : best + 2]
    rest = max(bend[best - reach : best].min(), bend[best : best + reach].min(), 0)
    own = slopes[:, best : best + step].sum(axis=1) - slopes[:, best - step : best].sum(axis=1)
    noise = robust_sd(own) / len(own) ** 0.5
    height = wave[:best].max()
    diastole = wave[best : round((interval_s - NOTCH_S) * rate_hz) + 1]
    rebounds = (diastole - np.minimum.accumulate(diastole)).max() > LEAST_REBOUND * height
    if top <= max(LEAST_BEND * height, LEAST_BEND_SDS * noise):
        return None
    if not rebounds and top <= rest / LEAST_SHARPNESS:
        return None
    if height < LEAST_RISE_SDS * robust_sd(slopes[:, : best // 2].sum(axis=1)):
        return None
    return best + float((after - before) / (2 * (2 * top - before - after)))
