"""Find or add the patient, and enter the visit's pressures and distances."""

from collections.abc import Callable
from datetime import date

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from clinician_app import theme
from clinician_app.hospital.worklist import WorklistButton
from clinician_app.naming import named, visit_name
from clinician_app.patient.editor import PatientEditor, holdings_of
from clinician_app.patient.finder import PatientFinder
from clinician_app.patient.moving import MoveNotice
from clinician_app.patient.new_visit import NewVisitDialog
from clinician_app.patient.recordings import RecordingList
from clinician_app.patient.visit_form import VisitForm
from clinician_app.queries import Query
from clinician_app.results.parts import scrolling
from clinician_app.visits import todays_visit, visits_of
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
    restyle,
    row,
)
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.records import Patient, Visit


class PatientScreen(QWidget):
    demo_wanted = Signal()
    file_wanted = Signal()
    measure_wanted = Signal()
    review_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._listed: list[Visit] = []
        self._postponed: list[Query] = []  # still open, so Results and the report repeat them
        self.finder = PatientFinder(workspace.records)
        self.new = button("New patient…", "Add a patient (Ctrl+N)", self.add_patient)
        self.worklist = WorklistButton(workspace, self.may_leave)
        side = card((self.finder, 1), self.worklist, self.new, title="Patients")
        side.setFixedWidth(290)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._welcome())
        self._pages.addWidget(self._details())
        self.setLayout(row(side, (self._pages, 1)))
        self.finder.chosen.connect(self._choose)
        workspace.filing_changed.connect(self._refresh)
        workspace.preferences_changed.connect(self._refresh)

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
        self.visits = choice("Visit", (), "The patient's visits, latest first")
        self.visits.setFixedWidth(270)
        self.new_visit = button("New visit", "Start a visit now", self._start_visit)
        self.unlock = button(
            "Correct this visit", "For today's readings, start a new visit", self._unlock
        )
        self.edit = button("Edit patient…", "Change the name, number, birth or sex", self._edit)
        self.delete = button("Delete", "Erase this visit or this patient", kind="menu")
        menu = QMenu(self)
        self.delete_visit = menu.addAction("This visit…", self._delete_visit)
        self.delete_patient = menu.addAction("This patient…", self._delete_patient)
        self.delete.setMenu(menu)
        self.notice = MoveNotice(self._workspace)
        self.form = VisitForm(self._workspace)
        self.recordings = RecordingList(self._workspace, self.notice)
        self.measure = button("Measure", "Go on (Ctrl+2)", self.measure_wanted.emit, "primary")
        self.measure.setMinimumWidth(130)
        self.visits.activated.connect(self._choose_visit)
        self.recordings.opened.connect(self.review_wanted)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.notice.undo)
        buttons = (self.new_visit, self.unlock, STRETCH, self.edit, self.delete, self.measure)
        page = scrolling(column(self.notice, self.form, (self.recordings, 1)), "Visit")
        return holder(column(row(self.visits, *buttons), (page, 1)))

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        if not event.spontaneous() or self.focusWidget() is None:
            anyone = self._workspace.records.patients.count() > 0
            (self.finder.search if anyone else self.demo).setFocus()

    def may_leave(self) -> bool:
        """Not while an entry is wrong: it would look as if it had been saved."""
        if not (saved := self.form.save()):
            self._workspace.noted.emit("Correct or empty the marked entries first.")
        return saved

    def ask_queries(self, go_on: Callable[[], object]) -> bool:
        """Put the open queries to the operator, and `go_on` if they answer. False for none."""
        queries = [each for each in self.form.unanswered() if each not in self._postponed]
        if not queries:
            return False

        def confirm() -> None:
            self.form.confirm(*queries)
            go_on()

        def postpone() -> None:
            self._postponed += queries
            go_on()

        text = "\n\n".join(query.text for query in queries)
        answers = {"Check later": postpone, "It is right": confirm}
        messages.Message(
            self, "Is this right?", text, answers, cancel="Go back", danger=True
        ).open()
        return True

    def add_patient(self) -> None:
        if not self.may_leave():
            return
        editor = PatientEditor(self, self._workspace, None)
        editor.accepted.connect(self.finder.search.clear)
        editor.accepted.connect(self.form.body.height.setFocus)
        editor.open()

    def _choose(self, patient: Patient) -> None:
        if self.may_leave():
            self._postponed = []
            self._workspace.open_patient(patient)
        else:
            QTimer.singleShot(0, self, self._refresh)  # once the click that chose is over

    def _choose_visit(self) -> None:
        visit = self._listed[self.visits.currentIndex()]
        if not self.may_leave():
            self._refresh()
        elif visit.id:
            self._workspace.open_visit(self._workspace.records.visits.get(visit.id))

    def _start_visit(self) -> None:
        workspace = self._workspace
        if workspace.patient is None or not self.may_leave():
            return
        today = todays_visit(workspace.records, workspace.patient)
        if today.id:
            NewVisitDialog(self, workspace, today).open()
        else:
            workspace.show_patient(workspace.patient, today)
            self.form.body.weight.setFocus()

    def _unlock(self) -> None:
        self._workspace.unlock_visit()
        self.form.body.height.setFocus()

    def _refresh(self) -> None:
        workspace = self._workspace
        patient = workspace.patient
        visit = workspace.visit
        self.form.show_visit(visit)
        if not self.isVisible():
            return
        self.finder.refresh(patient)
        self._pages.setCurrentIndex(0 if patient is None else 1)
        if patient is None or visit is None:
            return
        self._listed = visits_of(workspace.records, patient)[::-1]
        if not visit.id:
            self._listed.insert(0, visit)
        self.visits.clear()
        for each in self._listed:
            self.visits.addItem(_visit_title(each), each.id)
        choose(self.visits, visit.id)
        self.new_visit.setEnabled(visit.id != 0)
        locked = workspace.visit_locked
        self.unlock.setVisible(locked)
        # Today's readings belong in a new visit, not over those of the one in view.
        restyle(self.new_visit, "kind", "primary" if locked else "")
        restyle(self.measure, "kind", "" if locked else "primary")
        self.delete.setEnabled(workspace.records.may("delete"))
        self.delete_visit.setEnabled(visit.id != 0)
        self.recordings.refresh()

    def _edit(self) -> None:
        PatientEditor(self, self._workspace, self._workspace.patient).open()

    def _delete_visit(self) -> None:
        workspace = self._workspace
        visit = workspace.visit
        if workspace.patient is None or visit is None:
            return

        def erase() -> None:
            workspace.records.visits.delete(visit.id)
            workspace.reopen()

        held = counted(len(workspace.entries()), "recording")
        text = (
            f"{named(workspace.patient)}\n\nThe visit {visit_name(visit)}, with its entries and "
            f"{held}, will be erased for good. Its reports stay, as withdrawn."
        )
        messages.confirm(self, "Delete this visit?", text, "Delete", erase)

    def _delete_patient(self) -> None:
        workspace = self._workspace
        patient = workspace.patient
        if patient is None:
            return

        def erase() -> None:
            workspace.records.patients.delete(patient.id)
            workspace.show_patient(None)

        visits = counted(len(visits_of(workspace.records, patient)), "visit")
        held = ", ".join(filter(None, (visits, holdings_of(workspace, patient))))
        text = f"{named(patient)}\n\nThe record, with {held}, will be erased for good."
        messages.confirm(self, "Delete this patient?", text, "Delete", erase)


def _visit_title(visit: Visit) -> str:
    if visit.day == date.today():
        return f"Today, {visit_name(visit)}"
    return f"Visit of {visit_name(visit)}"
