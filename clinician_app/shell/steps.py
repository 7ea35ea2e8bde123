"""The five screens, and the rules for turning from one to another."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.patient.screen import PatientScreen
from clinician_app.visits import visits_of
from clinician_app.widgets import messages
from clinician_app.workspace import Workspace

STEPS = ("Patient", "Measure", "Review", "Results", "Report")


class Steps(QStackedWidget):
    """Each screen is built when it is first wanted, which keeps the launch short."""

    changed = Signal()  # the step in view, or whether it shows simulated data

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.current = "Patient"
        self.patient = PatientScreen(workspace)
        self._screens: dict[str, Any] = {"Patient": self.patient}
        self.addWidget(self.patient)
        self.setContentsMargins(10, 10, 10, 0)
        self.patient.demo_wanted.connect(self.start_demo)
        self.patient.measure_wanted.connect(lambda: self.go("Measure"))
        self.patient.review_wanted.connect(lambda: self.go("Review"))
        workspace.filing_changed.connect(self._leave_unreachable)

    def screen_of(self, step: str) -> Any:
        if step not in self._screens:
            self._screens[step] = self._build(step)
            self.addWidget(self._screens[step])
        return self._screens[step]

    def reachable(self, step: str) -> bool:
        """Without a recording, Results still has the circulation model, and Report past issues."""
        if step == "Patient":
            return True
        if step == "Review":
            return self._workspace.analysis is not None
        return self._workspace.patient is not None

    def offered(self, step: str) -> bool:
        """Measure is always offered, and asks for a patient if there is none."""
        return step == "Measure" or self.reachable(step)

    @property
    def simulated(self) -> bool:
        """Whether what is in view comes from the simulator."""
        if self.current == "Measure":
            return self.screen_of("Measure").simulated
        analysis = self._workspace.analysis
        return analysis is not None and analysis.recording.simulated

    def go(self, step: str) -> bool:
        """Turn to a step. False when something has to be done first."""
        if step != self.current and self._prepare(step):
            self.current = step
            self.setCurrentWidget(self.screen_of(step))
        self.changed.emit()
        return self.current == step

    def start_demo(self) -> None:
        """A fresh visit for the Demo patient, measured on the simulated box."""
        if not self.go("Patient") or not self.patient.may_leave():
            return
        records = self._workspace.records
        found = [each for each in records.patients.search("Demo", None) if each.demo]
        patient = found[0] if found else records.patients.add(demo_patient())
        visit = demo_visit(patient.id)
        if runs := sum(each.day == visit.day for each in visits_of(records, patient)):
            visit = replace(visit, label=f"run {runs + 1}")
        self._workspace.show_patient(patient, records.visits.add(visit))
        self.go("Measure")

    def add_patient(self) -> None:
        self.go("Patient")
        self.patient.add_patient()

    def find_patient(self) -> None:
        self.go("Patient")
        self.patient.finder.search.setFocus()
        self.patient.finder.search.selectAll()

    def save_report(self) -> None:
        if self.go("Report"):
            self.screen_of("Report").save_pdf()

    def print_report(self) -> None:
        if self.go("Report"):
            self.screen_of("Report").print_report()

    def stop_measuring(self) -> None:
        if "Measure" in self._screens:
            self._screens["Measure"].recorder.close()

    def _prepare(self, step: str) -> bool:
        if self.current == "Patient":
            if not self.patient.may_leave():
                return False
            if self.patient.ask_queries(lambda: self.go(step)):
                return False
        if step == "Measure":
            if self._workspace.patient is None:
                self._ask_for_patient()
            self._workspace.turn_to_today()
        return self.reachable(step)

    def _leave_unreachable(self) -> None:
        if not self.reachable(self.current):
            self.go("Patient")

    def _ask_for_patient(self) -> None:
        answers = {"New patient…": self.add_patient, "Try the simulated box": self.start_demo}
        text = "Every measurement is saved under a patient. Choose one from the list, or:"
        messages.Message(self, "Who is being measured?", text, answers).open()

    def _build(self, step: str) -> QWidget:
        if step == "Measure":
            from clinician_app.measure.screen import MeasureScreen

            measure = MeasureScreen(self._workspace)
            measure.finished.connect(lambda: self.go("Review"))
            measure.patient_wanted.connect(self.find_patient)
            measure.stream_changed.connect(self.changed)
            return measure
        if step == "Review":
            from clinician_app.review.screen import ReviewScreen

            review = ReviewScreen(self._workspace)
            review.finished.connect(lambda: self.go("Results"))
            return review
        if step == "Results":
            from clinician_app.results.screen import ResultsScreen

            return ResultsScreen(self._workspace)
        from clinician_app.report.screen import ReportScreen

        return ReportScreen(self._workspace)
