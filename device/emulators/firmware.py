"""What each device does with commands and samples."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from core.errors import InputError
from core.support.arrays import Floats
from device.protocols import bitalino, box
from device.simulator import SimulatedPerson
from device.simulator.signals import Signals

BOX_COUNTS_PER_SWING = 8000  # leaves room for four times the usual beat on each side
BOX_FRAME_SAMPLES = 20
BITALINO_COUNTS_PER_SWING = 380


class Firmware(ABC):
    """`counter` numbers the next sample; it runs on when samples are lost."""

    USUAL_RATE_HZ: ClassVar[float]

    def __init__(self, person: SimulatedPerson | None, rate_hz: float | None, ppg: bool) -> None:
        rate_hz = self.USUAL_RATE_HZ if rate_hz is None else rate_hz
        self.signals = Signals(person, rate_hz=rate_hz, ppg=ppg)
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


class Box(Firmware):
    USUAL_RATE_HZ = 2000

    def obey(self, command: bytes) -> bytes:
        if command == box.HALT:
            self.running = False
        elif command == box.TRANSMIT and not self.running:
            self.running = True
            self.counter = 0
        elif command == box.DESCRIBE:
            return self._description()
        return b""

    def _description(self) -> bytes:
        channels = [
            {
                "role": sensor.role,
                "unit": sensor.unit,
                "scale": sensor.swing / BOX_COUNTS_PER_SWING,
                "offset": sensor.level,
            }
            for sensor in self.signals.sensors
        ]
        return box.encode_description(
            {
                "protocol": box.VERSION,
                "name": "Simulated box",
                "rate_hz": self.signals.rate_hz,
                "simulated": True,
                "channels": channels,
            }
        )

    def _encode(self, samples: Floats) -> bytes:
        counts = np.rint((samples - self._levels) / self._swings * BOX_COUNTS_PER_SWING)
        whole = counts.clip(-32767, 32767).astype(np.int16)
        return b"".join(
            box.encode_samples(self.counter + at, whole[at : at + BOX_FRAME_SAMPLES])
            for at in range(0, len(whole), BOX_FRAME_SAMPLES)
        )


class Bitalino(Firmware):
    """The commands that Upstroke uses: all six inputs at 1 kHz. Others are passed over."""

    USUAL_RATE_HZ = bitalino.RATE_HZ

    def __init__(self, person: SimulatedPerson | None, rate_hz: float | None, ppg: bool) -> None:
        if ppg or rate_hz not in (None, bitalino.RATE_HZ):
            raise InputError("The BITalino sends six inputs at 1000 Hz, and has none left for PPG.")
        super().__init__(person, rate_hz, ppg)
        roles = [sensor.role for sensor in self.signals.sensors]
        self._order = [roles.index(role) for role in bitalino.WIRING]

    def power_on(self) -> None:
        super().power_on()
        self._rate_is_set = False

    def obey(self, command: bytes) -> bytes:
        if self.running:
            self.running = command not in (bitalino.STOP, bitalino.GO_IDLE)
        elif command == bitalino.VERSION:
            return b"simulated BITalino_v5.2\n"  # hosts skip whatever comes before the name
        elif command == bitalino.RATE_1000_HZ:
            self._rate_is_set = True
        elif command == bitalino.START_ALL and self._rate_is_set:
            self.running = True
            self.counter = 0
        return b""

    def _encode(self, samples: Floats) -> bytes:
        counts = 512 + (samples - self._levels) / self._swings * BITALINO_COUNTS_PER_SWING
        whole = np.rint(counts[:, self._order]).clip(0, 1023).astype(np.int64)
        whole[:, 4:] >>= 4
        return bitalino.encode_frames(self.counter, whole)


class Lines(Firmware):
    """Prints from power-on, with a counter column, and its header once a second."""

    USUAL_RATE_HZ = 1000

    def power_on(self) -> None:
        self.running = True
        self.counter = 0

    def obey(self, command: bytes) -> bytes:
        return b""

    def _encode(self, samples: Floats) -> bytes:
        sensors = self.signals.sensors
        lines = []
        pattern = "%d" + ",%.5f" * len(sensors) + "\r\n"
        for counter, row in enumerate(samples.tolist(), self.counter):
            if counter % round(self.signals.rate_hz) == 0:
                names = ",".join(f"{sensor.role} ({sensor.unit})" for sensor in sensors)
                lines.append(f"n,{names} # simulated\r\n")
            lines.append(pattern % (counter, *row))
        return "".join(lines).encode()


FIRMWARE: dict[str, type[Firmware]] = {"box": Box, "bitalino": Bitalino, "lines": Lines}
