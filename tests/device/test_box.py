import json
import re
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from device.layout import Input
from device.protocols import box
from device.protocols.decoder import Gap
from tests.device.streams import check_honest, decode

PAGE = (Path(__file__).parents[2] / "docs" / "clinic" / "protocol.md").read_text(encoding="utf-8")
DESCRIPTION = {"protocol": 1, "rate_hz": 2000, "channels": [{"role": "ecg"}, {}, {}]}
HELLO = box.encode_description(DESCRIPTION)
ROWS = np.arange(1500)[:, None] * 3 + np.arange(3) + 0x5AA5 - 300  # the sync word is among them
STREAM = b"".join(box.encode_samples(at, ROWS[at : at + 10]) for at in range(0, len(ROWS), 10))
DAMAGE = st.tuples(st.integers(0, 5000), st.integers(0, 300), st.binary(max_size=40))


def frames(*counters):
    return HELLO + b"".join(box.encode_samples(counter, ROWS[:10]) for counter in counters)


def gaps(data):
    return [event for event in decode(box.BoxDecoder(), data) if isinstance(event, Gap)]


def test_the_manuals_worked_frames_decode_as_it_says_and_encode_back():
    worked = [bytes.fromhex(text) for text in re.findall(r"```hex\n(.*?)```", PAGE, re.DOTALL)]
    decoder = box.BoxDecoder()
    events = decode(decoder, b"".join(worked))
    assert decoder.layout.rate_hz == 1000
    assert decoder.layout.channels == (Input(1, "ecg", "ecg", "mV"), Input(2, "carotid", "carotid"))
    assert events[2] == Gap(3)
    np.testing.assert_allclose(events[:2] + events[3:], [(1, 258), (-0.002, -1), (0.5, np.nan)])
    assert worked[0] == box.encode_description(json.loads(worked[0][5:-4]))
    assert worked[1] == box.encode_samples(0, np.array([[1000, 258], [-2, -1]]))
    assert worked[2] == box.encode_samples(5, np.array([[500, box.NO_SAMPLE]]))
    assert f"0x{zlib.crc32(b'123456789'):08X}" in PAGE


def test_the_host_asks_for_the_description_and_then_for_samples():
    decoder = box.BoxDecoder()
    assert decoder.prompt() == b"HD"
    assert decoder.feed(STREAM) == []
    decoder.feed(HELLO)
    assert (decoder.prompt(), decoder.farewell) == (b"T", b"H")


@given(st.lists(st.integers(0, 200), max_size=60))
def test_splitting_changes_nothing(sizes):
    assert decode(box.BoxDecoder(), HELLO + STREAM, sizes) == list(map(tuple, ROWS.tolist()))


@given(st.lists(DAMAGE, min_size=1, max_size=5), st.lists(st.integers(0, 500), max_size=20))
def test_damage_gives_gaps_of_the_exact_length_and_sync_returns(damages, sizes):
    data = STREAM
    for at, dropped, inserted in damages:
        data = data[:at] + inserted + data[at + dropped :]
    events = decode(box.BoxDecoder(), HELLO + data, sizes)
    found = check_honest(events, ROWS)
    assert Gap(None) not in events
    assert found[-500:] == list(range(1000, 1500))
    assert len(found) >= len(ROWS) - 60 * len(damages)


def test_a_frame_without_samples_is_not_a_stream():
    assert box.BoxDecoder().feed(HELLO + box.encode_samples(0, ROWS[:0])) == []


def test_the_counter_wraps_without_a_gap():
    assert gaps(frames(2**32 - 15, 2**32 - 5, 5)) == []
    assert gaps(frames(2**32 - 15, 5)) == [Gap(10)]


@pytest.mark.parametrize("counter", [0, 1000, 1_000_000, 2**31, 2**32 - 1])
def test_a_restarted_or_wild_counter_is_a_loss_of_unknown_length(counter):
    assert gaps(frames(1000, counter, counter + 10)) == [Gap(None)]


def test_what_a_later_version_may_add_is_passed_over():
    described = {**DESCRIPTION, "battery": 3, "channels": [{"role": "breath", "gain": 2}] * 3}
    decoder = box.BoxDecoder()
    data = box.encode_description(described) + box.encode_frame(9, b"new") + STREAM
    assert len(decode(decoder, data)) == len(ROWS)
    assert [channel.role for channel in decoder.layout.channels] == [None] * 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"protocol": 2}, "protocol 2"),
        ({"rate_hz": None}, "rate_hz"),
        ({"rate_hz": 0}, "rate_hz"),
        ({"rate_hz": float("nan")}, "rate_hz"),
        ({"simulated": "no"}, "simulated"),
        ({"channels": []}, "channels"),
        ({"channels": [{}] * 17}, "channels"),
        ({"channels": [{"role": "ecg"}] * 2}, "two channels"),
        ({"channels": [{"scale": 0}]}, "scale"),
        ({"channels": [{"offset": 1e300}]}, "offset"),
        ({"channels": [{}] * 4}, "whole samples"),
    ],
)
def test_a_faulty_description_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        box.BoxDecoder().feed(box.encode_description(DESCRIPTION | change) + STREAM)


@given(st.binary(max_size=60) | st.sampled_from([b"[]", b"7", b"[" * 2000, b'{"protocol":1}']))
def test_any_other_description_is_refused_too(payload):
    with pytest.raises(InputError):
        box.BoxDecoder().feed(box.encode_frame(box.DESCRIPTION_FRAME, payload))


def test_channels_cannot_change_in_mid_stream():
    decoder = box.BoxDecoder()
    decoder.feed(HELLO + STREAM + HELLO)
    with pytest.raises(InputError, match="changed"):
        decoder.feed(box.encode_description(DESCRIPTION | {"rate_hz": 1000}))
