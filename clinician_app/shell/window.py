"""The one window: header, screens, menus and status bar."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from clinician_app.shell.file_opener import FileOpener
from clinician_app.shell.header import Header
from clinician_app.shell.keeping.interrupted import offer_interrupted
from clinician_app.shell.menus import Menus
from clinician_app.shell.protection.lock import Lock
from clinician_app.shell.protection.protect import ProtectionOffer
from clinician_app.shell.protection.users import UsersDialog
from clinician_app.shell.status_bar import StatusBar
from clinician_app.shell.steps import STEPS, Steps
from clinician_app.tasks import Worker, wait_for_workers
from clinician_app.widgets import messages
from clinician_app.widgets.basics import column, holder
from clinician_app.workspace import Workspace
from core.records import Records
from core.records.protection.keyring import RECOVERY_USER

USUAL_SIZE = QSize(1366, 768)
TITLE_BAR_PX = 36


class MainWindow(QMainWindow):
    def __init__(self, records: Records) -> None:
        super().__init__()
        self.setWindowTitle("Upstroke")
        self.setAcceptDrops(True)
        workspace = Workspace(records, self)
        self.workspace = workspace
        self.header = Header()
        self.steps = Steps(workspace)
        self.files = FileOpener(self, workspace, lambda: self.go("Review"))
        self.lock = Lock(self, workspace)
        self.status = StatusBar(workspace, self.lock.lock)
        self.menus = Menus(self, workspace, self.steps, self.files, self.lock, self.status.backup)
        self.offer = ProtectionOffer(workspace, self.menus.protect)
        self._quitting = False
        self.setCentralWidget(holder(column(self.header, self.offer, (self.steps, 1), gap=0)))
        self.setStatusBar(self.status)
        self.header.step_chosen.connect(self.go)
        self.steps.changed.connect(self._show_context)
        self.steps.patient.file_wanted.connect(self.files.ask)
        self.lock.changed.connect(self._lock_changed)
        workspace.filing_changed.connect(self._show_context)
        workspace.preferences_changed.connect(self._show_context)
        workspace.refused.connect(self._show_refusal)
        room = self.screen().availableSize() - QSize(0, TITLE_BAR_PX)
        self.resize(USUAL_SIZE.boundedTo(room))
        self._show_context()

    def begin(self, file: Path | None = None) -> None:
        """What follows the window's first showing."""
        self._help_after_recovery()
        offer_interrupted(self, self.workspace, lambda: self.go("Review"))
        if file is not None:
            self.files.open_directly(file)

    @property
    def step(self) -> str:
        return self.steps.current

    def screen_of(self, step: str) -> Any:
        return self.steps.screen_of(step)

    def go(self, step: str) -> bool:
        return self.steps.go(step)

    def shut_down(self) -> None:
        """Stops all work, and waits for whatever is being saved."""
        self.steps.stop_measuring()
        self.workspace.close()
        for worker in self.findChildren(Worker):
            worker.cancel()
        wait_for_workers()

    def closeEvent(self, event: QCloseEvent) -> None:
        saved = self.steps.patient.may_leave()
        if self._quitting or self.lock.locked or (saved and not self.workspace.errands.busy):
            self.shut_down()
            return
        event.ignore()
        if saved:
            text = "A file is still being written."
        else:
            text = "The visit has entries that are not saved."
        messages.confirm(self, "Quit now?", text, "Quit anyway", self._quit_anyway)

    def _quit_anyway(self) -> None:
        self._quitting = True
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if not self.lock.locked and urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.preview([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def _lock_changed(self) -> None:
        self.menus.refresh()
        if not self.lock.locked:
            self.screen_of(self.step).setFocus()
            self.workspace.preferences_changed.emit()  # another user may have other rights
            self._help_after_recovery()

    def _help_after_recovery(self) -> None:
        """The recovery key is for setting new passwords, not for a day's work."""
        if self.workspace.records.user == RECOVERY_USER:
            UsersDialog(self, self.workspace).open()

    def _show_refusal(self, text: str) -> None:
        self.status.refresh()
        if self.workspace.records.damage_seen:
            answers = {"Check the records…": self.status.check_records}
            messages.Message(self, "That did not work", text, answers, cancel="Close").open()
        else:
            messages.tell(self, "That did not work", text)

    def _show_context(self) -> None:
        workspace = self.workspace
        self.header.show_patient(workspace.patient, workspace.visit, self.steps.simulated)
        self.header.show_step(self.step, [step for step in STEPS if self.steps.offered(step)])
        self.offer.setVisible(self.step == "Patient" and self.offer.due())
        self.status.refresh()
        self.menus.refresh()
