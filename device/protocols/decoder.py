"""What every decoder offers."""

from dataclasses import dataclass
from typing import Protocol

from core.support.arrays import Floats
from device.layout import Layout

PROMPT_S = 0.15  # BITalino needs this long between commands
# A link that is down for longer goes through the handshake again, so a larger jump is a fault.
LONGEST_COUNTED_GAP_S = 10


@dataclass(frozen=True)
class Gap:
    """Samples lost at this point of the stream; None when their number cannot be known."""

    samples: int | None


Decoded = list[Floats | Gap]


class Decoder(Protocol):
    layout: Layout | None  # known before the first samples
    farewell: bytes  # stops the device
    counts_every_loss: bool  # otherwise a loss can pass unseen, and the clock must watch for it

    def restart(self) -> None:
        """Begin again with the handshake."""

    def prompt(self) -> bytes:
        """What to send now. Called every `PROMPT_S` until samples flow."""

    def feed(self, data: bytes) -> Decoded:
        """Gaps, and blocks with one sample a row, in order. How bytes are split does not matter.

        Damaged bytes give a gap. InputError means a device that we cannot work with.
        """
