"""Cuts the windows out of a whole recording, at its corrected beats."""

from dataclasses import replace
from functools import partial

import numpy as np

from core.errors import InputError
from core.inputs.recording import OPTICAL_ROLES, Channel
from core.ppg.stream import WindowStream
from core.ppg.windows import GatedBeat, PpgWindows, TimedCuff, leading_role
from core.ppg.windows_only import kept_beats
from core.reasons.ppg import (
    NEAR_THE_END,
    NO_PPG_CHANNEL,
    PPG_WITHOUT_BEATS,
)
from core.reasons.timing import BY_OPERATOR
from core.results.timing import Beats, Timing
from core.support.arrays import Floats
from core.support.progress import checkpoint

CHUNK_S = 60


def windows_of(timing: Timing) -> PpgWindows:
    """Never raises on poor signal. The cuff reading is taken to be from the recording's start."""
    channels = {c.role: c for c in timing.signals.channels if c.role in OPTICAL_ROLES and c.role}
    subject = timing.subject
    cuff = () if subject.sbp_mmhg is None else (TimedCuff(0, subject.sbp_mmhg, subject.dbp_mmhg),)
    windows_only = timing.recording.ppg_windows_only
    # A fixed window is defined by the R peak, and needs samples that may not have been kept.
    may_choose = timing.beats.from_ecg and not windows_only
    windows = PpgWindows(
        beats=(),
        rates_hz={role: channel.rate_hz for role, channel in channels.items()},
        sample_counts={role: channel.samples.size for role, channel in channels.items()},
        kind=timing.settings.ppg_window if may_choose else "adaptive",
        spo2_curve=timing.settings.spo2_curve,
        cuff_readings=cuff,
        simulated=timing.recording.simulated,
        from_ecg=timing.beats.from_ecg,
    )
    leader = leading_role(channels)
    if leader is None:
        return replace(windows, reason=NO_PPG_CHANNEL)
    if not timing.beats.times_s.size:
        return replace(windows, reason=PPG_WITHOUT_BEATS)
    if windows_only:
        return replace(windows, beats=kept_beats(channels, leader, timing.beats))
    settings = replace(timing.settings, ppg_window=windows.kind)
    start = partial(WindowStream, windows.rates_hz, settings, beats=_with_exclusions(timing))
    try:
        stream = start()
    except InputError as error:
        return replace(windows, reason=error.args[0])
    beats = _gate_all(stream, channels, timing.beats.times_s)
    if stream.paired_anew:  # unlike a live stream, a file can go back and mend its beginning
        beats = _gate_all(start(delay_s=stream.delay_s), channels, timing.beats.times_s)
    return replace(windows, beats=beats)


def _with_exclusions(timing: Timing) -> Beats:
    """A beat that the operator left out at the PPG alone is left out here too."""
    if "ppg" not in timing.sites:
        return timing.beats
    pairs = zip(timing.beats.reasons, timing.sites["ppg"].reasons, strict=True)
    return replace(
        timing.beats, reasons=tuple(own if own == BY_OPERATOR else why for why, own in pairs)
    )


def _gate_all(
    stream: WindowStream, channels: dict[str, Channel], beats_s: Floats
) -> tuple[GatedBeat, ...]:
    """Feed the stream a minute at a time; a channel that ends early goes on as a gap."""
    beats: list[GatedBeat] = []
    end_s = max(channel.duration_s for channel in channels.values())
    for start_s in np.arange(0, end_s, CHUNK_S):
        checkpoint(start_s / end_s)
        chunks = {}
        for role, channel in channels.items():
            first = round(start_s * channel.rate_hz)
            stop = round(min(start_s + CHUNK_S, end_s) * channel.rate_hz)
            held = channel.samples[first:stop]
            chunks[role] = np.concatenate([held, np.full(stop - first - held.size, np.nan)])
        beats += stream.push(chunks)
    beats += stream.finish()
    return (*beats, *(GatedBeat(float(time_s), NEAR_THE_END) for time_s in beats_s[len(beats) :]))
