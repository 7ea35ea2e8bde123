import socket
import threading
from datetime import date, timedelta

import pytest
from pynetdicom import evt

from core.errors import InputError
from core.exports.dicom import dicom_dataset
from core.exports.document import Document
from core.hospital.servers import Hospital, Server
from device.hospital import client
from device.hospital.client import HospitalClient
from tests.dicom_servers import (
    LOOPBACK,
    STUDY_UID,
    archive_server,
    archived,
    closed_port,
    hanging_server,
    scheduled,
    scripted_server,
    worklist_server,
)

PDF = b"%PDF-1.4 Demo"
KOREAN = "데모^가나"
KOREAN_ESCAPED = (
    b"Demo^Gana==\x1b$)C" + "데모".encode("euc_kr") + b"^\x1b$)C" + "가나".encode("euc_kr")
)


def orders_of(server, **settings):
    return HospitalClient(Hospital(worklist=str(server), **settings)).orders(date.today())


def store(server):
    HospitalClient(Hospital()).store(server, dicom_dataset(Document(pdf=PDF, figures={})))


def test_only_todays_orders_come_in_the_order_of_their_times(tmp_path):
    orders = [
        scheduled(b"Demo^Late", "H3", time="1500", Modality="US"),
        scheduled(time="0815", ScheduledStationAETitle="OTHER"),
        scheduled(b"Demo^Tomorrow", "H4", day=date.today() + timedelta(1)),
    ]
    with worklist_server(tmp_path, orders) as server:
        first, second = orders_of(server)
        assert orders_of(server, modality="US") == [second]
        assert orders_of(server, own_station_only=True) == [second]
    assert (first.clock_time, second.clock_time) == ("08:15", "15:00")
    assert (first.accession_number, first.study_uid) == ("A-H1001", STUDY_UID)
    patient = first.patient()
    assert (patient.name, patient.record_number) == ("Demo, Anna", "H1001")
    assert (patient.birth_date, patient.sex) == (date(1970, 5, 6), "f")


def korean_and_german_orders():
    return [
        scheduled(KOREAN.encode(), "H1", "ISO_IR 192", time="01"),
        scheduled(KOREAN_ESCAPED, "H2", ["", "ISO 2022 IR 149"], time="02"),
        scheduled(KOREAN.encode("euc_kr"), "H3", ["", "ISO 2022 IR 149"], time="03"),
        scheduled("Demo^Zoë".encode("latin_1"), "H4", "ISO_IR 100", time="04"),
    ]


def test_names_come_in_the_character_set_that_the_reply_names(tmp_path):
    with worklist_server(tmp_path, korean_and_german_orders(), "--keep-char-set") as server:
        orders = orders_of(server)
    names = [order.patient().name for order in orders]
    assert names == ["데모가나", "데모가나 (Demo, Gana)", "데모가나", "Demo, Zoë"]
    assert not any(order.guessed for order in orders)


def test_a_reply_with_no_character_set_is_read_or_marked_as_a_guess(tmp_path):
    with worklist_server(tmp_path, korean_and_german_orders()) as server:
        orders = orders_of(server)
        chosen = orders_of(server, encoding="cp949")[2]
    assert [order.is_guess("name") for order in orders] == [False, False, True, True]
    assert [order.name for order in orders[:2]] == [KOREAN, f"Demo^Gana=={KOREAN}"]
    assert (chosen.name, chosen.guessed) == (KOREAN, "")


def test_a_refusal_names_its_cause(tmp_path):
    with worklist_server(tmp_path, []) as server:
        assert orders_of(server) == []
        with pytest.raises(InputError, match=r"refused the connection \(Called AE title not rec"):
            orders_of(Server("WRONG", server.host, server.port))
        with pytest.raises(InputError, match=r"does not offer storage|refused"):
            HospitalClient(Hospital(archive=str(server))).check_archive()
    with (
        archive_server(tmp_path / "archive", "--refuse") as server,
        pytest.raises(InputError, match="refused the connection"),
    ):
        store(server)


def test_a_report_arrives_whole(tmp_path):
    with archive_server(tmp_path) as server:
        HospitalClient(Hospital(archive=str(server))).check_archive()
        with pytest.raises(InputError, match="does not offer a worklist"):
            orders_of(server)
        store(server)
    (stored,) = archived(tmp_path)
    assert stored.EncapsulatedDocument[: stored.EncapsulatedDocumentLength] == PDF


def test_an_archive_that_breaks_off_or_is_full_has_not_stored(tmp_path):
    with (
        archive_server(tmp_path, "--abort-after") as server,
        pytest.raises(InputError, match="stopped answering"),
    ):
        store(server)
    with (
        scripted_server(evt.EVT_C_STORE, lambda event: 0xA700) as server,
        pytest.raises(InputError, match=r"refused the report \(status A700"),
    ):
        store(server)


def test_a_worklist_that_fails_halfway_gives_no_short_list():
    def answer(event):
        yield 0xFF00, scheduled()
        yield 0xA700, None

    with (
        scripted_server(evt.EVT_C_FIND, answer) as server,
        pytest.raises(InputError, match="refused to give its worklist"),
    ):
        orders_of(server)


def test_a_server_that_is_down_or_unknown(monkeypatch):
    with closed_port() as port:
        with pytest.raises(InputError, match="cannot be reached"):
            orders_of(Server("DOWN", LOOPBACK, port))

        def unknown(*_, **__):
            raise socket.gaierror

        monkeypatch.setattr(socket, "getaddrinfo", unknown)
        with pytest.raises(InputError, match="was not found"):
            orders_of(Server("DOWN", "localhost", port))


@pytest.mark.parametrize("first_bytes", [b"", b"\x02\x00\x00\x00\x01\x00half", b"HTTP/1.1 400\r\n"])
def test_a_server_that_hangs_is_given_up(monkeypatch, first_bytes):
    monkeypatch.setattr(client, "SERVER_PATIENCE_S", 0.4)
    with (
        hanging_server(first_bytes) as (server, _),
        pytest.raises(InputError, match="gave no DICOM answer"),
    ):
        orders_of(server)


def test_hanging_up_ends_the_wait(monkeypatch):
    monkeypatch.setattr(client, "SERVER_PATIENCE_S", 600)
    with hanging_server() as (server, taken):
        asking = HospitalClient(Hospital(archive=str(server)))
        thread = threading.Thread(target=pytest.raises, args=(InputError, asking.check_archive))
        thread.start()
        assert taken.wait(60)
        asking.hang_up()
        thread.join(60)
        assert not thread.is_alive()
        with pytest.raises(InputError):
            asking.check_archive()
