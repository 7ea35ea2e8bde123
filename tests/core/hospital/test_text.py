import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.hospital.order import Order
from core.hospital.servers import Hospital, Server
from core.hospital.text import decode_text, readable_name

seeded = settings(derandomize=True, max_examples=60, deadline=None)


@pytest.mark.parametrize(
    ("dicom", "readable"),
    [
        ("Demo^Anna^B^Dr^Jr", "Demo, Anna B, Jr"),
        ("Demo^^^^", "Demo"),
        ("^Demo", "Demo"),
        ("Demo^Gana=例^示=데모^가나", "데모가나 (Demo, Gana)"),
        ("Demo^Rei=例^示=でも^れい", "例示 (Demo, Rei)"),
        ("==", ""),
    ],
)
def test_a_name_reads_as_people_write_it(dicom, readable):
    assert readable_name(dicom) == readable


def test_a_wrong_character_set_is_not_believed():
    assert decode_text("Zoë".encode("latin_1"), ["ISO_IR 192"]) == ("Zoë", True)
    assert decode_text("데모".encode("euc_kr"), ["ISO_IR 6"])[1]
    assert decode_text("Zoë".encode(), ["no such set"]) == ("Zoë", False)
    assert decode_text("例示".encode("iso2022_jp"), [""]) == ("例示", False)


@seeded
@pytest.mark.filterwarnings("ignore::UserWarning")  # pydicom's, on bytes that it replaces
@given(st.lists(st.binary(max_size=6) | st.sampled_from([b"\x1b$)C", b"\x1b$B", b"^", b"="])))
def test_any_bytes_give_text(parts):
    text, guessed = decode_text(b"".join(parts), [""])
    assert guessed or "\x1b" not in text
    assert "^" not in readable_name(text)


@pytest.mark.parametrize(
    "order", [Order(name="Demo"), Order(patient_id="±è", guessed="patient_id")]
)
def test_an_order_without_a_sure_id_gives_no_patient(order):
    with pytest.raises(InputError, match="no patient id"):
        order.patient()


def test_an_unreadable_birth_date_is_left_empty():
    assert Order(patient_id="H1", birth_date="19700000", sex="O").patient().birth_date is None


@pytest.mark.parametrize("text", ["A@localhost:104", "A B@127.0.0.1:1", "A@B@[::1]:65535"])
def test_an_address_reads_back(text):
    assert str(Server.parse(f" {text} ")) == text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "localhost:104",
        "A@localhost",
        "A@:104",
        "A@h:0",
        "A@h:70000",
        "É@h:1",
        "A" * 17 + "@h:1",
    ],
)
def test_a_wrong_address_is_refused(text):
    with pytest.raises(InputError):
        Server.parse(text)


def test_there_is_no_default_server():
    assert (Hospital().worklist, Hospital().archive) == ("", "")
