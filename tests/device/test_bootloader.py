import time

import pytest

from device import link, ports
from device.acquisition import Acquisition
from device.connection import Connection
from device.emulators import Emulator
from tests.device.streams import wait_for


def with_bootloader(emulator, quiet_s):
    """As an Arduino Mega's: every byte that it hears starts its wait again."""
    obey = emulator._emulation.obey
    boot = {"heard_s": None, "over": False}

    def booting(command):
        now_s = time.monotonic()
        boot["over"] = boot["over"] or now_s - boot["heard_s"] >= quiet_s
        boot["heard_s"] = now_s
        return obey(command) if boot["over"] else b""

    boot["heard_s"] = time.monotonic()
    emulator._emulation.obey = booting
    return emulator


@pytest.mark.parametrize("quiet_s", [0.45, 0.9])
def test_a_board_in_its_bootloader_is_left_in_quiet_until_it_starts(quiet_s, monkeypatch):
    monkeypatch.setattr(link, "BOOT_QUIET_S", 0.6)
    monkeypatch.setattr(link, "SILENCE_S", 0.5)
    with (
        with_bootloader(Emulator(), quiet_s) as emulator,
        Acquisition(Connection(device="box", port=emulator.port)) as acquisition,
    ):
        wait_for(lambda: acquisition.sample_count)
    assert acquisition.status.gaps == 0


def test_detection_leaves_the_quiet_spell_too(monkeypatch):
    monkeypatch.setattr(link, "BOOT_QUIET_S", 0.8)
    with with_bootloader(Emulator(), 0.5) as emulator:
        assert ports.detect(emulator.port).device == "box"
