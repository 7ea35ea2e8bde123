"""The list of the patient's issued reports."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from clinician_app.hospital.sender import ArchiveSender
from clinician_app.report.copies import STATUS_MEANINGS, write_copy
from clinician_app.widgets.basics import STRETCH, button, card, column, label, row
from clinician_app.widgets.saving import ask_path
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.hospital.servers import Hospital
from core.records import IssuedReport

NONE_ISSUED = "None yet. Printing, saving or exporting a report numbers it and keeps it here."


class IssuedReports(QWidget):
    open_wanted = Signal(object)  # an IssuedReport

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._sender = ArchiveSender.of(workspace)
        self._reports: list[IssuedReport] = []
        self.table = Table("Issued reports", 26)
        self.table.set_columns({"No.": 54, "Issued": 142, "Status": 90})
        self.note = label("", "caption", wrap=True)
        self.open_button = button("Open", "Show this report as it was issued", self._open)
        self.copy_button = button("Save copy…", "Save this report as a PDF", self._copy)
        self.send_button = button("Send", "Send this report to the hospital's archive", self._send)
        buttons = row((self.open_button, 1), (self.copy_button, 1), (self.send_button, 1), gap=6)
        body = card((self.table, 100), self.note, STRETCH, buttons, title="Issued reports", gap=6)
        self.setLayout(column(body))
        self.table.activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        for changed in (
            workspace.filing_changed,
            workspace.analysis_changed,
            workspace.preferences_changed,
            self._sender.changed,
        ):
            changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        """List them latest first. The choice stays, unless there is a new one to choose."""
        if not self.isVisible():
            return
        before = [report.id for report in self._reports]
        self._reports = []
        if patient := self._workspace.patient:
            with self._workspace.guarded():
                reports = self._workspace.records.reports.of_patient(patient.id, skip_damaged=True)
                self._reports = reports[::-1]
        self.table.set_texts([_cells(report) for report in self._reports])
        self.table.setVisible(bool(self._reports))
        if before != [report.id for report in self._reports]:
            self.table.selectRow(0)
        self._show_chosen()

    def save_copy(self, report: IssuedReport) -> None:
        workspace = self._workspace
        with workspace.guarded():
            status = workspace.records.reports.get(report.id).status
            kind = f"Report {report.id}" if status == "current" else f"Report {report.id} {status}"
            day = report.issued_at.date()
            if path := ask_path(self, workspace, "Save the issued report", kind, ".pdf", day):
                write_copy(workspace.records, report.id, path)
                workspace.records.audit.note(
                    f"saved a copy of report {report.id}", report.patient_id
                )
                how = "as issued" if status == "current" else f"stamped as {status}"
                workspace.noted.emit(f"Saved {path.name}, {how}.")

    def _chosen(self) -> IssuedReport | None:
        index = self.table.chosen
        return None if index is None or index >= len(self._reports) else self._reports[index]

    def _show_chosen(self) -> None:
        report = self._chosen()
        self.open_button.setEnabled(report is not None)
        self.copy_button.setEnabled(report is not None)
        self.send_button.setVisible(bool(Hospital.of(self._workspace.records).archive))
        self.send_button.setEnabled(report is not None and report.status == "current")
        if report is None:
            self.note.setText("" if self._reports else NONE_ISSUED)
            return
        with self._workspace.guarded():
            self.note.setText(f"{self._about(report)} {self._sender.state_of(report)}".strip())

    def _about(self, report: IssuedReport) -> str:
        if report.status != "current":
            return f"{report.status.capitalize()}: {STATUS_MEANINGS[report.status]}."
        day = self._workspace.records.visits.get(report.visit_id).day
        by = (
            f"signed by {report.signed_by}" if report.signed_by else f"issued by {report.issued_by}"
        )
        return f"Of the visit on {day}, {by}."

    def _open(self) -> None:
        if (report := self._chosen()) is not None:
            self.open_wanted.emit(report)

    def _copy(self) -> None:
        if (report := self._chosen()) is not None:
            self.save_copy(report)

    def _send(self) -> None:
        if (report := self._chosen()) is not None:
            with self._workspace.guarded():
                self._sender.send(report)


def _cells(report: IssuedReport) -> tuple[str, str, str]:
    signed = report.signed_by and report.status == "current"
    status = "Signed" if signed else report.status.capitalize()
    return str(report.id), f"{report.issued_at:%Y-%m-%d %H:%M}", status
