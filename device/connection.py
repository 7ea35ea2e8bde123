"""Which device to read, and how. A connection is what the settings remember."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from core.errors import InputError, check_range
from core.inputs.recording import ROLES
from core.sensors.sensor import Sensor
from device.layout import BAUD_LIMITS, STREAM_RATE_LIMITS_HZ, Layout
from device.profiles import Profile
from device.profiles.profile import in_place_of
from device.profiles.tables import profile_from_table, profile_table
from device.protocols.decoder import Decoder
from device.protocols.kind import DeviceKind, Setup
from device.registry import device_kind


@dataclass(frozen=True, kw_only=True)
class Connection:
    """`baud` is the device's usual one when None. Only `lines` uses `rate_hz`, and needs it.

    `channels` maps a role to an input's name or its number from 1, or to "" for no input.
    Roles that it leaves out stay where the device puts them. `profile` gives the sensors, and
    for the device "profile" also the frame.
    """

    device: str = "simulated"
    port: str = ""
    baud: int | None = None
    rate_hz: float | None = None
    channels: Mapping[str, str] = field(default_factory=dict)
    profile: Profile | None = None

    def __post_init__(self) -> None:
        kind = self.kind
        object.__setattr__(self, "port", self.port.strip())
        if self.device != "simulated" and not self.port:
            raise InputError("Choose the port that the device is plugged into.")
        if kind.needs_rate and self.rate_hz is None:
            raise InputError(
                f"{kind.title} do not say how fast they were sampled. State the rate (--rate HZ)."
            )
        if kind.needs_frame and not self._framed:
            raise InputError("This device needs a profile with a [frame] (--profile FILE.toml).")
        if self._framed and not kind.needs_frame:
            raise InputError(f"The profile has a [frame], so it is not for '{self.device}'.")
        check_range("The baud rate", self.baud, *BAUD_LIMITS, "baud")
        check_range("The sample rate", self.rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        for role in self.channels:
            if role not in ROLES:
                raise InputError(f"'{role}' is not a role. The roles are {', '.join(ROLES)}.")
        wiring = {role: str(name).strip() for role, name in self.channels.items()}
        object.__setattr__(self, "channels", wiring)

    @property
    def kind(self) -> DeviceKind:
        return device_kind(self.device)

    @property
    def baud_in_use(self) -> int:
        stated = None if self.profile is None else self.profile.baud
        return self.baud or stated or self.kind.bauds[0]

    @property
    def sensors(self) -> dict[str, Sensor]:
        """As stated, by the roles that the inputs have here."""
        return self._wired_profile().sensors

    def with_sensors(self, sensors: Mapping[str, Sensor]) -> Self:
        profile = self._wired_profile().with_sensors(sensors)
        if self._framed:
            return replace(self, profile=profile, channels={})
        return replace(self, profile=profile if profile.channels else None)

    def decoder(self) -> Decoder:
        return self.kind.decoder(Setup(self.rate_hz, self.channels.values(), self.profile))

    def described(self, layout: Layout) -> Layout:
        """The device's own layout, with this connection's roles and sensors."""
        layout = layout.wired(self.channels)
        if self.profile is None or self._framed:
            return layout
        sensors = self.sensors
        inputs = tuple(
            replace(each, sensor=in_place_of(each.sensor, sensors.get(each.role or "")))
            for each in layout.channels
        )
        return replace(layout, channels=inputs)

    def to_json(self) -> dict[str, Any]:
        """The profile is stored whole, so that its file may be moved or lost."""
        stored = {key.name: getattr(self, key.name) for key in fields(self)}
        stored["profile"] = None if self.profile is None else profile_table(self.profile)
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Keys that a later release added are passed over."""
        try:
            values = {key.name: stored[key.name] for key in fields(cls) if key.name in stored}
            if values.get("profile") is not None:
                values["profile"] = profile_from_table(values["profile"])
            return cls(**values)
        except (TypeError, AttributeError) as error:
            raise InputError("The remembered device settings are damaged. Choose again.") from error

    @property
    def _framed(self) -> bool:
        return self.profile is not None and self.profile.frame is not None

    def _wired_profile(self) -> Profile:
        """In a frame a sensor belongs to its input, whichever role that is given."""
        profile = self.profile or Profile()
        if not self._framed:
            return profile
        inputs = profile.layout().wired(self.channels).channels
        channels = tuple(
            replace(channel, role=each.role)
            for channel, each in zip(profile.channels, inputs, strict=True)
        )
        return replace(profile, channels=channels)
