"""The audit trail."""

from PySide6.QtWidgets import QWidget

from clinician_app.naming import named
from clinician_app.widgets import messages
from clinician_app.widgets.basics import choice, label, row
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.records import AuditEntry

MOST_AUDIT_LINES = 5000


class AuditDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Audit trail")
        self._records = workspace.records
        self._entries: list[AuditEntry] = []
        whose: list[tuple[str, int | None]] = [("Everything", None)]
        if workspace.patient is not None:
            whose.insert(0, (named(workspace.patient), workspace.patient.id))
        self.whose = choice("Whose changes", whose)
        self.whose.setMaximumWidth(480)
        self.table = Table("Changes", row_px=26)
        self.table.set_columns(
            {"When": 160, "Who": 110, "Patient": 200, "What": 380, "Details": 200}
        )
        self.table.setMinimumHeight(300)
        self.line = label(wrap=True)
        self.line.setMinimumHeight(54)
        note = f"Newest first, up to {MOST_AUDIT_LINES:,}. 'upstroke records audit' lists them all."
        self.lay_out(
            row(self.whose, (label(note, "caption"), 1)),
            (self.table, 1),
            self.line,
            buttons=(self.cancel_button("Close"),),
            width=1180,
        )
        self.whose.activated.connect(self._show)
        self.table.selectionModel().selectionChanged.connect(self._show_line)
        self._show()

    def _show(self) -> None:
        self._entries = self._records.audit.entries(self.whose.currentData(), MOST_AUDIT_LINES)
        self.table.set_texts([_cells(entry) for entry in self._entries])
        self.table.selectRow(0)
        self._show_line()

    def _show_line(self) -> None:
        """The chosen line in full, since the table cuts it short."""
        index = self.table.chosen
        cells = () if index is None else _cells(self._entries[index])
        self.line.setText(" · ".join(filter(None, cells)))


def _cells(entry: AuditEntry) -> tuple[str, ...]:
    return f"{entry.at:%Y-%m-%d %H:%M:%S}", entry.who, entry.patient, entry.described, entry.detail
