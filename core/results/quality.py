"""How far a channel or a result can be trusted."""

from dataclasses import dataclass
from typing import Literal

from core.reasons import Reason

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

    def led_by(self, subject: str) -> "Quality":
        """The same grade, with its reason as "femoral: no pulse"."""
        if self.reason is None:
            return self
        return Quality(self.level, named_reason(subject, self.reason))


def named_reason(subject: str, reason: str) -> str:
    return reason.led_by(subject) if isinstance(reason, Reason) else f"{subject}: {reason}"


def worst(*qualities: Quality) -> Quality:
    """The lowest grade; among equals, the first."""
    return max(qualities, key=lambda quality: LEVELS.index(quality.level))
