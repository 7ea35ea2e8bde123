"""A box and its sensors, as a profile describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from core.errors import InputError, check_range
from core.inputs.recording import PULSE_ROLES, ROLES, Recording
from core.sensors.sensor import Sensor
from device.layout import BAUD_LIMITS, STREAM_RATE_LIMITS_HZ, Input, Layout
from device.profiles.frame import Frame


@dataclass(frozen=True, kw_only=True)
class ProfileChannel:
    """A value is its count times `scale`, plus `offset`."""

    role: str | None = None
    name: str = ""
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    sensor: Sensor = field(default_factory=Sensor)

    def __post_init__(self) -> None:
        if self.sensor.kind == "piezo" and self.role not in (None, *PULSE_ROLES):
            raise InputError(f"'sensor' can be piezo only for a pulse, not for {self.role}.")
        for source, _ in self.sensor.crosstalk:
            if source not in ROLES:
                raise InputError(f"'crosstalk' names '{source}', which is not a role.")


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Without a `frame` it describes only sensors, which are matched by role.

    `start` holds the commands that start the box, which are sent one after another.
    """

    name: str = ""
    baud: int | None = None
    rate_hz: float | None = None
    start: tuple[bytes, ...] = ()
    stop: bytes = b""
    simulated: bool = False
    frame: Frame | None = None
    channels: tuple[ProfileChannel, ...] = ()

    def __post_init__(self) -> None:
        check_range("'baud'", self.baud, *BAUD_LIMITS, "baud")
        check_range("'rate_hz'", self.rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        roles = [channel.role for channel in self.channels]
        for role in ROLES:
            if roles.count(role) > 1:
                raise InputError(f"Two channels have the 'role' {role}.")
        if self.frame is None and None in roles:
            raise InputError(
                f"Channel {roles.index(None) + 1} needs a 'role': without [frame], sensors are "
                "matched by it."
            )
        if self.frame is not None and self.rate_hz is None:
            raise InputError("'rate_hz' is missing. A frame does not say how fast it is sampled.")

    @property
    def sensors(self) -> dict[str, Sensor]:
        """By role."""
        return {
            channel.role: replace(channel.sensor, profile=self.name)
            for channel in self.channels
            if channel.role
        }

    def with_sensors(self, sensors: Mapping[str, Sensor]) -> Self:
        """With these roles' sensors in place of its own."""
        channels = list(self.channels)
        roles = [channel.role for channel in channels]
        for role, sensor in sensors.items():
            sensor = replace(sensor, profile="")
            if role in roles:
                channels[roles.index(role)] = replace(channels[roles.index(role)], sensor=sensor)
            elif self.frame is None and sensor != Sensor():
                channels.append(ProfileChannel(role=role, sensor=sensor))
        return replace(self, channels=tuple(channels))

    def layout(self) -> Layout:
        """The stream of a profile that has a frame."""
        assert self.rate_hz is not None
        inputs = []
        for number, channel in enumerate(self.channels, 1):
            name = channel.name or channel.role or f"input {number}"
            sensor = replace(channel.sensor, profile=self.name)
            inputs.append(Input(number, name, channel.role, channel.unit, sensor))
        return Layout(tuple(inputs), self.rate_hz, self.simulated, self.name or "Box")

    def applied_to(self, recording: Recording) -> Recording:
        """The same samples, with this profile's sensors in place of any that they carried."""
        sensors = self.sensors
        channels = []
        for channel in recording.channels:
            sensor = in_place_of(channel.sensor, sensors.get(channel.role or ""))
            channels.append(replace(channel, sensor=sensor))
        notes = recording.notes
        if not any(channel.role in sensors for channel in channels):
            notes = (*notes, "The profile describes none of this recording's channels.")
        return replace(recording, channels=tuple(channels), notes=notes)


def in_place_of(carried: Sensor | None, stated: Sensor | None) -> Sensor | None:
    """The stated sensor. The converter's skew is the device's, so it stays unless restated."""
    if carried is None or not carried.skew_us:
        return stated
    sensor = stated or Sensor()
    return replace(sensor, skew_us=sensor.skew_us or carried.skew_us)
