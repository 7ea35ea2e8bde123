"""Each beat's pressure and heart rate, taken from an analysed recording.

Pressure comes from a calibrated channel, or else from a tonometer scaled to the cuff, or else
not at all. Beats that the analysis left out are missing measurements. Fewer than five usable
beats are refused.
"""

from collections.abc import Callable

import numpy as np

from core.cardiac import Pressures, cuff_calibration
from core.cardiac.wave.sites import opening_wave
from core.cardiac.wave.spans import Unmeasurable
from core.circulation.readings import HEART_RATE_LIMITS_BPM
from core.circulation.result import Flag
from core.circulation.series import LEAST_MODEL_BEATS, Series, digest
from core.errors import InputError
from core.inputs.recording import Channel
from core.reasons import code_of
from core.reasons.cardiac import AC_COUPLED
from core.results.quality import Quality
from core.results.timing import Site, Timing
from core.support.arrays import Floats
from core.support.filters import band_pass, decimate
from core.support.words import counted

# The nearer to the cuff's artery or to the aorta, the better.
PREFERRED_SITES = ("brachial", "carotid", "radial", "femoral", "pedal")
EXTREMES_RATE_HZ = 250.0
PULSE_BAND_HZ = 25.0  # noise above it would raise every peak and lower every trough
TROUGH_WINDOW_S = (-0.1, 0.02)  # about the foot
PEAK_SHARE = 0.6  # of the beat after the foot
NEIGHBOUR_BEATS = 15  # beats, about three breaths
# Beyond these departures from its neighbours a beat is a missed or extra mark, or a flushed line.
BEAT_RATE_TOLERANCE = 0.3
PRESSURE_TOLERANCE = 0.3
# Wider than for a typed reading: dropping the low beats of someone in shock would raise their mean.
LINE_LIMITS_MMHG = ((20, 320), (5, 220))
LEAST_PULSE_MMHG = 3
IDENTITY_SAMPLES = 50_000

IRREGULAR_FLAG = Flag(
    "irregular", "The rhythm is irregular, and the model's heart is always regular."
)
SIMULATED_FLAG = Flag("simulated", "The recording is simulated.")
SCALED = Flag(
    "scaled_to_cuff",
    "The pulse sensor is not calibrated: the pressure level is the cuff's, and only changes "
    "from beat to beat come from the pulse.",
)


def series_of_beats(timing: Timing, tilt_deg: float) -> Series:
    times_s = timing.beats.times_s
    rates = _heart_rates(timing) if times_s.size else np.empty(0)
    pressures, origin, flags = _best_pressures(timing)
    vitals = np.column_stack([pressures[:, :2], rates])
    # The estimate is that of the last beats, so end where the measurements do.
    usable = np.flatnonzero(np.isfinite(vitals[:, 0] if origin else rates))
    if usable.size < LEAST_MODEL_BEATS:
        raise InputError(
            f"The recording has {counted(usable.size, 'usable beat')} and the model "
            f"needs {LEAST_MODEL_BEATS}. Check the sensors and record again, or use cuff readings."
        )
    kept = slice(usable[0], usable[-1] + 1)
    starts = (channel.samples[:IDENTITY_SAMPLES].tobytes() for channel in timing.recording.channels)
    return Series(
        times_s=times_s[kept],
        vitals=vitals[kept],
        mean_mmhg=pressures[kept, 2],
        tilts_deg=np.full(times_s[kept].size, float(tilt_deg)),
        keys=[digest(b"".join(starts))] * times_s[kept].size,
        beat_by_beat=True,
        basis=f"{usable.size} beats of {origin or 'heart rate alone'}",
        flags=flags + recording_flags(timing),
    )


def recording_flags(timing: Timing) -> tuple[Flag, ...]:
    """What to know about the recording's heart rate."""
    ecg = timing.channel_quality["ecg"] if timing.beats.from_ecg else Quality()
    flags = list(_if_poor("ECG", ecg))
    if timing.beats.irregular:
        flags.append(IRREGULAR_FLAG)
    if timing.recording.simulated:
        flags.append(SIMULATED_FLAG)
    return tuple(flags)


def _if_poor(name: str, quality: Quality) -> tuple[Flag, ...]:
    reason = (quality.reason or "check the sensor").rstrip(".")
    text = f"Poor {name} signal. {reason[0].upper()}{reason[1:]}."
    return (Flag("poor_signal", text),) if quality.level == "poor" else ()


def _heart_rates(timing: Timing) -> Floats:
    beats = timing.beats
    rates = np.concatenate([[np.nan], 60 / np.maximum(np.diff(beats.times_s), 1e-3)])
    low, high = HEART_RATE_LIMITS_BPM
    rates[(rates < low) | (rates > high)] = np.nan
    if beats.irregular:
        # There is no normal beat to prefer, and averaging single rates would overstate the rate.
        return 1 / _usual(1 / rates, np.mean)
    rates[[reason is not None for reason in beats.reasons]] = np.nan
    rates[np.abs(rates / _usual(rates) - 1) > BEAT_RATE_TOLERANCE] = np.nan
    return rates


def _best_pressures(timing: Timing) -> tuple[Floats, str | None, tuple[Flag, ...]]:
    """Each beat's SBP, DBP and mean, words for their origin, and what to know about it."""
    channels = [
        (role, channel)
        for role in PREFERRED_SITES
        if role in timing.sites
        and timing.sites[role].quality.usable
        and (channel := timing.signals.channel(role)) is not None
    ]
    most_used = max((timing.sites[role].used.sum() for role, _ in channels), default=0)
    channels.sort(
        key=lambda pair: (
            not pair[1].calibrated,
            timing.sites[pair[0]].quality.level == "poor",
            timing.sites[pair[0]].used.sum() < most_used / 2,
        )
    )
    cuff = cuff_calibration(timing)
    for role, channel in channels:
        site = timing.sites[role]
        if site.used.sum() < LEAST_MODEL_BEATS or _misshapen(timing, role):
            continue
        extremes = _extremes(channel, site, timing.beats.times_s)
        flags = _if_poor(role, site.quality)
        own = _plausible(extremes)
        if channel.calibrated and not site.inverted and _enough(own):
            return own, f"{role} pressure", flags
        if cuff is not None and _enough(scaled := _plausible(_scaled(extremes, cuff))):
            return scaled, f"the {role} pulse scaled to the cuff", (SCALED, *flags)
    return np.full((timing.beats.times_s.size, 3), np.nan), None, ()


def _misshapen(timing: Timing, role: str) -> bool:
    """Whether the sensor kept the pulse's timing but not its shape."""
    try:
        opening_wave(timing, role)
    except Unmeasurable as refusal:
        return code_of(refusal.args[0]) == AC_COUPLED.code
    return timing.sites[role].clipped


def _extremes(channel: Channel, site: Site, beats_s: Floats) -> Floats:
    """Each used beat's peak, the trough before it and its mean, with the pulse upright."""
    wave, rate_hz, first_s = decimate(channel.samples, channel.rate_hz, EXTREMES_RATE_HZ)
    wave = band_pass(-wave if site.inverted else wave, rate_hz, None, PULSE_BAND_HZ)
    usual_s = float(np.median(np.diff(beats_s)))
    rise_s = PEAK_SHARE * usual_s
    lengths_s = np.minimum(np.diff(beats_s, append=beats_s[-1] + usual_s), 2 * usual_s)
    extremes = np.full((beats_s.size, 3), np.nan)
    for beat in np.flatnonzero(site.used & np.isfinite(site.foot_s)):
        edges_s = (
            site.foot_s[beat] - first_s + np.array([*TROUGH_WINDOW_S, rise_s, lengths_s[beat]])
        )
        start, foot, stop, end = np.round(edges_s * rate_hz).astype(int)
        if 0 <= start < foot < stop <= wave.size:
            extremes[beat, :2] = wave[foot:stop].max(), wave[start:foot].min()
        onset = round((site.foot_s[beat] - first_s) * rate_hz)
        if 0 <= onset < end <= wave.size:
            extremes[beat, 2] = wave[onset:end].mean()
    extremes[~(extremes[:, 0] > extremes[:, 1])] = np.nan
    return extremes


def _scaled(extremes: Floats, cuff: Pressures) -> Floats:
    """A tonometer's gain and offset drift with the hand, so each is taken from nearby beats.

    The mean lies where the cuff calibration puts it, since this site's own shape is not the arm's.
    """
    floor = _usual(extremes[:, 1])
    height = _usual(extremes[:, 0] - extremes[:, 1])
    shares = (extremes - floor[:, None]) / height[:, None]
    scaled = cuff.diastolic_mmhg + (cuff.systolic_mmhg - cuff.diastolic_mmhg) * shares
    scaled[:, 2] = mean_between(scaled[:, 0], scaled[:, 1], cuff)
    return scaled


def mean_between(systolic_mmhg: Floats, diastolic_mmhg: Floats, cuff: Pressures) -> Floats:
    """The mean that lies as far up each pulse as it does in the cuff calibration."""
    share = (cuff.mean_mmhg - cuff.diastolic_mmhg) / (cuff.systolic_mmhg - cuff.diastolic_mmhg)
    return diastolic_mmhg + share * (systolic_mmhg - diastolic_mmhg)


def _plausible(pressures: Floats) -> Floats:
    valid = pressures[:, 0] - pressures[:, 1] >= LEAST_PULSE_MMHG
    for column, (low, high) in zip(pressures.T[:2], LINE_LIMITS_MMHG, strict=True):
        usual = _usual(column)
        valid &= (low <= column) & (column <= high)
        valid &= np.abs(column - usual) <= PRESSURE_TOLERANCE * usual
    return np.where(valid[:, None], pressures, np.nan)


def _enough(pressures: Floats) -> bool:
    return bool(np.isfinite(pressures[:, 0]).sum() >= LEAST_MODEL_BEATS)


def _usual(values: Floats, average: Callable[..., Floats] = np.median) -> Floats:
    """The average of each known value's nearest known neighbours; NaN where the value is."""
    known = np.isfinite(values)
    usual = np.full(values.size, np.nan)
    if count := int(known.sum()):
        width = min(NEIGHBOUR_BEATS, count)
        averages = average(np.lib.stride_tricks.sliding_window_view(values[known], width), axis=1)
        usual[known] = averages[np.clip(np.arange(count) - width // 2, 0, count - width)]
    return usual
