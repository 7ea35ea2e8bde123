"""The one window. Each screen is built when it is first wanted, which keeps the launch short."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.patient.screen import PatientScreen
from clinician_app.shell.file_opener import FileOpener
from clinician_app.shell.header import STEPS, Header
from clinician_app.shell.menus import add_menus
from clinician_app.shell.record_keeping import offer_interrupted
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
NEED_A_RECORDING = ("Save the report as PDF…", "Print the report…")


class MainWindow(QMainWindow):
    def __init__(self, records: Records) -> None:
        super().__init__()
        self.setWindowTitle("Upstroke")
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(records, self)
        self.files = FileOpener(self, workspace, lambda: self.go("Review"))
        self.header = Header()
        self._stack = QStackedWidget()
        self.actions_by_text: dict[str, QAction] = {}
        self._screens: dict[str, Any] = {}
        self.step = "Patient"
        self._quitting = False
        self._stack.setContentsMargins(10, 10, 10, 0)
        self.setCentralWidget(holder(column(self.header, (self._stack, 1), gap=0)))
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(6, 0, 10, 0)
        self.statusBar().addPermanentWidget(BusyBar(workspace.worker))
        self.statusBar().addPermanentWidget(BusyBar(workspace.errands, "Writing…"))
        self.statusBar().addPermanentWidget(label(NOT_CERTIFIED, "caption"))
        add_menus(self)
        self.header.step_chosen.connect(self.go)
        workspace.filing_changed.connect(self._show_context)
        workspace.noted.connect(lambda text: self.statusBar().showMessage(text, NOTE_MS))
        workspace.refused.connect(lambda text: messages.tell(self, "That did not work", text))
        room = self.screen().availableSize() - QSize(0, TITLE_BAR_PX)
        self.resize(USUAL_SIZE.boundedTo(room))
        self.go("Patient")

    def begin(self, file: Path | None = None) -> None:
        """What follows the window's first showing."""
        offer_interrupted(self, self.workspace, lambda: self.go("Review"))
        if file is not None:
            self.files.open_directly(file)

    def screen_of(self, step: str) -> Any:
        if step not in self._screens:
            self._screens[step] = self._build(step)
            self._stack.addWidget(self._screens[step])
        return self._screens[step]

    def go(self, step: str) -> bool:
        """Turn to a step. False when something has to be done first."""
        workspace = self.workspace
        if self.step == "Patient" != step and not self._screens["Patient"].may_leave():
            step = ""
        elif step == "Measure" and workspace.patient is None:
            self._ask_for_patient()
            step = ""
        elif step == "Measure" and self.step != step:
            workspace.turn_to_today()
        if step in self._reachable():
            self.step = step
            self._stack.setCurrentWidget(self.screen_of(step))
        self._show_context()
        return self.step == step

    def start_demo(self) -> None:
        """A fresh visit for the Demo patient, measured on the simulated box."""
        if not self.go("Patient") or not self._screens["Patient"].may_leave():
            return
        records = self.workspace.records
        found = [each for each in records.patients.search("Demo", None) if each.demo]
        patient = found[0] if found else records.patients.add(demo_patient())
        self.workspace.show_patient(patient, records.visits.add(demo_visit(patient.id)))
        self.go("Measure")

    def add_patient(self) -> None:
        self.go("Patient")
        self._screens["Patient"].add_patient()

    def find_patient(self) -> None:
        self.go("Patient")
        self._screens["Patient"].finder.search.setFocus()
        self._screens["Patient"].finder.search.selectAll()

    def with_report(self, action: str) -> None:
        if self.go("Report"):
            getattr(self._screens["Report"], action)()

    def shut_down(self) -> None:
        """Stops all work, and waits for whatever is being saved."""
        if "Measure" in self._screens:
            self._screens["Measure"].recorder.close()
        self.workspace.close()
        for worker in self.findChildren(Worker):
            worker.cancel()
        wait_for_workers()

    def closeEvent(self, event: QCloseEvent) -> None:
        saved = self._screens["Patient"].may_leave()
        if self._quitting or (saved and not self.workspace.errands.busy):
            self.shut_down()
            return
        event.ignore()
        text = (
            "A file is still being written."
            if saved
            else "The visit has entries that are not saved."
        )
        messages.confirm(self, "Quit now?", text, "Quit anyway", self._quit_anyway)

    def _quit_anyway(self) -> None:
        self._quitting = True
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.preview([Path(event.mimeData().urls()[0].toLocalFile())])

    def _ask_for_patient(self) -> None:
        answers = {"New patient…": self.add_patient, "Try the simulated box": self.start_demo}
        text = "Every measurement is saved under a patient. Choose one from the list, or:"
        messages.Message(self, "Who is being measured?", text, answers).open()

    def _build(self, step: str) -> QWidget:
        if step == "Patient":
            patient = PatientScreen(self.workspace)
            patient.demo_wanted.connect(self.start_demo)
            patient.file_wanted.connect(self.files.ask)
            patient.measure_wanted.connect(lambda: self.go("Measure"))
            patient.review_wanted.connect(lambda: self.go("Review"))
            return patient
        if step == "Measure":
            from clinician_app.measure.screen import MeasureScreen

            measure = MeasureScreen(self.workspace)
            measure.finished.connect(lambda: self.go("Review"))
            measure.stream_changed.connect(self._show_context)
            return measure
        if step == "Review":
            from clinician_app.review.screen import ReviewScreen

            review = ReviewScreen(self.workspace)
            review.finished.connect(lambda: self.go("Results"))
            return review
        if step == "Results":
            from clinician_app.results.screen import ResultsScreen

            return ResultsScreen(self.workspace)
        from clinician_app.report.screen import ReportScreen

        return ReportScreen(self.workspace)

    def _reachable(self) -> set[str]:
        """Without a recording, Results still has the circulation model, and Report past issues."""
        if self.workspace.patient is None:
            return {"Patient"}
        return {*STEPS} - ({"Review"} if self.workspace.analysis is None else set())

    def _show_context(self) -> None:
        workspace = self.workspace
        analysis = self.workspace.analysis
        reachable = self._reachable()
        if self.step not in reachable:
            self.go("Patient")
            return
        if self.step == "Measure":
            simulated = self.screen_of("Measure").simulated
        else:
            simulated = analysis is not None and analysis.recording.simulated
        self.header.show_patient(workspace.patient, workspace.visit, simulated)
        self.header.show_step(self.step, {"Measure", *reachable})
        for step in STEPS[2:]:
            self.actions_by_text[step].setEnabled(step in reachable)
        for text in NEED_A_RECORDING:
            self.actions_by_text[text].setEnabled(analysis is not None)
