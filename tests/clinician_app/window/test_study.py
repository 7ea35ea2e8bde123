"""The Study window, by mouse and keys."""

import shutil
from dataclasses import replace
from datetime import date
from functools import partial

import pytest
from pypdf import PdfReader

from clinician_app.study import actions, demo
from clinician_app.study.window import StudyWindow
from core.clinical.change import RepeatVariation, variation_in
from core.records import Study
from core.study import findings
from core.study.data import AORTIC_PWV
from core.study.enrolling import import_folder
from core.study.readings import enter_reading
from core.support.progress import reporting_to
from device.simulator import SimulatedPerson, simulate
from tests.core.study.folders import write_folder
from tests.signals import usual


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("study") / "clinic")


def opened(desk):
    desk.menu("Studies…")
    return settled(desk, desk.window.findChild(StudyWindow))


def settled(desk, window):
    desk.until(lambda: not window.commands.worker.busy and (window.data or not window.study))
    return window


def top_dialog(desk):
    desk.until(lambda: len(desk.dialogs()) > 1)
    return desk.dialogs()[-1]


def with_study(desk, labels="before, after"):
    window = opened(desk)
    desk.answer("New study…")
    desk.type(top_dialog(desk).name, "Demo <b>trial</b>")
    desk.type(top_dialog(desk).labels, labels)
    desk.answer("Save")
    return settled(desk, window)


def imported(desk, window, folder):
    desk.answer("Import a folder…")
    desk.type(top_dialog(desk).folder, str(folder))
    desk.answer("Import")
    settled(desk, window)
    message = top_dialog(desk)
    told = f"{message.windowTitle()}. {message.text.text()}"
    desk.answer("OK")
    settled(desk, window)
    return told


def sections(desk, window, topic):
    tabs = window.tabs
    desk.click(tabs.tabBar(), tabs.tabBar().tabRect(tabs.indexOf(window.topics[topic])).center())
    desk.until(lambda: window.topics[topic].sections)
    return window.topics[topic].sections


def test_a_folder_is_imported_once_and_its_doubts_are_reviewed(desk, folder):
    window = with_study(desk)
    assert imported(desk, window, folder).startswith("Added 12 recordings")
    assert "Already there: 12 recordings" in imported(desk, window, folder)
    assert window.visits.rows[1].cells()[:5] == ("s0", "", "after", "2026-03-08", "1 of 1")
    assert window.data.recordings[0].subject.age_years == 30
    desk.answer("Review 1 doubtful")
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s is None
    assert window.doubt_bar.text.text() == "1 of 1: s5"
    desk.workspace.set_counts([desk.workspace.entry], False)
    desk.click(window.doubt_bar.back)
    assert settled(desk, window).visits.doubtful == []


def test_a_file_under_two_codes_or_an_unknown_visit_is_refused(desk, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    shutil.copy(copy / "Demo 0-0.edf", copy / "Demo 1-0.edf")
    told = imported(desk, with_study(desk, "before, later"), copy)
    assert "Added 5 recordings" in told
    assert "Demo 1-0.edf: It has the same signals as a recording of s0" in told
    assert "must be before or later, not 'After'" in told


def test_a_mistyped_path_is_doubted_and_a_mended_table_is_not_ignored(desk, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    table = (copy / "subjects.csv").read_text()
    (copy / "subjects.csv").write_text(table.replace(",76,50", ",76,65", 1))
    window = with_study(desk)
    imported(desk, window, copy)
    assert "ranges from 50 to 65 cm" in window.visits.rows[0].cells()[-1]
    desk.click_row(window.visits.table, 3)
    desk.answer("Take out…")
    desk.answer("Take out")
    told = imported(desk, settled(desk, window), folder)
    assert told.startswith("Added 1 recording.")
    assert "Demo 0-0.edf: It is there already, with other entries" in told


def test_a_cancelled_import_keeps_whole_files_and_can_go_on(desk, folder):
    study = desk.records.studies.add(Study(name="Demo"))

    def stop(share):
        if share > 0.25:
            raise KeyboardInterrupt

    with reporting_to(stop), pytest.raises(KeyboardInterrupt):
        import_folder(desk.records, study, folder)
    intake = import_folder(desk.records, study, folder)
    assert (intake.already_there, intake.added, intake.refusals) == (3, 9, [])


def test_a_change_in_the_main_window_reaches_the_open_study(desk, folder):
    import_folder(desk.records, desk.records.studies.add(Study(name="Demo")), folder)
    window = opened(desk)
    entry = desk.records.recordings.get(1)
    desk.workspace.open_visit(desk.records.visits.get(entry.visit_id))
    desk.workspace.set_counts([entry], False)
    assert not window.export.isEnabled()
    desk.until(lambda: window.data and window.data.recordings[0].left_out)


def test_a_clinics_visit_is_enrolled_and_takes_another_instruments_readings(desk):
    desk.records.studies.add(Study(name="Demo", method="tangent"))
    desk.measured(replace(usual(), simulated=False))
    window = opened(desk)
    desk.answer("Add the open visit…")
    desk.answer("Add")
    desk.settle()
    assert desk.workspace.analysis.settings.method == "tangent"
    desk.click_row(settled(desk, window).visits.table, 0)
    desk.answer("Other instrument…")
    form = top_dialog(desk)
    desk.type(form.device, "Demo cuff")
    desk.type(form.value, "720")
    desk.answer("Add")
    assert "must be 2 to 30 m/s" in form.problem.text()
    desk.type(form.value, "7,2")
    desk.answer("Done")
    assert [each.value for each in settled(desk, window).data.entered["aortic_pwv_m_s"]] == [7.2]
    assert "1 of the 5 needed" in sections(desk, window, "Agreement")[0].notes[0]


def test_readings_come_from_a_table_and_never_twice(desk, folder, tmp_path, choose_file):
    import_folder(desk.records, desk.records.studies.add(Study(name="Demo")), folder)
    rows = [f"S{n},before,Demo cuff,{6 + 0.8 * n}" for n in (0, 1, 2, 3, 4, 5, 9)]
    choose_file(tmp_path / "r.csv").write_text("\n".join(["subject,visit,device,value", *rows]))
    enter_reading(desk.records, 2, "DEMO CUFF", AORTIC_PWV, 7)
    window = opened(desk)
    for title in ("Added 6 readings", "Added 0 readings"):
        desk.answer("Import readings…")
        desk.answer("Choose table…")
        settled(desk, window)
        assert top_dialog(desk).windowTitle() == title
        assert "S9, 13.2: The study has no visit" in top_dialog(desk).text.text()
        desk.answer("OK")
        settled(desk, window)
    assert window.data.devices(AORTIC_PWV) == ["Upstroke", "DEMO CUFF"]
    assert sections(desk, window, "Agreement")[0].rows[0][0] == "Bias, m/s"


def test_the_clinics_own_figure_replaces_the_assumed_one(desk, folder, monkeypatch):
    monkeypatch.setattr(findings, "LEAST_FOR_CLINIC_FIGURE", 5)
    import_folder(desk.records, desk.records.studies.add(Study(name="Demo")), folder)
    patient = None
    for day, pwv_m_s in ((date(2026, 1, 5), 7), (date(2026, 2, 5), 8.5)):
        recording = simulate(SimulatedPerson(pwv_m_s={"aortic": pwv_m_s}), rate_hz=500)
        desk.measured(recording, patient=patient, day=day)
        patient = desk.workspace.patient
    assert desk.records.trend(patient.id)[1].change.exceeds_variation is False
    window = opened(desk)
    sections(desk, window, "Repeatability")
    desk.click(window.clinic_figure.use)
    desk.answer("Use it")
    assert variation_in(desk.records.preferences).share == pytest.approx(0.06, abs=0.008)
    assert desk.records.trend(patient.id)[1].change.exceeds_variation is True
    desk.settle()
    desk.until(window.clinic_figure.reset.isVisible)
    desk.click(window.clinic_figure.reset)
    assert variation_in(desk.records.preferences) == RepeatVariation()


def test_the_demo_is_marked_kept_apart_and_leaves_nothing(desk, tmp_path, choose_file, monkeypatch):
    monkeypatch.setattr(actions, "make_demo_study", partial(demo.make_demo_study, people=5))
    window = opened(desk)
    desk.answer("Try it")
    assert settled(desk, window).badge.isVisible()
    assert sections(desk, window, "Repeatability")[0].picture is not None
    assert not window.clinic_figure.use.isVisible()
    assert "says nothing of this clinic" in window.clinic_figure.text.text()
    choose_file(tmp_path / "study.pdf")
    desk.answer("Save PDF…")
    desk.answer("OK")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "study.pdf").pages]
    assert len(pages) > 2
    assert all("SIMULATED" in page for page in pages)
    desk.answer("Delete…")
    desk.answer("Delete")
    assert (settled(desk, window).study, desk.records.patients.count()) == (None, 0)
