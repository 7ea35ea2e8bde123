"""One open port with its decoder: the handshake, the reading and the watchdogs."""

import errno
import re
import sys
import time
from contextlib import suppress
from typing import Literal, Self

import serial

from core.errors import InputError
from device import memory_port
from device.connection import USUAL_BAUD, Connection
from device.protocols.bitalino import BitalinoDecoder
from device.protocols.box import BoxDecoder
from device.protocols.decoder import PROMPT_S, Decoded, Decoder
from device.protocols.lines import LinesDecoder
from device.status import PortError, State

if sys.platform == "win32":
    PORT_FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    PORT_FAILURES = (OSError, termios.error)  # pyserial lets the second through

READ_S = 0.01  # short enough for a smooth trace at 60 frames a second
READ_BYTES = 16_384
WRITE_S = 0.5
WINDOWS_BUFFER_BYTES = 1 << 20  # the usual 4096 fill in 170 ms
FASTEST_POSIX_BAUD = 230_400
SILENCE_S = 2.0
GARBLE_S = 4.0  # longer than a board's restart and handshake
LONGEST_STEP_S = 0.1  # time for which this program itself stood still is not the device's fault
OPEN_FAILURES: dict[int | None, State] = {
    errno.EACCES: "forbidden",
    errno.EPERM: "forbidden",
    errno.EROFS: "forbidden",
    errno.EBUSY: "busy",
    errno.EAGAIN: "busy",
}


def decoder_for(connection: Connection) -> Decoder:
    if connection.device == "lines" and connection.rate_hz is not None:
        return LinesDecoder(connection.rate_hz, connection.channels.values())
    return BitalinoDecoder() if connection.device == "bitalino" else BoxDecoder()


def baud_for(connection: Connection) -> int:
    return connection.baud or USUAL_BAUD[connection.device]


def open_port(name: str, baud: int) -> serial.SerialBase:
    """Open a port for this program alone. Names are never read as pyserial's network URLs."""
    kind = memory_port.MemoryPort if name.startswith(memory_port.PREFIX) else serial.Serial
    try:
        port = kind(name, baud, timeout=READ_S, write_timeout=WRITE_S, exclusive=True)
    except (ValueError, NotImplementedError) as error:
        raise InputError(f"{name} cannot be opened at {baud} baud. Choose another.") from error
    except PORT_FAILURES as error:
        if getattr(error, "errno", None) == errno.ENOTTY and baud > FASTEST_POSIX_BAUD:
            return open_port(name, FASTEST_POSIX_BAUD)  # a pseudo-terminal on macOS has no speed
        raise PortError(_open_failure(error), name, baud) from error
    if hasattr(port, "set_buffer_size"):
        port.set_buffer_size(rx_size=WINDOWS_BUFFER_BYTES)
    return port


def _open_failure(error: Exception) -> State:
    # Windows gives only text, and denies access to a port that another program holds.
    if re.search(r"PermissionError\(13", str(error)):
        return "busy"
    return OPEN_FAILURES.get(getattr(error, "errno", None), "missing")


class Link:
    """`trouble` says why the last `read` gave up and went back to the handshake, if it did."""

    _quiet_s: float
    _unreadable_s: float
    _prompt_at_s: float

    def __init__(self, port: str, baud: int, decoder: Decoder) -> None:
        self._port = open_port(port, baud)
        self._name = port
        self._baud = baud
        self._decoder = decoder
        self.trouble: Literal["silent", "garbled"] | None = None
        self.bytes_read = 0
        self.listened_s = 0.0
        self._read_at_s = time.monotonic()
        self._restart()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(*PORT_FAILURES):
            self._port.write(self._decoder.farewell)
        with suppress(*PORT_FAILURES):
            self._port.close()

    def read(self) -> Decoded:
        """What arrives within about `READ_S`. Raises PortError once the port has gone."""
        try:
            if not self._flowing and time.monotonic() >= self._prompt_at_s:
                self._prompt_at_s = time.monotonic() + PROMPT_S
                with suppress(serial.SerialTimeoutException):
                    self._port.write(self._decoder.prompt())
            data = self._port.read(READ_BYTES)
        except PORT_FAILURES as error:
            raise PortError(
                "busy" if self._is_shared(error) else "unplugged", self._name, self._baud
            ) from error
        self.bytes_read += len(data)
        decoded = self._decoder.feed(data)
        self._watch(bool(data), bool(decoded))
        return decoded

    def _is_shared(self, error: Exception) -> bool:
        """A program that ignores the lock takes our bytes, which pyserial reports as it does an
        unplug. Only here does the port still answer."""
        with suppress(*PORT_FAILURES):
            return "multiple access" in str(error) and self._port.in_waiting >= 0
        return False

    def _watch(self, heard: bool, understood: bool) -> None:
        now_s = time.monotonic()
        step_s = min(now_s - self._read_at_s, LONGEST_STEP_S)
        self._read_at_s = now_s
        self.listened_s += step_s
        self._flowing |= understood
        self._quiet_s = 0.0 if heard else self._quiet_s + step_s
        if understood:
            self._unreadable_s = 0.0
        elif heard or self._unreadable_s:
            self._unreadable_s += step_s
        self.trouble = None
        if self._quiet_s >= SILENCE_S:
            self.trouble = "silent"
        elif heard and self._unreadable_s >= GARBLE_S:
            self.trouble = "garbled"
        if self.trouble:
            self._restart()

    def _restart(self) -> None:
        self._decoder.restart()
        self._flowing = False
        self._quiet_s = self._unreadable_s = self._prompt_at_s = 0.0
