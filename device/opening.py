"""Opening a port, and telling apart the ways in which each system refuses."""

import errno
import re
import sys

import serial

from core.errors import InputError
from device.memory_port import MEMORY_PORT_PREFIX, MemoryPort
from device.status import PortError, State

if sys.platform == "win32":
    PORT_FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    PORT_FAILURES = (OSError, termios.error)  # pyserial lets the second through

PORT_READ_S = 0.01  # short enough for a smooth trace at 60 frames a second
PORT_WRITE_S = 0.5
WINDOWS_BUFFER_BYTES = 1 << 20  # the usual 4096 fill in 170 ms
FASTEST_POSIX_BAUD = 230_400
POSIX_REFUSALS: dict[int | None, State] = {
    errno.EACCES: "forbidden",
    errno.EPERM: "forbidden",
    errno.EROFS: "forbidden",
    errno.EBUSY: "busy",
    errno.EAGAIN: "busy",
    errno.EHOSTDOWN: "unreachable",
    errno.ETIMEDOUT: "unreachable",
}
# On Windows pyserial gives no errno, only text that ends with the system's own error number.
WINDOWS_ERROR = re.compile(r"Error\(\d+, .*, None, (\d+)\)")
WINDOWS_REFUSED_SETTINGS = "Cannot configure port"
WINDOWS_REFUSALS: dict[int, State] = {
    5: "busy",  # access is denied to a port that another program holds
    31: "unreachable",  # the device is not functioning
    32: "busy",
    121: "unreachable",  # Bluetooth timed out
    1167: "unreachable",  # not connected
    1168: "unreachable",  # a paired Bluetooth device was not found
    1256: "unreachable",  # the remote system is not available
}
WINDOWS_TIME_OUT = 121


class BaudError(InputError):
    """A speed that this port does not have. Another may work."""

    def __init__(self, port: str, baud: int) -> None:
        super().__init__(f"{port} cannot be opened at {baud} baud. Choose another baud rate.")


def open_port(name: str, baud: int) -> serial.SerialBase:
    """Open a port for this program alone. Names are never read as pyserial's network URLs."""
    kind = MemoryPort if name.startswith(MEMORY_PORT_PREFIX) else serial.Serial
    try:
        port = kind(name, baud, timeout=PORT_READ_S, write_timeout=PORT_WRITE_S, exclusive=True)
    except (ValueError, NotImplementedError) as error:
        raise BaudError(name, baud) from error
    except PORT_FAILURES as error:
        if getattr(error, "errno", None) == errno.ENOTTY and baud > FASTEST_POSIX_BAUD:
            return open_port(name, FASTEST_POSIX_BAUD)  # a pseudo-terminal on macOS has no speed
        raise _refusal(error, name, baud) from error
    if hasattr(port, "set_buffer_size"):
        port.set_buffer_size(rx_size=WINDOWS_BUFFER_BYTES)
    return port


def _refusal(error: Exception, name: str, baud: int) -> InputError:
    windows = WINDOWS_ERROR.search(str(error))
    windows_code = int(windows[1]) if windows else 0
    if WINDOWS_REFUSED_SETTINGS in str(error) and windows_code != WINDOWS_TIME_OUT:
        return BaudError(name, baud)
    if windows:
        return PortError(WINDOWS_REFUSALS.get(windows_code, "missing"), name, baud)
    if error.args[:1] == (errno.EINVAL,):  # how a POSIX driver refuses a speed
        return BaudError(name, baud)
    return PortError(POSIX_REFUSALS.get(getattr(error, "errno", None), "missing"), name, baud)
