"""A file as the dialog first shows it, prepared off the GUI thread."""

from dataclasses import dataclass
from pathlib import Path

from core.formats.edf.description import SavedAnalysis
from core.formats.reader import open_source, read_saved_analysis
from core.formats.roles import Roles, choose_roles
from core.formats.source import Signal, Source
from core.support.arrays import Floats

SHOWN_S = 5
SHOWN_WITHOUT_RATE = 2500


@dataclass(frozen=True, eq=False)
class Preview:
    """`starts` has, by signal number, the first sample after any gap or flat start."""

    source: Source
    guess: Roles
    starts: dict[int, int]
    saved: SavedAnalysis | None

    @property
    def headers(self) -> list[tuple[int, str]]:
        return [(signal.number, signal.name) for signal in self.source.signals]

    def excerpt(self, signal: Signal, rate_hz: float | None) -> Floats:
        count = max(round(SHOWN_S * rate_hz), 2) if rate_hz else SHOWN_WITHOUT_RATE
        return signal.samples[self.starts[signal.number] :][:count]

    def roles(self, numbers: dict[str, int]) -> Roles:
        """These roles, with the notes and doubts of the guess that still hold for them."""
        guess = self.guess
        notes = {r: note for r, note in guess.notes.items() if numbers.get(r) == guess.numbers[r]}
        doubts = {role: doubt for role, doubt in guess.doubts.items() if role not in numbers}
        return Roles(numbers, notes, doubts)


def load_preview(path: Path, block: int | None = None) -> Preview:
    source = open_source(path, block)
    starts = {signal.number: _first_change(signal.samples) for signal in source.signals}
    saved = read_saved_analysis(path) if source.states_roles else None
    return Preview(source, choose_roles(source), starts, saved)


def _first_change(samples: Floats) -> int:
    changes = (samples[1:] > samples[:-1]) | (samples[1:] < samples[:-1])
    return int(changes.argmax()) if changes.size else 0
