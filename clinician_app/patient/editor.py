"""The dialog that adds or edits a patient, and guards against two records of one person or one
record of two."""

from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QPushButton, QWidget

from clinician_app.naming import named
from clinician_app.patient import dates
from clinician_app.visits import visits_of
from clinician_app.widgets.basics import STRETCH, button, choice, choose, column, label, row, say
from clinician_app.widgets.fields import Entry, Problems, titled
from clinician_app.widgets.messages import Dialog, Message
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import Patient
from core.records.names import fold

SEX_CHOICES = (("Not stated", None), ("Female", "f"), ("Male", "m"))
MOST_DUPLICATES_LISTED = 4


class PatientEditor(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, patient: Patient | None) -> None:
        super().__init__(parent, "Edit patient" if patient else "New patient")
        self._workspace = workspace
        self._patient = patient
        self.name = Entry("name", "Name")
        self.number = Entry("record_number", "Record number", "The clinic's own number, if any")
        hint = dates.DATE_HINTS[dates.locale_order()]
        self.birth = Entry("birth_date", "Birth date", f"{hint}, or as 1970-12-31", hint)
        self.birth_in_words = label(kind="caption")
        self.sex = choice("Sex", SEX_CHOICES)
        self.problem = label(kind="problem", wrap=True)
        self.duplicates = choice("Existing record", (), "The record that may be this person's")
        self.existing = button("Open that patient", "Use that record", self._open_existing)
        self.anyway = button("Save as another person", "They only look alike", self._save_anyway)
        self.save = button("Save", "Save this patient", self._save, "primary")
        self.existing.setProperty("kind", "primary")
        self._entries = (self.name, self.number, self.birth)
        self.lay_out(
            titled("Name", self.name),
            row(
                column(titled("Record number", self.number), STRETCH),
                column(titled("Birth date", self.birth), self.birth_in_words, gap=3),
                column(titled("Sex", self.sex), STRETCH),
            ),
            self.problem,
            self.duplicates,
            buttons=(self.cancel_button(), self.anyway, self.existing, self.save),
            width=520,
        )
        self.birth.textChanged.connect(self._spell_birth)
        for entry in self._entries:
            entry.textEdited.connect(self._forget_warning)
        if patient is not None:
            self.name.setText(patient.name)
            self.number.setText(patient.record_number)
            self.birth.setText(str(patient.birth_date or ""))
            choose(self.sex, patient.sex)
        self._forget_warning()

    def _spell_birth(self) -> None:
        try:
            born = dates.read_date(self.birth.text())
        except InputError:
            born = None
        self.birth_in_words.setText(dates.spelled(born) if born else "")

    def _forget_warning(self) -> None:
        self.problem.hide()
        self.duplicates.hide()
        self._offer(self.save)
        for entry in self._entries:
            entry.mark(False)

    def _offer(self, *buttons: QPushButton) -> None:
        """Enter presses the last of them."""
        for each in (self.anyway, self.existing, self.save):
            each.setVisible(each in buttons)
        buttons[-1].setDefault(True)

    def _typed(self) -> Patient | None:
        """None once every wrong entry is marked."""
        problems = Problems()
        patient = self._patient or Patient(name="-")
        with problems.collected():
            patient = replace(patient, name=self.name.text())
        with problems.collected():
            patient = replace(patient, record_number=self.number.text())
        with problems.collected():
            patient = replace(patient, birth_date=dates.read_date(self.birth.text()))
            patient.check_alive_on(date.today(), "birth_date")
        if problems.errors:
            self._show_problems(problems)
            return None
        # A demo is always given the simulator, so a renamed one must stop being a demo.
        demo = self._patient is not None and patient.demo and patient.name == self._patient.name
        return replace(patient, sex=self.sex.currentData(), demo=demo)

    def _show_problems(self, problems: Problems) -> None:
        say(self.problem, problems.text, "problem")
        problems.mark(self._entries)

    def _save(self) -> None:
        patient = self._typed()
        if patient is None:
            return
        old = self._patient
        patients = self._workspace.records.patients
        if old is not None and _identifiers(old) == _identifiers(patient):
            self._store(patient)
        elif found := patients.likely_duplicates(patient):
            self._warn(patient, found)
        else:
            self._store_if_same_person(patient)

    def _warn(self, patient: Patient, found: list[Patient]) -> None:
        self.duplicates.clear()
        for other in found[:MOST_DUPLICATES_LISTED]:
            self.duplicates.addItem(named(other), other.id)
        self.duplicates.show()
        number = _identifiers(patient)[1]
        newly = self._patient is None or number != _identifiers(self._patient)[1]
        if number and newly and any(_identifiers(other)[1] == number for other in found):
            text = "Another record has this number. Open it, or correct the number."
            say(self.problem, text, "problem")
            self.number.mark(True)
            # The number may be the slip, so Enter must not open the other person's record.
            self._offer(self.existing, self.save)
            self.number.setFocus()
            self.number.selectAll()
        else:
            say(self.problem, "This person may have a record already:", "warning")
            self._offer(self.anyway, self.existing)
            self.existing.setFocus()

    def _open_existing(self) -> None:
        workspace = self._workspace
        workspace.open_patient(workspace.records.patients.get(self.duplicates.currentData()))
        self.accept()

    def _save_anyway(self) -> None:
        if (patient := self._typed()) is not None:
            self._store_if_same_person(patient)

    def _store_if_same_person(self, patient: Patient) -> None:
        old = self._patient
        if old is None or old.placeholder or not _overwrites(old, patient):
            self._store(patient)
            return
        holdings = holdings_of(self._workspace, old)
        if not holdings:
            self._store(patient)
            return
        answers = {
            "No, add a new patient": self._add_another,
            "Yes, correct the record": lambda: self._store(patient),
        }
        text = (
            f"Until now: {named(old)}\nFrom now on: {named(patient)}\n\n"
            f"If you correct the record, its {holdings} will carry the new details."
        )
        Message(self, "Is this the same person?", text, answers, danger=True).open()

    def _add_another(self) -> None:
        """Checked afresh, since a number that was left unchanged is now someone else's."""
        self._patient = None
        self._save()

    def _store(self, patient: Patient) -> None:
        workspace = self._workspace
        problems = Problems()
        with problems.collected():
            if patient.id:
                workspace.save_patient(patient)
            else:
                workspace.show_patient(workspace.records.patients.add(patient))
        if problems.errors:
            self._show_problems(problems)
        else:
            self.accept()


def holdings_of(workspace: Workspace, patient: Patient) -> str:
    """As in `7 recordings and 4 reports`; empty if there are none."""
    records = workspace.records
    visits = visits_of(records, patient)
    lists = [records.recordings.of_visit(visit.id, skip_damaged=True) for visit in visits]
    counts = {
        "recording": sum(map(len, lists)),
        "report": len(records.reports.of_patient(patient.id, skip_damaged=True)),
    }
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def _identifiers(patient: Patient) -> tuple[str, str, date | None]:
    return fold(patient.name), fold(patient.record_number).replace(" ", ""), patient.birth_date


def _overwrites(old: Patient, new: Patient) -> bool:
    """Filling in what was empty changes nobody's identity."""
    pairs = zip(_identifiers(old), _identifiers(new), strict=True)
    return any(before and before != after for before, after in pairs)
