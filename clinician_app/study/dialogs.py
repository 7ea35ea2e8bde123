"""The Study window's forms: a study, a visit's enrolment, and a folder to import."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from clinician_app.naming import named, visit_name
from clinician_app.widgets import messages
from clinician_app.widgets.basics import Item, button, choice, choose, label, row, say
from clinician_app.widgets.fields import Entry, NumberEntry, titled
from core.clinical import CONVENTIONS
from core.errors import InputError
from core.inputs.settings import METHODS
from core.records import Participant, Patient, Records, Study, Visit
from core.study.folder import usual_table

TABLE_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"


class Form(messages.Dialog):
    """Stays open, with the reason, until `save` raises no InputError."""

    def lay_out_form(self, *body: Item, verb: str) -> None:
        self.problem = label("", "error", wrap=True)
        self.problem.hide()
        confirm = button(verb, verb, self._try, "primary")
        self.lay_out(*body, self.problem, buttons=(self.cancel_button(), confirm), width=520)

    def save(self) -> None:
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self.save()
        except InputError as error:
            say(self.problem, str(error))
            return
        self.accept()


class StudyDialog(Form):
    """Makes a study, or edits `study`."""

    def __init__(
        self,
        parent: QWidget,
        records: Records,
        study: Study | None,
        saved: Callable[[Study], object],
    ) -> None:
        super().__init__(parent, "New study" if study is None else "Edit the study")
        self._records = records
        self._study = study
        self._saved = saved
        self.name = Entry("name", "Name")
        self.labels = Entry("visit_labels", "Visits", "In their order", "such as: before, after")
        self.method = choice("Foot method", ((method, method) for method in METHODS))
        self.convention = choice("Aortic path", ((text, key) for key, text in CONVENTIONS.items()))
        if study is not None:
            self.name.setText(study.name)
            self.labels.setText(", ".join(study.visit_labels))
            choose(self.method, study.method)
            choose(self.convention, study.convention)
            for locked in (self.method, self.convention):
                locked.setEnabled(not records.studies.visits(study.id))
        self.lay_out_form(
            titled("Name", self.name),
            titled("Visit labels, in order, with commas between", self.labels),
            row(titled("Foot method", self.method), titled("Aortic path", self.convention)),
            label("Every visit takes these two, and the first one locks them.", "caption"),
            verb="Save",
        )

    def save(self) -> None:
        if not self.name.text().strip():
            raise InputError("A study needs a name.")
        labels = tuple(each.strip() for each in self.labels.text().split(",") if each.strip())
        study = replace(
            self._study or Study(name=self.name.text()),
            name=self.name.text(),
            visit_labels=labels,
            method=self.method.currentData(),
            convention=self.convention.currentData(),
        )
        studies = self._records.studies
        if study.id and labels:
            for visit in studies.visits(study.id):
                if visit.label not in labels:
                    raise InputError(f"The study has visits labelled '{visit.label}'. Keep it.")
        self._saved(studies.update(study) if study.id else studies.add(study))


class EnrolDialog(Form):
    """Puts one visit of the clinic's into the study, under its patient's code."""

    def __init__(
        self, parent: QWidget, records: Records, study: Study, patient: Patient, visit: Visit
    ) -> None:
        super().__init__(parent, "Add this visit to the study")
        self._records = records
        self._visit = visit
        enrolled = records.studies.participants(study.id)
        own = [each for each in enrolled if each.patient_id == patient.id]
        new = Participant(study_id=study.id, patient_id=patient.id, code=_next_code(enrolled))
        self._participant = own[0] if own else new
        self.code = Entry("code", "Code", "Stands for the patient in all that the study puts out")
        self.code.setText(self._participant.code)
        self.group = Entry("group", "Group", hint="optional")
        self.group.setText(self._participant.group)
        self.label = choice("Visit", [(each, each) for each in study.visit_labels] or [("", "")])
        taken = [
            each.label
            for each in records.studies.visits(study.id)
            if each.participant_id == self._participant.id
        ]
        choose(self.label, next((each for each in study.visit_labels if each not in taken), ""))
        fields = [titled("Code", self.code), titled("Group", self.group)]
        if study.visit_labels:
            fields.append(titled("Visit", self.label))
        takes = (
            f"The visit takes the study's foot method ({study.method}) and aortic path "
            f"({CONVENTIONS[study.convention].lower()}), which may change its PWV."
        )
        self.lay_out_form(
            label(f"{named(patient)}\n{visit_name(visit)}", wrap=True),
            row(*fields),
            label(takes, "caption", wrap=True),
            verb="Add",
        )

    def save(self) -> None:
        studies = self._records.studies
        groups = [each.group for each in studies.participants(self._participant.study_id)]
        typed = self.group.text().strip()
        group = next((each for each in groups if each.casefold() == typed.casefold()), typed)
        with self._records.together():
            participant = studies.enrol(
                replace(self._participant, code=self.code.text(), group=group)
            )
            studies.include_visit(participant.id, self._visit.id, self.label.currentData())


class FolderDialog(Form):
    """`chosen` gets the folder, its subjects table, and the rate of files that state none."""

    def __init__(
        self, parent: QWidget, chosen: Callable[[Path, Path, float | None], object]
    ) -> None:
        super().__init__(parent, "Import a folder")
        self._chosen = chosen
        self.folder = Entry("folder", "Folder of recordings")
        self.table = Entry("table", "Subjects table")
        self.rate = NumberEntry("rate", "Rate", "Only for files that state no rate")
        self.folder.textChanged.connect(self._offer_table)
        columns = (
            "The table has a row for each file, with the columns file and subject (a code), and "
            "any of visit, date, operator, group, age, sex, height_cm, weight_kg, sbp, dbp and "
            "path_aortic_cm, path_arm_cm and path_leg_cm. Paths are used as they are."
        )
        self.lay_out_form(
            label("Folder of recordings", "caption"),
            row((self.folder, 1), button("Choose folder…", "Choose the folder", self._ask_folder)),
            label("Subjects table", "caption"),
            row((self.table, 1), button("Choose table…", "Choose the table", self._ask_table)),
            label(columns, "caption", wrap=True),
            row(self.rate, (label("Hz, only for files that state no rate", "muted"), 1)),
            verb="Import",
        )

    def save(self) -> None:
        folder = Path(self.folder.text().strip())
        if not self.folder.text().strip() or not folder.is_dir():
            raise InputError("Choose the folder that holds the recordings.")
        table = Path(self.table.text().strip())
        if not table.is_file():
            raise InputError("Choose the table that says whose each recording is.")
        self._chosen(folder, table, self.rate.value())

    def _ask_folder(self) -> None:
        name = QFileDialog.getExistingDirectory(self, "Folder of recordings")
        if name:
            self.folder.setText(name)

    def _ask_table(self) -> None:
        path = messages.ask_open_path(self, "Subjects table", TABLE_KINDS)
        if path is not None:
            self.table.setText(str(path))

    def _offer_table(self) -> None:
        table = usual_table(Path(self.folder.text().strip()))
        if table is not None:
            self.table.setText(str(table))


def _next_code(enrolled: list[Participant]) -> str:
    taken = {each.code.casefold() for each in enrolled}
    codes = (f"P{number:03}" for number in range(len(enrolled) + 1, 2 * len(enrolled) + 2))
    return next(code for code in codes if code.casefold() not in taken)
