"""Issued reports: their numbers, their status, and their copies."""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QPushButton

from clinician_app.report.stored_pages import StoredPages
from clinician_app.widgets.messages import Message
from clinician_app.widgets.saving import file_stem
from core.records import Credentials, Patient
from core.records.protection import keyring
from tests.clinician_app.report.examples import (
    add_patient,
    add_visit,
    click,
    issued,
    later_feet,
    open_entry,
    pages,
    recording,
    settle,
)
from tests.core.records.examples import QUICK_HASH


def save(qtbot, workspace, screen):
    click(qtbot, screen.save_button)
    settle(qtbot, workspace)


def statuses(screen):
    model = screen.issued.table.model()
    return [model.index(row, 2).data() for row in range(model.rowCount())]


def red_share(viewer):
    image = viewer.preview.viewport().grab().toImage()
    colors = [image.pixelColor(x, y) for x in range(0, image.width(), 2) for y in range(25, 55)]
    return sum(color.red() > color.green() + 80 for color in colors) / len(colors)


def test_every_page_has_the_number_and_time_of_issue(qtbot, workspace, screen, saved):
    save(qtbot, workspace, screen)
    (report,) = issued(workspace)
    stamp = f"Report {report.id}, issued {report.issued_at:%Y-%m-%d %H:%M}"
    assert all(stamp in page for page in pages(saved[0].read_bytes()))
    assert screen.draft.viewer.preview.pages.issue.number == report.id
    assert saved[0].name.endswith(f"Report {report.id}.pdf")


def test_a_change_to_any_recording_supersedes_and_a_copy_says_so(qtbot, workspace, screen, saved):
    records = workspace.records
    open_entry(workspace, records.recordings.add(workspace.visit.id, recording(seed=1)))
    settle(qtbot, workspace)
    save(qtbot, workspace, screen)
    click(qtbot, screen.issued.open_button)
    assert screen.stored.isVisible() and red_share(screen.stored) == 0
    click(qtbot, screen.back_button)
    workspace.correct(*later_feet(workspace.analysis, [2]))
    settle(qtbot, workspace)
    assert statuses(screen) == ["Superseded"]
    qtbot.keyClick(screen.issued.table, Qt.Key.Key_Return)
    assert "superseded" in screen.stored.notice.text() and red_share(screen.stored) > 0.005
    click(qtbot, screen.save_button)
    original, copy = (pages(path.read_bytes()) for path in saved)
    assert "superseded" in saved[1].name and len(copy) == len(original)
    assert all(
        stamped.startswith(page) and "SUPERSEDED" in stamped
        for page, stamped in zip(original, copy, strict=True)
    )
    assert records.reports.pdf(issued(workspace)[0].id) == saved[0].read_bytes()
    click(qtbot, screen.back_button)
    save(qtbot, workspace, screen)
    assert statuses(screen) == ["Current", "Superseded"]
    assert f"Replaces report {issued(workspace)[0].id}" in pages(saved[2].read_bytes())[0]


def test_a_report_whose_recording_was_anothers_is_withdrawn(qtbot, workspace, screen, saved):
    save(qtbot, workspace, screen)
    workspace.records.move_visit(workspace.visit.id, add_patient(workspace.records).id)
    workspace.show_patient(workspace.patient)
    assert statuses(screen) == ["Withdrawn"]
    click(qtbot, screen.issued.copy_button)
    assert all("WITHDRAWN" in page for page in pages(saved[1].read_bytes()))


def test_an_open_report_is_printed_with_its_stamp(qtbot, workspace, screen, saved, monkeypatch):
    def to_file(dialog):
        dialog.printer().setOutputFileName(str(saved[0].with_name("paper.pdf")))
        dialog.printer().setFromTo(1, 1)
        return 1

    monkeypatch.setattr(QPrintDialog, "exec", to_file)
    save(qtbot, workspace, screen)
    workspace.save_visit(replace(workspace.visit, weight_kg=90))
    click(qtbot, screen.issued.open_button)
    click(qtbot, screen.print_button)
    screen.stored.show_pages(StoredPages(saved[0].with_name("paper.pdf").read_bytes()), "")
    assert screen.stored.preview.page_count == 1 and red_share(screen.stored) > 0.005
    assert len(issued(workspace)) == 1


def test_an_open_report_never_stays_in_view_for_the_next_patient(qtbot, workspace, screen, saved):
    save(qtbot, workspace, screen)
    click(qtbot, screen.issued.open_button)
    workspace.show_patient(add_patient(workspace.records))
    assert not screen.stored.isVisible() and not screen.save_button.isEnabled()


def test_a_draft_that_the_records_have_outrun_is_not_issued(qtbot, workspace, screen, saved):
    workspace.records.visits.update(replace(workspace.visit, weight_kg=90))
    save(qtbot, workspace, screen)
    assert not issued(workspace) and "has changed" in workspace.refusals[0]


def test_the_conclusion_is_typed_and_a_save_waits_for_it(qtbot, workspace, screen, saved):
    qtbot.keyClicks(screen.conclusion, "Demo <b>conclusion")
    screen.save_pdf()
    settle(qtbot, workspace)
    assert "Demo <b>conclusion" in pages(saved[0].read_bytes())[0]
    assert statuses(screen) == ["Current"]


def test_a_half_typed_conclusion_stays_with_its_own_visit(qtbot, workspace, screen):
    records = workspace.records
    visit_id = workspace.visit.id
    qtbot.keyClicks(screen.conclusion, "Demo conclusion")
    open_entry(workspace, add_visit(records, add_patient(records), recording())[0])
    assert records.visits.get(visit_id).conclusion == "Demo conclusion"
    assert screen.conclusion.toPlainText() == workspace.visit.conclusion == ""


def test_a_conclusion_that_is_too_long_stops_the_report(workspace, screen, saved):
    screen.conclusion.setPlainText("x" * 1001)
    screen.save_pdf()
    assert not saved and "1000" in workspace.refusals[0].replace(",", "")
    assert len(screen.conclusion.toPlainText()) == 1001


def test_the_sheet_is_saved_and_issues_no_report(qtbot, workspace, screen, saved):
    qtbot.keyClick(screen.draft.kind, Qt.Key.Key_Down)
    save(qtbot, workspace, screen)
    (sheet,) = pages(saved[0].read_bytes())
    assert "Your pulse wave test" in sheet and not issued(workspace)
    assert not screen.export_button.isEnabled()


def test_only_a_physician_signs(qtbot, workspace, screen, saved, monkeypatch):
    monkeypatch.setattr(keyring, "PASSWORD_COST", QUICK_HASH)
    records = workspace.records
    assert not screen.sign_button.isVisible()
    records.protect("Demo Admin", "demo password")
    records.users.add("Demo Nurse", "operator", "demo password")
    records.users.add("Demo Doctor", "physician", "demo password")

    def sign_as(name):
        records.sign_in(Credentials(name, "demo password"))
        workspace.preferences_changed.emit()
        click(qtbot, screen.sign_button)

    sign_as("Demo Nurse")
    assert "Only a physician" in workspace.refusals.pop() and not issued(workspace)
    save(qtbot, workspace, screen)
    sign_as("Demo Doctor")
    question = screen.findChild(Message)
    assert "Demo Doctor" in question.text.text() and len(issued(workspace)) == 1
    click(qtbot, question.findChildren(QPushButton)[-1])
    assert statuses(screen) == ["Signed", "Current"]
    sign_as("Demo Nurse")
    save(qtbot, workspace, screen)
    unsigned, signed = (pages(path.read_bytes())[0] for path in saved)
    assert "Demo Doctor" in signed and "Signed electronically" in signed
    assert "Signed electronically" not in unsigned
    assert [each.signed_by for each in issued(workspace)] == ["", "Demo Doctor"]


def test_namesakes_get_different_file_names():
    namesakes = [
        Patient(name="Demo A", id=1),
        Patient(name="Demo A", id=2),
        Patient(name="Demo A", id=3, record_number="H/1", birth_date=date(1970, 5, 6)),
        Patient(name="Demo A", id=4, record_number="H:1", birth_date=date(1970, 5, 6)),
    ]
    assert len({file_stem(each, date(2024, 1, 2), "EDF") for each in namesakes}) == 4
    stem = file_stem(replace(namesakes[2], record_number="H1"), date(2024, 1, 2), "Report 7")
    assert stem == "Demo A born 1970-05-06 no H1, 2024-01-02 Report 7"


@pytest.mark.parametrize("name", ["Demo प्रिया", "Demo শ্রীমতী", "Demo தமிழ்", "Demo Zoë"])
def test_letters_keep_their_marks_in_file_names(name):
    assert file_stem(Patient(name=name), None, "Report").startswith(f"{name} ")


def test_a_file_name_suits_every_system():
    patient = Patient(name='../<த>:"|?*\\' * 16, record_number="த" * 200, birth_date=date.today())
    stem = file_stem(patient, date.today(), "Report 12345 superseded")
    assert len(f"{stem}.json".encode()) <= 255 and not set(stem) & set('./<>:"|?*\\')
