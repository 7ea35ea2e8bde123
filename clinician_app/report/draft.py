"""The open visit's report, or its sheet for the patient, kept up to date and shown page by page."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal

from clinician_app.circulation.choice import circulation_choice, circulation_work
from clinician_app.following import Following
from clinician_app.report.content import Content
from clinician_app.report.document import Report
from clinician_app.report.issuing import already_issued, as_issued
from clinician_app.report.paper import PAPERS_MM
from clinician_app.report.patient_sheet import PatientSheet
from clinician_app.report.viewer import Viewer
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import choice
from clinician_app.widgets.busy import BusyBar
from clinician_app.workspace import Outcome, Workspace
from core.clinical import reference_in
from core.errors import InputError

if TYPE_CHECKING:
    from core.circulation import Estimate

Drafted = Report | PatientSheet
DOCUMENT_KINDS = (("Report", False), ("Sheet for the patient", True))


class Draft(Following):
    """`changed` tells that `document` may be another. `model_dropped` tells that the circulation
    page was refused or cancelled, and is no longer asked for."""

    changed = Signal()
    model_dropped = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document: Drafted | None = None
        self._made_of: object = None
        self._with_model = False
        self._model_inputs: object = None
        self._model: Estimate | None = None
        self.fitter = Worker(self)
        self.fitter.failed.connect(self._refuse_model)
        self._busy = BusyBar(self.fitter, "Fitting…")
        self._busy.cancel.clicked.connect(self._drop_model)
        self.kind = choice("Document", DOCUMENT_KINDS, "What is shown, printed and saved")
        self.kind.activated.connect(lambda: self.refresh())
        self.viewer = Viewer(self._busy, self.kind)
        self.hold(self.viewer)
        workspace.preferences_changed.connect(self.refresh)

    @property
    def for_patient(self) -> bool:
        return bool(self.kind.currentData())

    @property
    def document(self) -> Drafted | None:
        """None unless it says all that the workspace and the choices now give."""
        outcome = self.workspace.outcome
        if outcome is None or self.fitter.busy or self._made_of != self._sources(outcome):
            return None
        return self._document

    def set_with_model(self, wanted: bool) -> None:
        self._with_model = wanted
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        if not self.isVisible():
            return
        if (outcome := self.workspace.outcome) is not None:
            self.show_outcome(outcome)
        self.changed.emit()

    def show_outcome(self, outcome: Outcome) -> None:
        self._fit_model(outcome)
        sources = self._sources(outcome)
        if sources == self._made_of:
            return
        before = self._document
        content = self._content(outcome)
        self._made_of = sources
        try:
            document = PatientSheet(content) if self.for_patient else Report(content)
        except InputError as error:
            self._document = None
            self.viewer.show_pages(None, str(error))
            return
        self._document = document
        self.show_document(from_top=not _alike(before, document))

    def show_document(self, *, from_top: bool = False) -> None:
        """With its number, once a report that says the same has been issued."""
        document = self._document
        if document is None:
            return
        records = self.workspace.records
        with self.workspace.guarded():
            if isinstance(document, Report) and (same := already_issued(records, document)):
                document = as_issued(records, document, same)
        self.viewer.show_pages(document, document.font_warning, from_top=from_top)

    def _sources(self, outcome: Outcome) -> object:
        return outcome, self._model, self.for_patient, self._from_preferences()

    def _from_preferences(self) -> dict[str, Any]:
        preferences = self.workspace.records.preferences
        paper = preferences.get("paper")
        return {
            "clinic": preferences.get("clinic_name") or "",
            "logo": preferences.get("logo"),
            "paper": paper if paper in PAPERS_MM else "a4",
            "reference": reference_in(preferences),
        }

    def _content(self, outcome: Outcome) -> Content:
        return Content(
            outcome.analysis,
            measurements=outcome.measurements,
            patient=self.workspace.patient,
            visit=outcome.visit_result.visit,
            visit_result=outcome.visit_result,
            trend=outcome.trend,
            queries=[query.for_reader for query in outcome.queries],
            circulation=self._model,
            **self._from_preferences(),
        )

    def _fit_model(self, outcome: Outcome) -> None:
        wanted = None
        if self._with_model:
            wanted = (outcome, circulation_choice(outcome.analysis.recording))
        if wanted == self._model_inputs:
            return
        self._model_inputs = wanted
        self._model = None
        self.fitter.cancel()
        if wanted is not None:
            self.fitter.start(circulation_work(self.workspace), self._take_model)

    def _take_model(self, estimate: "Estimate") -> None:
        self._model = estimate
        self.refresh()

    def _refuse_model(self, message: str) -> None:
        self._drop_model()
        self.workspace.refused.emit(f"The circulation page was left out. {message}")

    def _drop_model(self) -> None:
        self.model_dropped.emit()
        self.set_with_model(False)


def _alike(before: Drafted | None, after: Drafted) -> bool:
    """Whether the reader is still looking at the same thing, and should keep their place."""
    if before is None or before.content.visit is None or after.content.visit is None:
        return False
    return type(before) is type(after) and before.content.visit.id == after.content.visit.id
