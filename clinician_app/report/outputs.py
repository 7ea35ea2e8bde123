"""Printing, saving, signing and exporting a draft. Each issues the report that it sends out."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from clinician_app.hospital.sender import ArchiveSender
from clinician_app.naming import named
from clinician_app.report import issuing
from clinician_app.report.copies import write_copy
from clinician_app.report.document import Report
from clinician_app.report.draft import Drafted
from clinician_app.report.pages import Printable
from clinician_app.widgets import messages
from clinician_app.widgets.saving import ask_path
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import IssuedReport
from core.support.files import atomic_write


class Outputs(QObject):
    """Nothing is issued until its dialog is accepted. Call these within `Workspace.guarded`."""

    issued = Signal()

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self._parent = parent
        self._workspace = workspace
        self._records = workspace.records

    def print_draft(self, draft: Drafted) -> None:
        def to_print() -> Printable:
            if isinstance(draft, Report):
                return issuing.as_issued(self._records, draft, self._issue(draft))
            self._audit("printed the sheet for the patient", draft)
            return draft

        self.print_pages(draft, to_print)

    def print_pages(self, shown: Printable, to_print: Callable[[], Printable]) -> None:
        """`to_print` is called once the dialog is accepted, and gives the pages as they go out."""
        from clinician_app.report import printing

        if (printer := printing.ask_printer(self._parent, shown)) is not None:
            pages = printing.pages_asked(printer, shown)
            printing.print_pages(printer, to_print(), pages)
            self._workspace.noted.emit("Sent to the printer.")

    def save(self, draft: Drafted) -> None:
        kind = "Patient sheet"
        if isinstance(draft, Report):
            kind = f"Report {issuing.number_of(self._records, draft)}"
        path = ask_path(self._parent, self._workspace, "Save as a PDF", kind, ".pdf")
        if path is None:
            return
        if isinstance(draft, Report):
            write_copy(self._records, self._issue(draft).id, path)
        else:
            with atomic_write(path, overwrite=True) as scratch:
                scratch.write_bytes(draft.pdf())
            self._audit("saved the sheet for the patient", draft)
        self._workspace.noted.emit(f"Saved {path.name}.")

    def sign(self, draft: Drafted) -> None:
        user = self._records.user
        patient = draft.content.patient
        assert isinstance(draft, Report) and patient is not None
        if user is None or not self._records.can_sign:
            raise InputError("Only a physician can sign a report. Sign in as one first.")
        earlier = issuing.already_issued(self._records, draft)
        if earlier is not None and earlier.signed_by:
            self._workspace.noted.emit(
                f"{earlier.signed_by} has signed this, as report {earlier.id}."
            )
            return

        def sign_it() -> None:
            with self._workspace.guarded():
                report = self._issue(draft, sign=True)
                self._workspace.noted.emit(f"Report {report.id} is signed.")

        text = f"You sign as {user.name}, for {named(patient)}. A signature cannot be taken back."
        if draft.content.headline.provisional:
            text += " The result is provisional."
        messages.confirm(self._parent, "Sign this report?", text, "Sign", sign_it)

    def export(self, name: str, draft: Drafted) -> None:
        workspace = self._workspace
        entry = workspace.entry
        export = issuing.EXPORTS[name]
        assert isinstance(draft, Report) and entry is not None
        title = f"Export {export.title}"
        path = ask_path(self._parent, workspace, title, export.kind, export.suffix)
        if path is None:
            return
        report = self._issue(draft) if export.issues else None

        def write(_: object) -> None:
            if report is None:
                issuing.write_signals(name, draft.content.analysis, path)
                self._audit(f"exported recording {entry.id} as {export.kind}", draft)
            else:
                issuing.write_document(name, self._records, report.id, path)
                self._audit(f"exported report {report.id} as {export.kind}", draft)

        workspace.errand(write, lambda _: workspace.noted.emit(f"Exported {path.name}."))

    def _issue(self, draft: Report, *, sign: bool = False) -> IssuedReport:
        sender = ArchiveSender.of(self._workspace)
        with self._records.together():  # a crash must not leave it issued and never sent
            report = issuing.issue(self._records, draft, sign=sign)
            sender.queue_if_due(report, simulated=draft.content.simulated)
        sender.send_waiting()
        self.issued.emit()
        return report

    def _audit(self, action: str, draft: Drafted) -> None:
        assert draft.content.patient is not None
        self._records.audit.note(action, draft.content.patient.id)
