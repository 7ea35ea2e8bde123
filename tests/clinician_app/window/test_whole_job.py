"""From the serial port to the PDF, by mouse and keyboard."""

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt

from clinician_app import theme
from device.emulators import Emulator
from device.simulator import SimulatedPerson
from tests.clinician_app.window.desk import CTRL, SHIFT, painted_share

NAME = "Demo <b>Zoë</b> & Co"


def test_the_report_holds_the_corrected_pwv_and_all_is_there_after_a_restart(
    desk, choose_file, tmp_path
):
    patients = desk.screen("Patient")
    desk.click(patients.new)
    desk.type(desk.dialog().name, NAME)
    desk.type(desk.dialog().birth, "1970-05-06")
    desk.answer("Save")
    form = patients.form
    typed = ("175", "75", "126", "76", "62,5")
    entries = (
        form.body.height,
        form.body.weight,
        *form.body.cuff[0][:2],
        form.distances.tapes["carotid_femoral_cm"],
    )
    for entry, text in zip(entries, typed, strict=True):
        desk.type(entry, text)
    assert desk.window.header.name.text == NAME

    with Emulator("box", SimulatedPerson(pwv_m_s={"aortic": 8.2}), speed=4) as box:
        desk.records.preferences.set("hands_free", False)
        desk.click(patients.measure)
        measure = desk.screen("Measure")
        desk.click(measure.device)
        desk.pick(desk.dialog().device, "box")
        desk.type(desk.dialog().port.lineEdit(), box.port)
        desk.answer("Use this device")
        desk.until(lambda: measure.recorder.ready_s == 10 and measure.recorder.live)
        assert float(measure.pwv.value) == pytest.approx(8.2, abs=0.15)
        assert desk.window.header.badge.isVisible()
        for role in ("ecg", "pcg", "carotid", "radial", "femoral", "pedal"):
            assert painted_share(measure.sweep, theme.colors().roles[role]) > 0.9
        desk.key(Qt.Key.Key_Space)
        desk.until(lambda: desk.workspace.analysis)
        desk.key(Qt.Key.Key_3, CTRL)

    review = desk.screen("Review")
    automatic = desk.workspace.analysis.segments["aortic"].pwv_m_s
    desk.qtbot.wait(20)
    assert automatic == pytest.approx(8.2, abs=0.1)
    for role, plot in review.plots.items():
        assert painted_share(plot, theme.colors().roles[role]) > 0.8
        assert painted_share(review.overview, theme.colors().roles[role]) > 0.8
    femoral = review.plots["femoral"]
    desk.drag(femoral, femoral.handles()["femoral", "foot"], 25)
    desk.key(Qt.Key.Key_Down)
    desk.key(Qt.Key.Key_Down)
    desk.key(Qt.Key.Key_Right, SHIFT)
    corrected = desk.workspace.analysis.segments["aortic"].pwv_m_s
    assert corrected < automatic - 0.15
    assert review.figures.slots[0].value == f"{corrected:.2f}"

    desk.click(review.results)
    desk.click(desk.window.header.steps["Report"])
    pdf = choose_file(tmp_path / "report.pdf")
    desk.until(desk.screen("Report").save_button.isEnabled)
    desk.click(desk.screen("Report").save_button)
    desk.until(pdf.exists)
    text = " ".join(PdfReader(pdf).pages[0].extract_text().split())
    assert f"{corrected:.2f}" in text
    assert f"{automatic:.2f}" not in text
    assert NAME in text

    desk.restart()
    patients = desk.screen("Patient")
    desk.click_row(patients.finder.table, 0)
    desk.click(patients.recordings.open)
    desk.until(lambda: desk.window.step == "Review")
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == corrected
    assert len(desk.records.reports.of_patient(desk.workspace.patient.id)) == 1
    desk.key(Qt.Key.Key_Z, CTRL)
    desk.key(Qt.Key.Key_Z, CTRL)
    assert desk.workspace.analysis.segments["aortic"].pwv_m_s == automatic
