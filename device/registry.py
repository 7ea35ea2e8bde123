"""Every kind of device. A new one is a module in `device/protocols` and a line here."""

from core.errors import InputError
from device.protocols import bitalino, box, lines, profiled
from device.protocols.kind import DeviceKind

DEVICES = {
    "simulated": box.SIMULATED_BOX,
    "box": box.UPSTROKE_BOX,
    "bitalino": bitalino.BITALINO,
    "lines": lines.TEXT_LINES,
    "profile": profiled.PROFILED_BOX,
}
PORT_DEVICES = tuple(name for name in DEVICES if name != "simulated")


def device_kind(name: str) -> DeviceKind:
    if name not in DEVICES:
        raise InputError(f"The device is one of {', '.join(DEVICES)}, not '{name}'.")
    return DEVICES[name]
