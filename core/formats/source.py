"""What a file holds, before its roles and its rate are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from core.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Signal:
    """One column or channel of a file."""

    number: int  # its place in the file, from 1
    name: str
    samples: Floats
    unit: str = ""
    rate_hz: float | None = None
    header: str = ""  # the name as the file spells it, unit and all
    sensor: str = ""  # where the file says what was plugged in
    role: str | None = None  # where the file states roles
    problem: str | None = None  # why it cannot be used; an error only if it gets a role


@dataclass(frozen=True, eq=False)
class Source:
    """A file's signals, each with its gaps in place.

    When a signal has no rate, `why_no_rate` says so to the user, and `possible_rates_hz`, unless
    empty, holds the only rates that fit the file's times.
    """

    signals: tuple[Signal, ...]
    name: str = ""
    notes: tuple[str, ...] = ()
    simulated: bool = False
    started_at: datetime | None = None
    states_roles: bool = False
    rate_in_doubt: bool = False
    why_no_rate: str = "The file states no sampling rate."
    possible_rates_hz: tuple[float, ...] = ()
    time_columns: Mapping[int, str] = field(default_factory=dict)  # names by number

    @property
    def needs_rate(self) -> bool:
        return any(signal.rate_hz is None for signal in self.signals)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """A file's own text, made short and printable for a message."""
    longest = 40
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:longest])
    return f"'{shown}{'…' if len(text) > longest else ''}'"
