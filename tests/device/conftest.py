import pytest

from device import link, ports
from device.emulators import cables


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
    monkeypatch.setattr(ports, "ANSWER_S", 0.1)
    monkeypatch.setattr(ports, "LISTEN_S", 0.1)
