"""The one window: header, screens, menus and status bar."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from clinician_app.hospital.queue_view import QueueButton
from clinician_app.shell.file_opener import FileOpener
from clinician_app.shell.header import Header
from clinician_app.shell.keeping.interrupted import offer_interrupted
from clinician_app.shell.menus import Menus
from clinician_app.shell.steps import STEPS, Steps
from clinician_app.tasks import Worker, wait_for_workers
from clinician_app.widgets import messages
from clinician_app.widgets.basics import column, holder, label
from clinician_app.widgets.busy import BusyBar
from clinician_app.wording import NOT_CERTIFIED
from clinician_app.workspace import Workspace
from core.records import Records

USUAL_SIZE = QSize(1366, 768)
TITLE_BAR_PX = 36
NOTE_MS = 12_000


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
        self.menus = Menus(self, workspace, self.steps, self.files)
        self._quitting = False
        self.setCentralWidget(holder(column(self.header, (self.steps, 1), gap=0)))
        self._fill_status_bar()
        self.header.step_chosen.connect(self.go)
        self.steps.changed.connect(self._show_context)
        self.steps.patient.file_wanted.connect(self.files.ask)
        workspace.filing_changed.connect(self._show_context)
        workspace.noted.connect(lambda text: self.statusBar().showMessage(text, NOTE_MS))
        workspace.refused.connect(lambda text: messages.tell(self, "That did not work", text))
        room = self.screen().availableSize() - QSize(0, TITLE_BAR_PX)
        self.resize(USUAL_SIZE.boundedTo(room))
        self._show_context()

    def begin(self, file: Path | None = None) -> None:
        """What follows the window's first showing."""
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
        if self._quitting or (saved and not self.workspace.errands.busy):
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
        if urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.preview([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def _fill_status_bar(self) -> None:
        bar = self.statusBar()
        bar.setSizeGripEnabled(False)
        bar.setContentsMargins(6, 0, 10, 0)
        bar.addPermanentWidget(BusyBar(self.workspace.worker))
        bar.addPermanentWidget(BusyBar(self.workspace.errands, "Writing…"))
        bar.addPermanentWidget(QueueButton(self.workspace))
        bar.addPermanentWidget(label(NOT_CERTIFIED, "caption"))

    def _show_context(self) -> None:
        workspace = self.workspace
        self.header.show_patient(workspace.patient, workspace.visit, self.steps.simulated)
        self.header.show_step(self.step, [step for step in STEPS if self.steps.offered(step)])
        self.menus.refresh()
