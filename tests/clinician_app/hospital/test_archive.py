from dataclasses import replace

import pytest

from clinician_app.cli import main
from clinician_app.hospital.queue_view import QueueButton
from clinician_app.hospital.sender import ArchiveSender
from core.errors import InputError
from core.hospital.filing import archive_dataset
from core.hospital.order import Order
from core.hospital.servers import Hospital, Server
from core.records import Patient, Records
from device.hospital.client import HospitalClient
from device.hospital.queue import send_waiting
from tests.clinician_app.report.examples import add_visit, only, recording, settings_page
from tests.dicom_servers import (
    LOOPBACK,
    STUDY_UID,
    archive_server,
    archived,
    closed_port,
    hanging_server,
    worklist_server,
)

PATIENT = Patient(name="데모가나", record_number="H1001")
ORDER = Order(patient_id="H1001", name="데모^가나", accession_number="A-7", study_uid=STUDY_UID)
PDF = b"%PDF-1.4 Demo"
AS_IF_REAL = replace(only(recording(), "ecg"), simulated=False)


def save_report(desk, archive, signals=AS_IF_REAL, **settings):
    Hospital(archive=str(archive), **settings).save(desk.records)
    desk.measured(signals, patient=desk.records.patients.add(PATIENT), order=ORDER.to_json())
    desk.window.go("Report")
    desk.click(desk.screen("Report").save_button)


def until_tried(desk):
    desk.qtbot.wait(1)
    desk.until(lambda: not ArchiveSender.of(desk.workspace).worker.busy)


def issue(records):
    (entry,) = add_visit(records, records.patients.add(PATIENT), AS_IF_REAL, order=ORDER.to_json())
    return records.reports.issue(entry.id, PDF, {})


def test_a_report_waits_through_a_restart_and_arrives_once(desk, saved, tmp_path):
    folder = tmp_path / "archive"
    with closed_port() as port:
        save_report(desk, Server("ARCHIVE", LOOPBACK, port))
        until_tried(desk)
        queue = desk.window.findChild(QueueButton)
        assert queue.text() == "1 report waiting for the archive…"
        desk.click(queue)
        assert "cannot be reached" in desk.dialog().state.text()
        desk.quit()
    with archive_server(folder, port=port):
        desk.launch()
        desk.until(lambda: not desk.records.deliveries.waiting())
        until_tried(desk)
        assert not desk.window.findChild(QueueButton).isVisible()
        desk.workspace.open_patient(desk.records.patients.search()[0])
        desk.settle()
        desk.window.go("Report")
        screen = desk.screen("Report")
        desk.click(screen.save_button)
        desk.click(screen.issued.send_button)
        until_tried(desk)
        assert "The archive took it" in screen.issued.note.text()
    (stored,) = archived(folder)
    assert (stored.PatientID, stored.AccessionNumber) == ("H1001", "A-7")
    assert (stored.StudyInstanceUID, stored.PatientName) == (STUDY_UID, "데모^가나")
    assert stored.EncapsulatedDocument.startswith(saved[0].read_bytes())


def test_closing_during_a_hang_keeps_the_report_waiting(desk, saved):
    with hanging_server() as (silent, taken):
        save_report(desk, silent)
        desk.until(taken.is_set)
        desk.restart()
        assert len(desk.records.deliveries.waiting()) == 1
        desk.window.shut_down()


@pytest.mark.parametrize(
    ("simulated", "send_when"), [(True, "issued"), (False, "signed"), (False, "asked")]
)
def test_some_reports_wait_to_be_asked(desk, saved, simulated, send_when):
    with closed_port() as port:
        signals = replace(AS_IF_REAL, simulated=simulated)
        save_report(desk, Server("ARCHIVE", LOOPBACK, port), signals, send_when=send_when)
        assert saved[0].exists() and not desk.records.deliveries.waiting()
        desk.click(desk.screen("Report").issued.send_button)
        until_tried(desk)
        desk.click(desk.window.findChild(QueueButton))
        desk.answer("Do not send")
        assert not desk.records.deliveries.waiting()


def test_a_lost_confirmation_sends_the_same_instance_to_the_corrected_address(tmp_path):
    with Records() as records:
        report = issue(records)
        first_uid = archive_dataset(records, report.id).SOPInstanceUID
        client = HospitalClient(Hospital())
        with archive_server(tmp_path, "--abort-after") as server:
            records.deliveries.add(report.id, str(server))
            assert send_waiting(records, client, server) == []
        assert "stopped answering" in records.deliveries.waiting()[0].error
        with archive_server(tmp_path) as server:
            assert send_waiting(records, client, server) == [report.id]
            assert send_waiting(records, client, server) == []
    assert [each.SOPInstanceUID for each in archived(tmp_path)] == [first_uid]


def test_a_superseded_report_stays_out_of_the_archive_and_holds_up_no_other(tmp_path):
    with Records() as records, archive_server(tmp_path) as server:
        old = issue(records)
        records.visits.update(replace(records.visits.get(old.visit_id), weight_kg=90))
        new = records.reports.issue(old.recording_id, PDF, {})
        for report in (old, new):
            records.deliveries.add(report.id, str(server))
        assert send_waiting(records, HospitalClient(Hospital()), server) == [new.id]
        assert "superseded" in records.deliveries.waiting()[0].error


def test_an_order_for_another_number_is_never_used():
    with Records() as records:
        old = issue(records)
        records.patients.update(replace(PATIENT, id=old.patient_id, record_number="H2"))
        new = records.reports.issue(old.recording_id, PDF, {})
        with pytest.raises(InputError, match="order is for patient H1001"):
            archive_dataset(records, new.id)


def test_the_command_sends_once_and_fails_plainly(tmp_path, capsys):
    with Records() as records:
        words = ["records", "send", "--report", str(issue(records).id), "--to"]
    with closed_port() as port:
        assert main([*words, f"ARCHIVE@{LOOPBACK}:{port}"]) == 1
    assert "cannot be reached" in capsys.readouterr().err
    with archive_server(tmp_path) as server:
        assert main([*words, str(server)]) == main([*words, str(server)]) == 0
    assert "already" in capsys.readouterr().err
    assert [each.AccessionNumber for each in archived(tmp_path)] == ["A-7"]


def test_settings_test_what_is_typed_and_send_nothing(desk, tmp_path):
    page = settings_page(desk, "hospital")

    def answer(test_button):
        desk.click(test_button)
        desk.until(lambda: not page.worker.busy)
        return page.answer.text()

    assert "Enter the server first" in answer(page.test_archive)
    with archive_server(tmp_path / "archive") as archive, worklist_server(tmp_path, []) as worklist:
        desk.type(page.archive, str(archive))
        desk.type(page.worklist, str(replace(worklist, ae_title="WRONG")))
        assert "takes PDF reports" in answer(page.test_archive)
        assert "refused the connection" in answer(page.test_worklist)
        desk.type(page.worklist, str(worklist))
        assert "0 orders for today" in answer(page.test_worklist)
    assert Hospital.of(desk.records) == Hospital() and not archived(tmp_path / "archive")
    desk.answer("Save")
    assert Hospital.of(desk.records) == Hospital(worklist=str(worklist), archive=str(archive))
