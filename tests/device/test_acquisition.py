import errno
import json
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import serial
from scipy.signal import correlate

from core.errors import InputError
from core.support.arrays import runs
from device.acquisition import Acquisition
from device.connection import Connection
from device.emulators import Emulator
from device.opening import open_port
from device.simulator import simulate
from device.status import STATE_MESSAGES
from tests.device.streams import CONFIGURING, needs_pty, wait_for, windows

DEVICES = ("box", "bitalino", "lines")


def reading(emulator, **values):
    return Acquisition(
        Connection(device=emulator.device, port=emulator.port, rate_hz=1000, **values)
    )


def reach(acquisition, state):
    seen = []
    wait_for(lambda: seen.append(acquisition.status) or seen[-1].state == state)
    return seen[-1].message


def gather(acquisition, samples):
    wanted = acquisition.sample_count + samples
    wait_for(lambda: acquisition.sample_count >= wanted)


def everything(acquisition):
    return acquisition.read(0, acquisition.sample_count)


def gap_sizes(acquisition):
    missing = np.isnan(everything(acquisition))
    assert (missing == missing[0]).all()
    return np.diff(runs(missing[0])).ravel().tolist()


def test_the_embedded_box_delivers_the_simulated_person(any_cable):
    threads = threading.active_count()
    acquisition = Acquisition(ppg=True, speed=50)
    assert (acquisition.layout, acquisition.read(0, 5).shape) == (None, (0, 5))
    acquisition.emulator.split_bytes = 300
    with acquisition:
        gather(acquisition, 10_000)
        assert acquisition.status.state == "streaming"
    assert (acquisition.status.state, threading.active_count()) == ("stopped", threads)
    assert not os.path.lexists(acquisition.emulator.port)
    recording = acquisition.recording(0, 10_000)
    assert (recording.simulated, recording.duration_s) == (True, 5)
    for got, true in zip(recording.channels, simulate(seconds=5, ppg=True).channels, strict=True):
        assert (got.role, got.unit) == (true.role, true.unit)
        np.testing.assert_allclose(got.samples, true.samples, atol=1e-4)


@pytest.mark.parametrize("device", DEVICES)
def test_each_device_gives_each_role_its_own_signal(device, any_cable):
    with Emulator(device, speed=10) as emulator, reading(emulator) as acquisition:
        gather(acquisition, 4000)
    recording = acquisition.recording(0, 4000)
    true = simulate(seconds=120, rate_hz=emulator.rate_hz)
    ecg = recording.channel("ecg").samples.astype(float)
    lag = correlate(true.channel("ecg").samples, ecg - ecg.mean(), "valid").argmax()
    for channel in true.channels:
        got = recording.channel(channel.role).samples
        assert np.corrcoef(got, channel.samples[lag : lag + 4000])[0, 1] > 0.98
    assert recording.simulated


def test_the_emulator_never_runs_ahead_of_the_clock():
    began = time.monotonic()
    with Acquisition() as acquisition:
        gather(acquisition, 1000)
    assert acquisition.sample_count / 2000 <= time.monotonic() - began


def test_after_every_kind_of_damage_the_box_samples_are_in_their_places():
    with Acquisition(speed=20) as acquisition:
        emulator = acquisition.emulator
        for fault in (
            lambda: emulator.lose(123),
            emulator.corrupt,
            lambda: emulator.drop(37),
            lambda: emulator.insert(b"\xa5\x5a\x02\x00\x07"),
        ):
            gather(acquisition, 10_000)
            fault()
        gather(acquisition, 10_000)
    sizes = gap_sizes(acquisition)
    got = everything(acquisition)
    assert 123 in sizes
    assert (acquisition.status.gaps, acquisition.status.lost_samples) == (len(sizes), sum(sizes))
    assert len(sizes) >= 3
    true = np.array([each.samples for each in simulate(seconds=got.shape[1] / 2000).channels])
    assert np.nanmax(np.abs(got - true)) < 1e-4


def test_a_bitalino_loss_of_unknown_length_outlasts_any_heartbeat():
    with Emulator("bitalino", speed=20) as emulator, reading(emulator) as acquisition:
        gather(acquisition, 500)
        emulator.lose(21)
        wait_for(lambda: acquisition.status.gaps)
        gather(acquisition, 4000)
    assert gap_sizes(acquisition) == [3000]


@pytest.mark.parametrize("device", DEVICES)
def test_an_unplug_keeps_the_samples_and_a_replug_goes_on_after_a_gap(device, any_cable):
    with Emulator(device, speed=20) as emulator, reading(emulator) as acquisition:
        gather(acquisition, 1000)
        emulator.unplug()
        assert "unplugged" in reach(acquisition, "unplugged")
        before = everything(acquisition)
        emulator.replug()
        reach(acquisition, "streaming")
        wait_for(lambda: np.isfinite(everything(acquisition)[0, before.shape[1] :]).any())
    np.testing.assert_array_equal(acquisition.read(0, before.shape[1]), before)
    assert gap_sizes(acquisition)[0] >= 3 * emulator.rate_hz


def test_another_device_on_the_same_port_is_never_mixed_in():
    with Acquisition(speed=5) as acquisition:
        gather(acquisition, 100)
        acquisition.emulator.unplug()
        acquisition.emulator._emulation = Emulator(ppg=True)._emulation
        acquisition.emulator.replug()
        assert "different device" in reach(acquisition, "failed")
    assert everything(acquisition).shape[0] == 6


def test_starting_again_goes_on_after_a_gap():
    acquisition = Acquisition(speed=20)
    for _ in range(2):
        with acquisition:
            gather(acquisition, 100)
    assert acquisition.status.gaps == 1


def test_a_silent_device_is_reported_and_taken_up_again(impatient):
    with Emulator(speed=5) as emulator, reading(emulator) as acquisition:
        gather(acquisition, 100)
        emulator.silent = True
        assert "sends nothing" in reach(acquisition, "silent")
        emulator.silent = False
        reach(acquisition, "streaming")
    assert acquisition.status.gaps >= 1


@pytest.mark.parametrize("device", DEVICES)
def test_a_wrong_baud_rate_is_reported(device, impatient):
    with Emulator(device, baud=115_200) as emulator:
        with reading(emulator, baud=9600) as acquisition:
            assert "9600 baud" in reach(acquisition, "garbled")
        assert acquisition.sample_count == 0
        with reading(emulator, baud=115_200) as acquisition:
            reach(acquisition, "streaming")


def test_a_busy_port_is_reported_and_taken_once_free(any_cable):
    with (
        Emulator() as emulator,
        open_port(emulator.port, 115_200) as other,
        reading(emulator) as acquisition,
    ):
        assert "another program" in reach(acquisition, "busy")
        other.close()
        reach(acquisition, "streaming")


@needs_pty
def test_a_program_that_takes_our_bytes_is_not_mistaken_for_an_unplug(monkeypatch):
    def robbed(port, size):
        raise serial.SerialException("no data (device disconnected or multiple access on port?)")

    monkeypatch.setattr(serial.Serial, "read", robbed)
    with Emulator() as emulator, reading(emulator) as acquisition:
        reach(acquisition, "busy")


@pytest.mark.parametrize("name", ["absent", "file", "", "loop://"])
def test_what_is_no_serial_port_is_reported(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("kept")
    with Acquisition(Connection(device="box", port=name or str(tmp_path))) as acquisition:
        assert "no serial port" in reach(acquisition, "missing")
    assert (tmp_path / "file").read_text() == "kept"


@pytest.mark.parametrize(
    ("error", "state"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "forbidden"),
        (serial.SerialException("PermissionError(13, 'Access is denied.', None, 5)"), "busy"),
        (windows("could not open port 'COM9'", "FileNotFoundError(2", 2), "missing"),
        (windows("could not open port 'COM9'", "OSError(22", 121), "unreachable"),
        (windows(CONFIGURING, "OSError(22", 121), "unreachable"),
        (windows(CONFIGURING, "OSError(22", 87), "failed"),
        (windows(CONFIGURING, "PermissionError(13", 31), "failed"),
        (ValueError("Invalid baud rate"), "failed"),
    ],
)
def test_each_refusal_by_the_system_has_its_state(error, state, monkeypatch):
    def refuse(*arguments, **options):
        raise error

    monkeypatch.setattr(serial, "Serial", refuse)
    with Acquisition(Connection(device="box", port="demo-port")) as acquisition:
        assert "demo-port" in reach(acquisition, state)
    assert len(set(STATE_MESSAGES.values())) == len(STATE_MESSAGES)


def test_inputs_can_be_given_other_roles():
    channels = {"brachial": "RADIAL", "carotid": "4", "pcg": ""}
    with Acquisition(Connection(channels=channels)) as acquisition:
        gather(acquisition, 1)
    roles = [channel.role for channel in acquisition.layout.channels]
    assert roles == ["ecg", None, None, "carotid", "brachial", "pedal"]


@pytest.mark.parametrize(
    ("channels", "cause"), [({"ecg": "9"}, "no input '9'"), ({"ecg": "2", "ppg": "pcg"}, "both")]
)
def test_impossible_wiring_fails_with_its_cause(channels, cause):
    with Acquisition(Connection(channels=channels)) as acquisition:
        assert cause in reach(acquisition, "failed")


def test_a_connection_survives_json():
    connection = Connection(device="lines", port="COM3", rate_hz=499.5, channels={"ecg": 2})
    stored = json.loads(json.dumps(connection.to_json()))
    assert Connection.from_json(stored | {"later": 1}) == connection


@pytest.mark.parametrize(
    "stored",
    [
        {"device": "other"},
        {"device": "box"},
        {"device": "lines", "port": "COM3"},
        {"baud": 0},
        {"rate_hz": "fast"},
        {"port": 3},
        {"channels": {"ear": "1"}},
    ],
)
def test_an_impossible_connection_is_refused(stored):
    with pytest.raises(InputError):
        Connection.from_json(stored)


def test_launching_the_simulated_box_needs_no_scipy():
    code = "import sys, device.acquisition as a; a.Acquisition(); sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
