"""One open port with its decoder: the handshake, the reading and the watchdogs."""

import time
from contextlib import suppress
from typing import Literal, Self

import serial

from device.opening import PORT_FAILURES, open_port
from device.protocols.decoder import PROMPT_S, Decoded, Decoder
from device.status import PortError

PORT_READ_BYTES = 16_384
# Opening a port restarts an Arduino, and a Mega's bootloader waits anew after every byte that it
# hears. It needs 0.84 s of quiet. Slower boards get twice as long after unanswered prompts.
BOOT_QUIET_S = 1.5
SILENCE_S = 2.0
GARBLE_S = 4.0  # longer than a board's restart and handshake
LONGEST_STEP_S = 0.1  # time for which this program itself stood still is not the device's fault


class Link:
    """`trouble` says why the last `read` gave up and went back to the handshake, if it did.

    `listened_s` is the time since the device could first have been prompted.
    """

    _silent_s: float
    _unreadable_s: float
    _quiet_until_s: float
    _prompt_at_s: float

    def __init__(self, port: str, baud: int, decoder: Decoder, *, has_bootloader: bool) -> None:
        self._port = open_port(port, baud)
        self._name = port
        self._baud = baud
        self._decoder = decoder
        self._boot_quiet_s = BOOT_QUIET_S if has_bootloader else 0.0
        self.trouble: Literal["silent", "garbled"] | None = None
        self.bytes_read = 0
        self.listened_s = 0.0
        self._read_at_s = time.monotonic()
        self._restart(self._boot_quiet_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(*PORT_FAILURES):
            self._port.write(self._decoder.farewell)
        with suppress(*PORT_FAILURES):
            self._port.close()

    def read(self) -> Decoded:
        """What arrives within about 10 ms. Raises PortError once the port has gone."""
        try:
            if not self._flowing and time.monotonic() >= self._prompt_at_s:
                self._prompt_at_s = time.monotonic() + PROMPT_S
                with suppress(serial.SerialTimeoutException):
                    self._port.write(self._decoder.prompt())
            data = self._port.read(PORT_READ_BYTES)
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
        self._flowing |= understood
        self.trouble = None
        if now_s < self._quiet_until_s and not self._flowing:
            return
        self.listened_s += step_s
        self._silent_s = 0.0 if heard else self._silent_s + step_s
        if understood:
            self._unreadable_s = 0.0
        elif heard or self._unreadable_s:
            self._unreadable_s += step_s
        if self._silent_s >= SILENCE_S:
            self.trouble = "silent"
        elif heard and self._unreadable_s >= GARBLE_S:
            self.trouble = "garbled"
        if self.trouble:
            # A device that fell silent while sending has had its quiet already.
            self._restart(0.0 if self._flowing else 2 * self._boot_quiet_s)

    def _restart(self, quiet_s: float) -> None:
        self._decoder.restart()
        self._flowing = False
        self._silent_s = 0.0
        self._unreadable_s = 0.0
        self._quiet_until_s = time.monotonic() + quiet_s
        self._prompt_at_s = self._quiet_until_s
