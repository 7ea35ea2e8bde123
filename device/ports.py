"""Finding ports, and finding out which device is on one."""

import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass

from device.layout import STREAM_RATE_LIMITS_HZ, Input
from device.link import Link
from device.opening import BaudError
from device.protocols.kind import Setup
from device.registry import DEVICES


@dataclass(frozen=True)
class Port:
    name: str
    description: str


@dataclass(frozen=True)
class Detected:
    """`rate_hz` is None for `lines`: text does not state its rate, so the user must."""

    device: str
    baud: int
    name: str
    channels: tuple[Input, ...]
    rate_hz: float | None
    simulated: bool


def list_ports() -> tuple[Port, ...]:
    """The computer's serial ports, USB ones first. None of them is opened."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, _natural(port.device)))
    return tuple(
        Port(port.device, "" if port.description == "n/a" else port.description) for port in found
    )


def detect(
    port: str, *, baud: int | None = None, cancel: threading.Event | None = None
) -> Detected | None:
    """The device that answers its handshake on this port, or None.

    This takes up to 11 s, or half a minute when only garbled bytes come, so call it off the GUI
    thread. It sends a few bytes, so it is only for a port that the user chose.
    Raises InputError for a port that is missing, busy or forbidden.
    """
    cancel = cancel or threading.Event()
    heard: list[int] = []
    for device, speed in _attempts(baud, heard):
        if cancel.is_set():
            break
        kind = DEVICES[device]
        # Any rate serves for text; with the highest, only the clock ends the wait for a header.
        decoder = kind.decoder(Setup(rate_hz=STREAM_RATE_LIMITS_HZ[1]))
        try:
            link = Link(port.strip(), speed, decoder, has_bootloader=kind.has_bootloader)
        except BaudError:
            if baud:
                raise
            continue
        with link:
            wait_s = kind.answer_s or 0
            while decoder.layout is None and link.listened_s < wait_s and not cancel.is_set():
                link.read()
        layout = decoder.layout
        if layout is not None:
            rate_hz = None if kind.needs_rate else layout.rate_hz
            return Detected(
                device, speed, layout.source, layout.channels, rate_hz, layout.simulated
            )
        if link.bytes_read:
            heard.append(speed)
    return None


def _attempts(baud: int | None, heard: list[int]) -> Iterator[tuple[str, int]]:
    """The quickest to answer go first. Rare speeds wait until `heard` shows something there."""
    waits_s = {name: kind.answer_s for name, kind in DEVICES.items() if kind.answer_s}
    devices = sorted(waits_s, key=waits_s.__getitem__)
    for device in devices:
        for speed in (baud,) if baud else DEVICES[device].bauds:
            yield device, speed
    if heard and baud is None:
        for device in devices:
            for speed in DEVICES[device].rare_bauds:
                yield device, speed


def _natural(name: str) -> list[str]:
    """COM2 before COM10."""
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
