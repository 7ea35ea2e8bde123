"""The page of Settings where a clinic checks the reference table, or loads its own."""

from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, column, described, holder, label, row, say
from clinician_app.widgets.fields import Entry, titled
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.clinical import ReferenceTable, published_reference, reference_in
from core.clinical.own_table import OWN_ORIGIN, read_own_table, write_own_table
from core.clinical.reference import CHECK_PREFERENCE, OWN_TABLE_PREFERENCE
from core.errors import InputError

REFERENCE_COLUMNS = {"Cuff pressure": 170, "Ages": 96, "10th": 60, "Median": 70, "90th, m/s": 70}
CSV_KIND = "CSV (*.csv)"


class ReferenceSettings(QWidget):
    """Nothing changes until `save`, which raises InputError for a wrong entry."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._records = workspace.records
        self._shown = reference_in(self._records.preferences)
        self.about = label("", wrap=True)
        self.table = Table("Reference values", 24)
        self.table.set_columns(REFERENCE_COLUMNS)
        self.table.setMinimumHeight(150)
        self.source = Entry("source", "Source", "Printed on the methods page", "Paper or study")
        self.people = Entry("people", "Who was measured", "Printed under the age chart")
        self.source.setMaxLength(200)
        self.people.setMaxLength(200)
        own = row(titled("Source", self.source), titled("Who was measured", self.people))
        self._own_entries = holder(own)
        text = "We have checked these figures against the source"
        self.checked = described(QCheckBox(text), text, "The report then says who did, and when")
        self.export = button(
            "Save as CSV…", "To check it, or as the form for your own", self._export
        )
        self.load = button("Load our own…", "Use the clinic's table, from a CSV file", self._load)
        self.revert = button("Use the published table", "Drop the clinic's own", self._revert)
        self.problem = label("", "problem", wrap=True)
        buttons = row(self.export, self.load, self.revert)
        parts = (
            self.about,
            self._own_entries,
            (self.table, 1),
            self.checked,
            buttons,
            self.problem,
        )
        self.setLayout(column(*parts))
        self._show(self._shown)

    def save(self) -> None:
        preferences = self._records.preferences
        own = None
        if self._shown.origin == OWN_ORIGIN:
            source = self.source.text().strip()
            people = self.people.text().strip()
            if not source or not people:
                raise InputError(
                    "The clinic's reference table needs its source, and who was measured."
                )
            own = replace(self._shown, source=source, people=people).to_json()
        preferences.set(OWN_TABLE_PREFERENCE, own)
        if not self.checked.isChecked():
            preferences.set(CHECK_PREFERENCE, None)
        elif not reference_in(preferences).check:
            check = {"by": self._records.operator, "on": str(date.today())}
            preferences.set(CHECK_PREFERENCE, check | {"digest": self._shown.digest})

    def _show(self, reference: ReferenceTable) -> None:
        own = reference.origin == OWN_ORIGIN
        self._shown = reference
        self.problem.hide()
        if own:
            self.about.setText(f"{reference.origin} {reference.check}")
            self.source.setText(reference.source)
            self.people.setText(reference.people)
        else:
            self.about.setText(f"Aortic PWV of {reference.people}. {reference.provenance}")
        self._own_entries.setVisible(own)
        self.revert.setEnabled(own)
        self.checked.setChecked(bool(reference.check))
        rows = []
        for each in reference.classes:
            for band in each.bands:
                values = [f"{v:.1f}" for v in (band.p10_m_s, band.median_m_s, band.p90_m_s)]
                rows.append([reference.pressures_of(each), band.ages, *values])
        self.table.set_texts(rows)

    def _export(self) -> None:
        path = messages.ask_save_path(self, "Save the table", "Reference values.csv", CSV_KIND)
        try:
            if path is not None:
                write_own_table(path, self._shown)
        except InputError as error:
            say(self.problem, str(error))

    def _load(self) -> None:
        path = messages.ask_open_path(self, "Load a reference table", CSV_KIND)
        if path is None:
            return
        try:
            classes = read_own_table(path)
        except InputError as error:
            say(self.problem, str(error))
            return
        self._show(ReferenceTable(source="", people="", origin=OWN_ORIGIN, classes=classes))
        self.source.setFocus()

    def _revert(self) -> None:
        self._show(published_reference())
