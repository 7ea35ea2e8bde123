"""The audit trail, and verifying its chain."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from clinician_app.naming import named
from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, label, row, say
from clinician_app.widgets.fields import Entry
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import AuditCheck, AuditEntry

MOST_AUDIT_LINES = 5000
SEAL_ADVICE = (
    "Someone who can write the file could forge a whole new chain, so note today's seal elsewhere "
    "and verify against it later:"
)


class AuditDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Audit trail")
        self._workspace = workspace
        self._records = workspace.records
        self._entries: list[AuditEntry] = []
        whose: list[tuple[str, int | None]] = [("Everything", None)]
        if workspace.patient is not None:
            whose.insert(0, (named(workspace.patient), workspace.patient.id))
        self.whose = choice("Whose changes", whose)
        self.whose.setMaximumWidth(480)
        self.table = Table("Changes", row_px=26)
        self.table.set_columns(
            {"When": 160, "Who": 110, "Patient": 250, "What": 380, "Details": 200}
        )
        self.table.setMinimumHeight(260)
        self.line = label(wrap=True)
        self.line.setMinimumHeight(36)
        self.verdict = label(kind="info", wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.verdict.hide()
        self.seal = Entry("seal", "Earlier seal", hint="A seal that you noted earlier, if any")
        self.verify = button("Verify", "Check that no line was changed or removed", self._verify)
        note = f"Newest first, up to {MOST_AUDIT_LINES:,}. 'upstroke records audit' lists them all."
        self.lay_out(
            row(self.whose, (label(note, "caption"), 1)),
            (self.table, 1),
            self.line,
            row((self.seal, 1), self.verify),
            self.verdict,
            buttons=(self.cancel_button("Close"),),
            width=1180,
        )
        self.verify.setDefault(True)
        self.whose.activated.connect(self._show)
        self.table.selectionModel().selectionChanged.connect(self._show_line)
        self._show()

    def _show(self) -> None:
        self._entries = self._records.audit.entries(self.whose.currentData(), MOST_AUDIT_LINES)
        self.table.set_rows(len(self._entries), self._cells)
        self.table.selectRow(0)
        self._show_line()

    def _show_line(self) -> None:
        """The chosen line in full, since the table cuts it short."""
        index = self.table.chosen
        cells = () if index is None else self._cells(index)
        self.line.setText(" · ".join(filter(None, cells)))

    def _cells(self, index: int) -> tuple[str, ...]:
        entry = self._entries[index]
        patient = entry.patient
        if patient and entry.patient_id is not None:
            with suppress(InputError):  # a damaged record still has its name in the line
                patient = named(self._records.patients.get(entry.patient_id))
        return f"{entry.at:%Y-%m-%d %H:%M:%S}", entry.who, patient, entry.described, entry.detail

    def _verify(self) -> None:
        waiting = Waiting(self, self._workspace, "Verifying the audit trail…")
        seal = self.seal.text()
        waiting.run(lambda: self._records.audit.verify(seal), self._verified)

    def _verified(self, check: AuditCheck) -> None:
        if check.ok:
            say(self.verdict, f"{check.text} {SEAL_ADVICE}\n{check.seal}", "info")
        else:
            say(self.verdict, check.text, "problem")
