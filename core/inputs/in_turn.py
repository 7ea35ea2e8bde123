"""Sites measured one after another with a single sensor."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.inputs.recording import PULSE_ROLES, ROLES, SITES, Channel, Recording
from core.sensors.undo import undo_sensors
from core.support.resampling import resampled

JOIN_S = 0.9  # of gap at each join: longer than any arrival time, too short to seem a lost lead


def join_in_turn(parts: Sequence[Recording]) -> Recording:
    """Lay recordings end to end, each with an ECG and its own sites, for one analysis.

    A site is a gap wherever it was not recorded, and `analyze` then takes transit from the
    R-to-foot times. One analysis means that one point of the QRS serves every part.

    Args:
        parts: Two or more recordings, in the order in which they were taken. Their rates
            may differ.

    Returns:
        One recording, with a gap of 0.9 s at each join.

    Raises:
        InputError: A part has no ECG or no pulse, or a site is in two parts.

    >>> import upstroke
    >>> whole = upstroke.simulate()
    >>> parts = [
    ...     upstroke.Recording([whole.channel("ecg"), whole.channel(site)])
    ...     for site in ("carotid", "femoral")
    ... ]
    >>> upstroke.analyze(upstroke.join_in_turn(parts)).segments["aortic"].in_turn
    True
    """
    if len(parts) < 2:
        raise InputError("Sites in turn need at least two recordings, one for each site.")
    for number, part in enumerate(parts, 1):
        name = part.source or f"Recording {number}"
        if part.channel("ecg") is None:
            raise InputError(f"{name} has no ECG. Sites in turn are timed from the R wave.")
        if not any(part.channel(role) for role in PULSE_ROLES):
            raise InputError(f"{name} has no pulse channel with a role.")
    starts_s = _starts_s(parts)
    channels = [_joined(role, parts, starts_s) for role in ROLES]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Recording(
        tuple(channel for channel in channels if channel is not None),
        source=" + ".join(dict.fromkeys(part.source for part in parts)),
        simulated=any(part.simulated for part in parts),
        started_at=parts[0].started_at,
        notes=(*notes, "The sites were recorded in turn; the pauses are not to scale."),
        ppg_windows_only=any(part.ppg_windows_only for part in parts),
        rate_in_doubt=any(part.rate_in_doubt for part in parts),
    )


def with_site(part: Recording, site: str) -> Recording:
    """A part whose one pressure pulse is from `site`, whatever its header called it.

    A part with several pulses keeps the one that has this role already; the others lose theirs.
    """
    if site not in PULSE_ROLES:
        raise InputError(f"'{site}' is not a site. The sites are {', '.join(PULSE_ROLES)}.")
    pulses = [channel for channel in part.channels if channel.role in SITES]
    chosen = part.channel(site)
    if chosen is None and len(pulses) == 1:
        chosen = pulses[0]
    if chosen is None:
        name = part.source or "The recording"
        raise InputError(f"Say which channel of {name} is the {site} pulse.")
    channels = []
    for channel in part.channels:
        if channel is chosen:
            channel = replace(channel, role=site)
        elif channel.role in PULSE_ROLES:
            channel = replace(channel, role=None)
        channels.append(channel)
    return replace(part, channels=tuple(channels))


def _starts_s(parts: Sequence[Recording]) -> list[float]:
    """Each part starts on a sample of its own pulse, which therefore needs no resampling."""
    starts_s = []
    earliest_s = 0.0
    for part in parts:
        rate_hz = next(each.rate_hz for each in part.channels if each.role in PULSE_ROLES)
        start_s = round(earliest_s * rate_hz) / rate_hz
        starts_s.append(start_s)
        earliest_s = start_s + part.duration_s + JOIN_S
    return starts_s


def _joined(role: str, parts: Sequence[Recording], starts_s: list[float]) -> Channel | None:
    """One role's channels, each at its part's start, at the highest of their rates."""
    if len({channel.sensor for channel in _pieces(role, parts).values()}) > 1:
        parts = [undo_sensors(part) for part in parts]  # a channel can carry only one sensor
    pieces = _pieces(role, parts)
    if not pieces:
        return None
    if role in PULSE_ROLES and len(pieces) > 1:
        raise InputError(f"The {role} site is in more than one recording. Give each site once.")
    fastest = max(pieces.values(), key=lambda channel: channel.rate_hz)
    rate_hz = fastest.rate_hz
    samples = np.full(math.ceil((starts_s[-1] + parts[-1].duration_s) * rate_hz), np.nan)
    for number, channel in pieces.items():
        start = round(starts_s[number] * rate_hz, 6)
        first = math.ceil(start)
        piece = channel.samples
        if first != start or channel.rate_hz != rate_hz:
            index = first + np.arange(math.ceil(channel.duration_s * rate_hz))
            wanted = (index - start) * channel.rate_hz / rate_hz
            piece = resampled(piece, np.arange(piece.size, dtype=float), wanted)
        piece = piece[: max(samples.size - first, 0)]
        samples[first : first + piece.size] = piece
    return replace(fastest, name=role if role in PULSE_ROLES else fastest.name, samples=samples)


def _pieces(role: str, parts: Sequence[Recording]) -> dict[int, Channel]:
    channels = (part.channel(role) for part in parts)
    return {number: channel for number, channel in enumerate(channels) if channel is not None}
