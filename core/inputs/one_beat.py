"""A table that holds one averaged beat, as tonometry systems export and papers publish."""

import math
from dataclasses import replace

import numpy as np

from core.inputs.recording import PULSE_ROLES, Channel, Recording
from core.support.arrays import Floats

ONE_BEAT_LIMITS_S = (0.4, 2.0)  # 150 to 30 bpm
REPEATED_FOR_S = 12.0  # enough beats for every stage, at the slowest rate
# In pulse heights: how far a whole cycle may end from where it began, and how far up it may begin.
LARGEST_SEAM = 0.15
HIGHEST_START = 0.35
LATEST_PEAK_SHARE = 0.6  # of the beat
SECOND_UPSTROKE = 0.5  # in pulse heights; a dicrotic wave is smaller
ONE_BEAT_NOTE = (
    "The file holds one averaged beat, of {period_ms:.0f} ms. It was repeated for analysis, so "
    "the beats listed are copies, and nothing is known of the rhythm or of beat-to-beat change."
)


def is_one_beat(recording: Recording) -> bool:
    """Whether every pulse is one whole cycle, from about its foot to the next."""
    shortest_s, longest_s = ONE_BEAT_LIMITS_S
    if not shortest_s <= recording.duration_s <= longest_s:
        return False
    pulses = [channel for channel in recording.channels if channel.role is not None]
    if not pulses or any(channel.role not in PULSE_ROLES for channel in pulses):
        return False  # with an ECG, it is a recording that was cut short
    cycles = [_without_padding(channel.samples) for channel in pulses]
    alike = len({channel.rate_hz for channel in pulses}) == len({c.size for c in cycles}) == 1
    if not alike or cycles[0].size < shortest_s * pulses[0].rate_hz:
        return False
    return all(_is_cycle(cycle) for cycle in cycles)


def repeated(recording: Recording) -> Recording:
    """The pulses of a recording that `is_one_beat`, beat after beat, with a note that says so."""
    pulses = [channel for channel in recording.channels if channel.role in PULSE_ROLES]
    cycles = [_without_padding(channel.samples) for channel in pulses]
    if all(cycle[-1] == cycle[0] != cycle[-2] for cycle in cycles):  # the next beat's first sample
        cycles = [cycle[:-1] for cycle in cycles]
    period_s = cycles[0].size / pulses[0].rate_hz
    count = math.ceil(REPEATED_FOR_S / period_s)
    channels: list[Channel] = []
    for channel, cycle in zip(pulses, cycles, strict=True):
        channels.append(replace(channel, samples=np.tile(_closed(cycle), count)))
    note = ONE_BEAT_NOTE.format(period_ms=1000 * period_s)
    return replace(recording, channels=tuple(channels), notes=(*recording.notes, note))


def _without_padding(samples: Floats) -> Floats:
    """Tables of several people's beats leave the cells after a short one empty."""
    known = np.flatnonzero(np.isfinite(samples))
    return samples[: known[-1] + 1] if known.size else samples[:0]


def _is_cycle(cycle: Floats) -> bool:
    height = np.ptp(cycle)
    if not height > 0:
        return False
    peak = int(cycle.argmax())
    rise = cycle[: peak + 1]
    fall = cycle[peak:]
    return bool(
        abs(cycle[-1] - cycle[0]) <= LARGEST_SEAM * height
        and cycle[0] - cycle.min() <= HIGHEST_START * height
        and peak <= LATEST_PEAK_SHARE * cycle.size
        and np.max(fall - np.minimum.accumulate(fall)) < SECOND_UPSTROKE * height
        and np.max(np.maximum.accumulate(rise) - rise) < SECOND_UPSTROKE * height
    )


def _closed(cycle: Floats) -> Floats:
    """With the step between its ends spread over diastole, so that systole stays as it is."""
    step = cycle[0] - (2 * cycle[-1] - cycle[-2])
    return cycle + step * np.linspace(-1, 1, cycle.size).clip(0)
