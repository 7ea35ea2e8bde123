"""The Circulation tab, which loads the model's view only when it is first shown."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from clinician_app.circulation.choice import keep_choice
from clinician_app.widgets.basics import column
from clinician_app.workspace import Workspace
from core.inputs.subject import Subject

if TYPE_CHECKING:
    from clinician_app.circulation.view import CirculationView


class CirculationTab(QWidget):
    """Cuff readings are enough for the model, so this waits for no recording or outcome."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.view: CirculationView | None = None
        workspace.analysis_changed.connect(self._feed)
        workspace.filing_changed.connect(self._feed)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.view is None:
            from clinician_app.circulation.view import CirculationView

            self.view = CirculationView()
            self.view.baseline_changed.connect(self._keep_baseline)
            self.view.estimate_changed.connect(self._note_choice)
            self.setLayout(column(self.view))
        self._feed()

    def _feed(self) -> None:
        if self.view is not None and self.isVisible():
            visit = self._workspace.visit
            patient = self._workspace.patient
            cuff = visit.cuff if visit else ()
            baseline = patient.baseline if patient else None
            body = Subject(height_cm=visit.height_cm, weight_kg=visit.weight_kg) if visit else None
            self.view.show_inputs(cuff, self._workspace.analysis, baseline, body)

    def _note_choice(self) -> None:
        # While hidden, the view may still hold another recording's choices.
        if self.view and self.isVisible() and (analysis := self._workspace.analysis):
            source = self.view.source.currentData()
            tilt_deg = self.view.posture.currentData()
            keep_choice(analysis.recording, source, tilt_deg)

    def _keep_baseline(self, baseline: dict[str, Any]) -> None:
        if (patient := self._workspace.patient) is not None:
            with self._workspace.guarded():
                self._workspace.save_patient(replace(patient, baseline=baseline))
            self._feed()
