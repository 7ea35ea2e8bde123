"""From a recording as it was received to the signals that every later stage reads."""

from dataclasses import replace

from core.detection.overflow import unwrapped
from core.inputs.one_beat import is_one_beat, repeated
from core.inputs.recording import Channel, Recording
from core.sensors.undo import undo_sensors


def prepare_signals(recording: Recording) -> Recording:
    """The same channels on the same time axis, repaired. Each repair adds to `notes`."""
    if is_one_beat(recording):
        recording = repeated(recording)
    return undo_sensors(replace(recording, channels=tuple(map(_repaired, recording.channels))))


def _repaired(channel: Channel) -> Channel:
    if channel.role != "ppg":
        return channel
    return replace(channel, samples=unwrapped(channel.samples, channel.rate_hz))
