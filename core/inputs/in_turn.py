"""Sites measured one after another with a single sensor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.inputs.recording import PULSE_ROLES, ROLES, SITES, Channel, Recording

JOIN_S = 0.9  # of gap at each join: longer than any arrival time, too short to seem a lost lead


def join_in_turn(parts: Sequence[Recording]) -> Recording:
    """Lay recordings end to end, each with an ECG and its own sites, for one analysis.

    A site is a gap wherever it was not recorded, and `analyze` then takes transit from the
    R-to-foot times. One analysis means that one point of the QRS serves every part.

    Args:
        parts: Two or more recordings, in the order in which they were taken.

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
    starts_s = np.cumsum([0.0, *(part.duration_s + JOIN_S for part in parts[:-1])])
    channels = [_joined(role, parts, starts_s.tolist()) for role in ROLES]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Recording(
        tuple(channel for channel in channels if channel is not None),
        source=" + ".join(dict.fromkeys(part.source for part in parts)),
        simulated=any(part.simulated for part in parts),
        started_at=parts[0].started_at,
        notes=(*notes, "The sites were recorded in turn; the pauses are not to scale."),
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


def _joined(role: str, parts: Sequence[Recording], starts_s: list[float]) -> Channel | None:
    pieces = [
        (channel, part, start_s)
        for part, start_s in zip(parts, starts_s, strict=True)
        if (channel := part.channel(role)) is not None
    ]
    if not pieces:
        return None
    if role in PULSE_ROLES and len(pieces) > 1:
        raise InputError(f"The {role} site is in more than one recording. Give each site once.")
    first = pieces[0][0]
    samples = np.full(int(np.ceil((starts_s[-1] + parts[-1].duration_s) * first.rate_hz)), np.nan)
    for channel, part, start_s in pieces:
        # Start on a sample of the ECG, so that rounding cannot shift a pulse against it.
        ecg = part.channel("ecg") or channel
        start = round(start_s * ecg.rate_hz) / ecg.rate_hz * channel.rate_hz
        if not np.isclose(channel.rate_hz, first.rate_hz, rtol=1e-6):
            raise InputError(
                f"The {role} channels differ in rate ({first.rate_hz:g} and "
                f"{channel.rate_hz:g} Hz). Record every site with the same settings."
            )
        index = np.arange(np.ceil(start - 1e-6), min(start + channel.samples.size, samples.size))
        position = np.round(index - start, 6)
        samples[index.astype(int)] = np.interp(
            position, np.arange(channel.samples.size), channel.samples
        )
    return Channel(
        role if role in PULSE_ROLES else first.name, samples, first.rate_hz, role, first.unit
    )
