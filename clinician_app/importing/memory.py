"""What the user chose for earlier files with the same headers, as plain JSON values."""

import hashlib
from dataclasses import dataclass
from typing import Any

from core.formats.limits import is_waveform_rate
from core.formats.names import folded
from core.formats.source import Source
from core.inputs.recording import ROLES

MEMORY_FORMAT = 1
MOST_LAYOUTS = 100


@dataclass(frozen=True)
class Choices:
    """`numbers` is None when the guessed roles were kept, so that the next file is guessed anew."""

    numbers: dict[str, int] | None = None
    rate_hz: float | None = None


def recall(remembered: dict[str, Any], source: Source) -> Choices:
    """Whatever does not fit the file is forgotten, since stored settings can be edited."""
    entry = remembered.get(_key(source))
    if not isinstance(entry, dict):
        return Choices()
    numbers = entry.get("roles")
    rate_hz = entry.get("rate_hz")
    present = [signal.number for signal in source.signals]
    fits = (
        isinstance(numbers, dict)
        and all(role in ROLES and number in present for role, number in numbers.items())
        and len(set(numbers.values())) == len(numbers)
    )
    is_rate = isinstance(rate_hz, int | float) and is_waveform_rate(rate_hz)
    return Choices(numbers if fits else None, rate_hz if is_rate else None)


def remember(remembered: dict[str, Any], source: Source, choices: Choices) -> dict[str, Any]:
    """A copy with these choices last, and the oldest dropped when there are too many."""
    key = _key(source)
    entries = {other: entry for other, entry in remembered.items() if other != key}
    if choices != Choices():
        entries[key] = {"roles": choices.numbers, "rate_hz": choices.rate_hz}
    return dict(list(entries.items())[-MOST_LAYOUTS:])


def _key(source: Source) -> str:
    """A digest, because a header may hold a patient's name."""
    headers = [(s.number, folded(s.name), folded(s.sensor), s.role) for s in source.signals]
    return f"{MEMORY_FORMAT}-{hashlib.sha256(ascii(headers).encode()).hexdigest()[:20]}"
