"""Finding ports, and finding out which device is on one."""

import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass

from core.errors import InputError
from device.connection import USUAL_BAUD, Connection
from device.layout import STREAM_RATE_LIMITS_HZ, Input
from device.link import Link, decoder_for
from device.status import PortError

ANSWER_S = 0.9
LISTEN_S = 3.5  # a board that restarts when its port opens takes 2 s, and its header 1 s more
OTHER_BAUDS = (921_600, 230_400, 57_600, 9600)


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

    This takes from a fraction of a second to 9 s, or 26 s when only garbled bytes come, so
    call it off the GUI thread. It sends a few bytes, so it is only for a port that the user chose.
    Raises InputError for a port that is missing, busy or forbidden.
    """
    cancel = cancel or threading.Event()
    heard: list[int] = []
    for device, speed, wait_s in _attempts(baud, heard):
        if cancel.is_set():
            break
        # Any rate serves for text; with the highest, only the clock ends the wait for a header.
        connection = Connection(
            device=device, port=port, baud=speed, rate_hz=STREAM_RATE_LIMITS_HZ[1]
        )
        decoder = decoder_for(connection)
        try:
            link = Link(connection.port, speed, decoder)
        except InputError as error:
            if baud or isinstance(error, PortError):
                raise
            continue  # a speed that this port does not have
        with link:
            while decoder.layout is None and link.listened_s < wait_s and not cancel.is_set():
                link.read()
        if layout := decoder.layout:
            rate_hz = None if device == "lines" else layout.rate_hz
            return Detected(
                device, speed, layout.source, layout.channels, rate_hz, layout.simulated
            )
        if link.bytes_read:
            heard.append(speed)
    return None


def _attempts(baud: int | None, heard: list[int]) -> Iterator[tuple[str, int, float]]:
    """Other speeds are tried only once `heard` shows that something is there."""
    for device, wait_s in (
        ("box", ANSWER_S / 2),
        ("bitalino", ANSWER_S),
        ("lines", LISTEN_S),
        ("box", LISTEN_S),
    ):
        yield device, baud or USUAL_BAUD[device], wait_s
    if heard and baud is None:
        for speed in (USUAL_BAUD["box"], *OTHER_BAUDS):
            yield "lines", speed, LISTEN_S


def _natural(name: str) -> list[str]:
    """COM2 before COM10."""
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
