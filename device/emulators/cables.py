"""The device's end of a port. A new cable under the same name is the device plugged back in."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import serial

from device.opening import PORT_FAILURES, open_port

COMMAND_BYTES = 256
OTHER_SPEED = 0o010000  # how Linux reports any speed that has no constant


def has_pty() -> bool:
    """Windows has none, and a sandbox may withhold them."""
    try:
        for end in os.openpty():
            os.close(end)
    except (AttributeError, OSError):
        return False
    return True


class Cable(Protocol):
    def receive(self) -> bytes:
        """What the host has sent, without waiting."""

    def send(self, data: bytes) -> int:
        """Send what fits without waiting, and say how much that was."""

    def runs_at(self, baud: int) -> bool:
        """Whether the host has set this speed."""

    def close(self) -> None: ...


class PtyCable:
    """A pseudo-terminal behind a link, since its own name changes each time."""

    def __init__(self, name: str) -> None:
        import tty

        self._link = Path(name)
        # Holding the host's end open too keeps the terminal alive between hosts.
        self._device, self._host = os.openpty()
        tty.setraw(self._host)
        os.set_blocking(self._device, False)
        self._link.symlink_to(os.ttyname(self._host))

    def receive(self) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._device, COMMAND_BYTES)
        return b""

    def send(self, data: bytes) -> int:
        with suppress(BlockingIOError):
            return os.write(self._device, data)
        return 0

    def runs_at(self, baud: int) -> bool:
        import termios

        return bool(termios.tcgetattr(self._host)[4] == getattr(termios, f"B{baud}", OTHER_SPEED))

    def close(self) -> None:
        self._link.unlink(missing_ok=True)
        os.close(self._device)
        os.close(self._host)


class SerialCable:
    """One end of a null-modem cable or of a virtual pair. The wire itself minds the speed."""

    def __init__(self, name: str, baud: int) -> None:
        self._port = open_port(name, baud)

    def receive(self) -> bytes:
        return bytes(self._port.read(self._port.in_waiting))

    def send(self, data: bytes) -> int:
        with suppress(serial.SerialTimeoutException):  # nobody is reading, so the bytes are lost
            self._port.write(data)
        return len(data)

    def runs_at(self, baud: int) -> bool:
        return True

    def close(self) -> None:
        with suppress(*PORT_FAILURES):
            self._port.close()
