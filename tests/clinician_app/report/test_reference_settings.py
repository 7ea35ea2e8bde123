from datetime import date

from PySide6.QtCore import QPoint

from tests.clinician_app.report.examples import pages, recording, settings_page
from tests.clinician_app.window.conftest import choose_file, desk

__all__ = ["choose_file", "desk"]


def report_text(desk):
    desk.window.go("Report")
    return " ".join(pages(desk.screen("Report").draft.document.pdf()))


def test_a_clinic_checks_the_table_or_loads_its_own(desk, choose_file, tmp_path):
    desk.records.preferences.set("operator", "Demo Zoë")
    desk.measured(recording())
    page = settings_page(desk, "reference")
    path = choose_file(tmp_path / "own.csv")
    desk.click(page.export)
    desk.click(page.checked, QPoint(8, page.checked.height() // 2))
    desk.answer("Save")
    assert f"Checked against the source by Demo Zoë on {date.today()}" in report_text(desk)

    page = settings_page(desk, "reference")
    table = path.read_text()
    path.write_text(table.replace("6.2,7.4,9.0", "62,7.4,9.0"))
    desk.click(page.load)
    assert "line 10" in page.problem.text()
    path.write_text(table.replace("6.2,7.4,9.0", "7.2,7.4,9.0"))
    desk.click(page.load)
    desk.answer("Save")
    assert "needs its source" in desk.dialog().problem.text()
    desk.type(page.source, "Demo study")
    desk.type(page.people, "Demo adults")
    desk.answer("Save")
    text = report_text(desk)
    assert "below the usual range" in text and "Demo adults, at 120–129" in text
    assert "Demo study. The table was loaded by this clinic. This clinic has not recorded" in text

    desk.click(settings_page(desk, "reference").revert)
    desk.answer("Save")
    assert "within the usual range" in report_text(desk)
