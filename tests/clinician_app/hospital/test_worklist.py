from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from clinician_app.hospital.worklist import WorklistButton
from core.hospital.servers import Hospital
from core.records import Patient
from tests.clinician_app.report.examples import recording
from tests.dicom_servers import STUDY_UID, hanging_server, scheduled, worklist_server

ANNA = Patient(name="Anna Demo", record_number="H1001", birth_date=date(1970, 5, 6), sex="f")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    orders = [
        scheduled(time="08"),
        scheduled("데모^가나".encode(), "H2", time="09"),
        scheduled("데모^다라".encode("euc_kr"), "H3", time="10"),
        scheduled(time="11", AccessionNumber="A-second", StudyInstanceUID="2.25.2"),
    ]
    with worklist_server(tmp_path_factory.mktemp("worklist"), orders) as started:
        yield started


def open_worklist(desk, server):
    Hospital(worklist=str(server)).save(desk.records)
    desk.workspace.preferences_changed.emit()
    desk.click(desk.window.findChild(WorklistButton))
    return desk.dialog()


def choose(desk, server, row):
    dialog = open_worklist(desk, server)
    desk.until(lambda: not dialog.worker.busy)
    desk.click_row(dialog.table, row)
    desk.answer("Choose")


def test_without_a_server_there_is_no_worklist(desk):
    assert not desk.window.findChild(WorklistButton).isVisible()


def test_a_korean_patient_comes_from_the_worklist_by_keyboard(desk, server):
    dialog = open_worklist(desk, server)
    desk.until(lambda: not dialog.worker.busy)
    QTest.keyClicks(dialog.search, "a-h2")
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    patient = desk.workspace.patient
    assert (patient.name, patient.record_number) == ("데모가나", "H2")
    assert desk.workspace.visit.order["study_uid"] == STUDY_UID
    assert desk.workspace.visit.referrer == "Demo, Referrer"


def test_a_known_patient_is_found_and_each_order_has_its_own_visit(desk, server):
    anna = desk.records.patients.add(ANNA)
    choose(desk, server, 0)
    first = desk.workspace.visit
    assert desk.workspace.patient == anna and not desk.dialogs()
    desk.records.recordings.add(first.id, recording())
    choose(desk, server, 3)
    assert desk.workspace.visit.id != first.id
    assert desk.workspace.visit.order["accession_number"] == "A-second"
    choose(desk, server, 0)
    assert desk.workspace.visit.id == first.id and desk.records.patients.count() == 1


@pytest.mark.parametrize(
    "difference",
    [{"birth_date": date(1971, 5, 6)}, {"name": "Demo B"}, {"sex": "m"}, {"record_number": ""}],
)
def test_a_patient_who_differs_is_never_taken_unasked(desk, server, difference):
    known = desk.records.patients.add(replace(ANNA, **difference))
    choose(desk, server, 0)
    assert desk.dialog().windowTitle() == "Is this the same person?"
    desk.press_enter()
    assert desk.workspace.patient is None and desk.records.patients.get(known.id) == known
    desk.answer("Choose")
    desk.answer("The same person")
    assert desk.workspace.patient == replace(ANNA, name="Demo, Anna", id=known.id)


def test_a_name_that_may_be_garbled_is_queried(desk, server):
    choose(desk, server, 2)
    assert "character set" in desk.dialog().text.text() and not desk.records.patients.count()


def test_a_server_that_hangs_does_not_hold_the_window(desk):
    with hanging_server() as (silent, taken):
        dialog = open_worklist(desk, silent)
        desk.until(taken.is_set)
        assert "Asking" in dialog.state.text() and not dialog.choose.isEnabled()
        desk.answer("Cancel")
        assert not desk.dialogs()
