"""Doing to ideal signals what a profile says its sensors do, for the emulator."""

import math
from collections.abc import Sequence

import numpy as np

from core.support.arrays import Floats
from core.support.filters import HIGHEST_CUTOFF_SHARE
from device.profiles import ProfileChannel

PIEZO_RISE_S = 0.06  # an upstroke this long keeps its size


class PlayedSensors:
    """A stream goes through in pieces of any size, with one sample a row."""

    def __init__(self, channels: Sequence[ProfileChannel], rate_hz: float) -> None:
        roles = [channel.role for channel in channels]
        # Nothing can come early, so every channel is held back by the most that one should.
        earliest_s = min(channel.sensor.lag_s for channel in channels)
        self._mixing = np.eye(len(channels))
        self._filters = []
        for place, channel in enumerate(channels):
            self._filters.append(_filter(channel, rate_hz, channel.sensor.lag_s - earliest_s))
            for role, share in channel.sensor.crosstalk:
                if role in roles:
                    self._mixing[roles.index(role), place] += share
        self._states = [np.zeros(max(b.size, a.size) - 1) for b, a in self._filters]

    def sense(self, samples: Floats) -> Floats:
        sensed = samples.copy()
        for place, (b, a) in enumerate(self._filters):
            if self._states[place].size and len(samples):
                from scipy.signal import lfilter

                sensed[:, place], self._states[place] = lfilter(
                    b, a, samples[:, place], zi=self._states[place]
                )
        return sensed @ self._mixing


def _filter(channel: ProfileChannel, rate_hz: float, lag_s: float) -> tuple[Floats, Floats]:
    """A numerator and a denominator, by the bilinear transform."""
    sensor = channel.sensor
    steps = lag_s * rate_hz
    b: Floats = np.ones(1)
    a: Floats = np.ones(1)
    if steps:
        b = np.r_[np.zeros(math.floor(steps)), 1 - steps % 1, steps % 1]
    if sensor.kind == "piezo":  # a backward difference of second order, which does not lag
        b = np.convolve(b, np.array([1.5, -2, 0.5]) * rate_hz * PIEZO_RISE_S)
    for corner_hz, is_high in ((sensor.high_pass_hz, True), (sensor.low_pass_hz, False)):
        if corner_hz and corner_hz < HIGHEST_CUTOFF_SHARE * rate_hz:
            k = math.pi * corner_hz / rate_hz
            b = np.convolve(b, [1, -1] if is_high else [k, k])
            a = np.convolve(a, [1 + k, k - 1])
    return b, a
