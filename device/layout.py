"""What a stream holds: its inputs and their rate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from core.errors import InputError

RATE_LIMITS_HZ = (50, 10_000)
MOST_INPUTS = 16


@dataclass(frozen=True)
class Input:
    """One column of a stream. `number` is its place on the device, from 1."""

    number: int
    name: str
    role: str | None = None
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    """`source` names the device, and `notes` go with each of its recordings."""

    channels: tuple[Input, ...]
    rate_hz: float
    simulated: bool
    source: str
    notes: tuple[str, ...] = ()

    def wired(self, wiring: Mapping[str, str]) -> Self:
        """With the roles of `Connection.channels` in place of the device's own."""
        chosen: dict[Input, str] = {}
        for role, name in wiring.items():
            if name and chosen.setdefault(found := self._find(name), role) != role:
                raise InputError(f"Input '{name}' cannot be both {chosen[found]} and {role}.")
        channels = tuple(
            replace(each, role=chosen.get(each, None if each.role in wiring else each.role))
            for each in self.channels
        )
        return replace(self, channels=channels)

    def _find(self, name: str) -> Input:
        named = [each for each in self.channels if each.name.casefold() == name.casefold()]
        found = named or [each for each in self.channels if str(each.number) == name]
        if len(found) != 1:
            listing = ", ".join(f"{each.number} ({each.name})" for each in self.channels)
            amount = "several inputs" if found else "no input"
            raise InputError(f"The device has {amount} '{name}'. Its inputs are {listing}.")
        return found[0]
