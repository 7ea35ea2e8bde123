"""What a stream holds: its inputs and their rate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from core.errors import InputError
from core.sensors.sensor import Sensor

STREAM_RATE_LIMITS_HZ = (50, 10_000)
BAUD_LIMITS = (300, 12_000_000)
MOST_INPUTS = 16
LARGEST_FACTOR = 1e12  # of a scale or an offset; keeps scaled samples within single precision


@dataclass(frozen=True)
class Input:
    """One column of a stream. `number` is its place on the device, from 1."""

    number: int
    name: str
    role: str | None = None
    unit: str = ""
    sensor: Sensor | None = None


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
            if not name:
                continue
            found = self._find(name)
            if found in chosen:
                raise InputError(f"Input '{name}' cannot be both {chosen[found]} and {role}.")
            chosen[found] = role
        channels = []
        for each in self.channels:
            own_role = None if each.role in wiring else each.role
            channels.append(replace(each, role=chosen.get(each, own_role)))
        return replace(self, channels=tuple(channels))

    def _find(self, name: str) -> Input:
        named = [each for each in self.channels if each.name.casefold() == name.casefold()]
        found = named or [each for each in self.channels if str(each.number) == name]
        if len(found) != 1:
            listing = ", ".join(f"{each.number} ({each.name})" for each in self.channels)
            amount = "several inputs" if found else "no input"
            raise InputError(f"The device has {amount} '{name}'. Its inputs are {listing}.")
        return found[0]
