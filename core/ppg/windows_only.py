"""A recording whose optical channels hold nothing but their windows, and those windows again."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.detection.qrs.pulses import steady_delay_s
from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.ppg.gating import DELAY_CHANGE_S, DELAYS_S
from core.ppg.windows import GatedBeat, PpgWindows, sample_at, smooth, smoothing_width
from core.reasons.ppg import NO_WINDOW_KEPT
from core.results.timing import Beats
from core.support.arrays import Floats, nearest, runs


def with_windows_only(recording: Recording, windows: PpgWindows) -> Recording:
    """The recording with NaN between the optical channels' windows. Other channels stay whole.

    The windows are those that were measured, with any sensor undone, since scraps could not be
    filtered again. Those of beats that gave no values go too, since a distorted pulse could not be
    told without its neighbours. Raises InputError when that would leave nothing.
    """
    kept = [beat for beat in windows.beats if beat.window_s and beat.reason is None]
    if not kept or not windows.from_ecg:
        raise InputError("There are no ECG-gated PPG windows to keep.")
    channels = tuple(
        _of_windows(channel, kept, windows) if channel.role in windows.rates_hz else channel
        for channel in recording.channels
    )
    return replace(recording, channels=channels, ppg_windows_only=True)


def kept_beats(channels: Mapping[str, Channel], leader: str, beats: Beats) -> tuple[GatedBeat, ...]:
    """Each R peak with the window that was kept for it, in a recording that has only those."""
    rate_hz = channels[leader].rate_hz
    samples = channels[leader].samples
    bounds = runs(np.isfinite(samples))
    bounds = bounds[bounds[:, 1] - bounds[:, 0] > smoothing_width(rate_hz) + 2]
    gated = [
        GatedBeat(float(time_s), reason or NO_WINDOW_KEPT)
        for time_s, reason in zip(beats.times_s, beats.reasons, strict=True)
    ]
    if not bounds.size:
        return tuple(gated)
    slopes = [np.diff(smooth(samples[start:stop], rate_hz)) for start, stop in bounds]
    polarity = 1 if np.median([slope.max() + slope.min() for slope in slopes]) >= 0 else -1
    steepest = bounds[:, 0] + [(polarity * slope).argmax() for slope in slopes]
    steepest_s = (steepest + smoothing_width(rate_hz) // 2 + 1) / rate_hz
    for beat, window in _pairs(beats.times_s, steepest_s):
        # Half a sample early, so that rounding cannot move either end to another sample.
        start_s, end_s = np.maximum((bounds[window] - 0.5) / rate_hz, 0).round(5).tolist()
        own = {role: _cut(channel, start_s, end_s) for role, channel in channels.items()}
        time_s = gated[beat].time_s
        gated[beat] = GatedBeat(time_s, beats.reasons[beat], (start_s, end_s), polarity, own)
    return tuple(gated)


def _pairs(beats_s: Floats, steepest_s: Floats) -> list[tuple[int, int]]:
    """Each beat that has a window, with that window."""
    delay_s = steady_delay_s(beats_s, steepest_s, DELAYS_S)
    if delay_s is None:
        return []
    due_s = beats_s + delay_s
    windows = nearest(steepest_s, due_s)
    paired = np.abs(steepest_s[windows] - due_s) < DELAY_CHANGE_S
    paired &= nearest(due_s, steepest_s[windows]) == np.arange(due_s.size)
    return [(int(beat), int(windows[beat])) for beat in np.flatnonzero(paired)]


def _of_windows(channel: Channel, kept: list[GatedBeat], windows: PpgWindows) -> Channel:
    role = channel.role or ""
    rate_hz = windows.rates_hz[role]
    samples = np.full(windows.sample_counts[role], np.nan, channel.samples.dtype)
    stop = -1
    for beat in kept:
        assert beat.window_s is not None
        start = sample_at(beat.window_s[0], rate_hz)
        room = samples[start : start + beat.samples[role].size]
        room[:] = beat.samples[role][: room.size]
        if start == stop:  # windows that touched would read as one
            room[:1] = np.nan
        stop = start + room.size
    return replace(channel, samples=samples, rate_hz=rate_hz, sensor=None)


def _cut(channel: Channel, start_s: float, end_s: float) -> Floats:
    start = sample_at(start_s, channel.rate_hz)
    stop = sample_at(end_s, channel.rate_hz)
    held = channel.samples[start:stop].astype(float)
    return np.concatenate([held, np.full(stop - start - held.size, np.nan)])
