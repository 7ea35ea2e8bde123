import io
from types import SimpleNamespace

import numpy as np
import pytest

from clinician_app.cli import main
from core.errors import InputError
from device.emulators import Emulator
from device.learning import listening
from device.learning.learn import learn_frame
from device.profiles import read_profile
from tests.device import layouts
from tests.device.layouts import converted, is_learnt, profile_of, stream_of

WARD = {"sync": "AA 55", "counter": "u8", "sample": "i24be", "checksum": "crc16-modbus"}


@pytest.fixture(scope="module")
def signals():
    return layouts.simulated_signals(np.random.default_rng(0), 3, 500)


def sent(frame, signals, seed=0):
    rows = converted(np.random.default_rng(seed), signals, frame["sample"])
    return rows, stream_of(frame, rows)


@pytest.mark.parametrize("seed", range(6))
def test_a_layout_drawn_by_lot_is_learnt(seed, signals):
    frame = layouts.random_frame(np.random.default_rng(seed))
    rows, data = sent(frame, signals, seed)
    learnt = learn_frame(data[5:])
    assert is_learnt(learnt, frame, rows)
    assert len(learnt.samples) > 0.95 * len(rows)


@pytest.mark.parametrize(
    "more",
    [
        {"counter_last": True, "counter_modulus": 100},
        {"checksum_covers_sync": True, "samples_per_frame": 3, "by_channel": True},
        {"checksum": "none", "sample": "u16le", "counter": "u32be"},
    ],
)
def test_rarer_layouts_are_learnt_despite_boot_text_and_lost_bytes(more, signals):
    rows, data = sent(WARD | more, signals)
    learnt = learn_frame(b"boot v1.2\r\n" + data[:4000] + data[4003:])
    assert is_learnt(learnt, WARD | more, rows)
    assert learnt.frame.counter_modulus == more.get("counter_modulus")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "No repeating frame"),
        (bytes(5000), "No repeating frame"),
        (np.random.default_rng(0).bytes(8000), "No repeating frame"),
        (b"512,498,37\r\n" * 500, "lines of text"),
    ],
    ids=["empty", "zeros", "noise", "text"],
)
def test_bytes_without_a_frame_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        learn_frame(data)


@pytest.mark.parametrize(("baud", "counter"), [(500_000, {"counter": "u8"}), (250_000, {})])
def test_a_nearly_right_baud_rate_is_not_taken_for_the_true_one(
    baud, counter, signals, monkeypatch
):
    frame = {"sync": "A5 5A", "sample": "u16le", **counter}
    data = sent(frame, signals[:300])[1]

    def heard(port, *_):
        return layouts.through_uart(data, len(data) // 300, 500, baud, port.baudrate), []

    monkeypatch.setattr(listening, "_started", heard)
    monkeypatch.setattr(listening, "COMMON_BAUDS", (115_200, 230_400, 460_800, 500_000, 250_000))
    assert listening._best_baud(SimpleNamespace(), b"") == baud


def test_late_arrivals_do_not_change_the_measured_rate():
    rng = np.random.default_rng(0)
    times_s = np.sort(np.arange(1, 600) / 100 + rng.exponential(0.02, 599))
    counts = 230 * np.arange(1, 600)
    times_s[-30:] += 0.4
    assert listening._pace(list(zip(times_s, counts, strict=True))) == pytest.approx(
        23_000, rel=3e-3
    )
    assert (listening.usual_rate_hz(998.2), listening.usual_rate_hz(731.26)) == (1000, 731.3)


def test_a_box_is_learnt_from_its_port_and_later_from_its_bytes(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    true = profile_of(WARD, start="53", rate_hz=500)
    with Emulator("profile", profile=true, baud=230_400) as emulator:
        words = ["--port", emulator.port, "--start", "53", "--seconds", "4"]
        assert main(["learn", *words, "--save-bytes", "box.bin"]) == 0
    printed = capsys.readouterr().out
    assert "230400" in printed and "Hz, as measured" in printed and "like an ECG" in printed
    words = ["learn", "box.bin", "--output", "box.toml", "--channel", "ecg=1"]
    assert main(words) == 1
    assert "--rate" in capsys.readouterr().err
    assert main([*words, "--rate", "500"]) == 0
    learnt = read_profile(tmp_path / "box.toml")
    assert (learnt.frame, learnt.rate_hz, list(learnt.sensors)) == (true.frame, 500, ["ecg"])


def test_on_a_terminal_the_roles_are_asked_for(tmp_path, signals, monkeypatch):
    (tmp_path / "box.bin").write_bytes(sent(WARD, signals)[1])
    typed = io.StringIO("ecg\n\necg\nCarotid\n\n\n\n")
    typed.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", typed)
    monkeypatch.chdir(tmp_path)
    assert main(["learn", "box.bin", "--output", "box.toml", "--rate", "500"]) == 0
    roles = [channel.role for channel in read_profile(tmp_path / "box.toml").channels]
    assert roles == ["ecg", None, "carotid", None, None, None]
