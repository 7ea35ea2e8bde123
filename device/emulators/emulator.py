"""A device on a port, paced by the clock, with the faults of a real link to order."""

import random
import shutil
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Self

from core.errors import check_range
from device import memory_port
from device.emulators import cables
from device.layout import BAUD_LIMITS, STREAM_RATE_LIMITS_HZ
from device.profiles import Profile
from device.protocols.emulation import Scene
from device.registry import device_kind
from device.simulator import SimulatedPerson

TICK_S = 0.008
BUSY_TICK_S = 0.001
BATCH_S = 0.25
BUFFER_S = 5.0  # in real time, samples that the host has not taken by then are lost
SPEED_LIMITS = (0.1, 1000)


class Emulator:
    """Serves `device` on `port` from `start` to `stop`. Any thread may call for a fault.

    The port is a pseudo-terminal, or one inside this process where there are none, unless an
    existing `port` is given. With `speed` above 1 it runs that much faster than real time, or as
    fast as the host reads. With a `baud`, a host set to another speed gets garbage. The device
    "profile" plays whatever frame `profile` describes.

    While `silent` is set, nothing is sent. `split_bytes` limits how much is written at once.
    """

    def __init__(
        self,
        device: str = "box",
        person: SimulatedPerson | None = None,
        *,
        rate_hz: float | None = None,
        ppg: bool = False,
        speed: float = 1,
        baud: int | None = None,
        port: str = "",
        profile: Profile | None = None,
    ) -> None:
        kind = device_kind(device)
        check_range("The speed", speed, *SPEED_LIMITS, "times real time")
        check_range("The sample rate", rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        check_range("The baud rate", baud, *BAUD_LIMITS, "baud")
        self._emulation = kind.emulation(Scene(person, rate_hz, ppg, profile))
        self.person = self._emulation.signals.person
        self.rate_hz = self._emulation.signals.rate_hz
        self.device = device
        self.port = port
        self.silent = False
        self.split_bytes: int | None = None
        self._speed = speed
        self._baud = baud
        self._usual_baud = profile.baud if profile and profile.baud else kind.bauds[0]
        self._given_port = bool(port)
        self._random = random.Random(self.person.seed)
        self._lock = threading.RLock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._cable: cables.Cable | None = None
        self._folder: str | None = None
        self._damage: deque[Callable[[bytes], bytes]] = deque()
        self._outgoing = b""
        self._sampled_until_s = 0.0

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        if self._thread is not None:
            return
        if not self._given_port:
            self.port = self._new_port_name()
        self.replug()
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="emulator", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread is not None:
            self._thread.join()
        self.unplug()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._thread = None
        self._folder = None

    @property
    def plugged(self) -> bool:
        return self._cable is not None

    def unplug(self) -> None:
        with self._lock:
            if self._cable is not None:
                self._cable.close()
            self._cable = None

    def replug(self) -> None:
        """The device comes back under the same port name, freshly switched on."""
        with self._lock:
            self.unplug()
            if self._given_port:
                self._cable = cables.SerialCable(self.port, self._baud or self._usual_baud)
            elif self._folder:
                self._cable = cables.PtyCable(self.port)
            else:
                self._cable = memory_port.Cable(self.port)
            self._emulation.power_on()
            self._outgoing = b""
            self._sampled_until_s = time.monotonic()

    def set_fault(self, role: str, fault: str | None) -> None:
        """Spoil a sensor with one of `device.simulator.FAULTS`, or with None mend it."""
        self._emulation.signals.set_fault(role, fault)

    def lose(self, samples: int) -> None:
        """Leave out this many samples, while the counter runs on."""
        with self._lock:
            self._skip(samples)

    def corrupt(self) -> None:
        """Flip a bit in the next samples sent."""

        def flip(data: bytes) -> bytes:
            damaged = bytearray(data)
            damaged[len(data) // 2] ^= 0x40
            return bytes(damaged)

        self._damage.append(flip)

    def drop(self, size: int) -> None:
        """Lose up to this many bytes from the next samples sent."""
        self._damage.append(lambda data: data[: len(data) // 2] + data[len(data) // 2 + size :])

    def insert(self, noise: bytes) -> None:
        """Put these bytes among the next samples sent."""
        self._damage.append(lambda data: data[: len(data) // 2] + noise + data[len(data) // 2 :])

    def _new_port_name(self) -> str:
        if not cables.has_pty():
            return memory_port.new_name()
        self._folder = tempfile.mkdtemp(prefix="upstroke-")
        return str(Path(self._folder, self.device))

    def _run(self) -> None:
        behind = False
        while not self._stopping.wait(BUSY_TICK_S if behind else TICK_S):
            with self._lock:
                try:
                    behind = self._cable is not None and self._step(self._cable)
                except OSError:
                    self.unplug()

    def _step(self, cable: cables.Cable) -> bool:
        """Returns whether there is more to send at once."""
        commands = cable.receive()
        garbled = self._baud is not None and not cable.runs_at(self._baud)
        if garbled:
            self._outgoing += commands  # stands for the noise that the mismatch makes
        else:
            for command in commands:
                self._outgoing += self._emulation.obey(bytes([command]))
        more_due = self._sample()
        if self.silent:
            self._outgoing = b""
        waiting = len(self._outgoing)
        while self._outgoing:
            size = self._random.randint(1, self.split_bytes) if self.split_bytes else 4096
            piece = self._outgoing[:size]
            sent = cable.send(self._random.randbytes(len(piece)) if garbled else piece)
            self._outgoing = self._outgoing[sent:]
            if sent < len(piece):
                return len(self._outgoing) < waiting
        return more_due

    def _sample(self) -> bool:
        now_s = time.monotonic()
        per_s = self.rate_hz * self._speed
        overdue_s = now_s - self._sampled_until_s - BUFFER_S
        if not self._emulation.running:
            self._sampled_until_s = now_s
        elif overdue_s > 0:
            if self._speed <= 1:
                self._skip(int(min(overdue_s, BUFFER_S) * per_s))
            self._sampled_until_s = now_s - BUFFER_S
        due = int((now_s - self._sampled_until_s) * per_s)
        count = 0 if self._outgoing else min(due, int(BATCH_S * self.rate_hz))
        if count > 0:
            data = self._emulation.sample(count)
            self._outgoing = self._damage.popleft()(data) if self._damage else data
            self._sampled_until_s += count / per_s
        return due > count

    def _skip(self, samples: int) -> None:
        self._emulation.skip(samples)
        self._sampled_until_s += samples / (self.rate_hz * self._speed)
