import errno
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from clinician_app.cli import main, record
from core.formats import read_recording
from core.support.arrays import runs
from device import link, part_file
from device.acquisition import Acquisition
from device.emulators import Emulator, cables
from device.simulator import SimulatedPerson, simulate
from tests.device.streams import needs_pty

ROLES = {"ecg", "pcg", "carotid", "femoral", "radial", "pedal"}


@pytest.fixture(autouse=True)
def no_bootloader(monkeypatch):
    monkeypatch.setattr(link, "BOOT_QUIET_S", 0)


@pytest.fixture
def output(tmp_path):
    return tmp_path / "visit.edf"


def run(port, output, *flags, seconds=4):
    words = ["--port", port, "--seconds", seconds, "--output", output, *flags]
    return main(["record", *map(str, words)])


def after_a_second(monkeypatch, action):
    """Act from inside the command's wait, once a second of signal is in."""
    pending = [action]
    status = Acquisition.status.fget

    def watch(acquisition):
        if pending and acquisition.sample_count >= 2000:
            pending.pop()()
        return status(acquisition)

    monkeypatch.setattr(Acquisition, "status", property(watch))


@contextmanager
def simulating(*flags):
    command = [sys.executable, "-m", "clinician_app", "simulate", *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()
        assert process.wait() == 0


@pytest.mark.parametrize("device", ["box", "bitalino", "lines"])
def test_each_device_is_recorded_for_the_length_asked(device, output, capsys):
    with Emulator(device, speed=20) as emulator:
        assert run(emulator.port, output, "--device", device, "--rate", emulator.rate_hz) == 0
    recording = read_recording(output)
    assert {channel.role for channel in recording.channels} == ROLES
    assert (recording.duration_s, recording.simulated) == (4, True)
    assert all(np.isfinite(channel.samples).all() for channel in recording.channels)
    printed = capsys.readouterr()
    assert (printed.out, "Saved 4.0 s of simulated data" in printed.err) == ("", True)


@needs_pty
def test_simulate_serves_the_person_of_its_flags_and_tidies_up(output):
    with simulating("--speed", "20", "--ppg", "--hr", "90", "--pwv", "aortic=12") as port:
        assert run(port, output) == 0
    person = SimulatedPerson(heart_rate_bpm=90, pwv_m_s={"aortic": 12})
    recording = read_recording(output)
    for true in simulate(person, 4, ppg=True).channels:
        np.testing.assert_allclose(recording.channel(true.role).samples, true.samples, atol=2e-4)
    assert not Path(port).parent.exists()


def test_channel_flags_set_the_roles(output):
    with Emulator("bitalino", speed=20) as emulator:
        assert run(emulator.port, output, "--device", "bitalino", "--channel", "ppg=A4") == 0
    roles = {channel.role for channel in read_recording(output).channels}
    assert roles == ROLES - {"pedal"} | {"ppg"}


def test_an_ecg_on_a_pulse_input_is_pointed_out(output, capsys):
    with Emulator("bitalino", speed=20) as emulator:
        flags = ("--device", "bitalino", "--channel", "femoral=A5")
        assert run(emulator.port, output, *flags, seconds=6) == 0
    assert "femoral (A5): this input carries an ECG" in capsys.readouterr().err


def test_only_the_ppg_windows_are_kept_when_asked(output, capsys):
    with Emulator(ppg=True, speed=20) as emulator:
        assert run(emulator.port, output, "--ppg-windows-only", seconds=10) == 0
        assert 0.3 < np.isnan(read_recording(output).channel("ppg").samples).mean() < 0.95
        without_ecg = ("--ppg-windows-only", "--overwrite", "--channel", "ecg=")
        assert run(emulator.port, output, *without_ecg) == 0
    assert "The whole recording is kept" in capsys.readouterr().err
    assert np.isfinite(read_recording(output).channel("ppg").samples).all()


def test_lost_samples_are_a_gap_in_the_file(output, monkeypatch, capsys):
    with Emulator(speed=10) as emulator:
        after_a_second(monkeypatch, lambda: emulator.lose(500))
        assert run(emulator.port, output, seconds=20) == 0
    assert np.diff(runs(np.isnan(read_recording(output).channel("ecg").samples))) == [[500]]
    assert "Gaps: 1, 0.250 s" in capsys.readouterr().err


@pytest.mark.parametrize(("cause", "status"), [("unplugged", 1), ("Interrupted", 130)])
def test_an_unplug_or_ctrl_c_keeps_the_part_recorded(cause, status, output, monkeypatch, capsys):
    monkeypatch.setattr(record, "RECONNECT_S", 0.2)
    with Emulator(speed=5) as emulator:
        stop = emulator.unplug if status == 1 else lambda: signal.raise_signal(signal.SIGINT)
        after_a_second(monkeypatch, stop)
        assert run(emulator.port, output, seconds=300) == status
    samples = read_recording(output).channel("carotid").samples
    true = simulate(seconds=1).channel("carotid").samples
    np.testing.assert_allclose(samples[:2000], true, atol=2e-4)
    assert samples.size < 300 * 2000
    assert cause in capsys.readouterr().err.splitlines()[-1]


def test_a_quick_replug_goes_on_to_the_end(output, monkeypatch):
    with Emulator(speed=20) as emulator:
        after_a_second(monkeypatch, emulator.replug)
        assert run(emulator.port, output, seconds=40) == 0
    recording = read_recording(output)
    assert recording.duration_s == 40
    assert np.isnan(recording.channel("ecg").samples).sum() >= 6000


def test_what_a_crash_would_leave_is_a_recording(output, monkeypatch):
    left = []
    append = part_file.PartFile.append

    def watched(part, *arguments):
        append(part, *arguments)
        left.append(part.path.read_bytes())

    monkeypatch.setattr(part_file.PartFile, "append", watched)
    with Emulator("bitalino", speed=5) as emulator:
        assert run(emulator.port, output, "--device", "bitalino") == 0
    assert list(output.parent.iterdir()) == [output]
    crashed = output.with_name("crashed")
    crashed.write_bytes(left[0] + b"S\x00\x10\x00\x00half a block")
    part = read_recording(crashed)
    assert part.simulated and part.duration_s >= 1
    for saved, whole in zip(part.channels, read_recording(output).channels, strict=True):
        assert (saved.role, saved.sensor) == (whole.role, whole.sensor)
        np.testing.assert_array_equal(saved.samples, whole.samples[: saved.samples.size])
    assert part.channel("femoral").sensor.skew_us > 0


def test_a_disk_that_fills_keeps_what_came_before(output, monkeypatch, capsys):
    fsync = os.fsync
    room = [True]

    def filling(number):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()
        fsync(number)

    monkeypatch.setattr(os, "fsync", filling)
    with Emulator(speed=10) as emulator:
        assert run(emulator.port, output, seconds=100) == 1
    (kept,) = output.parent.iterdir()
    assert f"No space left on device. The recording is kept in {kept}" in capsys.readouterr().err
    assert read_recording(kept).duration_s >= 1


def test_a_failed_last_rename_saves_under_another_name(output, monkeypatch, capsys):
    replace = Path.replace

    def locked(path, target):
        if target == output:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with Emulator(speed=20) as emulator:
        assert run(emulator.port, output) == 1
    (kept,) = output.parent.iterdir()
    assert (kept.name, read_recording(kept).duration_s) == ("visit-2.edf", 4)
    assert str(kept) in capsys.readouterr().err


@pytest.mark.parametrize("fault", ["Cannot write", "Close the program", "MB free"])
def test_what_would_stop_the_saving_is_found_out_first(fault, output, monkeypatch, capsys):
    def denied(*arguments, **options):
        raise PermissionError(errno.EACCES, "Access is denied")

    output.write_text("earlier")
    with Emulator() as emulator, monkeypatch.context() as patch:
        if fault == "Cannot write":
            patch.setattr(os, "open", denied)
        elif fault == "Close the program":
            patch.setattr(os, "rename", denied)
        else:
            patch.setattr(part_file.shutil, "disk_usage", lambda _: SimpleNamespace(free=1e6))
        assert run(emulator.port, output, "--overwrite", seconds=600) == 1
    assert fault in capsys.readouterr().err
    assert (list(output.parent.iterdir()), output.read_text()) == ([output], "earlier")


def test_an_existing_file_is_replaced_only_when_asked(output, capsys):
    output.write_text("earlier")
    with Emulator(speed=20) as emulator:
        assert run(emulator.port, output) == 1
        assert (output.read_text(), "--overwrite" in capsys.readouterr().err) == ("earlier", True)
        assert run(emulator.port, output, "--overwrite") == 0
    assert read_recording(output).duration_s == 4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--device", "lines"], "--rate"),
        (["--rate", "500"], "samples at 2000 Hz"),
        (["--channel", "ecg=A9"], "no input 'A9'"),
        (["--seconds", "nan"], "--seconds"),
        (["--seconds", "86400"], "at most"),
        (["--output", "visit.csv"], ".edf"),
        (["--port", "absent"], "no serial port"),
    ],
)
def test_what_cannot_be_recorded_is_refused_and_leaves_no_file(
    flags, cause, output, monkeypatch, capsys
):
    monkeypatch.chdir(output.parent)
    with Emulator() as emulator:
        assert run(emulator.port, output, *flags) == 1
    assert cause in capsys.readouterr().err
    assert list(output.parent.iterdir()) == []


@needs_pty
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--hr", "500"], "Heart rate"),
        (["--device", "bitalino", "--ppg"], "PPG"),
        (["--fault", "femoral=wet"], "fault"),
        (["--speed", "0"], "speed"),
    ],
)
def test_simulate_refuses_what_it_cannot_serve(flags, cause, capsys):
    assert main(["simulate", "--seconds", "0", *flags]) == 1
    printed = capsys.readouterr()
    assert (printed.out, cause in printed.err) == ("", True)


def test_simulate_asks_for_a_port_where_there_are_no_pseudo_terminals(monkeypatch, capsys):
    monkeypatch.setattr(cables, "has_pty", lambda: False)
    assert main(["simulate", "--seconds", "0"]) == 1
    assert "--port" in capsys.readouterr().err


@needs_pty
def test_an_emulator_serves_on_an_existing_port():
    far, near = os.openpty()
    try:
        with Emulator("bitalino", port=os.ttyname(near)):
            os.write(far, b"\x07")
            assert select.select([far], [], [], 30)[0]
            assert b"BITalino" in os.read(far, 100)
    finally:
        os.close(far)
        os.close(near)
