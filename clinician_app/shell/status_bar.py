"""The bottom of the window: notes, work under way, and the state of the records."""

from collections.abc import Callable

from PySide6.QtWidgets import QStatusBar

from clinician_app.hospital.queue_view import QueueButton
from clinician_app.shell.keeping.backup import BackupStatus
from clinician_app.shell.keeping.damage import check_records
from clinician_app.widgets.basics import button, label
from clinician_app.widgets.busy import BusyBar
from clinician_app.wording import NOT_CERTIFIED
from clinician_app.workspace import Workspace

NOTE_MS = 12_000


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace, lock: Callable[[], object]) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self.backup = BackupStatus(workspace)
        self.damage = button("Damaged records…", "Find what is damaged", self.check_records)
        self.damage.setProperty("urgent", True)
        self.user = button("Lock", "Lock the window, or change the user (Ctrl+L)", lock)
        self.setContentsMargins(6, 0, 10, 0)
        for part in (
            BusyBar(workspace.worker),
            BusyBar(workspace.errands, "Writing…"),
            self.damage,
            QueueButton(workspace),
            self.backup,
            self.user,
            label(NOT_CERTIFIED, "caption"),
        ):
            self.addPermanentWidget(part)
        workspace.noted.connect(lambda text: self.showMessage(text, NOTE_MS))
        self.backup.changed.connect(self.refresh)

    def refresh(self) -> None:
        records = self._workspace.records
        self.damage.setVisible(records.damage_seen)
        self.user.setVisible(records.protected)
        if records.user is not None:
            self.user.setText(f"{records.user.name}, {records.user.role}".replace("&", "&&"))

    def check_records(self) -> None:
        check_records(self.window(), self._workspace)
