"""Which device to read, and how. A connection is what the settings remember."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

from core.errors import InputError, check_range
from core.inputs.recording import ROLES
from device.layout import STREAM_RATE_LIMITS_HZ

DEVICES = {
    "simulated": "Simulated box",
    "box": "Upstroke box",
    "bitalino": "BITalino",
    "lines": "Text lines",
}
# A pseudo-terminal ignores its speed, and not every system lets it be set above 230400.
USUAL_BAUD = {"simulated": 115_200, "box": 460_800, "bitalino": 115_200, "lines": 115_200}
BAUD_LIMITS = (300, 12_000_000)


@dataclass(frozen=True, kw_only=True)
class Connection:
    """`baud` is the device's usual one when None. Only `lines` uses `rate_hz`, and needs it.

    `channels` maps a role to an input's name or its number from 1, or to "" for no input.
    Roles that it leaves out stay where the device puts them.
    """

    device: str = "simulated"
    port: str = ""
    baud: int | None = None
    rate_hz: float | None = None
    channels: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.device not in DEVICES:
            raise InputError(f"The device is one of {', '.join(DEVICES)}, not '{self.device}'.")
        object.__setattr__(self, "port", self.port.strip())
        if self.device != "simulated" and not self.port:
            raise InputError("Choose the port that the device is plugged into.")
        if self.device == "lines" and self.rate_hz is None:
            raise InputError(
                "Text lines do not say how fast they were sampled. State the rate (--rate HZ)."
            )
        check_range("The baud rate", self.baud, *BAUD_LIMITS, "baud")
        check_range("The sample rate", self.rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        for role in self.channels:
            if role not in ROLES:
                raise InputError(f"'{role}' is not a role. The roles are {', '.join(ROLES)}.")
        wiring = {role: str(name).strip() for role, name in self.channels.items()}
        object.__setattr__(self, "channels", wiring)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Keys that a later release added are passed over."""
        try:
            return cls(**{key.name: stored[key.name] for key in fields(cls) if key.name in stored})
        except (TypeError, AttributeError) as error:
            raise InputError("The remembered device settings are damaged. Choose again.") from error
