import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from device.protocols import bitalino
from device.protocols.decoder import Gap
from tests.device.streams import check_honest, decode

HELLO = b"BITalino_v5.2\n"
ROWS = np.random.default_rng(1).integers(0, [1024] * 4 + [64] * 2, (400, 6))
STREAM = bitalino.encode_frames(0, ROWS)
LAST = len(ROWS) - bitalino.BITALINO_HELD_FRAMES - 1
SIZES = st.lists(st.integers(0, 150), max_size=40)
PLACES = st.integers(200, 2000)


def read(data, sizes=()):
    return decode(bitalino.BitalinoDecoder(), HELLO + data, sizes)


@pytest.mark.parametrize(
    ("text", "sequence", "analog"),
    [
        ("20 08 20 80 00 02 08 0F", 0, [512, 512, 512, 512, 32, 32]),
        ("6A A5 6A 55 FF 07 A0 54", 5, [1, 1023, 341, 682, 21, 42]),
        ("FF FF FF FF FF FF FF F0", 15, [1023, 1023, 1023, 1023, 63, 63]),
        ("E0 17 27 00 00 00 80 1D", 1, [0, 0, 0, 625, 31, 32]),
        ("00 19 4B C8 90 C1 96", 9, [100, 200, 300, 400]),
        ("C0 C7 1D", 1, [496]),
    ],
)
def test_worked_frames(text, sequence, analog):
    frame = bytes.fromhex(text).rjust(8, b"\0")
    rows = np.frombuffer(frame, np.uint8)[None]
    assert bitalino.crc_errors(rows) == 0
    assert bitalino.analog_counts(rows)[0, : len(analog)].tolist() == analog
    before = bitalino.encode_frames(sequence - 10, ROWS[:10])
    events = read(before + frame + bitalino.encode_frames(sequence + 1, ROWS[:10]))
    assert events[9][: len(analog)] == tuple(analog)
    assert not any(isinstance(event, Gap) for event in events)


def test_the_encoder_gives_the_worked_frame():
    counts = np.array([[512, 512, 512, 512, 32, 32]])
    assert bitalino.encode_frames(0, counts) == bytes.fromhex("20 08 20 80 00 02 08 0F")


@pytest.mark.parametrize("reply", [HELLO, b"\x01\xffnoiseBITalinoV3.4\n"])
def test_handshake(reply):
    decoder = bitalino.BitalinoDecoder()
    assert b"".join(decoder.prompt() for _ in range(6)) == bytes.fromhex("FF 07 00 07")
    decode(decoder, reply, [1] * 30)
    assert b"".join(decoder.prompt() for _ in range(6)) == bytes.fromhex("C3 FD")
    assert not decoder.layout.simulated
    assert [channel.role for channel in decoder.layout.channels][3:] == ["pedal", "ecg", "pcg"]


@given(SIZES)
def test_splitting_changes_nothing(sizes):
    assert read(STREAM, sizes) == list(map(tuple, ROWS[1 : LAST + 1].tolist()))


@given(PLACES, st.integers(0, 7), SIZES)
def test_a_flipped_bit_is_a_gap_of_known_length(at, bit, sizes):
    data = bytearray(STREAM)
    data[at] ^= 1 << bit
    events = read(bytes(data), sizes)
    assert [event for event in events if isinstance(event, Gap)] == [Gap(5)]
    assert check_honest(events, ROWS)[-1] == LAST


@given(PLACES, st.integers(0, 600), st.binary(max_size=40), SIZES)
def test_dropped_or_inserted_bytes_are_a_gap_of_unknown_length(at, dropped, inserted, sizes):
    assume((dropped - len(inserted)) % 128)  # the format cannot show the loss of 16 whole frames
    events = read(STREAM[:at] + inserted + STREAM[at + dropped :], sizes)
    assert [event for event in events if isinstance(event, Gap)] == [Gap(None)]
    assert check_honest(events, ROWS)[-1] == LAST


@pytest.mark.parametrize("lost", [1, 15, 17, 100])
def test_frames_that_the_firmware_dropped_are_a_gap_of_unknown_length(lost):
    assert Gap(None) in read(STREAM[:800] + STREAM[800 + 8 * lost :])


def test_steady_inputs_never_lock_at_the_wrong_byte():
    steady = bitalino.encode_frames(0, np.tile([0, 0, 0, 625, 31, 32], (100, 1)))
    for offset in range(8):
        assert set(read(steady[offset:])) == {(0, 0, 0, 625, 31, 32)}


def test_noise_and_zeros_give_no_samples():
    assert read(np.random.default_rng(2).bytes(100_000) + bytes(1000)) == []
