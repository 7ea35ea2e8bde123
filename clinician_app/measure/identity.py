"""Asks who is on the couch, since hands-free capture saves without another glance at the screen."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QWidget

from clinician_app.naming import named
from clinician_app.widgets.basics import button, label, row
from clinician_app.workspace import Workspace


class IdentityCheck(QWidget):
    """An answer holds for one visit, and only while the name, birth date and number stay."""

    confirmed = Signal()
    denied = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._confirmed_for: object = None
        self.question = label(kind="warning", wrap=True)
        self.question.setStyleSheet("font-size: 17px; font-weight: 600")
        self.no = button("Someone else", "Go back and choose the patient", self.denied.emit)
        self.yes = button("Yes, start  (Enter)", "Start hands-free", self._confirm, "primary")
        self.setLayout(row((self.question, 1), self.no, self.yes))
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            QShortcut(key, self, self._confirm, autoRepeat=False)
        self.hide()

    @property
    def settled(self) -> bool:
        patient = self._workspace.patient
        return patient is None or patient.demo or self._confirmed_for == self._subject()

    def ask(self, *, needed: bool) -> None:
        """Show the question if an answer is needed and there is none yet."""
        patient = self._workspace.patient
        if patient is not None:
            self.question.setText(f"Are you measuring {named(patient)}?")
        self.setVisible(needed and not self.settled)

    def _subject(self) -> object:
        patient = self._workspace.patient
        visit = self._workspace.visit
        assert patient is not None and visit is not None
        return visit.id, named(patient)

    def _confirm(self) -> None:
        self._confirmed_for = self._subject()
        self.hide()
        self.confirmed.emit()
