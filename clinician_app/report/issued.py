"""The patient's issued reports, which reopen from their stored bytes."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QDir, QTemporaryDir, QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QWidget

from clinician_app.report.issuing import write_issued
from clinician_app.widgets.basics import STRETCH, button, card, column, label, row
from clinician_app.widgets.saving import ask_path
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import IssuedReport

NONE_YET = "None yet. Printing, saving or exporting a report keeps it here, exactly as issued."
WITHDRAWN = "Withdrawn: its recording was deleted, or moved to another patient."


class IssuedReports(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._reports: list[IssuedReport] = []
        self._folder: QTemporaryDir | None = None
        self.table = Table("Issued reports", 26)
        self.note = label("", "caption", wrap=True)
        self.table.set_columns({"Issued": 150, "By": 100})
        self.open_button = button("Open", "Open this report as issued, in a PDF viewer", self._open)
        self.copy_button = button("Save copy…", "Save this report as it was issued", self._copy)
        buttons = row((self.open_button, 1), (self.copy_button, 1))
        body = card((self.table, 100), self.note, STRETCH, buttons, title="Issued reports", gap=6)
        self.setLayout(column(body))
        self.table.activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        workspace.filing_changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        """List them latest first, with the latest chosen."""
        if not self.isVisible():
            return
        self._reports = []
        if patient := self._workspace.patient:
            with self._workspace.guarded():
                self._reports = self._workspace.records.reports.of_patient(patient.id)[::-1]
        self.table.set_texts([_cells(report) for report in self._reports])
        self.table.setVisible(bool(self._reports))
        self.table.selectRow(0)
        self._show_chosen()

    def _chosen(self) -> IssuedReport | None:
        index = self.table.chosen
        return None if index is None or index >= len(self._reports) else self._reports[index]

    def _show_chosen(self) -> None:
        report = self._chosen()
        self.open_button.setEnabled(report is not None)
        self.copy_button.setEnabled(report is not None)
        text = "" if self._reports else NONE_YET
        if report is not None:
            text = WITHDRAWN
            if not report.withdrawn:
                with self._workspace.guarded():
                    day = self._workspace.records.visits.get(report.visit_id).day
                    text = f"Of the visit on {day}, by Upstroke {report.version}."
        self.note.setText(text)

    def _open(self) -> None:
        if (report := self._chosen()) is None:
            return
        with self._workspace.guarded():
            path = self._private_folder() / f"report-{report.id}.pdf"
            # A viewer may still hold the file, and Windows then lets nobody replace it.
            if not path.exists() or path.read_bytes() != self._stored(report):
                write_issued(self._workspace.records, report.id, path)
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
                raise InputError("No PDF viewer was found. Use 'Save copy…' and open that file.")

    def _stored(self, report: IssuedReport) -> bytes:
        return self._workspace.records.reports.pdf(report.id)

    def _copy(self) -> None:
        workspace = self._workspace
        report = self._chosen()
        if report is None:
            return
        kind = "Withdrawn report" if report.withdrawn else "Report"
        day = report.issued_at.date()
        if path := ask_path(self, workspace, "Save the issued report", kind, ".pdf", day):
            with workspace.guarded():
                write_issued(workspace.records, report.id, path)
                workspace.noted.emit(f"Saved {path.name}, as issued.")

    def _private_folder(self) -> Path:
        """Readable by this user alone, and removed when the program ends."""
        if self._folder is None:
            folder = QTemporaryDir(f"{QDir.tempPath()}/upstroke-XXXXXX")
            if not folder.isValid():
                raise InputError("There is no room for a temporary file. Use 'Save copy…'.")
            if application := QCoreApplication.instance():
                application.aboutToQuit.connect(self._remove_folder)
            self._folder = folder
        return Path(self._folder.path())

    def _remove_folder(self) -> None:
        self._folder = None  # a QTemporaryDir takes its files with it


def _cells(report: IssuedReport) -> tuple[str, str]:
    who = f"Withdrawn · {report.issued_by}" if report.withdrawn else report.issued_by
    return f"{report.issued_at.astimezone():%Y-%m-%d %H:%M}", who
