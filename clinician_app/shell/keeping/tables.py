"""Exporting the clinic's results as a table."""

from datetime import date

from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app.naming import named
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, described, row
from clinician_app.widgets.fields import titled
from clinician_app.wording import counted
from clinician_app.workspace import Workspace


class TablesDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Export a table")
        self._workspace = workspace
        whose: list[tuple[str, int | None]] = [("The whole clinic", None)]
        if workspace.patient is not None:
            whose.insert(0, (named(workspace.patient), workspace.patient.id))
        self.whose = choice("Whose results", whose)
        self.whose.setMaximumWidth(420)
        self.rows = choice(
            "Rows", [("One for each visit", "visits"), ("One for each beat", "beats")]
        )
        tip = "Leaves out names, record numbers and dates"
        self.anonymised = described(QCheckBox("Anonymised"), "Anonymised", tip)
        self.save = button("Save CSV…", "Choose where to save it", self._save, "primary")
        self.lay_out(
            row(titled("Whose results", self.whose), titled("Rows", self.rows)),
            self.anonymised,
            buttons=(self.cancel_button(), self.save),
        )

    def _save(self) -> None:
        from core.exports.clinic import Selection, write_beat_table, write_visit_table

        kind = self.rows.currentData()
        workspace = self._workspace
        name = f"upstroke-{kind}-{date.today()}.csv"
        if (path := messages.ask_save_path(self, "Save the table", name, "CSV (*.csv)")) is None:
            return
        write = write_visit_table if kind == "visits" else write_beat_table
        chosen = Selection(
            patient_id=self.whose.currentData(), anonymised=self.anonymised.isChecked()
        )

        def written(count: int) -> None:
            what = f"{'an anonymised' if chosen.anonymised else 'a'} table of {kind}"
            workspace.records.audit.note(f"exported {what}", chosen.patient_id)
            workspace.noted.emit(f"Wrote {counted(count, 'row')} to {path}")

        workspace.errand(lambda _: write(path, workspace.records, chosen, overwrite=True), written)
        self.accept()
