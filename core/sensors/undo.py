"""Undoing each channel's sensor, so that the wave and its timing are the body's again.

A first-order high-pass is undone by adding the signal's integral, a low-pass by adding its
derivative, and a piezo by integrating. No integral can bring back the level or the slowest
changes, so its trend is taken out, and the channel no longer counts as calibrated.
"""

import math
from dataclasses import replace

import numpy as np

from core.inputs.recording import PULSE_ROLES, Channel, Recording
from core.sensors.sensor import Sensor
from core.support.arrays import Floats, runs
from core.support.filters import HIGHEST_CUTOFF_SHARE, band_pass, decimate

INTEGRAL_TREND_HZ = 0.05  # a tenth of the slowest heart rate, so the beat's shape is kept
TREND_RATE_HZ = 10.0
TREND_TAPER_S = 1.5  # the part of a beat at each end must not tilt the trend
SHORTEST_INTEGRAL_S = 3.0  # in less, the trend cannot be told from the beats
BRIDGED_GAP_S = 0.05  # a few lost frames change an integral too little to start it afresh
DERIVATIVE_BAND_HZ = 100.0  # above it a pulse has only noise for a derivative to amplify
DERIVATIVE_BAND_CORNERS = 3.0


def undo_sensors(recording: Recording) -> Recording:
    """The signals as ideal sensors would have given them. A second call changes nothing."""
    if not any(channel.sensor for channel in recording.channels):
        return recording
    channels = tuple(_undone(channel, recording) for channel in recording.channels)
    return replace(recording, channels=channels)


def _undone(channel: Channel, recording: Recording) -> Channel:
    sensor = channel.sensor
    if sensor is None or channel.role is None:
        return channel
    samples = _without_crosstalk(channel, sensor, recording)
    unit = channel.unit
    # An ECG's or a microphone's high-pass removes only what is unwanted, and moves no mark.
    if channel.role in PULSE_ROLES and (sensor.high_pass_hz or sensor.kind == "piezo"):
        samples = _integrated(samples, channel.rate_hz, sensor)
        unit = ""
    if sensor.low_pass_hz:
        samples = _without_low_pass(samples, channel.rate_hz, sensor.low_pass_hz)
    if sensor.lag_s:
        samples = _advanced(samples, sensor.lag_s * channel.rate_hz)
    ideal = Sensor(checked_on=sensor.checked_on, profile=sensor.profile)
    return replace(channel, samples=samples, unit=unit, sensor=ideal)


def _without_crosstalk(channel: Channel, sensor: Sensor, recording: Recording) -> Floats:
    samples = channel.samples
    for role, share in sensor.crosstalk:
        source = recording.channel(role)
        if source is None or source is channel or np.isnan(source.samples).all():
            continue
        if (source.rate_hz, source.samples.size) == (channel.rate_hz, samples.size):
            swing = source.samples - np.nanmean(source.samples, dtype=float)
            samples = samples - share * np.nan_to_num(swing)
    return samples


def _integrated(samples: Floats, rate_hz: float, sensor: Sensor) -> Floats:
    known = np.isfinite(samples)
    restored = np.full(samples.size, np.nan)
    if not known.any():
        return restored
    bridged = np.interp(np.arange(samples.size), np.flatnonzero(known), samples[known])
    usable = known.copy()
    for start, stop in runs(~known):
        usable[start:stop] = stop - start <= BRIDGED_GAP_S * rate_hz
    for start, stop in runs(usable):
        if stop - start < SHORTEST_INTEGRAL_S * rate_hz:
            continue
        wave: Floats = bridged[start:stop]
        if sensor.high_pass_hz:
            wave = wave + 2 * np.pi * sensor.high_pass_hz * _integral(wave, rate_hz)
        if sensor.kind == "piezo":
            wave = _integral(wave, rate_hz)
        restored[start:stop] = wave
    restored[~known] = np.nan
    return restored


def _integral(wave: Floats, rate_hz: float) -> Floats:
    """By the trapezium rule, which delays nothing."""
    centred = wave - wave.mean()
    integral = (np.cumsum(centred) - centred / 2) / rate_hz
    return integral - _trend(integral, rate_hz)


def _trend(wave: Floats, rate_hz: float) -> Floats:
    """Whittaker's smoother: a zero-phase low-pass that, unlike a filter, needs no time to settle.

    That matters because a 10 s recording is shorter than one period of the corner.
    """
    from scipy.linalg import solveh_banded

    means, block_rate_hz, first_s = decimate(wave, rate_hz, TREND_RATE_HZ)
    times_s = first_s + np.arange(means.size) / block_rate_hz
    from_end_s = np.minimum(times_s, times_s[::-1])
    weights = np.sin(np.pi / 2 * np.minimum(from_end_s / TREND_TAPER_S, 1)) ** 2
    stiffness = (block_rate_hz / (2 * np.pi * INTEGRAL_TREND_HZ)) ** 4
    # The lower bands of D'D, for the matrix D of second differences.
    differences = np.ones(means.size - 2)
    bands = np.zeros((3, means.size))
    bands[0] = np.convolve(differences, [1, 4, 1])
    bands[1] = np.convolve(differences, [-2, -2, 0])
    bands[2] = np.convolve(differences, [1, 0, 0])
    bands *= stiffness
    bands[0] += weights
    smooth = solveh_banded(bands, weights * means, lower=True)
    # One more block at each end, in a straight line, covers the first and last samples.
    smooth = np.pad(smooth, 2, "reflect", reflect_type="odd")
    times_s = np.pad(times_s, 2, "reflect", reflect_type="odd")
    return np.interp(np.arange(wave.size) / rate_hz, times_s, smooth)


def _without_low_pass(samples: Floats, rate_hz: float, corner_hz: float) -> Floats:
    derivative: Floats = np.zeros(samples.size)
    for start, stop in runs(np.isfinite(samples)):
        if stop - start > 1:
            derivative[start:stop] = np.gradient(samples[start:stop].astype(float)) * rate_hz
    band_hz = max(DERIVATIVE_BAND_HZ, DERIVATIVE_BAND_CORNERS * corner_hz)
    if band_hz < HIGHEST_CUTOFF_SHARE * rate_hz:
        derivative = band_pass(derivative, rate_hz, None, band_hz)
    return samples + derivative / (2 * np.pi * corner_hz)


def _advanced(samples: Floats, steps: float) -> Floats:
    """Earlier by `steps` samples, by cubic interpolation. The ends hold their values."""
    if not samples.size:
        return samples
    whole = math.floor(steps)
    part = steps - whole
    weights = (
        -part * (part - 1) * (part - 2) / 6,
        (part + 1) * (part - 1) * (part - 2) / 2,
        -(part + 1) * part * (part - 2) / 2,
        (part + 1) * part * (part - 1) / 6,
    )
    margin = abs(whole) + 2
    padded = np.pad(samples.astype(float), margin, "edge")
    shifted = np.zeros(samples.size)
    for first, weight in enumerate(weights, margin + whole - 1):
        if weight:
            shifted += weight * padded[first : first + samples.size]
    return shifted
