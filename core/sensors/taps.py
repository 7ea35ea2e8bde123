"""Which input answers when one sensor is tapped, and how much of it leaks into the others."""

from dataclasses import dataclass

import numpy as np

from core.inputs.recording import SITES, Channel, Recording
from core.support.arrays import Floats, median
from core.support.filters import band_pass

TAP_BAND_HZ = (2.0, 40.0)  # without drift or mains hum
LEAST_TAP_CONTRAST = 12.0  # the peak, in medians; noise, hum and a steady pulse stay under it
TAP_SHARE = 0.2  # of the peak, above which a sample is part of a tap
LEAST_CROSSTALK = 0.005  # moves a PWV by 0.3% at most
LARGEST_LEAK = 0.3  # more is a wiring fault or another sensor that was touched
LEAST_LEAK_CORRELATION = 0.6  # less is the other input's own noise
COPIED_LEAK_CORRELATION = 0.95


@dataclass(frozen=True)
class Leak:
    """`share` of the tapped signal. Only a true copy can be subtracted again."""

    role: str
    share: float
    is_copy: bool


@dataclass(frozen=True)
class Tap:
    """`place` is the answering channel's, from 0. `rivals` are sites that moved nearly as much."""

    place: int
    leaks: tuple[Leak, ...]
    rivals: tuple[str, ...]


def find_tap(recording: Recording) -> Tap | None:
    """In a few seconds of a stream, while the other sensors lie still. None if nothing answers."""
    channels = recording.channels
    waves = [_tap_band(channel) for channel in channels]
    contrasts = [_contrast(wave, channel) for wave, channel in zip(waves, channels, strict=True)]
    answering = [place for place, value in enumerate(contrasts) if value >= LEAST_TAP_CONTRAST]
    # An ECG has spikes of its own, and a microphone hears every tap.
    answering = [place for place in answering if channels[place].role in SITES] or answering
    if not answering:
        return None
    sizes = contrasts
    if len({channels[place].unit for place in answering}) == 1:
        sizes = [float(np.abs(wave).max()) for wave in waves]
    tapped = max(answering, key=lambda place: sizes[place])
    leaks = []
    rivals = []
    for place, channel in enumerate(channels):
        if place == tapped or channel.role is None or channel.role not in SITES:
            continue
        leak = _leak(channel.role, waves[tapped], waves[place])
        if leak is not None:
            leaks.append(leak)
        loud = place in answering and sizes[place] > LARGEST_LEAK * sizes[tapped]
        if loud or (leak is not None and abs(leak.share) > LARGEST_LEAK):
            rivals.append(channel.role)
    return Tap(tapped, tuple(leaks), tuple(rivals))


def _tap_band(channel: Channel) -> Floats:
    return np.nan_to_num(band_pass(channel.samples, channel.rate_hz, *TAP_BAND_HZ))


def _contrast(wave: Floats, channel: Channel) -> float:
    """One step of the converter is the least that counts as the input's noise."""
    steps = np.abs(np.diff(channel.samples))
    step = np.min(steps, initial=np.inf, where=steps > 0)
    heights = np.abs(wave)
    return float(heights.max(initial=0) / max(median(heights), step))


def _leak(role: str, source: Floats, other: Floats) -> Leak | None:
    during = np.abs(source) > TAP_SHARE * np.abs(source).max()
    source = source[during]
    other = other[during]
    if not other.any():
        return None
    share = float(other @ source / (source @ source))
    correlation = abs(share) * np.linalg.norm(source) / np.linalg.norm(other)
    if abs(share) < LEAST_CROSSTALK or correlation < LEAST_LEAK_CORRELATION:
        return None
    return Leak(role, share, bool(correlation >= COPIED_LEAK_CORRELATION))
