"""The box in which the physician types the visit's conclusion."""

from dataclasses import replace

from PySide6.QtGui import QFocusEvent, QHideEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from clinician_app.widgets.basics import described
from clinician_app.workspace import Workspace
from core.errors import InputError


class ConclusionBox(QPlainTextEdit):
    """The text is saved when the box is left, always to the visit that it was typed for."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(placeholderText="Printed on page 1", tabChangesFocus=True)
        described(self, "Conclusion", "Saved with the visit when you leave this box")
        self._workspace = workspace
        self._visit_id = 0
        self._saved = ""
        self._refused: str | None = None
        workspace.filing_changed.connect(self._follow)
        self._follow()

    def commit(self) -> bool:
        """False, with the reason told, if the text cannot be saved. It then stays in the box."""
        text = self.toPlainText()
        if not self._visit_id or text == self._saved:
            return True
        workspace = self._workspace
        before = self._saved
        self._saved = text  # saving signals a change, which must not save again
        try:
            visit = replace(workspace.records.visits.get(self._visit_id), conclusion=text)
            if workspace.visit is not None and workspace.visit.id == visit.id:
                workspace.save_visit(visit)
            else:
                workspace.records.visits.update(visit)
        except InputError as error:
            self._saved = before
            self._refused = text
            workspace.refused.emit(f"The conclusion was not saved. {error}")
            return False
        return True

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._leave()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._leave()

    def _leave(self) -> None:
        # A refusal's message takes the focus, which must not bring another.
        if self.toPlainText() != self._refused:
            self.commit()

    def _follow(self) -> None:
        visit = self._workspace.visit
        visit_id = visit.id if visit else 0
        if visit_id == self._visit_id and self.toPlainText() != self._saved:
            return  # still being typed
        self._leave()
        self._visit_id = visit_id
        self._saved = visit.conclusion if visit else ""
        if self.toPlainText() != self._saved:
            self.setPlainText(self._saved)
            self.moveCursor(QTextCursor.MoveOperation.End)
        self.setEnabled(bool(visit_id))
