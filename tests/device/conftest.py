from dataclasses import replace

import pytest

from device import link
from device.emulators import cables
from device.registry import DEVICES


@pytest.fixture(params=["pty", "memory"])
def any_cable(request, monkeypatch):
    if request.param == "memory":
        monkeypatch.setattr(cables, "has_pty", lambda: False)
    elif not cables.has_pty():
        pytest.skip("no pseudo-terminals here")


@pytest.fixture
def impatient(monkeypatch):
    """Shorter waits, for tests in which nothing is meant to answer."""
    monkeypatch.setattr(link, "SILENCE_S", 0.8)
    monkeypatch.setattr(link, "GARBLE_S", 1.2)
    for name, kind in DEVICES.items():
        if kind.answer_s:
            monkeypatch.setitem(DEVICES, name, replace(kind, answer_s=0.1))


@pytest.fixture(autouse=True)
def no_bootloader(monkeypatch):
    """Emulators answer at once, so the tests need not wait for a board to start."""
    monkeypatch.setattr(link, "BOOT_QUIET_S", 0)
