"""Simulated recordings, and ways to spoil them."""

from dataclasses import replace
from functools import cache

import numpy as np

from core import Recording
from device.simulator import SimulatedPerson, simulate

PERSON = SimulatedPerson()
SUBJECT = PERSON.subject()


@cache
def usual() -> Recording:
    return simulate(PERSON)


def edited(recording, role, change):
    """A copy in which `change(samples, times_s)` gives one channel's samples."""

    def of(channel):
        times_s = np.arange(channel.samples.size) / channel.rate_hz
        return replace(channel, samples=change(channel.samples.astype(float), times_s))

    channels = (of(each) if each.role == role else each for each in recording.channels)
    return replace(recording, channels=tuple(channels))


def only(recording, *roles):
    return replace(recording, channels=tuple(c for c in recording.channels if c.role in roles))


def cut(recording, start_s, end_s):
    channels = (
        replace(
            each, samples=each.samples[round(start_s * each.rate_hz) : round(end_s * each.rate_hz)]
        )
        for each in recording.channels
    )
    return replace(recording, channels=tuple(channels))


def shaken(recording, role, at_s):
    """With a jolt of the sensor, half as large as the pulse."""

    def jolt(samples, times_s):
        burst = np.exp(-(((times_s - at_s) / 0.12) ** 2)) * np.sin(2 * np.pi * 7 * times_s)
        return samples + 0.3 * np.ptp(samples) * burst

    return edited(recording, role, jolt)
