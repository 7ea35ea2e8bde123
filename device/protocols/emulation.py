"""The device's side of a wire format, played by the simulated person."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from core.support.arrays import Floats
from device.profiles import Profile
from device.simulator import SimulatedPerson
from device.simulator.signals import Signals


@dataclass(frozen=True)
class Scene:
    """What is to be played. `rate_hz` is the device's usual one when None."""

    person: SimulatedPerson | None = None
    rate_hz: float | None = None
    ppg: bool = False
    profile: Profile | None = None


class Emulation(ABC):
    """`counter` numbers the next sample; it runs on when samples are lost."""

    usual_rate_hz = 1000.0

    def __init__(self, scene: Scene) -> None:
        rate_hz = self.usual_rate_hz if scene.rate_hz is None else scene.rate_hz
        self.signals = Signals(scene.person, rate_hz=rate_hz, ppg=scene.ppg)
        self._levels = np.array([sensor.level for sensor in self.signals.sensors])
        self._swings = np.array([sensor.swing for sensor in self.signals.sensors])
        self.power_on()

    def power_on(self) -> None:
        self.running = False
        self.counter = 0

    def sample(self, count: int) -> bytes:
        data = self._encode(self.signals.read(count))
        self.counter += count
        return data

    def skip(self, count: int) -> None:
        self.signals.read(count)
        self.counter += count

    @abstractmethod
    def obey(self, command: bytes) -> bytes:
        """The reply to one byte from the host."""

    @abstractmethod
    def _encode(self, samples: Floats) -> bytes: ...

    def _in_swings(self, samples: Floats) -> Floats:
        """About each resting level, with a usual beat as 1."""
        return (samples - self._levels) / self._swings
