"""What sensors do, made with scipy's filters and not with the inverse of our own sums."""

from dataclasses import replace

import numpy as np
from scipy import signal

from core.sensors.sensor import Sensor


def first_order(samples, rate_hz, corner_hz, kind):
    b, a = signal.butter(1, corner_hz, kind, fs=rate_hz)
    return signal.lfilter(b, a, samples, zi=signal.lfilter_zi(b, a) * samples.mean())[0]


def through(samples, rate_hz, sensor: Sensor):
    """The samples as this sensor would give them."""
    samples = np.asarray(samples, float)
    if sensor.kind == "piezo":
        samples = np.gradient(samples) * rate_hz / 20
    if sensor.high_pass_hz:
        samples = first_order(samples, rate_hz, sensor.high_pass_hz, "high")
    if sensor.low_pass_hz:
        samples = first_order(samples, rate_hz, sensor.low_pass_hz, "low")
    times_s = np.arange(samples.size) / rate_hz
    return np.interp(times_s - sensor.delay_ms / 1e3 + sensor.skew_us / 1e6, times_s, samples)


def changed(recording, role, **values):
    channels = [replace(c, **values) if c.role == role else c for c in recording.channels]
    return replace(recording, channels=tuple(channels))


def distorted(recording, role, sensor, *, stated=True):
    channel = recording.channel(role)
    samples = through(channel.samples, channel.rate_hz, sensor)
    return changed(recording, role, samples=samples, sensor=sensor if stated else None)
