"""The dialog that adds or edits a patient, and warns of likely duplicates."""

import re
from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QWidget

from clinician_app.naming import identity
from clinician_app.widgets.basics import button, choice, choose, label, row, say
from clinician_app.widgets.fields import Entry, titled
from clinician_app.widgets.messages import Dialog
from clinician_app.workspace import Workspace
from core.clinical import FieldError
from core.errors import InputError
from core.records import Patient

SEX_CHOICES = (("Not stated", None), ("Female", "f"), ("Male", "m"))


class PatientEditor(Dialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, patient: Patient | None, name: str = ""
    ) -> None:
        super().__init__(parent, "Edit patient" if patient else "New patient")
        self._workspace = workspace
        self._patient = patient
        self._duplicates: list[Patient] = []
        self.name = Entry("name", "Name")
        self.number = Entry("record_number", "Record number", "The clinic's own number, if any")
        self.birth = Entry("birth_date", "Birth date", "Year, month, day", "YYYY-MM-DD")
        self.sex = choice("Sex", SEX_CHOICES)
        self.problem = label(kind="problem", wrap=True)
        self.existing = button("Open that patient", "Use the existing record", self._open_existing)
        self.save = button("Save", "Save this patient", self._save, "primary")
        self.name.setText(patient.name if patient else name)
        if patient is not None:
            self.number.setText(patient.record_number)
            self.birth.setText(str(patient.birth_date or ""))
            choose(self.sex, patient.sex)
        self.lay_out(
            titled("Name", self.name),
            row(
                titled("Record number", self.number),
                titled("Birth date", self.birth),
                titled("Sex", self.sex),
            ),
            self.problem,
            buttons=(self.existing, self.cancel_button(), self.save),
        )
        for entry in (self.name, self.number, self.birth):
            entry.textEdited.connect(self._forget_warning)
        self._forget_warning()

    def _forget_warning(self) -> None:
        self._duplicates = []
        self.problem.hide()
        self.existing.hide()
        self.save.setText("Save")
        for entry in (self.name, self.number, self.birth):
            entry.mark(False)

    def _typed(self) -> Patient:
        old = self._patient or Patient(name="-")
        return replace(
            old,
            demo=old.demo and self.name.text() == old.name,  # a demo is always given the simulator
            name=self.name.text(),
            record_number=self.number.text(),
            birth_date=_birth_date(self.birth.text()),
            sex=self.sex.currentData(),
        )

    def _save(self) -> None:
        patients = self._workspace.records.patients
        try:
            patient = self._typed()
            changed = patient != self._patient
            if changed and not self._duplicates and (found := patients.likely_duplicates(patient)):
                self._warn(found)
                return
            if patient.id:
                self._workspace.save_patient(patient)
            else:
                self._workspace.show_patient(patients.add(patient))
        except InputError as error:
            say(self.problem, str(error), "problem")
            for entry in (self.name, self.number, self.birth):
                entry.mark(entry.field == getattr(error, "field", None))
        else:
            self.accept()

    def _warn(self, found: list[Patient]) -> None:
        self._duplicates = found
        lines = (f"{other.name}  {identity(other)}" for other in found[:4])
        say(self.problem, "\n".join(["This person may have a record already:", *lines]), "warning")
        self.existing.show()
        self.save.setText("Save anyway")

    def _open_existing(self) -> None:
        self._workspace.show_patient(self._duplicates[0])
        self.accept()


def _birth_date(text: str) -> date | None:
    """Only year-first forms, since 01/02/1970 is two different days in two countries."""
    if not text.strip():
        return None
    found = re.fullmatch(r"(\d{4})\D+(\d\d?)\D+(\d\d?)\D*|(\d{4})(\d\d)(\d\d)", text.strip())
    try:
        year, month, day = (int(part) for part in (found.groups() if found else ()) if part)
        return date(year, month, day)
    except ValueError:
        message = f"'{text.strip()}' is not a date. Type the year first, as in 1970-12-31."
        raise FieldError(message, "birth_date") from None
