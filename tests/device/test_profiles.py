import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clinician_app.cli import main
from core.analysis import analyze
from core.errors import InputError
from core.formats import read_recording
from core.sensors.sensor import Sensor
from device.acquisition import Acquisition
from device.connection import Connection
from device.emulators import Emulator
from device.profiles import read_profile, write_profile
from device.profiles.checksums import CHECKSUMS
from device.protocols.decoder import Gap
from device.protocols.profiled import ProfileDecoder
from tests.core.sensors.distortions import changed
from tests.device.layouts import bits_of, profile_of, stream_of
from tests.device.streams import check_honest, decode, wait_for

WARD_BOX = """
name = "Ward box"
baud = 230400
rate_hz = 1000
start = "53"
stop = "58"
skew_us = 20
simulated = true

[frame]
sync = "AA 55"
counter = "u8"
sample = "i24be"
checksum = "crc16-modbus"

[[channel]]
role = "ecg"
unit = "mV"
scale = 0.001

[[channel]]
role = "carotid"
sensor = "piezo"
high_pass_hz = 0.5
low_pass_hz = 20

[[channel]]
role = "femoral"
sample = "u16le"
crosstalk = { carotid = 1e-6 }
checked_on = 2026-01-31
"""
FRAMES = [
    {"sync": "AA 55", "counter": "u8", "sample": "i24be", "checksum": "crc16-modbus"},
    {"sync": "A5", "counter": "u16le", "sample": "u12le", "checksum": "xor8", "trailer": "0D 0A"},
    {"sync": "7E", "counter": "u32be", "sample": "f32le", "checksum": "crc32"},
    {"sync": "A0 5A", "counter": "u16be", "sample": "i12be", "samples_per_frame": 3},
    {"sync": "FF 00", "sample": "u16be", "checksum": "sum8", "checksum_covers_sync": True},
    {"trailer": "0D 0A", "counter": "u8", "counter_last": True, "sample": "u10be"},
    {"counter": "u8", "counter_modulus": 100, "sample": "i16le", "checksum": "crc16-ccitt"},
    {
        "sync": "A5 5A", "skip_before_counter": 1, "counter": "u16le", "counter_step": 4,
        "skip_before_samples": 3, "sample": "i32le", "samples_per_frame": 4, "by_channel": True,
        "skip_after_samples": 2,
    },
]  # fmt: skip
ROLES = ("ecg", "carotid", "femoral")


def rows_for(frame, count=240):
    half = 2 ** (min(bits_of(frame["sample"]), 24) - 1)
    rows = np.random.default_rng(1).integers(-half, half, (count, len(ROLES)))
    return rows + (half if frame["sample"][0] == "u" else 0)


def decoded(frame, data, sizes=()):
    return decode(ProfileDecoder(profile_of(frame, ROLES)), data, sizes)


@pytest.fixture
def ward_box(tmp_path):
    path = tmp_path / "ward.toml"
    path.write_text(WARD_BOX)
    return path


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("crc8", 0xF4), ("crc8-maxim", 0xA1), ("crc16-modbus", 0x4B37), ("crc16-ccitt", 0x29B1),
        ("crc16-xmodem", 0x31C3), ("crc32", 0xCBF43926), ("sum8", 0xDD), ("sum8-negated", 0x23),
        ("sum8-inverted", 0x22), ("xor8", 0x31),
    ],
)  # fmt: skip
def test_each_checksum_has_its_standard_check_value(name, value):
    assert CHECKSUMS[name].of(b"123456789") == value


@pytest.mark.parametrize("frame", FRAMES)
def test_each_frame_is_read_and_written_as_a_box_would(frame):
    rows = rows_for(frame)
    data = stream_of(frame, rows)
    events = decoded(frame, data[3:], [7] * 300)
    assert not any(isinstance(event, Gap) for event in events)
    assert len(check_honest(events, rows)) >= len(rows) - 4 * frame.get("samples_per_frame", 1)
    if "skip_after_samples" not in frame:
        assert profile_of(frame, ROLES).frame.encode(0, rows.astype(float)) == data


@pytest.mark.parametrize("frame", [frame for frame in FRAMES if "counter" in frame])
@given(at=st.integers(400, 900), lost=st.integers(0, 150), noise=st.binary(max_size=30))
def test_lost_and_added_bytes_never_misplace_a_sample(frame, at, lost, noise):
    if len(noise) == lost:
        noise += b"\x55"  # bytes changed in place are for a checksum to find
    rows = rows_for(frame)
    size = profile_of(frame, ROLES).frame.size
    data = stream_of(frame, rows)
    if (len(noise) - lost) % size == 0:
        noise = b""
    at = max(at, 9 * size)
    damaged = data[:at] + noise + data[at + lost :]
    events = decoded(frame, damaged)
    assert check_honest(events, rows)[-1] >= len(rows) - 9
    assert decoded(frame, damaged, [11] * 200) == events


@pytest.mark.parametrize("frame", [frame for frame in FRAMES if "checksum" in frame])
def test_a_changed_byte_is_a_short_gap_of_known_length(frame):
    rows = rows_for(frame)
    data = bytearray(stream_of(frame, rows))
    data[len(data) // 2 + 4] ^= 0x10
    events = decoded(frame, bytes(data))
    check_honest(events, rows)
    (gap,) = [event for event in events if isinstance(event, Gap)]
    assert 1 <= gap.samples <= 4


@pytest.mark.parametrize(("modulus", "gap"), [(256, 37), (64, None)])
def test_a_counter_sizes_a_loss_unless_it_wraps_too_soon_for_the_clock(modulus, gap):
    frame = FRAMES[0] | {"counter_modulus": modulus}
    rows = rows_for(frame)
    events = decoded(frame, stream_of(frame, rows[:100]) + stream_of(frame, rows[137:], 137))
    assert [event for event in events if isinstance(event, Gap)] == [Gap(gap)]


def test_samples_that_look_like_the_sync_are_not_locked_on():
    frame = {"sync": "FF", "sample": "i16le"}
    rows = np.column_stack([np.arange(-60, 60), np.arange(120) + 300, np.arange(120) + 600])
    assert check_honest(decoded(frame, stream_of(frame, rows)[1:]), rows)[0] > 50


def test_a_box_without_counter_or_checksum_says_what_it_cannot_notice():
    frame = {"sync": "A5 5A", "sample": "u16le"}
    decoder = ProfileDecoder(profile_of(frame, ROLES))
    decoder.feed(stream_of(frame, rows_for(frame)))
    assert "no counter" in decoder.layout.notes[0] and "no checksum" in decoder.layout.notes[1]
    assert not decoder.counts_every_loss


def test_a_profile_survives_its_file_and_the_settings(ward_box):
    profile = read_profile(ward_box)
    assert profile.sensors["femoral"].skew_us == 40
    write_profile(ward_box, profile, overwrite=True)
    assert read_profile(ward_box) == profile
    connection = Connection(device="profile", port="COM3", profile=profile)
    assert Connection.from_json(json.loads(json.dumps(connection.to_json()))) == connection


def test_a_sensor_stays_with_its_input_when_that_gets_another_role(ward_box):
    profile = read_profile(ward_box)
    connection = Connection(device="profile", port="COM3", profile=profile, channels={"radial": 3})
    assert connection.sensors["radial"].skew_us == 40
    edited = connection.with_sensors({"radial": Sensor(kind="piezo")})
    assert edited.described(edited.profile.layout()).channels[2].sensor.kind == "piezo"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("rate_hz = 1000", "", "'rate_hz' is missing"),
        ("rate_hz = 1000", "rate = 1000", "Did you mean 'rate_hz'"),
        ("rate_hz = 1000", 'rate_hz = "fast"', "'rate_hz' must be a number"),
        ("baud = 230400", "baud = 0", "'baud'"),
        ('"AA 55"', '"AA 5"', r"\[frame\]: 'sync' must be hex"),
        ('"i24be"', '"i24"', "'sample' needs its byte order"),
        ('"i24be"', '"i40le"', "'sample' has 8 to 32 bits"),
        ('"u8"', '"f32le"', "'counter' is an integer"),
        ('"crc16-modbus"', '"md5"', "'checksum' is one of"),
        ('role = "femoral"', 'role = "ecg"', "Two channels have the 'role' ecg"),
        ('role = "carotid"', 'role = "ear"', r"\[\[channel\]\] 2: 'role' is one of"),
        ('role = "carotid"', "highpass_hz = 1", "Did you mean 'high_pass_hz'"),
        ("high_pass_hz = 0.5", "high_pass_hz = 50", "swapped"),
        ('role = "carotid"', "delay_ms = nan", "'delay_ms'"),
        ("scale = 0.001", 'sensor = "piezo"', "only for a pulse"),
        ("[frame]", "[frame", "not TOML"),
    ],
)
def test_a_wrong_profile_is_refused_with_the_key_and_the_cause(ward_box, old, new, cause):
    ward_box.write_text(WARD_BOX.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_profile(ward_box)


@given(
    line=st.sampled_from(re.findall(r"^\w+ = .*", WARD_BOX, re.MULTILINE)),
    value=st.sampled_from(["-1", "1e999", "true", '""', "[1]", "{ a = 1 }", "07:00:00", "9" * 400]),
)
def test_no_value_gives_anything_but_a_profile_or_a_refusal(tmp_path_factory, line, value):
    path = tmp_path_factory.mktemp("profile") / "box.toml"
    path.write_text(WARD_BOX.replace(line, f"{line.split()[0]} = {value}"))
    try:
        assert read_profile(path).frame.size > 0
    except InputError as error:
        assert str(path) in str(error)


def test_a_profile_is_recorded_and_its_file_keeps_the_sensors(ward_box):
    output = ward_box.with_suffix(".edf")
    with Emulator("profile", profile=read_profile(ward_box), speed=20) as emulator:
        words = ["--port", emulator.port, "--profile", ward_box, "--output", output]
        assert main(["record", "--seconds", "10", *map(str, words)]) == 0
    recording = read_recording(output)
    assert recording.simulated and recording.channel("ecg").unit == "mV"
    assert recording.channel("carotid").sensor == read_profile(ward_box).sensors["carotid"]
    result = analyze(recording, emulator.person.subject())
    assert result.segments["aortic"].pwv_m_s == pytest.approx(7, rel=0.01)
    unstated = analyze(changed(recording, "carotid", sensor=None), emulator.person.subject())
    assert unstated.segments["aortic"].pwv_m_s != pytest.approx(7, rel=0.03)


def test_the_emulator_loses_whole_frames_and_comes_back_after_an_unplug():
    profile = profile_of(FRAMES[3], start=["01", "02 03"], simulated=True)
    with Emulator("profile", profile=profile, speed=10) as emulator:
        connection = Connection(device="profile", port=emulator.port, profile=profile)
        with Acquisition(connection) as acquisition:
            wait_for(lambda: acquisition.sample_count > 100)
            emulator.lose(100)
            wait_for(lambda: acquisition.status.gaps == 1)
            assert 100 <= acquisition.status.lost_samples <= 114
            emulator.replug()
            wait_for(lambda: acquisition.status.gaps == 2)


def test_the_manuals_profile_is_valid(tmp_path):
    page = Path(__file__).parents[2] / "docs" / "clinic" / "profiles.md"
    path = tmp_path / "manual.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1], "utf-8")
    assert read_profile(path).sensors["carotid"].kind == "piezo"
