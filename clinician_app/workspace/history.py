"""What Undo and Redo go through in Review."""

from dataclasses import dataclass, field

from core.inputs.corrections import Correction
from core.records import FilingStep

Corrections = tuple[Correction, ...]


@dataclass(frozen=True)
class MethodChange:
    """Undoing `step` returns the whole visit to `method`, and its moved feet with it."""

    step: FilingStep
    method: str


Past = Corrections | MethodChange


@dataclass
class History:
    earlier: list[Past] = field(default_factory=list)
    later: list[Past] = field(default_factory=list)

    def push(self, past: Past) -> None:
        self.earlier.append(past)
        self.later.clear()

    def restart(self, made: Corrections, *, same_visit: bool) -> None:
        """For another recording. A change of method is the visit's, so it can still be undone."""
        last = self.earlier[-1] if self.earlier else None
        self.earlier = [made[:count] for count in _step_starts(made)]
        self.later = []
        if same_visit and isinstance(last, MethodChange):
            self.earlier.append(last)


def _step_starts(made: Corrections) -> list[int]:
    """Corrections that were made as one step share their time."""
    return [
        index
        for index, each in enumerate(made)
        if index == 0 or not each.when or each.when != made[index - 1].when
    ]
