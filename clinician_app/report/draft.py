"""The report of the open recording, kept up to date and shown page by page."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal

from clinician_app.circulation.choice import circulation_choice, circulation_work
from clinician_app.following import Following
from clinician_app.report.content import Content
from clinician_app.report.document import Report
from clinician_app.report.paper import PAPERS_MM
from clinician_app.report.preview import Preview
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    choice,
    column,
    holder,
    label,
    row,
    say,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.workspace import Outcome, Workspace
from core.errors import InputError

if TYPE_CHECKING:
    from core.circulation import Estimate


class Draft(Following):
    """`changed` tells that `report` may be another. `model_dropped` tells that the circulation
    page was refused or cancelled, and is no longer asked for."""

    changed = Signal()
    model_dropped = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._report: Report | None = None
        self._made_of: object = None
        self._with_model = False
        self._model: tuple[object, Estimate | None] = (None, None)  # what is fitted, and its fit
        self.fitter = Worker(self)
        self.fitter.failed.connect(self._refuse_model)
        self._busy = BusyBar(self.fitter, "Fitting the circulation model…")
        self._busy.cancel.clicked.connect(self._drop_model)
        self.preview = Preview()
        self.problem = label("", "warning", wrap=True)
        self.previous = button("Previous", "The page before", lambda: self.preview.turn(-1))
        self.next = button("Next", "The page after", lambda: self.preview.turn(1))
        self.position = label("", "muted")
        self.zoom = choice("Zoom", (("Page width", False), ("Whole page", True)))
        self.zoom.activated.connect(lambda: self.preview.show_whole_pages(self.zoom.currentData()))
        self.preview.turned.connect(self._show_position)
        bar = row(self.previous, self.next, self.position, STRETCH, self._busy, self.zoom)
        self.hold(holder(column(bar, self.problem, (self.preview, 1), gap=8)))
        workspace.preferences_changed.connect(self.refresh)

    @property
    def report(self) -> Report | None:
        """None unless it says all that the workspace and the choices now give."""
        outcome = self.workspace.outcome
        ready = outcome is not None and not self.fitter.busy
        return self._report if ready and self._made_of == self._sources(outcome) else None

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
        if (sources := self._sources(outcome)) == self._made_of:
            return
        before = self._report and self._report.content.analysis.recording
        try:
            self._report = Report(self._content(outcome))
        except InputError as error:
            self._report = None
            say(self.problem, str(error))
        else:
            say(self.problem, self._report.font_warning)
            self.preview.show_report(
                self._report, from_top=before is not outcome.analysis.recording
            )
        self.preview.setVisible(self._report is not None)
        self._made_of = sources

    def _sources(self, outcome: Outcome | None) -> object:
        return outcome, self._model[1], self._letterhead()

    def _letterhead(self) -> tuple[str, bytes | None, str, str]:
        records = self.workspace.records
        clinic, logo, paper = map(records.preferences.get, ("clinic_name", "logo", "paper"))
        return clinic or "", logo, records.operator, paper if paper in PAPERS_MM else "a4"

    def _content(self, outcome: Outcome) -> Content:
        workspace = self.workspace
        clinic, logo, operator, paper = self._letterhead()
        assert workspace.entry is not None
        return Content(
            outcome.analysis,
            patient=workspace.patient,
            visit=workspace.visit,
            visit_result=outcome.visit_result,
            counts=workspace.entry.id in outcome.visit_result.recording_ids,
            trend=outcome.trend,
            clinic=clinic,
            logo=logo,
            operator=operator,
            paper=paper,
            circulation=self._model[1],
        )

    def _fit_model(self, outcome: Outcome) -> None:
        chosen = circulation_choice(outcome.analysis.recording)
        wanted = (outcome, chosen) if self._with_model else None
        if wanted == self._model[0]:
            return

        def done(estimate: "Estimate") -> None:
            self._model = wanted, estimate
            self.refresh()

        self._model = wanted, None
        self.fitter.cancel()
        if wanted is not None:
            self.fitter.start(circulation_work(self.workspace), done)

    def _refuse_model(self, message: str) -> None:
        self._drop_model()
        self.workspace.refused.emit(f"The circulation page was left out. {message}")

    def _drop_model(self) -> None:
        self.model_dropped.emit()
        self.set_with_model(False)

    def _show_position(self) -> None:
        if self._report is not None:
            self.position.setText(f"Page {self.preview.page + 1} of {self._report.page_count}")
