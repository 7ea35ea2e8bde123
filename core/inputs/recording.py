"""Signals as they were received. Nothing ever changes them."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from core.errors import InputError
from core.sensors.sensor import Sensor
from core.support.arrays import Floats

SITES = ("carotid", "brachial", "radial", "femoral", "pedal")
PULSE_ROLES = (*SITES, "ppg")  # the channels that get feet
OPTICAL_ROLES = ("ppg", "red", "infrared")
ROLES = ("ecg", "pcg", *SITES, *OPTICAL_ROLES)
# Each segment's site nearer the heart, then its farther one.
SEGMENTS = {
    "aortic": ("carotid", "femoral"),
    "arm": ("carotid", "radial"),
    "leg": ("femoral", "pedal"),
}


@dataclass(frozen=True, eq=False)
class Channel:
    """One evenly sampled signal. Sample `i` lies at `i / rate_hz` seconds; NaN is a gap.

    Args:
        name: What the file or the device calls it.
        samples: One row of numbers. The channel holds a read-only view of them.
        rate_hz: Samples a second; it need not be a whole number.
        role: `ecg`, `pcg`, `carotid`, `brachial`, `radial`, `femoral`, `pedal`, `ppg`, `red` or
            `infrared`. A channel without one is kept but not analysed.
        unit: Of the samples. `mmHg` marks a pulse as calibrated.
        sensor: What is known of the sensor; analysis undoes its filters and delay.

    >>> import upstroke
    >>> channel = upstroke.Channel("ABP", [80.0] * 250, 125, role="radial", unit="mmHg")
    >>> channel.duration_s, channel.calibrated
    (2.0, True)
    """

    name: str
    samples: Floats
    rate_hz: float
    role: str | None = None
    unit: str = ""
    sensor: Sensor | None = None

    def __post_init__(self) -> None:
        if self.role is not None and self.role not in ROLES:
            raise InputError(f"'{self.role}' is not a role. The roles are {', '.join(ROLES)}.")
        if not 0 < self.rate_hz < np.inf:
            raise InputError(f"The rate of '{self.name}' must be above 0 Hz, not {self.rate_hz}.")
        samples = np.asarray(self.samples)
        if samples.ndim != 1:
            raise InputError(f"The samples of '{self.name}' must be one row of numbers.")
        if samples.dtype not in (np.float32, np.float64):
            samples = samples.astype(float)
        infinite = np.isinf(samples)
        if infinite.any():
            samples = np.where(infinite, np.nan, samples)
        samples = samples.view()
        samples.flags.writeable = False
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "rate_hz", float(self.rate_hz))

    @property
    def duration_s(self) -> float:
        return self.samples.size / self.rate_hz

    @property
    def calibrated(self) -> bool:
        return self.unit.replace(" ", "").lower() == "mmhg"


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels that start at the same instant, each at its own rate, one at most for a role.

    Args:
        channels: The signals.
        source: The name of the file or device.
        simulated: Marks every result as simulated.
        started_at: When the first sample was taken.
        notes: What was assumed or repaired on the way in; shown with every result.
        rate_in_doubt: The samples arrived at another rate than the device stated.
        ppg_windows_only: The optical channels hold only their ECG-gated windows, with NaN between.

    >>> import upstroke
    >>> recording = upstroke.Recording([upstroke.Channel("II", [0.0] * 500, 250, "ecg")])
    >>> recording.duration_s, recording.channel("ecg").name
    (2.0, 'II')
    """

    channels: tuple[Channel, ...]
    source: str = ""
    simulated: bool = False
    started_at: datetime | None = None
    notes: tuple[str, ...] = ()
    rate_in_doubt: bool = False
    ppg_windows_only: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))
        for role in ROLES:
            names = [channel.name for channel in self.channels if channel.role == role]
            if len(names) > 1:
                raise InputError(f"'{names[0]}' and '{names[1]}' both have the role {role}.")

    @property
    def duration_s(self) -> float:
        return max((channel.duration_s for channel in self.channels), default=0.0)

    def channel(self, role: str) -> Channel | None:
        """The channel with this role, if there is one."""
        return next((channel for channel in self.channels if channel.role == role), None)
