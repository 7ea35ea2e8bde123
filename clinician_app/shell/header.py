"""Always in view: the five steps, whose data this is, and whether it is simulated."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from clinician_app.naming import identity, visit_name
from clinician_app.shell.steps import STEPS
from clinician_app.widgets.basics import button, column, label, row
from clinician_app.widgets.figure import Line
from core.records import Patient, Visit


class Header(QFrame):
    step_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("kind", "header")
        self.steps = {}
        for place, name in enumerate(STEPS, 1):
            step = button(f"{place}  {name}", f"{name} (Ctrl+{place})", kind="step")
            step.setCheckable(True)
            step.clicked.connect(lambda _=False, name=name: self.step_chosen.emit(name))
            self.steps[name] = step
        self.name = Line(17, bold=True, align=Qt.AlignmentFlag.AlignRight)
        self.details = Line(12, align=Qt.AlignmentFlag.AlignRight)
        self.badge = label("SIMULATED DATA", "badge")
        who = column(self.name, self.details, gap=0)
        layout = row(*self.steps.values(), (who, 1), gap=4)
        layout.addSpacing(10)
        layout.addWidget(self.badge, alignment=Qt.AlignmentFlag.AlignVCenter)
        layout.setContentsMargins(10, 2, 14, 6)
        self.setLayout(layout)

    def show_step(self, current: str, reachable: Collection[str]) -> None:
        for name, step in self.steps.items():
            step.setChecked(name == current)
            step.setEnabled(name in reachable)

    def show_patient(self, patient: Patient | None, visit: Visit | None, simulated: bool) -> None:
        self.name.show_text(patient.name if patient else "No patient chosen")
        parts = []
        if patient is not None and visit is not None:
            parts = [identity(patient, visit.day), f"visit {visit_name(visit)}"]
        self.details.show_text(" · ".join(filter(None, parts)))
        self.badge.setVisible(simulated)
