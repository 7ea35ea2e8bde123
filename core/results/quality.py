"""How far a channel or a result can be trusted."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["good", "fair", "poor", "none"]
LEVELS: tuple[Level, ...] = ("good", "fair", "poor", "none")


@dataclass(frozen=True)
class Quality:
    """`none` means that nothing could be measured. Below `good`, `reason` says what to do."""

    level: Level = "good"
    reason: str | None = None

    @property
    def usable(self) -> bool:
        return self.level != "none"


def worst(*qualities: Quality) -> Quality:
    """The lowest grade; among equals, the first."""
    return max(qualities, key=lambda quality: LEVELS.index(quality.level))
