"""The Circulation tab, which loads the model's view only when it is first shown."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from clinician_app.tasks import Progress
from clinician_app.widgets.basics import column
from clinician_app.workspace import Workspace
from core.inputs.recording import Recording

if TYPE_CHECKING:
    from clinician_app.circulation.view import CirculationView
    from core.circulation import Estimate

# The source and posture last chosen for a recording, so that its report fits the same.
_chosen: WeakKeyDictionary[Recording, tuple[str, float]] = WeakKeyDictionary()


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
            self.view.show_inputs(cuff, self._workspace.analysis, baseline)

    def _note_choice(self) -> None:
        # While hidden, the view may still hold another recording's choices.
        if self.view and self.isVisible() and (analysis := self._workspace.analysis):
            source = self.view.source.currentData()
            tilt_deg = self.view.posture.currentData()
            _chosen[analysis.recording] = source, tilt_deg

    def _keep_baseline(self, baseline: dict[str, Any]) -> None:
        if (patient := self._workspace.patient) is not None:
            with self._workspace.guarded():
                self._workspace.save_patient(replace(patient, baseline=baseline))
            self._feed()


def circulation_choice(recording: Recording) -> tuple[str, float] | None:
    return _chosen.get(recording)


def circulation_work(workspace: Workspace) -> Callable[[Progress], "Estimate"]:
    """The fit that this tab shows for the open recording, as work for another thread."""
    analysis = workspace.analysis
    visit = workspace.visit
    patient = workspace.patient
    assert analysis is not None and visit is not None and patient is not None
    source, tilt_deg = circulation_choice(analysis.recording) or ("", 0.0)

    def work(progress: Progress) -> "Estimate":
        from clinician_app.circulation.inputs import Inputs
        from core.circulation import Baseline

        inputs = Inputs(visit.cuff, analysis)
        baseline = Baseline.from_json(dict(patient.baseline) if patient.baseline else None)
        chosen = source if source in inputs.sources else inputs.sources[0]
        return baseline.compare(inputs.fit(chosen, tilt_deg, progress))

    return work
