"""The patient's recordings from every visit: open, move to someone else, delete."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app.patient.finder import PatientFinder
from clinician_app.widgets import messages
from clinician_app.widgets.basics import STRETCH, button, card, column, described, label, row
from clinician_app.widgets.table import Table
from clinician_app.wording import number
from clinician_app.workspace import Workspace
from core.records import Patient, RecordingEntry


class RecordingList(QWidget):
    opened = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._entries: list[RecordingEntry] = []
        self._opened_id: int | None = None
        self.table = Table("Recordings")
        columns = {"Recorded": 170, "Length": 80, "Aortic PWV": 100, "  Notes": 100}
        self.table.set_columns(columns, numeric=(1, 2))
        self._empty = label("No recordings yet.", "muted")
        self.open = button("Open", "Review this recording", self._open)
        self.counts = button("Leave out", "Whether it counts in the visit's median", self._toggle)
        self.move_to = button("Move…", "File this recording under another patient", self._move)
        self.delete = button("Delete…", "Erase this recording", self._delete, "danger")
        self._buttons = (self.open, self.counts, self.move_to, self.delete)
        heading = row(label("Recordings", "heading"), self._empty, STRETCH, *self._buttons, gap=8)
        self.setLayout(column(card(heading, (self.table, 1), gap=4)))
        self.table.activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._enable)

    def refresh(self) -> None:
        records = self._workspace.records
        patient = self._workspace.patient
        visits = records.visits.of_patient(patient.id) if patient else []
        opened = self._workspace.entry
        before = self._chosen if opened is None or opened.id == self._opened_id else opened
        self._opened_id = opened.id if opened else None
        self._entries = [each for visit in visits for each in records.recordings.of_visit(visit.id)]
        self._entries.reverse()
        self.table.set_texts([_cells(entry) for entry in self._entries])
        ids = [entry.id for entry in self._entries]
        self.table.selectRow(ids.index(before.id) if before and before.id in ids else 0)
        self._empty.setVisible(not ids)
        self.table.horizontalHeader().setVisible(bool(ids))
        self._enable()

    def without_figures(self) -> list[int]:
        return [entry.id for entry in self._entries if entry.summary is None]

    @property
    def _chosen(self) -> RecordingEntry | None:
        index = self.table.chosen
        return None if index is None or index >= len(self._entries) else self._entries[index]

    def _enable(self) -> None:
        entry = self._chosen
        for each in self._buttons:
            each.setEnabled(entry is not None)
        self.counts.setText("Leave out" if entry is None or entry.counts else "Count again")

    def _open(self) -> None:
        if entry := self._chosen:
            self._workspace.open(entry, self.opened.emit)

    def _toggle(self) -> None:
        if entry := self._chosen:
            self._workspace.set_counts(entry, not entry.counts)

    def _move(self) -> None:
        if entry := self._chosen:
            MoveDialog(self, self._workspace, entry).open()

    def _delete(self) -> None:
        if (entry := self._chosen) is None:
            return

        def erase() -> None:
            self._workspace.records.recordings.delete(entry.id)
            self._workspace.show_patient(self._workspace.patient)

        text = f"The recording of {_cells(entry)[0]} and its corrections will be erased for good."
        messages.confirm(self, "Delete this recording?", text, "Delete", erase)


class MoveDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, entry: RecordingEntry) -> None:
        super().__init__(parent, "Move the recording to another patient")
        self._workspace = workspace
        self._entry = entry
        self._target: Patient | None = None
        self.finder = PatientFinder(workspace.records)
        self.finder.setMinimumHeight(280)
        text = "The height, weight, cuff readings and distances were theirs too"
        self.with_entries = described(QCheckBox(text), text, "Copy the visit's entries with it")
        self.confirm = button("Move", "Move the recording", self._move, "primary")
        self.confirm.setEnabled(False)
        self.lay_out(self.finder, self.with_entries, buttons=(self.cancel_button(), self.confirm))
        self.finder.chosen.connect(self._choose)
        self.finder.refresh(None)

    def _choose(self, patient: Patient) -> None:
        self._target = patient
        self.confirm.setEnabled(patient.id != self._entry.patient_id)

    def _move(self) -> None:
        if (target := self._target) is None:
            return
        workspace = self._workspace
        with_entries = self.with_entries.isChecked()
        moved = workspace.records.recordings.move(
            self._entry.id, target.id, with_entries=with_entries
        )
        workspace.show_patient(target, workspace.records.visits.get(moved.visit_id))
        workspace.noted.emit(f"The recording is now filed under {target.name}.")
        self.accept()


def _cells(entry: RecordingEntry) -> tuple[str, ...]:
    summary = entry.summary
    notes = (
        "simulated" if entry.simulated else entry.source,
        None if entry.counts else "left out of the median",
        summary and summary.corrections and f"{summary.corrections} corrected",
        summary and summary.segments["aortic"].quality == "poor" and "poor quality",
    )
    long = entry.duration_s >= 120
    return (
        f"{entry.started_at or entry.saved_at:%Y-%m-%d %H:%M:%S}",
        number(entry.duration_s / 60, 0, "min") if long else number(entry.duration_s, 0, "s"),
        number(summary.segments["aortic"].pwv_m_s, 2, "m/s") if summary else "…",
        "  " + " · ".join(str(note) for note in notes if note),
    )
