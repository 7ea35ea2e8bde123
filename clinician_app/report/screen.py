"""The Report screen: preview, print, save, export, and the reports issued before."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from clinician_app.report import issuing
from clinician_app.report.document import Report
from clinician_app.report.draft import Draft
from clinician_app.report.issued import IssuedReports
from clinician_app.widgets.basics import button, card, column, described, holder, label, row, say
from clinician_app.widgets.saving import ask_path
from clinician_app.workspace import Workspace
from core.records import RecordingEntry

OUTPUTS_WIDTH_PX = 330
Output = Callable[[Report, RecordingEntry], None]


class ReportScreen(QWidget):
    """Show the screen before calling `print_report` or `save_pdf`. They wait for the report."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._waiting: Output | None = None
        self.draft = Draft(workspace)
        self.issued = IssuedReports(workspace)
        self.print_button = button("Print…", "Print the report (Ctrl+P)", self.print_report)
        self.save_button = button("Save PDF…", "Save the report (Ctrl+S)", self.save_pdf, "primary")
        self.export_button = button("Export", "Save the results for other programs", kind="menu")
        self.export_button.setMenu(self._export_menu())
        self.with_model = described(
            QCheckBox("Add the circulation page"),
            "Add the circulation page",
            "A last page of the circulation model's estimates, set apart from the measurements",
        )
        self.advice = label("", "warning", wrap=True)
        self._lay_out()
        self.with_model.toggled.connect(self.draft.set_with_model)
        self.draft.model_dropped.connect(self._drop_model)
        self.draft.changed.connect(self._follow_draft)
        workspace.analysis_changed.connect(self._stop_waiting)

    def print_report(self) -> None:
        self._when_ready(self._print)

    def save_pdf(self) -> None:
        self._when_ready(self._save)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._stop_waiting()

    def _export_menu(self) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        for name, export in issuing.EXPORTS.items():
            action = menu.addAction(f"{export.title}…")
            action.setToolTip(export.tip)
            output = partial(self._export, name)
            action.triggered.connect(lambda _=False, output=output: self._when_ready(output))
        return menu

    def _lay_out(self) -> None:
        others = row((self.print_button, 1), (self.export_button, 1), gap=8)
        outputs = card(self.advice, self.save_button, others, self.with_model, title="This report")
        side = holder(column(outputs, (self.issued, 1)))
        side.setFixedWidth(OUTPUTS_WIDTH_PX)
        self.setLayout(row((self.draft, 1), side))
        draft = self.draft
        issued = self.issued
        controls = (
            *(self.save_button, self.print_button, self.export_button, self.with_model),
            *(issued.table, issued.open_button, issued.copy_button),
            *(draft.previous, draft.next, draft.zoom, draft.preview),
        )
        for first, second in pairwise(controls):
            self.setTabOrder(first, second)

    def _follow_draft(self) -> None:
        report = self.draft.report
        outcome = self._workspace.outcome
        for control in (self.save_button, self.print_button, self.export_button, self.with_model):
            control.setEnabled(self._workspace.analysis is not None)
        pooled = outcome and outcome.visit_result.segments["aortic"].consensus
        unfinished = pooled and pooled.values_m_s and not pooled.complete
        say(
            self.advice,
            f"The result is provisional. {pooled.advice}" if pooled and unfinished else "",
        )
        if report is not None and (waiting := self._waiting) is not None:
            self._when_ready(waiting)

    def _when_ready(self, output: Output) -> None:
        workspace = self._workspace
        self._waiting = None
        if workspace.entry is None or workspace.analysis is None:
            workspace.noted.emit("There is no report yet: make or open a recording first.")
        elif (report := self.draft.report) is not None:
            with workspace.guarded():
                output(report, workspace.entry)
        else:
            self._waiting = output
            self.draft.catch_up()

    def _stop_waiting(self) -> None:
        self._waiting = None

    def _drop_model(self) -> None:
        self._stop_waiting()
        self.with_model.setChecked(False)

    def _print(self, report: Report, entry: RecordingEntry) -> None:
        from clinician_app.report import printing

        if (printer := printing.ask_printer(self, report)) is not None:
            pages = printing.pages_asked(printer, report)
            issue = issuing.issuer(self._workspace.records, entry, report)

            def send(_: object) -> None:
                with self._workspace.guarded():
                    printing.print_pages(printer, report, pages)
                    self._sent("The report was sent to the printer.")

            self._workspace.errand(lambda _: issue(), send)

    def _save(self, report: Report, entry: RecordingEntry) -> None:
        workspace = self._workspace
        records = self._workspace.records
        if path := ask_path(self, workspace, "Save the report", "Report", ".pdf"):
            issue = issuing.issuer(records, entry, report)
            workspace.errand(
                lambda _: issuing.write_issued(records, issue().id, path),
                lambda _: self._sent(f"Saved {path.name}."),
            )

    def _export(self, name: str, report: Report, entry: RecordingEntry) -> None:
        workspace = self._workspace
        records = self._workspace.records
        export = issuing.EXPORTS[name]
        path = ask_path(self, workspace, f"Export {export.title}", export.kind, export.suffix)
        if path is None:
            return
        issue = issuing.issuer(records, entry, report) if export.issues else None
        analysis = report.content.analysis

        def write(_: object) -> None:
            if issue is None:
                issuing.write_signals(name, analysis, path)
            else:
                issuing.write_document(name, records, issue().id, path)
            records.audit.note(f"exported recording {entry.id} as {export.kind}", entry.patient_id)

        workspace.errand(write, lambda _: self._sent(f"Exported {path.name}."))

    def _sent(self, note: str) -> None:
        self.issued.refresh()
        self._workspace.noted.emit(note)
