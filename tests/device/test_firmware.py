"""The binary that one would flash, run in simavr and read through a pseudo-terminal."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from clinician_app.cli import main
from core.analysis import analyze
from core.formats import read_recording
from device import link
from device.acquisition import Acquisition
from device.connection import Connection
from device.opening import open_port
from device.protocols import box
from device.protocols.decoder import Gap
from device.simulator import SimulatedPerson, simulate
from tests.device.streams import needs_pty, wait_for

FIRMWARE = Path(__file__).parents[2] / "device" / "firmware"
INPUTS = ("carotid", "femoral", "radial", "pedal", "ecg", "pcg")
SIGNAL_RATE_HZ = 4000
TIMES_S = np.arange(10 * SIGNAL_RATE_HZ) / SIGNAL_RATE_HZ
TONE_HZ = 9.7  # repeats only after 10 s, so a sample that is out of place shows
TONE_MV = np.tile(2500 + 2000 * np.sin(2 * np.pi * TONE_HZ * TIMES_S), (6, 1)).T
HAS_TOOLCHAIN = all(map(shutil.which, ("make", "cc", "avr-gcc", "avr-g++"))) and any(
    Path(root, "include/simavr/sim_avr.h").exists() for root in ("/usr", "/usr/local")
)
pytestmark = [
    needs_pty,
    pytest.mark.skipif(
        not HAS_TOOLCHAIN, reason="needs make, gcc, gcc-avr, avr-libc, libsimavr-dev, libelf-dev"
    ),
]


def make(folder, *settings):
    command = ["make", "-C", FIRMWARE, f"BUILD={folder}", *settings]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")
    made = make(folder)
    assert made.returncode == 0, made.stderr
    source = Path(__file__).with_name("simulated_uno.c")
    subprocess.run(["cc", "-O1", source, "-o", folder / "uno", "-lsimavr", "-lelf"], check=True)
    return folder


@contextmanager
def running(built, millivolts, *, link_kind="patient", binary_in=None, speed=5):
    """Yields the port's name and the simulator's process."""
    import tty

    signals = built / "signals"
    millivolts.astype(np.float32).tofile(signals)
    device, host = os.openpty()
    tty.setraw(host)
    binary = (binary_in or built) / "upstroke_box.hex"
    command = [built / "uno", binary, signals, str(device), str(speed), link_kind]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    try:
        with subprocess.Popen(command, pass_fds=[device], bufsize=0, **pipes) as process:
            yield os.ttyname(host), process
        assert process.returncode == 0
    finally:
        os.close(device)
        os.close(host)


def gather(port, decoder, count):
    """At least this many more samples, with NaN for those that were lost."""
    blocks = []

    def enough():
        for event in decoder.feed(port.read(4096)):
            blocks.append(np.full((event.samples, 6), np.nan) if isinstance(event, Gap) else event)
        return sum(map(len, blocks)) >= count

    wait_for(enough)
    return np.vstack(blocks)


def tone_fit(counts, rate_hz=1000):
    """The tone's time at the first sample, in µs, and the largest misplacement in counts."""
    known = np.flatnonzero(np.isfinite(counts))
    angles = 2 * np.pi * TONE_HZ * known / rate_hz
    waves = np.column_stack([np.sin(angles), np.cos(angles), np.ones(known.size)])
    weights = np.linalg.lstsq(waves, counts[known])[0]
    time_us = 1e6 * np.arctan2(weights[1], weights[0]) / (2 * np.pi * TONE_HZ)
    return time_us, np.abs(waves @ weights - counts[known]).max()


def test_the_binary_gives_the_true_pwv_through_record_and_analysis(built, tmp_path):
    person = SimulatedPerson(pwv_m_s={"aortic": 9})
    true = simulate(person, 12, rate_hz=SIGNAL_RATE_HZ)
    waves = np.column_stack([true.channel(role).samples for role in INPUTS])
    millivolts = 1000 + 3000 * (waves - waves.min(axis=0)) / np.ptp(waves, axis=0)
    output = tmp_path / "uno.edf"
    with running(built, millivolts) as (port, _):
        assert main(["record", "--port", port, "--seconds", "10", "--output", str(output)]) == 0
    recording = read_recording(output)
    assert all(np.isfinite(channel.samples).all() for channel in recording.channels)
    segments = analyze(recording, person.subject()).segments
    for name, pwv_m_s in person.pwv_m_s.items():
        assert segments[name].pwv_m_s == pytest.approx(pwv_m_s, rel=0.01)


@pytest.mark.parametrize("rate_hz", [1000, 2000])
def test_the_stated_rate_and_skew_are_the_true_ones(built, tmp_path, rate_hz):
    assert make(tmp_path, f"RATE={rate_hz}").returncode == 0
    decoder = box.BoxDecoder()
    with running(built, TONE_MV, binary_in=tmp_path) as (name, _), open_port(name, 9600) as port:
        port.write(b"HDT")
        samples = gather(port, decoder, 2000)
    assert decoder.layout.rate_hz == rate_hz and np.isfinite(samples).all()
    times_us, errors = np.transpose([tone_fit(counts, rate_hz) for counts in samples.T])
    stated_us = [each.sensor.skew_us if each.sensor else 0 for each in decoder.layout.channels]
    assert errors.max() < 2
    np.testing.assert_allclose(times_us - times_us[0], stated_us, atol=5)


def test_a_stalled_host_gets_a_gap_of_the_right_length(built):
    decoder = box.BoxDecoder()
    with (
        running(built, TONE_MV, link_kind="lossy") as (name, process),
        open_port(name, 9600) as port,
    ):
        port.write(b"HDT")
        before = gather(port, decoder, 300)
        assert process.stderr.readline() == b"dropped\n"
        time.sleep(0.05)
        samples = np.vstack([before, gather(port, decoder, 7000)])
    assert np.isnan(samples).any() and np.isfinite(samples[-1]).all()
    assert tone_fit(samples[:, 0])[1] < 2


def test_a_link_too_slow_for_the_rate_loses_samples_but_not_time(built, tmp_path):
    assert make(tmp_path, "BAUD=115200").returncode == 0
    with running(built, TONE_MV, binary_in=tmp_path) as (name, _), open_port(name, 9600) as port:
        port.write(b"HDT")
        samples = gather(port, box.BoxDecoder(), 1500)
    assert 0.05 < np.isnan(samples).mean() < 0.4
    assert tone_fit(samples[:, 0])[1] < 2


def test_halt_stops_it_and_transmit_starts_the_counter_again(built):
    with running(built, TONE_MV) as (name, _), open_port(name, 9600) as port:
        port.write(b"DT")
        gather(port, box.BoxDecoder(), 100)
        port.write(b"H?D")
        heard = bytearray()
        wait_for(lambda: heard.extend(port.read(4096)) or heard[:-4].endswith(b"]}"))
        time.sleep(0.1)
        assert port.read(4096) == b""
        port.write(b"T")
        heard.clear()
        wait_for(lambda: heard.extend(port.read(4096)) or len(heard) >= 9)
    assert heard[:9] == b"\xa5\x5a\x02\x7c\x00" + bytes(4)


def test_the_host_goes_on_after_the_board_restarts(built, monkeypatch):
    monkeypatch.setattr(link, "SILENCE_S", 0.8)
    with (
        running(built, TONE_MV, speed=10) as (port, process),
        Acquisition(Connection(device="box", port=port)) as acquisition,
    ):
        wait_for(lambda: acquisition.sample_count > 200)
        process.stdin.write(b"r")
        wait_for(lambda: acquisition.status.gaps)
        count = acquisition.sample_count
        wait_for(lambda: np.isfinite(acquisition.read(count, count + 20_000)).any())


@pytest.mark.parametrize("setting", ["BAUD=460800", "RATE=1500"])
def test_settings_that_the_clock_cannot_make_do_not_build(tmp_path, setting):
    assert "#error" in make(tmp_path, setting).stderr
