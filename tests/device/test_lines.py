import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from core.errors import InputError
from device.layout import Input
from device.protocols.decoder import Gap
from device.protocols.lines import LinesDecoder
from tests.device.streams import check_honest, decode

ROWS = np.random.default_rng(1).integers(-9999, 9999, (400, 3)) / 100
SIZES = st.lists(st.integers(0, 400), max_size=30)
PLACES = st.integers(2500, 5000)


def text(counters=None, end="\n", comma=","):
    rows = ROWS.tolist()
    if counters is not None:
        rows = [[counter, *row] for counter, row in zip(counters, rows, strict=True)]
    return "".join(comma.join(map(str, row)) + end for row in rows).encode()


PLAIN = b"ecg,carotid,femoral\n" + text()
COUNTED = b"n,ecg,carotid,femoral\n" + text(range(400))


def read(data, sizes=()):
    return decode(LinesDecoder(100), data, sizes)


def gaps(data):
    return [event for event in read(data) if isinstance(event, Gap)]


def layout_of(data, wired=()):
    decoder = LinesDecoder(100, wired)
    decoder.feed(data)
    return decoder.layout


@given(
    st.sampled_from([b"", b"Booting\r\n", b"# a note, 1\n", b"34,5\n", b"\xf8\x00a,b,c\n"]),
    st.sampled_from(["\n", "\r\n", "\r", ",\n", "\n\n"]),
    st.sampled_from([",", ", "]),
    st.sampled_from([None, range(7, 407)]),
    SIZES,
)
def test_the_usual_ways_of_printing_read_alike(opening, end, comma, counters, sizes):
    events = read(opening + text(counters, end, comma), sizes)
    assert events == list(map(tuple, ROWS[1:-1].tolist()))


def test_a_header_gives_names_roles_and_units():
    layout = layout_of("\ufeffSample, EKG (mV),경동맥 [mmHg],A3\n".encode() + text(range(400)))
    assert layout.channels == (
        Input(2, "EKG", "ecg", "mV"),
        Input(3, "경동맥", "carotid", "mmHg"),
        Input(4, "A3"),
    )
    assert (layout.rate_hz, layout.simulated) == (100, False)
    assert layout_of(b"# simulated\n" + PLAIN).simulated


@pytest.mark.parametrize("header", [b"", b"femoral,femoral,ABP\n"])
def test_roles_are_never_guessed(header):
    assert [channel.role for channel in layout_of(header + text()).channels] == [None] * 3


def test_a_repeated_header_is_waited_for_and_costs_no_sample():
    lines = text().splitlines(keepends=True)
    data = b"".join(b"".join(lines[at : at + 100]) + b"ecg,pcg,ppg\n" for at in range(0, 400, 100))
    assert layout_of(data).channels[2].role == "ppg"
    assert read(data) == read(PLAIN)


def test_a_stream_without_a_counter_says_what_it_cannot_see():
    assert "no sample counter" in layout_of(PLAIN).notes[0]
    assert layout_of(COUNTED).notes == ()


def test_the_header_is_remembered_after_a_restart():
    decoder = LinesDecoder(100)
    decoder.feed(PLAIN)
    before = decoder.layout
    decoder.restart()
    decoder.feed(text())
    assert decoder.layout == before


def test_a_first_column_is_no_counter_when_it_has_a_role_or_does_not_count():
    assert len(layout_of(text(range(400))).channels) == 3
    assert len(layout_of(text(range(400)), wired=["1"]).channels) == 4
    assert len(layout_of(b"sample,a,b\n" + text()).channels) == 3


@given(PLACES, st.integers(0, 900), st.binary(max_size=20), SIZES)
def test_with_a_counter_every_loss_has_its_exact_length(at, dropped, inserted, sizes):
    assume(dropped > 30)  # within one line, digits can change unseen
    events = read(COUNTED[:at] + inserted + COUNTED[at + dropped :], sizes)
    assert Gap(None) not in events
    assert check_honest(events, ROWS)[-1] == 398


@given(PLACES, st.sampled_from(list(b"\x00\xff#x!\n\r,")), st.sampled_from([PLAIN, COUNTED]), SIZES)
def test_a_garbled_byte_never_gives_a_false_row(at, byte, data, sizes):
    assume(not (byte in b"\n\r," and data[at + 1] in b"\n"))  # that only drops a last digit
    assume(not (byte in b"\n\r" and data[at - 1] in b"\n"))  # and that a first one
    assert check_honest(read(data[:at] + bytes([byte]) + data[at + 1 :], sizes), ROWS)[-1] == 398


@pytest.mark.parametrize(
    ("line", "gap"),
    [(b"1,2?,3", Gap(3)), (b"1,2.5.7,3", Gap(None)), (b"1,2", Gap(None)), (b"Reset", Gap(None))],
)
def test_without_a_counter_only_one_stray_byte_leaves_the_length_known(line, gap):
    lines = PLAIN.splitlines()
    lines[200] = line
    assert gaps(b"\n".join(lines)) == [gap]


@pytest.mark.parametrize(("first", "modulus"), [(0, 256), (0, 100), (65_400, 65_536)])
def test_a_counter_may_wrap(first, modulus):
    assert gaps(text((first + n) % modulus for n in range(400))) == []


def test_a_loss_is_unknown_when_the_counter_is_short():
    lines = text(n % 256 for n in range(400)).splitlines()
    assert gaps(b"\n".join(lines[:300] + lines[305:])) == [Gap(None)]


@pytest.mark.parametrize("restart", [0, 10**12])
def test_a_restarted_or_wild_counter_is_a_loss_of_unknown_length(restart):
    assert gaps(text([*range(500, 700), *range(restart, restart + 200)])) == [Gap(None)]


def test_one_garbled_counter_costs_three_samples():
    assert gaps(text([*range(200), 900, *range(201, 400)])) == [Gap(3)]


def test_nan_is_a_gap_in_its_own_channel():
    row = read(PLAIN + b"1,nan,3\n4,5,6\n")[-1]
    np.testing.assert_equal(row, (1, np.nan, 3))


def test_noise_and_endless_lines_give_no_samples():
    assert read(np.random.default_rng(2).bytes(100_000) + b"1" * 100_000, [5000] * 40) == []


def test_too_many_columns_are_refused():
    with pytest.raises(InputError, match="limit is 16"):
        read((b"5," * 20 + b"\n") * 200)
