"""Today's orders from the hospital's worklist. Choosing one turns to its patient."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from clinician_app.hospital.worker import HospitalWorker
from clinician_app.naming import SEX_WORDS, named
from clinician_app.visits import new_visit, todays_visit
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, described, label, row, say
from clinician_app.widgets.table import Table
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.hospital.matching import Match, match
from core.hospital.order import Order
from core.hospital.servers import Hospital
from core.hospital.text import readable_name
from core.records import Patient, Records, Visit, names

ORDER_COLUMNS = {
    "Time": 56,
    "Name": 230,
    "Born": 96,
    "Number": 110,
    "Accession": 110,
    "Procedure": 150,
}
GUESSED_NAME = (
    "The worklist names no character set, so this name may be garbled. Choose the hospital's in "
    "Settings, under Hospital."
)


class WorklistButton(QPushButton):
    """In view once the clinic has a worklist. `may_leave` is asked before the patient changes."""

    def __init__(self, workspace: Workspace, may_leave: Callable[[], bool] = lambda: True) -> None:
        super().__init__("Today's worklist…")
        described(self, "Today's worklist", "Take a patient from the hospital's orders")
        self._workspace = workspace
        self._may_leave = may_leave
        self.clicked.connect(self._open)
        workspace.preferences_changed.connect(self._show_if_set)
        if not Hospital.of(workspace.records).worklist:
            self.hide()

    def _show_if_set(self) -> None:
        self.setVisible(bool(Hospital.of(self._workspace.records).worklist))

    def _open(self) -> None:
        if self._may_leave():
            WorklistDialog(self.window(), self._workspace).open()


class WorklistDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Today's worklist")
        self._workspace = workspace
        self._orders: list[Order] = []
        self._listed: list[Order] = []
        self.worker = HospitalWorker(self)
        self.search = described(QLineEdit(placeholderText="Search the list"), "Search the list")
        self.table = Table("Orders")
        self.table.set_columns(ORDER_COLUMNS)
        self.table.setMinimumHeight(280)
        self.state = label("", "info", wrap=True)
        self.again = button("Refresh", "Ask the worklist again", self._ask)
        self.choose = button("Choose", "Turn to this patient", self._choose, "primary")
        self.lay_out(
            row((self.search, 1), self.again),
            (self.table, 1),
            self.state,
            buttons=(self.cancel_button(), self.choose),
            width=820,
        )
        self.search.textChanged.connect(self._list)
        self.table.doubleClicked.connect(self._choose)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.worker.failed.connect(lambda text: say(self.state, text, "problem"))
        self.finished.connect(self.worker.cancel)
        self._ask()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.table.setFocus()
            self.table.selectRow(0)
        else:
            super().keyPressEvent(event)

    def _ask(self) -> None:
        hospital = Hospital.of(self._workspace.records)
        self._take([])
        self.choose.setEnabled(False)
        say(self.state, f"Asking {hospital.worklist}…", "info")
        self.worker.exchange(hospital, lambda client: client.orders(date.today()), self._take)

    def _take(self, orders: list[Order]) -> None:
        self._orders = orders
        self._list()

    def _list(self) -> None:
        words = names.fold(self.search.text()).split()
        self._listed = [
            order
            for order in self._orders
            if all(word in names.fold(" ".join(_cells(order))) for word in words)
        ]
        self.table.clearSelection()
        self.table.set_texts([_cells(order) for order in self._listed])
        if len(self._listed) == 1:
            self.table.selectRow(0)
        if not self.worker.busy:
            self._show_chosen()

    def _show_chosen(self) -> None:
        index = self.table.chosen
        self.choose.setEnabled(index is not None)
        if index is not None and self._listed[index].is_guess("name"):
            say(self.state, GUESSED_NAME, "warning")
        elif not self._orders:
            say(self.state, "The worklist has no order for today.", "info")
        else:
            text = f"{counted(len(self._orders), 'order')} for today."
            if len(self._listed) < len(self._orders):
                text += f" The search finds {len(self._listed)}."
            say(self.state, text, "info")

    def _choose(self) -> None:
        if (index := self.table.chosen) is None:
            return
        order = self._listed[index]
        try:
            found = match(self._workspace.records, order)
        except InputError as error:
            say(self.state, str(error), "problem")
            return
        if found.known is not None and found.certain:
            self._turn_to(order, found.known)
        elif found.known is not None:
            self._ask_if_same(order, found)
        elif order.is_guess("name"):
            answers = {"Add the patient": lambda: self._turn_to(order, found.ordered)}
            messages.Message(
                self, "Is this name right?", f"{named(found.ordered)}\n\n{GUESSED_NAME}", answers
            ).open()
        else:
            self._turn_to(order, found.ordered)

    def _ask_if_same(self, order: Order, found: Match) -> None:
        assert found.known is not None
        text = (
            f"The worklist has {_described(found.ordered)}.\nThe records have "
            f"{_described(found.known)}.\n\nIf they are one person, the records take the "
            "hospital's details."
        )
        answers = {}
        if found.same_number:
            text += " If not, cancel and correct the number of the patient in the records."
        else:
            answers["Another person"] = lambda: self._turn_to(order, found.ordered)
        answers["The same person"] = lambda: self._turn_to(order, found.merged(order))
        messages.Message(self, "Is this the same person?", text, answers, danger=True).open()

    def _turn_to(self, order: Order, patient: Patient) -> None:
        workspace = self._workspace
        patients = workspace.records.patients
        try:
            saved = patients.update(patient) if patient.id else patients.add(patient)
            visit = _visit_for(workspace.records, saved, order)
        except InputError as error:
            say(self.state, str(error), "problem")
            return
        self.accept()
        workspace.open_visit(visit)
        workspace.noted.emit(f"{named(saved)}, for order {order.accession_number}.")


def _visit_for(records: Records, patient: Patient, order: Order) -> Visit:
    """Today's visit, unless that was measured for another order: each order has its own."""
    for visit in reversed(records.visits.of_patient(patient.id)):
        if (
            visit.day == date.today()
            and visit.order
            and Order.from_json(visit.order).is_same(order)
        ):
            return records.visits.update(replace(visit, order=order.to_json()))
    visit = todays_visit(records, patient)
    if visit.order and records.recordings.of_visit(visit.id):
        visit = new_visit(records, patient)
    referrer = "" if order.is_guess("referrer") else readable_name(order.referrer)
    visit = replace(visit, order=order.to_json(), referrer=referrer or visit.referrer)
    return records.visits.update(visit) if visit.id else records.visits.add(visit)


def _described(patient: Patient) -> str:
    return f"{named(patient)}, {SEX_WORDS.get(patient.sex or '', 'sex not given')}"


def _cells(order: Order) -> tuple[str, ...]:
    return (
        order.clock_time,
        readable_name(order.name),
        str(order.born or ""),
        order.patient_id,
        order.accession_number,
        order.procedure,
    )
