"""A pyserial port inside this process, for systems with no pseudo-terminals."""

import errno
import itertools
import threading
import time

import serial

MEMORY_PORT_PREFIX = "memory:"
CABLE_BUFFER_BYTES = 65_536
_numbers = itertools.count(1)
_plugged: dict[str, "Cable"] = {}


def new_name() -> str:
    return f"{MEMORY_PORT_PREFIX}{next(_numbers)}"


class Cable:
    """The device's end. Once it is closed, the host's end fails as an unplugged port does."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.lock = threading.Lock()
        self.to_host = bytearray()
        self.to_device = bytearray()
        self.baud: int | None = None
        self.in_use = False
        _plugged[name] = self

    def receive(self) -> bytes:
        with self.lock:
            data = bytes(self.to_device)
            self.to_device = bytearray()
        return data

    def send(self, data: bytes) -> int:
        with self.lock:
            room = CABLE_BUFFER_BYTES - len(self.to_host)
            self.to_host += data[:room]
        return min(room, len(data))

    def runs_at(self, baud: int) -> bool:
        return self.baud == baud

    def close(self) -> None:
        del _plugged[self.name]


class MemoryPort(serial.SerialBase):
    """The host's end."""

    def open(self) -> None:
        cable = _plugged.get(self.port)
        if cable is None:
            raise serial.SerialException(errno.ENOENT, "no such port")
        with cable.lock:
            if cable.in_use:
                raise serial.SerialException(errno.EBUSY, "port in use")
            cable.in_use = True
            cable.baud = self.baudrate
            cable.to_host.clear()
        self._cable = cable
        self.is_open = True

    def close(self) -> None:
        if self.is_open:
            self._cable.in_use = False
            self.is_open = False

    def read(self, size: int = 1) -> bytes:
        if len(self._cable.to_host) < size:
            time.sleep(self.timeout)
        with self._connected().lock:
            data = bytes(self._cable.to_host[:size])
            del self._cable.to_host[:size]
        return data

    def write(self, data: bytes) -> int:
        with self._connected().lock:
            self._cable.to_device += data
        return len(data)

    def _reconfigure_port(self) -> None:
        """pyserial calls this when a setting changes on an open port."""
        self._cable.baud = self.baudrate

    def _connected(self) -> Cable:
        if not self.is_open or _plugged.get(self.port) is not self._cable:
            raise serial.SerialException(errno.EIO, "device disconnected")
        return self._cable
