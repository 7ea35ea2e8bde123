"""The Report screen: the draft and its outputs, and the reports issued before."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QStackedWidget, QWidget

from clinician_app.report.conclusion import ConclusionBox
from clinician_app.report.copies import STATUS_MEANINGS, copy_pdf
from clinician_app.report.draft import Draft, Drafted
from clinician_app.report.issued import IssuedReports
from clinician_app.report.issuing import EXPORTS
from clinician_app.report.outputs import Outputs
from clinician_app.report.stored_pages import StoredPages
from clinician_app.report.viewer import Viewer
from clinician_app.widgets.basics import button, card, column, described, holder, label, row, say
from clinician_app.widgets.fields import titled
from clinician_app.workspace import Workspace
from core.records import IssuedReport

OUTPUTS_WIDTH_PX = 330
CONCLUSION_HEIGHT_PX = 84
Output = Callable[[Drafted], None]


class ReportScreen(QWidget):
    """Show the screen before calling `print_report` or `save_pdf`.

    They act on what is in view: an open issued report, or else the draft once it is ready.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._waiting: Output | None = None
        self._opened: IssuedReport | None = None
        self._outputs = Outputs(self, workspace)
        self.draft = Draft(workspace)
        self.back_button = button("Back to the draft", "Close this report", self._close_issued)
        self.stored = Viewer(self.back_button)
        self.issued = IssuedReports(workspace)
        self.conclusion = ConclusionBox(workspace)
        self.print_button = button("Print…", "Print what is shown (Ctrl+P)", self.print_report)
        self.save_button = button(
            "Save PDF…", "Save what is shown (Ctrl+S)", self.save_pdf, "primary"
        )
        self.sign_button = button("Sign…", "Issue the report with your signature", self._sign)
        self.export_button = button("Export", "Save the results for other programs", kind="menu")
        self.export_button.setMenu(self._export_menu())
        self.with_model = described(
            QCheckBox("Add the research page"),
            "Add the research page",
            "A last page of the circulation model's estimates, set apart from the measurements",
        )
        self.advice = label("", "warning", wrap=True)
        self._lay_out()
        self.with_model.toggled.connect(self.draft.set_with_model)
        self.draft.model_dropped.connect(self._drop_model)
        self.draft.changed.connect(self._follow_draft)
        self.issued.open_wanted.connect(self._open_issued)
        self._outputs.issued.connect(self.issued.refresh)
        self._outputs.issued.connect(self.draft.show_document)
        workspace.analysis_changed.connect(self._leave_off)

    def print_report(self) -> None:
        if (report := self._opened) is None:
            self._when_ready(self._outputs.print_draft)
            return
        with self._workspace.guarded():
            pages = StoredPages(copy_pdf(self._workspace.records, report.id))
            self._outputs.print_pages(pages, lambda: pages)

    def save_pdf(self) -> None:
        if self._opened is None:
            self._when_ready(self._outputs.save)
        else:
            self.issued.save_copy(self._opened)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._leave_off()

    def _export_menu(self) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        for name, export in EXPORTS.items():
            action = menu.addAction(f"{export.title}…")
            action.setToolTip(export.tip)
            output = partial(self._outputs.export, name)
            action.triggered.connect(lambda _=False, output=output: self._when_ready(output))
        return menu

    def _lay_out(self) -> None:
        self.conclusion.setFixedHeight(CONCLUSION_HEIGHT_PX)
        first = row((self.save_button, 1), (self.sign_button, 1), gap=8)
        second = row((self.print_button, 1), (self.export_button, 1), gap=8)
        outputs = card(
            self.advice,
            titled("Conclusion", self.conclusion),
            first,
            second,
            self.with_model,
            gap=6,
        )
        side = holder(column(outputs, (self.issued, 1)))
        side.setFixedWidth(OUTPUTS_WIDTH_PX)
        self._views = QStackedWidget()
        self._views.addWidget(self.draft)
        self._views.addWidget(self.stored)
        self.setLayout(row((self._views, 1), side))
        controls: list[QWidget] = [self.save_button, self.sign_button, self.print_button]
        controls += [self.export_button, self.with_model, self.conclusion, self.issued.table]
        controls += [self.issued.open_button, self.issued.copy_button, self.issued.send_button]
        for viewer, extra in (
            (self.draft.viewer, self.draft.kind),
            (self.stored, self.back_button),
        ):
            controls += [viewer.previous, viewer.next, extra, viewer.zoom, viewer.preview]
        for earlier, later in pairwise(controls):
            self.setTabOrder(earlier, later)

    def _follow_draft(self) -> None:
        self._show_controls()
        if self.draft.document is not None and self._waiting is not None:
            self._when_ready(self._waiting)

    def _show_controls(self) -> None:
        workspace = self._workspace
        drafting = self._opened is None and workspace.analysis is not None
        for control in (self.save_button, self.print_button):
            control.setEnabled(drafting or self._opened is not None)
        for each in (self.sign_button, self.export_button, self.with_model):
            each.setEnabled(drafting and not self.draft.for_patient)
        self.sign_button.setVisible(workspace.records.protected)
        if workspace.outcome is not None or not drafting:  # or buttons would move under the mouse
            say(self.advice, self._advice() if drafting else "")

    def _advice(self) -> str:
        outcome = self._workspace.outcome
        assert outcome is not None
        if outcome.queries:
            return "An entry is in doubt, and page 1 says so. Check it on Patient."
        consensus = outcome.visit_result.segments["aortic"].consensus
        if consensus.values_m_s and not consensus.complete:
            return f"Provisional. {consensus.advice}"
        return ""

    def _sign(self) -> None:
        self._when_ready(self._outputs.sign)

    def _when_ready(self, output: Output) -> None:
        workspace = self._workspace
        self._waiting = None
        if not self.conclusion.commit():
            return
        if workspace.entry is None or workspace.analysis is None:
            workspace.noted.emit("There is no report yet: make or open a recording first.")
        elif (document := self.draft.document) is not None:
            with workspace.guarded():
                output(document)
        else:
            self._waiting = output
            self.draft.catch_up()

    def _open_issued(self, report: IssuedReport) -> None:
        self.conclusion.commit()
        with self._workspace.guarded():
            records = self._workspace.records
            report = records.reports.get(report.id)
            pages = StoredPages(copy_pdf(records, report.id))
            text = f"Report {report.id}, as issued on {report.issued_at:%Y-%m-%d at %H:%M}."
            if report.status != "current":
                text += f" It is {report.status}: {STATUS_MEANINGS[report.status]}."
            self.stored.show_pages(pages, text)
            say(self.stored.notice, text, "info" if report.status == "current" else "warning")
            self._waiting = None
            self._opened = report
            self._views.setCurrentWidget(self.stored)
            self.stored.preview.setFocus()
            self._show_controls()

    def _close_issued(self) -> None:
        self._opened = None
        self.stored.show_pages(None, "")
        self._views.setCurrentWidget(self.draft)
        self._show_controls()

    def _leave_off(self) -> None:
        """What was asked for or opened belongs to the visit as it was."""
        self._waiting = None
        if self._opened is not None:
            self._close_issued()

    def _drop_model(self) -> None:
        self._waiting = None
        self.with_model.setChecked(False)
