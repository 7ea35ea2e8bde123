"""Listening to an unknown box: finding its baud rate, and measuring how fast its bytes come."""

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import serial

from core.errors import InputError
from core.support.progress import checkpoint, reporting_to
from device import link
from device.learning.learn import NO_FRAME_FOUND, Learnt, learn_frame
from device.opening import PORT_FAILURES, open_port
from device.status import PortError

COMMON_BAUDS = (
    115_200, 230_400, 460_800, 921_600, 500_000, 1_000_000, 250_000, 57_600, 38_400, 19_200, 9600,
    2_000_000,
)  # fmt: skip
BAUD_TRIAL_S = 1.0
LISTENING_S = 6.0  # several beats, and the rate to a few parts in a thousand
CLEARLY_BETTER = 0.9  # over USB every speed gives the same bytes, and the first should stand
BACKLOG_S = 0.3  # what comes first may have been waiting in a buffer
USUAL_RATES_HZ = (
    50, 100, 125, 128, 200, 250, 256, 300, 360, 400, 500, 512, 600, 800, 1000, 1024, 1200, 1600,
    2000, 2048, 2500, 4000, 5000, 8000, 10_000,
)  # fmt: skip
USUAL_RATE_TOLERANCE = 0.01  # a ceramic resonator's error, and that of our own measurement


@dataclass(frozen=True)
class Capture:
    """Bytes from a file have neither a baud rate nor a pace."""

    data: bytes
    baud: int | None = None
    bytes_per_s: float | None = None

    def rate_hz(self, learnt: Learnt) -> float | None:
        """The sample rate by the computer's clock."""
        if self.bytes_per_s is None:
            return None
        return self.bytes_per_s / learnt.frame.size * learnt.frame.samples_per_frame


def usual_rate_hz(measured_hz: float) -> float:
    """The round rate that the box's maker is likely to have meant, if one is near."""
    nearest = min(USUAL_RATES_HZ, key=lambda rate_hz: abs(rate_hz - measured_hz))
    if abs(nearest / measured_hz - 1) <= USUAL_RATE_TOLERANCE:
        return float(nearest)
    return round(measured_hz, 1)


def listen(
    name: str,
    *,
    baud: int | None = None,
    start: bytes = b"",
    stop: bytes = b"",
    seconds: float = LISTENING_S,
) -> Capture:
    """Nothing is sent but `start` and `stop`. Without a `baud`, the common ones are tried.

    The port stays open throughout, since each opening restarts an Arduino.
    """
    port = open_port(name, baud or COMMON_BAUDS[0])
    try:
        _gather(port, link.BOOT_QUIET_S, (0.0, 0.05))
        if baud is None:
            baud = _best_baud(port, start)
            port.baudrate = baud
        data, arrivals = _started(port, start, seconds, (0.5, 1.0))
    except PORT_FAILURES as error:
        raise PortError("unplugged", name, baud or 0) from error
    finally:
        with suppress(*PORT_FAILURES):
            port.write(stop)
        with suppress(*PORT_FAILURES):
            port.close()
    if not data:
        raise InputError(
            f"{name} is open, but the box sends nothing. Check that it is switched on. If it "
            "waits for a command, give the bytes that start it."
        )
    return Capture(data, baud, _pace(arrivals))


def _best_baud(port: serial.SerialBase, start: bytes) -> int:
    """At a wrong speed a sync may still look the same each time, but what follows it is noise."""
    best: tuple[int, Learnt] | None = None
    heard_at = None
    for place, baud in enumerate(COMMON_BAUDS):
        try:
            port.baudrate = baud
        except (ValueError, NotImplementedError, *PORT_FAILURES):
            continue  # a speed that this port does not have
        done = 0.05 + 0.45 * place / len(COMMON_BAUDS)
        data, _ = _started(port, start, BAUD_TRIAL_S, (done, done))
        if data and heard_at is None:
            heard_at = baud
        try:
            with reporting_to(lambda fraction: None):
                learnt = learn_frame(data)
        except InputError as error:
            if str(error) != NO_FRAME_FOUND:
                return baud  # text, which the caller will be told of
            continue
        if learnt.confirmed:
            return baud
        if best is None or learnt.bits_per_byte < CLEARLY_BETTER * best[1].bits_per_byte:
            best = (baud, learnt)
    if best is not None:
        return best[0]
    return heard_at or COMMON_BAUDS[0]


def _started(
    port: serial.SerialBase, start: bytes, seconds: float, progress: tuple[float, float]
) -> tuple[bytes, list[tuple[float, int]]]:
    with suppress(serial.SerialTimeoutException):
        port.write(start)
    _gather(port, BACKLOG_S, (progress[0], progress[0]))
    return _gather(port, seconds, progress)


def _gather(
    port: serial.SerialBase, seconds: float, progress: tuple[float, float]
) -> tuple[bytes, list[tuple[float, int]]]:
    """The bytes, and for each arrival its time and how many had come by then."""
    data = bytearray()
    arrivals = []
    began_s = time.monotonic()
    elapsed_s = 0.0
    while elapsed_s < seconds:
        checkpoint(progress[0] + (progress[1] - progress[0]) * elapsed_s / seconds)
        piece = port.read(link.PORT_READ_BYTES)
        elapsed_s = time.monotonic() - began_s
        if piece:
            data += piece
            arrivals.append((elapsed_s, len(data)))
    return bytes(data), arrivals


def _pace(arrivals: list[tuple[float, int]]) -> float | None:
    """Bytes come late but never early, so the promptest arrivals near each end give the rate."""
    third = len(arrivals) // 3
    if third < 2:
        return None
    times_s, counts = np.transpose(arrivals)
    first = 0
    last = len(arrivals) - 1
    for _ in range(3):
        pace = (counts[last] - counts[first]) / (times_s[last] - times_s[first])
        lateness_s = times_s - counts / pace
        first = int(lateness_s[:third].argmin())
        last = len(arrivals) - third + int(lateness_s[-third:].argmin())
    return float((counts[last] - counts[first]) / (times_s[last] - times_s[first]))
