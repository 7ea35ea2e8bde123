"""A further visit on one day, for before-and-after work."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from clinician_app.naming import named
from clinician_app.visits import new_visit
from clinician_app.widgets.basics import button, label, row, say
from clinician_app.widgets.fields import Entry, Problems, titled
from clinician_app.widgets.messages import Dialog
from clinician_app.workspace import Workspace
from core.clinical import FieldError
from core.records import Visit


class NewVisitDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, earlier: Visit) -> None:
        super().__init__(parent, "Another visit today")
        self._workspace = workspace
        self._earlier = earlier
        self._patient = workspace.records.patients.get(earlier.patient_id)
        self.earlier_label = Entry("earlier", "Label of the earlier visit", hint="such as before")
        self.new_label = Entry("label", "Label of the new visit", hint="such as after")
        self.earlier_label.setText(earlier.label)
        self.problem = label(kind="problem", wrap=True)
        self.problem.hide()
        text = (
            f"{named(self._patient)} has a visit today already. The new one has its own cuff "
            "readings, measurements and report."
        )
        self.lay_out(
            label(text, wrap=True),
            row(
                titled("Label of the earlier visit", self.earlier_label),
                titled("Label of the new visit", self.new_label),
            ),
            self.problem,
            buttons=(self.cancel_button(), button("Start", "Start it", self._start, "primary")),
        )
        self.new_label.setFocus()

    def _start(self) -> None:
        records = self._workspace.records
        problems = Problems()
        with problems.collected("earlier"):
            earlier = replace(self._earlier, label=self.earlier_label.text())
        with problems.collected("label"):
            visit = replace(new_visit(records, self._patient), label=self.new_label.text())
            if visit.label in ("", self.earlier_label.text().strip()):
                raise FieldError("Give the new visit a label that tells it from the earlier one.")
        if problems.errors:
            say(self.problem, problems.text)
            problems.mark((self.earlier_label, self.new_label))
            return
        records.visits.update(earlier)
        self._workspace.show_patient(self._patient, records.visits.add(visit))
        self.accept()
