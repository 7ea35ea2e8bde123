"""Find or add the patient, and enter the visit's pressures and distances."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from clinician_app import theme
from clinician_app.patient.editor import PatientEditor
from clinician_app.patient.finder import PatientFinder
from clinician_app.patient.recordings import RecordingList
from clinician_app.patient.visit_form import VisitForm
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    card,
    choice,
    choose,
    column,
    holder,
    label,
    row,
)
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.records import Patient


class PatientScreen(QWidget):
    demo_wanted = Signal()
    file_wanted = Signal()
    measure_wanted = Signal()
    review_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._summaries = Worker(self)
        self.finder = PatientFinder(workspace.records)
        self.new = button("New patient…", "Add a patient (Ctrl+N)", self.add_patient)
        side = card((self.finder, 1), self.new, title="Patients")
        side.setFixedWidth(310)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._welcome())
        self._pages.addWidget(self._details())
        self.setLayout(row(side, (self._pages, 1)))
        self.finder.chosen.connect(self._choose)
        workspace.filing_changed.connect(self._refresh)

    def _welcome(self) -> QWidget:
        logo = label()
        logo.setPixmap(theme.icon("upstroke").pixmap(72))
        self.demo = button(
            "Try it with the simulated box",
            "Measure a simulated person; no hardware is needed",
            self.demo_wanted.emit,
            "primary",
        )
        texts = (
            logo,
            label("Pulse wave velocity and cardiac output", "title"),
            label("Choose a patient on the left, or start here.", "muted"),
        )
        for each in texts:
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        starts = row(
            STRETCH,
            self.demo,
            button("New patient…", "Add a patient (Ctrl+N)", self.add_patient),
            button("Open a file…", "Analyse a saved recording (Ctrl+O)", self.file_wanted.emit),
            STRETCH,
        )
        return card(STRETCH, *texts, starts, STRETCH, gap=16)

    def _details(self) -> QWidget:
        self.visits = choice("Visit", (), "Today's visit, or an earlier one to correct its entries")
        self.visits.setMinimumWidth(220)
        self.unlock = button("Edit this visit", "Change an earlier visit's entries", self._unlock)
        self.edit = button("Edit patient…", "Change the name, number, birth or sex", self._edit)
        self.delete = button("Delete patient…", "Erase this patient", self._delete, "danger")
        self.form = VisitForm(self._workspace, self)
        self.recordings = RecordingList(self._workspace)
        self.measure = button("Measure", "Go on (Ctrl+2)", self.measure_wanted.emit, "primary")
        self.measure.setMinimumWidth(150)
        self.form.size_card.setFixedWidth(270)
        self.visits.activated.connect(self._choose_visit)
        self.recordings.opened.connect(self.review_wanted)
        return holder(
            column(
                row(self.visits, self.unlock, self.edit, self.delete, STRETCH, self.measure),
                (row(self.form.size_card, (self.form.distance_card, 1)), 2),
                (self.recordings, 1),
            )
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        if not event.spontaneous() or self.focusWidget() is None:
            (
                self.finder.search if self._workspace.records.patients.count() else self.demo
            ).setFocus()

    def may_leave(self) -> bool:
        """Not while an entry is wrong: it would look as if it had been saved."""
        if not (saved := self.form.save()):
            self._workspace.noted.emit("Correct or empty the marked entry first.")
        return saved

    def add_patient(self) -> None:
        if not self.may_leave():
            return
        editor = PatientEditor(self, self._workspace, None)
        editor.accepted.connect(self.finder.search.clear)
        editor.accepted.connect(self.form.height_entry.setFocus)
        editor.open()

    def _choose(self, patient: Patient) -> None:
        if self.may_leave():
            self._workspace.open_patient(patient)
        else:
            QTimer.singleShot(0, self, self._refresh)  # once the click that chose is over

    def _choose_visit(self) -> None:
        workspace = self._workspace
        visit_id = self.visits.currentData()
        visit = workspace.records.visits.get(visit_id) if visit_id else None
        if self.may_leave():
            workspace.show_patient(workspace.patient, visit)
        else:
            self._refresh()

    def _unlock(self) -> None:
        self._workspace.unlock_visit()
        self.form.height_entry.setFocus()

    def _refresh(self) -> None:
        patient = self._workspace.patient
        visit = self._workspace.visit
        if visit is not None:
            self.form.show_visit(visit)
        if not self.isVisible():
            return
        self.finder.refresh(patient)
        self._pages.setCurrentIndex(0 if patient is None else 1)
        if patient is None or visit is None:
            return
        records = self._workspace.records
        today = self._workspace.todays_visit(patient)
        self.visits.clear()
        self.visits.addItem(f"Today's visit, {today.day}", today.id)
        for earlier in reversed(records.visits.of_patient(patient.id)):
            if earlier.id != today.id:
                self.visits.addItem(f"Visit of {earlier.day}", earlier.id)
        choose(self.visits, visit.id)
        # Today's readings must not be typed over those of a visit that was only being looked at.
        locked = self._workspace.visit_locked
        self.unlock.setVisible(locked)
        for part in (self.form.size_card, self.form.distance_card):
            part.setEnabled(not locked)
        self.recordings.refresh()
        if outdated := self.recordings.without_figures():
            self._summaries.start(
                lambda _: [records.recordings.summary(each) for each in outdated],
                lambda _: self.recordings.refresh(),
            )

    def _edit(self) -> None:
        PatientEditor(self, self._workspace, self._workspace.patient).open()

    def _delete(self) -> None:
        if (patient := self._workspace.patient) is None:
            return
        records = self._workspace.records

        def erase() -> None:
            self._summaries.cancel()
            records.patients.delete(patient.id)
            self._workspace.show_patient(None)

        visits = counted(len(records.visits.of_patient(patient.id)), "visit")
        text = f"{patient.name}, with {visits} and every recording and report, will be erased."
        messages.confirm(self, "Delete this patient?", f"{text} This is for good.", "Delete", erase)
