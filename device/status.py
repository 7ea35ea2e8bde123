"""How a connection stands, in words for the operator."""

import sys
from dataclasses import dataclass
from typing import Literal

from core.errors import InputError

State = Literal[
    "stopped",
    "connecting",
    "streaming",
    "missing",
    "forbidden",
    "busy",
    "unreachable",
    "silent",
    "garbled",
    "unplugged",
    "failed",
]
GRANT_ACCESS = (
    "Join the port's group, as with 'sudo usermod -aG dialout $USER' (uucp on Arch), and log in "
    "again."
    if sys.platform == "linux"
    else "Ask an administrator for access to it."
)
STATE_MESSAGES: dict[State, str] = {
    "stopped": "Not connected.",
    "connecting": "Connecting to {port}.",
    "streaming": "Receiving from {port}.",
    "missing": "There is no serial port {port}. Plug the device in, or choose another port.",
    "forbidden": "You do not have permission to open {port}. " + GRANT_ACCESS,
    "busy": "{port} is in use by another program. Close that program, or another Upstroke.",
    "unreachable": (
        "{port} exists, but its device does not answer. If it is a Bluetooth one, switch it on, "
        "bring it near, and check that it is paired."
    ),
    "silent": (
        "{port} is open, but the device sends nothing. Check that it is switched on, and that "
        "the port, the kind of device and the speed ({baud} baud) are right."
    ),
    "garbled": (
        "What arrives on {port} cannot be read at {baud} baud. Set the baud rate that the device "
        "uses, and check the kind of device."
    ),
    "unplugged": "Lost {port}: it was unplugged. The signals so far are kept. Plug it back in.",
}


@dataclass(frozen=True)
class Status:
    """Every state but `stopped` and `failed` keeps trying by itself.

    `garbled` is what a wrong baud rate looks like. `warning` is about a stream that flows.
    """

    state: State
    message: str
    gaps: int = 0
    lost_samples: int = 0
    warning: str | None = None


class PortError(InputError):
    """A port that cannot be used just now."""

    def __init__(self, state: State, port: str, baud: int) -> None:
        super().__init__(STATE_MESSAGES[state].format(port=port, baud=baud))
        self.state = state
