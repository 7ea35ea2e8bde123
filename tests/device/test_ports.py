import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from core.errors import InputError
from device import ports
from device.emulators import Emulator
from device.registry import DEVICES
from tests.device.streams import CONFIGURING, needs_pty, windows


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
    lines = replace(DEVICES["lines"], answer_s=1.5, rare_bauds=(57_600,) * 5)
    monkeypatch.setitem(DEVICES, "lines", lines)
    with Emulator("lines", baud=57_600, speed=3) as emulator:
        assert ports.detect(emulator.port).baud == 57_600


@needs_pty
def test_a_baud_rate_that_windows_refuses_does_not_stop_detection(monkeypatch):
    real = serial.Serial

    def only_500000(name, baud, **options):
        if baud != 500_000:
            raise windows(CONFIGURING, "OSError(22", 87)
        return real(name, baud, **options)

    monkeypatch.setattr(serial, "Serial", only_500000)
    with Emulator() as emulator:
        assert ports.detect(emulator.port).baud == 500_000
        with pytest.raises(InputError, match="cannot be opened at 460800 baud"):
            ports.detect(emulator.port, baud=460_800)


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
