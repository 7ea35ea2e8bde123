"""Moving a visit, or some of its recordings, to where they belong; and taking that back."""

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from clinician_app.naming import named, visit_name
from clinician_app.patient.finder import PatientFinder
from clinician_app.visits import visits_of
from clinician_app.widgets.basics import button, choice, column, described, label, row, say
from clinician_app.widgets.messages import Dialog
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import FilingStep, Patient, RecordingEntry

WITH_ENTRIES = "The cuff readings, body size and distances are theirs too"


class MoveNotice(QWidget):
    """Says what the last move did, for as long as its visit is in view, and undoes it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._step: FilingStep | None = None
        self.text = label(kind="info", wrap=True)
        self.undo_button = button("Undo", "Put it all back (Ctrl+Z)", self.undo)
        self.setLayout(row((self.text, 1), self.undo_button))
        self.hide()
        workspace.filing_changed.connect(self._follow)

    def announce(self, step: FilingStep, text: str) -> None:
        self._open(step)
        self._step = step
        if step.overruled:
            text += f" Both visits had entries, so check: {', '.join(step.overruled)}."
        self.text.setText(text)
        self.show()

    def undo(self) -> None:
        if self._step is None:
            return
        with self._workspace.guarded():
            self._open(self._workspace.records.undo(self._step))
            self._workspace.noted.emit("The move is undone.")

    def _open(self, step: FilingStep) -> None:
        self._workspace.open_visit(self._workspace.records.visits.get(step.visit_id))

    def _follow(self) -> None:
        visit = self._workspace.visit
        if self._step is not None and (visit is None or visit.id != self._step.visit_id):
            self._step = None
            self.hide()


class MoveDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        chosen: list[RecordingEntry],
        notice: MoveNotice,
    ) -> None:
        super().__init__(parent, "Move to the right patient or visit")
        self._records = workspace.records
        self._visit = workspace.saved_visit()
        self._source = self._records.patients.get(self._visit.patient_id)
        self._chosen = chosen
        self._notice = notice
        self._target: Patient | None = None
        count = len(workspace.entries())
        self._whole_text = f"the whole visit, with its entries and {counted(count, 'measurement')}"
        self._part_text = counted(len(chosen), "selected measurement")
        self.whole = described(QRadioButton(self._whole_text.capitalize()), "The whole visit")
        self.part = described(QRadioButton(f"Only {self._part_text}"), "Only the selection")
        self.part.setEnabled(bool(chosen))
        self.with_entries = described(QCheckBox(WITH_ENTRIES), WITH_ENTRIES)
        self.finder = PatientFinder(self._records)
        self.finder.setMinimumHeight(230)
        self.other_visit = choice("Visit", (), "Another visit of the same patient")
        self.summary = label(kind="info", wrap=True)
        self.confirm = button("Move", "Move, in one step that can be undone", self._move, "primary")
        self.lay_out(
            label(f"From {named(self._source)}, visit {visit_name(self._visit)}", wrap=True),
            column(self.whole, self.part, self.with_entries, gap=2),
            (self.finder, 1),
            self.other_visit,
            self.summary,
            buttons=(self.cancel_button(), self.confirm),
            width=520,
        )
        # One row is always selected, so only a selection of several shows an intent.
        (self.part if 1 < len(chosen) < count else self.whole).setChecked(True)
        self.whole.toggled.connect(self._show_choice)
        self.finder.chosen.connect(self._choose)
        self.finder.refresh(None)
        self.finder.search.setFocus()
        self._show_choice()

    def _choose(self, patient: Patient) -> None:
        self._target = patient
        self.other_visit.clear()
        if patient.id == self._source.id:
            for visit in visits_of(self._records, patient):
                if visit.day == self._visit.day and visit.id != self._visit.id:
                    self.other_visit.addItem(f"To the visit {visit_name(visit)}", visit.id)
        self._show_choice()

    @property
    def _what(self) -> str:
        return self._whole_text + "," if self.whole.isChecked() else self._part_text

    def _show_choice(self) -> None:
        target = self._target
        partly = self.part.isChecked()
        same_patient = target is not None and target.id == self._source.id
        within_day = partly and self.other_visit.count() > 0
        self.with_entries.setEnabled(partly and not same_patient)
        self.other_visit.setVisible(within_day)
        self.confirm.setEnabled(target is not None and (within_day or not same_patient))
        if target is None:
            text = "Choose whom it belongs to."
        elif self.confirm.isEnabled():
            text = f"This moves {self._what} to {named(target)}."
        else:
            text = "It is theirs already. A selection can move to their other visit of that day."
        say(self.summary, text, "info")

    def _move(self) -> None:
        if self._target is None:
            return
        standing = self._standing_reports()
        had_earlier_visit = visits_of(self._records, self._source)[0].id != self._visit.id
        try:
            step = self._moved(self._target)
        except InputError as error:
            say(self.summary, str(error), "problem")
            return
        told = [f"Moved {self._what} here from {named(self._source)}."]
        if self._with_entries and had_earlier_visit:
            told.append(
                "Check the height and distances, which may be from that patient's last visit."
            )
        for number in sorted(standing - self._standing_reports()):
            told.append(f"Report {number} is withdrawn: recall its copies.")
        self._notice.announce(step, " ".join(told))
        self.accept()

    @property
    def _with_entries(self) -> bool:
        ticked = self.with_entries.isEnabled() and self.with_entries.isChecked()
        return ticked or self.whole.isChecked()

    def _standing_reports(self) -> set[int]:
        reports = self._records.reports.of_patient(self._source.id, skip_damaged=True)
        return {report.id for report in reports if not report.withdrawn}

    def _moved(self, target: Patient) -> FilingStep:
        if self.whole.isChecked():
            return self._records.move_visit(self._visit.id, target.id)
        return self._records.move(
            [entry.id for entry in self._chosen],
            target.id,
            with_entries=self._with_entries,
            to_visit_id=self.other_visit.currentData(),
        )
