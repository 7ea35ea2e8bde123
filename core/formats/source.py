"""What a file holds, before its roles and its rate are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

from core.support.arrays import Floats, Ints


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
    details: Mapping[str, Any] = field(default_factory=dict)  # further fields of the Channel
    start_s: float = 0.0  # on a clock that the file's signals share; without a rate, in samples


class Comment(NamedTuple):
    time_s: float  # from the first sample
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """Signals among which there may be time columns. `rows` has each sample's row in the file.

    `ordered` says that a time column's place tells whose it is, which sorted names do not.
    """

    columns: tuple[Signal, ...]
    rows: Ints | None = None
    stated_rate_hz: float | None = None
    notes: tuple[str, ...] = ()
    untimed_notes: tuple[str, ...] = ()  # that matter only when there is no time column
    ordered: bool = True


@dataclass(frozen=True, eq=False)
class Source:
    """The signals of a file or of one of its blocks, each with its gaps in place.

    When a signal has no rate, `why_no_rate` says so to the user, and `possible_rates_hz`, unless
    empty, holds the only rates that fit the file's times.
    """

    signals: tuple[Signal, ...]
    name: str = ""
    notes: tuple[str, ...] = ()
    started_at: datetime | None = None
    comments: tuple[Comment, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)  # further fields of the Recording
    states_roles: bool = False
    why_no_rate: str = "The file states no sampling rate."
    possible_rates_hz: tuple[float, ...] = ()
    time_columns: Mapping[int, str] = field(default_factory=dict)  # names by number
    follows_on: bool = False  # the file shows this block straight after the one before
    blocks: tuple[str, ...] = ()  # a line on each of the file's blocks, if it has several

    @property
    def needs_rate(self) -> bool:
        return any(signal.rate_hz is None for signal in self.signals)

    @property
    def simulated(self) -> bool:
        return bool(self.details.get("simulated"))

    def noted(self, *notes: str) -> "Source":
        return replace(self, notes=(*self.notes, *notes))


def quoted(text: str) -> str:
    """A file's own text, made short and printable for a message."""
    longest = 40
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:longest])
    return f"'{shown}{'…' if len(text) > longest else ''}'"
