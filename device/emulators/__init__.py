"""Any device, played by the simulated person on a port."""

from device.emulators.emulator import Emulator

__all__ = ["Emulator"]
