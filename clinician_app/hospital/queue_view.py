"""The reports that wait for the archive: a button in the status bar, and their list."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton, QWidget

from clinician_app.hospital.sender import NO_ARCHIVE, ArchiveSender
from clinician_app.naming import named
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, described, label
from clinician_app.widgets.table import Table
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.hospital.servers import Hospital
from core.records import Delivery


class QueueButton(QPushButton):
    """In view only while a report waits. Making it starts on what an earlier run left waiting."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(flat=True)
        described(self, "Archive queue", "Show the reports that the archive has not yet taken")
        self._workspace = workspace
        self._sender = ArchiveSender.of(workspace)
        self._sender.changed.connect(self._refresh)
        workspace.filing_changed.connect(self._refresh)
        self.clicked.connect(lambda: QueueDialog(self.window(), workspace).open())
        self.setProperty("urgent", True)
        self.hide()
        QTimer.singleShot(0, self, self._sender.send_waiting)

    def _refresh(self) -> None:
        count = len(self._workspace.records.deliveries.waiting())
        self.setText(f"{counted(count, 'report')} waiting for the archive…")
        self.setVisible(count > 0)


class QueueDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Waiting for the archive")
        self._workspace = workspace
        self._sender = ArchiveSender.of(workspace)
        self._waiting: list[Delivery] = []
        self.table = Table("Waiting reports")
        self.table.set_columns({"Report": 64, "Queued": 140, "Tries": 52, "Patient": 300})
        self.table.setMinimumHeight(180)
        self.state = label("", "info", wrap=True)
        self.remove = button("Do not send", "Take this report out of the queue", self._remove)
        self.retry = button("Try now", "Send what is waiting", self._sender.send_waiting, "primary")
        about = "Upstroke tries every minute while it is open. The queue outlasts a restart."
        self.lay_out(
            label(about, "caption", wrap=True),
            (self.table, 1),
            self.state,
            buttons=(self.cancel_button("Close"), self.remove, self.retry),
            width=640,
        )
        self.table.selectionModel().selectionChanged.connect(self._show_state)
        self._sender.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        with self._workspace.guarded():
            self._waiting = self._workspace.records.deliveries.waiting()
            self.table.set_texts([self._cells(each) for each in self._waiting])
        if self.table.chosen is None:
            self.table.selectRow(0)
        self._show_state()

    def _cells(self, delivery: Delivery) -> tuple[str, ...]:
        records = self._workspace.records
        patient = records.patients.get(records.reports.get(delivery.report_id).patient_id)
        queued = f"{delivery.queued_at:%Y-%m-%d %H:%M}"
        return str(delivery.report_id), queued, str(delivery.attempts), named(patient)

    def _show_state(self) -> None:
        index = self.table.chosen
        busy = self._sender.worker.busy
        self.remove.setEnabled(index is not None and not busy)
        self.retry.setEnabled(bool(self._waiting) and not busy)
        if index is None:
            text = "Nothing is waiting."
        elif busy:
            text = "Sending…"
        elif not Hospital.of(self._workspace.records).archive:
            text = NO_ARCHIVE
        else:
            text = self._waiting[index].error or "Not tried yet."
        self.state.setText(text)

    def _remove(self) -> None:
        if (index := self.table.chosen) is not None:
            with self._workspace.guarded():
                self._workspace.records.deliveries.cancel(self._waiting[index].id)
            self._sender.changed.emit()
