"""Entry fields that show a mistake where it was typed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from clinician_app.widgets.basics import column, described, label, restyle
from core.clinical import FieldError
from core.errors import InputError


class Entry(QLineEdit):
    """`field` is the name by which a `FieldError` points at this entry."""

    def __init__(self, field: str, name: str, tip: str = "", hint: str = "") -> None:
        super().__init__(placeholderText=hint)
        self.field = field
        described(self, name, tip)

    def mark(self, invalid: bool) -> None:
        restyle(self, "invalid", invalid)


class PasswordEntry(Entry):
    def __init__(self, field: str, name: str) -> None:
        super().__init__(field, name)
        self.setEchoMode(QLineEdit.EchoMode.Password)


class NumberEntry(Entry):
    """Empty means absent. A decimal comma is read as a point."""

    def __init__(self, field: str, name: str, tip: str = "", width: int = 84) -> None:
        super().__init__(field, name, tip)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(width)

    def value(self) -> float | None:
        text = self.text().strip().replace(",", ".")
        if text and not re.fullmatch(r"\d+\.?\d*|\.\d+", text):
            message = f"{self.accessibleName()}: '{self.text().strip()}' is not a number."
            raise FieldError(message, self.field)
        return float(text) if text else None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:.10g}")


class Problems:
    """Gathers every wrong entry of a form, so that all are shown at once."""

    def __init__(self) -> None:
        self.errors: list[FieldError] = []

    @contextmanager
    def collected(self, field: str = "") -> Iterator[None]:
        """Note an InputError in place of raising it, against `field` or else its own."""
        try:
            yield
        except InputError as error:
            self.errors.append(FieldError(str(error), field or getattr(error, "field", "")))

    @property
    def text(self) -> str:
        return "\n".join(dict.fromkeys(str(error) for error in self.errors))

    def mark(self, entries: Iterable[Entry]) -> None:
        wrong = {error.field for error in self.errors}
        for entry in entries:
            entry.mark(entry.field in wrong)


def titled(title: str, field: QWidget) -> QVBoxLayout:
    """A field with its name above it."""
    return column(label(title, "caption"), field, gap=3)
