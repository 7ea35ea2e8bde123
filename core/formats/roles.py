"""Which signal plays which role."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.errors import InputError
from core.formats.limits import is_waveform_rate
from core.formats.names import Claim, claim_of, folded
from core.formats.source import Signal, Source, quoted
from core.inputs.recording import ROLES, SITES

# Two seconds hold a beat at any heart rate. Without a rate, this many samples stand in.
FLAT_TEST_S = 2
FLAT_TEST_SAMPLES = 2000
# A better-named signal is passed over when it moves for less than this share of another's time.
LEAST_RELATIVE_COVERAGE = 0.9
MOST_LISTED = 12


@dataclass(frozen=True)
class Roles:
    """Signal numbers by role, with what was assumed for each and what could not be settled."""

    numbers: dict[str, int]
    notes: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)


def choose_roles(source: Source, channels: Mapping[str, str | int] | None = None) -> Roles:
    """The roles in `channels`, and for the rest those that the file's names suggest."""
    roles = Roles(
        {role: _find(source, role, name).number for role, name in (channels or {}).items()}
    )
    free = [signal for signal in source.signals if signal.number not in roles.numbers.values()]
    claims = [(claim, signal) for signal in free if (claim := _claim(source, signal))]
    claims.sort(key=lambda pair: pair[0].rank)
    for role in ROLES:
        rivals = [pair for pair in claims if pair[0].role == role]
        if rivals and role not in roles.numbers:
            _settle(roles, role, rivals)
    return roles


def listing(source: Source) -> str:
    shown = [f"{signal.number} {quoted(signal.name)}" for signal in source.signals[:MOST_LISTED]]
    return ", ".join(shown) + (", …" if len(source.signals) > MOST_LISTED else "")


def _claim(source: Source, signal: Signal) -> Claim | None:
    if source.states_roles:
        return Claim(signal.role) if signal.role else None
    if signal.rate_hz is not None and not is_waveform_rate(signal.rate_hz):
        return None
    return claim_of(signal.name) or claim_of(signal.sensor)


def _settle(roles: Roles, role: str, rivals: list[tuple[Claim, Signal]]) -> None:
    usable = rivals
    if len(rivals) > 1:
        coverages = [_coverage(signal) for _, signal in rivals]
        least = LEAST_RELATIVE_COVERAGE * max(coverages)
        usable = [
            rival for rival, coverage in zip(rivals, coverages, strict=True) if coverage >= least
        ]
    claim, signal = usable[0]
    name = quoted(signal.name)
    # Any lead times a beat, but left and right arteries give different velocities.
    if role in SITES and len(usable) > 1 and usable[1][0].rank == claim.rank:
        other = usable[1][1]
        roles.doubts[role] = (
            f"Channels {signal.number} {name} and {other.number} {quoted(other.name)} "
            f"could both be the {role} pulse."
        )
        return
    roles.numbers[role] = signal.number
    said = []
    if claim.site_assumed:
        said.append(f"{name} is taken as the {role} pulse; the file does not name its artery.")
    if signal is not rivals[0][1]:
        passed_over = quoted(rivals[0][1].name)
        said.append(f"{name} is used, because {passed_over} is flat or missing in places.")
    elif len(rivals) > 1:
        label = role.upper() if role in ("ecg", "pcg", "ppg") else role
        said.append(f"Of {len(rivals)} {label} channels, {name} is used.")
    if said:
        roles.notes[role] = " ".join(said)


def _coverage(signal: Signal) -> float:
    """The share of the signal that is neither missing nor in a flat block."""
    size = round(FLAT_TEST_S * signal.rate_hz) if signal.rate_hz else FLAT_TEST_SAMPLES
    size = min(size, signal.samples.size)
    if signal.problem or not size:
        return 0.0
    blocks = signal.samples[: signal.samples.size // size * size].reshape(-1, size)
    moving = np.fmax.reduce(blocks, axis=1) > np.fmin.reduce(blocks, axis=1)
    return float(np.mean(moving * np.isfinite(blocks).mean(axis=1)))


def _find(source: Source, role: str, wanted: str | int) -> Signal:
    """The signal with this header or, failing that, this number."""
    if role not in ROLES:
        raise InputError(f"'{role}' is not a role. The roles are {', '.join(ROLES)}.")
    text = folded(str(wanted))
    found = []
    if isinstance(wanted, str) and text:
        found = [s for s in source.signals if wanted == (s.header or s.name)]
        found = found or [s for s in source.signals if text in (folded(s.header), folded(s.name))]
    found = found or [s for s in source.signals if text == str(s.number)]
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"{len(found)} channels are named {quoted(str(wanted))}; give the number of one"
    elif any(text in (str(number), folded(name)) for number, name in source.time_columns.items()):
        cause = f"Column {quoted(str(wanted))} holds times, not the {role} signal"
    else:
        cause = f"It has no channel {quoted(str(wanted))} for {role}"
    raise InputError(f"{cause}. Its channels are {listing(source)}.")
