"""A new password, typed twice."""

from PySide6.QtWidgets import QWidget

from clinician_app.widgets.basics import row
from clinician_app.widgets.fields import PasswordEntry, titled
from core.errors import InputError


class NewPassword(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.first = PasswordEntry("password", "New password")
        self.again = PasswordEntry("again", "The same again")
        self.setLayout(
            row(titled("New password", self.first), titled("The same again", self.again))
        )

    def value(self) -> str:
        if self.first.text() != self.again.text():
            raise InputError("The two passwords differ. Type them again.")
        return self.first.text()
