"""The visit's measurements: open, leave out, correct the operator, move and delete."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QWidget

from clinician_app.naming import named, standing, time_of, visit_name
from clinician_app.patient.moving import MoveDialog, MoveNotice
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, card, column, label, row
from clinician_app.widgets.fields import Entry, titled
from clinician_app.widgets.figure import Line
from clinician_app.widgets.table import Table
from clinician_app.wording import counted, number, shown
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import RecordingEntry, VisitResult
from core.results.catalogue import PWV

LONG_RECORDING_S = 120  # from which a length is given in minutes


class RecordingList(QWidget):
    opened = Signal()

    def __init__(self, workspace: Workspace, notice: MoveNotice) -> None:
        super().__init__()
        self._workspace = workspace
        self._notice = notice
        self._entries: list[RecordingEntry] = []
        self._result: VisitResult | None = None
        self._loader = Worker(self)
        self.table = Table("Measurements", row_px=26)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.take_what_is_left(84)
        columns = {"No.": 40, "Time": 60, "Length": 60, "Aortic PWV": 96}
        columns |= {"  In the median": 270, "Operator": 150, "Notes": 100}
        self.table.set_columns(columns, numeric=(2, 3))
        self.median = Line(13)
        self.open = button("Open", "Review this measurement", self._open)
        self.counts = button("Leave out", "Whether it counts in the visit's median", self._toggle)
        self.operator = button("Operator…", "Correct who measured", self._correct_operator)
        self.move_to = button("Move…", "File the visit or a selection elsewhere", self._move)
        self.delete = button("Delete…", "Erase the selection", self._delete, "danger")
        buttons = (self.open, self.counts, self.operator, self.move_to, self.delete)
        heading = row(label("Measurements", "heading"), (self.median, 1), *buttons, gap=8)
        self.setLayout(column(card(heading, (self.table, 1), gap=2)))
        self.table.activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        workspace.outcome_ready.connect(self.refresh)
        self._loader.failed.connect(self.median.show_text)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        before = [entry.id for entry in self._entries]
        self._loader.cancel()
        self._entries = self._workspace.entries()
        self._show_result(None)
        if before != [entry.id for entry in self._entries]:
            self.table.selectRow(len(self._entries) - 1)
        if not self._entries:
            return
        records = self._workspace.records
        visit_id = self._entries[0].visit_id
        if any(entry.summary is None for entry in self._entries):
            self._loader.start(lambda _: records.visit_result(visit_id), self._show_result)
            return
        try:
            self._show_result(records.visit_result(visit_id))
        except InputError as error:
            self.median.show_text(str(error))

    def _show_result(self, result: VisitResult | None) -> None:
        self._result = result
        if result is None:
            rows = [_cells(place, entry, "…", "") for place, entry in enumerate(self._entries, 1)]
            self.median.show_text("" if rows else "None yet.")
        else:
            self._entries = [each.entry for each in result.measurements]
            rows = []
            for each in result.measurements:
                pwv = shown(PWV, each.summary.segments["aortic"], with_unit=True)
                rows.append(_cells(each.number, each.entry, pwv, standing(each)))
            median_m_s = result.segments["aortic"].consensus.pwv_m_s
            self.median.show_text(f"Median {number(median_m_s, 1, PWV.unit)}")
        self.table.set_texts(rows)
        self.table.horizontalHeader().setVisible(bool(rows))
        self._enable()

    @property
    def _chosen(self) -> list[RecordingEntry]:
        return [self._entries[index] for index in self.table.all_chosen]

    def _all_in_median(self) -> bool:
        if self._result is None:
            return all(entry.counts for entry in self._chosen)
        return all(self._result.measurements[index].in_median for index in self.table.all_chosen)

    def _enable(self) -> None:
        workspace = self._workspace
        chosen = self.table.all_chosen
        editable = not workspace.visit_locked
        self.open.setEnabled(len(chosen) == 1)
        self.counts.setEnabled(editable and bool(chosen) and self._result is not None)
        self.counts.setText("Leave out" if self._all_in_median() else "Count it")
        self.operator.setEnabled(editable and bool(chosen))
        self.move_to.setEnabled(workspace.visit is not None and workspace.visit.id != 0)
        self.delete.setEnabled(editable and bool(chosen) and workspace.records.may("delete"))

    def _open(self) -> None:
        if chosen := self._chosen:
            self._workspace.open(chosen[0], self.opened.emit)

    def _toggle(self) -> None:
        chosen = self._chosen
        workspace = self._workspace
        if self._all_in_median():
            workspace.set_counts(chosen, False)
        elif any(map(_is_poor, chosen)):
            text = "A poor measurement may be wrong. The visit's result will be marked as poor."
            answers = {"Keep it": lambda: workspace.set_counts(chosen, True, keep_poor=True)}
            title = "Keep a poor measurement in the median?"
            messages.Message(self, title, text, answers, danger=True).open()
        else:
            workspace.set_counts(chosen, True)

    def _correct_operator(self) -> None:
        OperatorDialog(self, self._workspace, self._chosen).open()

    def _move(self) -> None:
        MoveDialog(self, self._workspace, self._chosen, self._notice).open()

    def _delete(self) -> None:
        workspace = self._workspace
        chosen = self._chosen
        patient = workspace.patient
        visit = workspace.visit
        if patient is None or visit is None:
            return

        def erase() -> None:
            self._loader.cancel()
            for entry in chosen:
                workspace.records.recordings.delete(entry.id)
            workspace.reopen()

        text = (
            f"{named(patient)}\nVisit {visit_name(visit)}, at {', '.join(map(time_of, chosen))}\n\n"
            "The signals and their corrections will be erased for good."
        )
        title = f"Delete {counted(len(chosen), 'measurement')}?"
        messages.confirm(self, title, text, "Delete", erase)


class OperatorDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, chosen: list[RecordingEntry]) -> None:
        super().__init__(parent, "Who measured?")
        self._workspace = workspace
        self._chosen = chosen
        self.name = Entry("operator", "Operator", "Named on the report")
        self.name.setText(chosen[0].operator)
        self.name.selectAll()
        save = button("Save", "Name this operator", self._save, "primary")
        title = f"Operator at {', '.join(map(time_of, chosen))}"
        self.lay_out(titled(title, self.name), buttons=(self.cancel_button(), save))

    def _save(self) -> None:
        with self._workspace.guarded():
            self._workspace.set_operator(self._chosen, self.name.text())
            self.accept()


def _is_poor(entry: RecordingEntry) -> bool:
    return entry.summary is not None and entry.summary.segments["aortic"].quality == "poor"


def _cells(place: int, entry: RecordingEntry, pwv: str, in_median: str) -> tuple[str, ...]:
    notes = ["simulated" if entry.simulated else entry.source]
    if entry.summary is not None and entry.summary.corrections:
        notes.append(counted(entry.summary.corrections, "correction"))
    if entry.duration_s >= LONG_RECORDING_S:
        length = number(entry.duration_s / 60, 0, "min")
    else:
        length = number(entry.duration_s, 0, "s")
    joined = " · ".join(filter(None, notes))
    return str(place), time_of(entry), length, pwv, f"  {in_median}", entry.operator, joined
