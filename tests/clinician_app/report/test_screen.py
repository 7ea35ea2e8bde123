import base64
import json
from pathlib import Path

import pydicom
import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog

from clinician_app.report import draft
from clinician_app.report.document import Report
from clinician_app.widgets import messages
from core.errors import InputError
from core.formats import read_recording
from tests.clinician_app.report.examples import (
    PATIENCE_MS,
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


def test_saving_issues_the_report_once_for_each_content(qtbot, workspace, screen, saved):
    click(qtbot, screen.save_button)
    settle(qtbot, workspace)
    screen.save_pdf()
    settle(qtbot, workspace)
    (report,) = issued(workspace)
    assert (
        saved[0].read_bytes() == saved[1].read_bytes() == workspace.records.reports.pdf(report.id)
    )
    workspace.records.preferences.set("clinic_name", "Demo Clinic")
    workspace.preferences_changed.emit()
    screen.save_pdf()
    settle(qtbot, workspace)
    assert len(issued(workspace)) == screen.issued.table.model().rowCount() == 2
    assert "Demo Clinic" in pages(saved[2].read_bytes())[0]


def test_saving_just_after_a_correction_waits_for_the_corrected_figures(
    qtbot, workspace, screen, saved
):
    automatic = f"PWV is {workspace.analysis.segments['aortic'].pwv_m_s:.1f}"
    workspace.correct(*later_feet(workspace.analysis, range(2, 7)))
    assert screen.draft.document is None and not screen.draft.viewer.preview.isVisible()
    screen.save_pdf()
    assert not saved
    settle(qtbot, workspace)
    first = pages(saved[0].read_bytes())[0]
    assert f"PWV is {workspace.analysis.segments['aortic'].pwv_m_s:.1f}" in first
    assert automatic not in first


def test_a_waiting_save_never_goes_to_the_next_patient(qtbot, workspace, screen, saved):
    workspace.correct(*later_feet(workspace.analysis, [2]))
    screen.save_pdf()
    records = workspace.records
    open_entry(workspace, add_visit(records, add_patient(records), recording())[0])
    settle(qtbot, workspace)
    assert not saved and screen.draft.document is not None


@pytest.mark.parametrize("answer", [None, Path("no such folder", "a.pdf")])
def test_a_save_that_is_cancelled_or_impossible_issues_nothing(
    workspace, screen, monkeypatch, answer
):
    monkeypatch.setattr(messages, "ask_save_path", lambda *_: answer)
    screen.save_pdf()
    assert not issued(workspace) and len(workspace.refusals) == (answer is not None)


def test_printing_goes_through_the_dialog_and_keeps_to_its_pages(
    qtbot, workspace, screen, monkeypatch, tmp_path
):
    def choose_page_two(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "paper.pdf"))
        dialog.printer().setFromTo(2, 2)
        return 1

    monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: 0)
    click(qtbot, screen.print_button)
    assert not issued(workspace)
    monkeypatch.setattr(QPrintDialog, "exec", choose_page_two)
    click(qtbot, screen.print_button)
    settle(qtbot, workspace)
    stored = workspace.records.reports.pdf(issued(workspace)[0].id)
    assert pages((tmp_path / "paper.pdf").read_bytes()) == pages(stored)[1:2]


def test_exports_hold_the_issued_report_or_the_signals(qtbot, workspace, screen, saved):
    fhir, dicom, edf, beats = screen.export_button.menu().actions()
    for action in (edf, beats, fhir, dicom):
        action.trigger()
        settle(qtbot, workspace)
        assert len(issued(workspace)) == (action in (fhir, dicom))
    pdf = workspace.records.reports.pdf(issued(workspace)[0].id)
    assert read_recording(saved[0]).duration_s == 10
    rows = saved[1].read_text(encoding="utf-8").splitlines()
    assert len(rows) == workspace.analysis.beats.times_s.size + 1
    report = json.loads(saved[2].read_bytes())["entry"][0]["resource"]
    assert base64.b64decode(report["presentedForm"][0]["data"]) == pdf
    assert pydicom.dcmread(saved[3]).EncapsulatedDocument.startswith(pdf)


def test_the_circulation_page_comes_last_and_apart(qtbot, workspace, screen, saved):
    count = screen.draft.document.page_count
    screen.with_model.setChecked(True)
    screen.save_pdf()
    qtbot.waitUntil(lambda: bool(saved), timeout=PATIENCE_MS)
    settle(qtbot, workspace)
    *measured, model = pages(saved[0].read_bytes())
    assert len(measured) == count and "Pulmonary artery" not in " ".join(measured)
    assert "estimates, not measurements" in model and "not for diagnosis" in model
    screen.with_model.setChecked(False)
    assert screen.draft.document.page_count == count


def test_a_refused_circulation_page_is_told_and_dropped(
    qtbot, workspace, screen, saved, monkeypatch
):
    def refuse(progress):
        raise InputError("Too few beats.")

    monkeypatch.setattr(draft, "circulation_work", lambda workspace: refuse)
    screen.with_model.setChecked(True)
    screen.save_pdf()
    qtbot.waitUntil(lambda: bool(workspace.refusals), timeout=PATIENCE_MS)
    assert not screen.with_model.isChecked() and not saved
    assert screen.draft.document.content.circulation is None


def test_the_preview_is_painted_and_turns_by_keyboard(qtbot, screen):
    preview = screen.draft.viewer.preview
    count = screen.draft.document.page_count
    image = preview.viewport().grab().toImage()
    row = {image.pixel(x, y) for x in range(0, image.width(), 2) for y in range(40, 200, 5)}
    assert 0xFFFFFFFF in row and len(row) > 20
    click(qtbot, screen.draft.viewer.next)
    assert screen.draft.viewer.position.text() == f"Page 2 of {count}"
    qtbot.keyClick(preview, Qt.Key.Key_End)
    assert preview.page == count - 1
    qtbot.keyClick(screen.draft.viewer.zoom, Qt.Key.Key_Down)
    assert preview.page == count - 1
    qtbot.keyClick(preview, Qt.Key.Key_PageUp)
    assert preview.page == count - 2
    assert (screen.width(), screen.height()) == (1180, 540)


def test_nothing_is_laid_out_while_hidden(qtbot, workspace, screen, monkeypatch):
    made = []
    monkeypatch.setattr(Report, "_add_later_pages", lambda report: made.append(report.content))
    screen.hide()
    workspace.correct(*later_feet(workspace.analysis, [2]))
    assert not workspace.finisher.busy
    settle(qtbot, workspace)
    assert not made and screen.draft.document is None
    screen.show()
    assert [content.analysis for content in made] == [workspace.analysis]


def test_without_a_recording_there_is_nothing_to_save(workspace, screen, saved):
    workspace.show_patient(None)
    screen.save_pdf()
    assert not saved and not screen.save_button.isEnabled()
    assert screen.draft.title.text() == "No recording is open" and not screen.draft.current
