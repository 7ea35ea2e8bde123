import threading
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from core.errors import InputError
from device import ports
from device.emulators import Emulator


def test_usb_ports_are_listed_first_and_in_number_order(monkeypatch):
    found = [
        SimpleNamespace(device="COM1", description="n/a", vid=None),
        SimpleNamespace(device="COM10", description="USB serial", vid=1),
        SimpleNamespace(device="COM9", description="USB serial", vid=1),
    ]
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    assert ports.list_ports() == (
        ports.Port("COM9", "USB serial"),
        ports.Port("COM10", "USB serial"),
        ports.Port("COM1", ""),
    )


@pytest.mark.parametrize(
    ("device", "rate_hz"), [("box", 2000), ("bitalino", 1000), ("lines", None)]
)
def test_each_device_is_told_by_its_handshake(device, rate_hz):
    with Emulator(device, speed=3) as emulator:
        found = ports.detect(emulator.port)
    assert (found.device, found.rate_hz, found.simulated) == (device, rate_hz, True)
    assert len(found.channels) == 6


def test_other_speeds_are_tried_when_garbage_arrives(impatient, monkeypatch):
    monkeypatch.setattr(ports, "LISTEN_S", 1.5)
    monkeypatch.setattr(ports, "OTHER_BAUDS", (57_600,) * 5)
    with Emulator("lines", baud=57_600, speed=3) as emulator:
        assert ports.detect(emulator.port).baud == 57_600


def test_a_silent_port_gives_nothing(impatient):
    with Emulator() as emulator:
        emulator.silent = True
        assert ports.detect(emulator.port) is None


def test_detection_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    with Emulator() as emulator:
        assert ports.detect(emulator.port, cancel=cancel) is None


def test_a_missing_port_is_refused(tmp_path):
    with pytest.raises(InputError, match="no serial port"):
        ports.detect(str(tmp_path / "absent"))
