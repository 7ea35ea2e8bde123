"""Asks for the sampling rate of a file that states none."""

import math

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from clinician_app.widgets.basics import button, described, label, row
from core.errors import InputError
from core.formats.assembly import settle_rate
from core.formats.source import Source
from core.formats.table.cells import number


class RateField(QWidget):
    """Starts empty even when a rate is remembered: a wrong rate scales every velocity."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        tip = "Samples a second, from the recorder's settings"
        self.entry = described(QLineEdit(maxLength=12), "Sampling rate", tip)
        self.entry.setFixedWidth(110)
        self.entry.textChanged.connect(lambda _: self.changed.emit())
        self._last_text = ""
        self.use_last = button(
            "Use the last rate", "Use the rate of the last file like this one", self._use_last
        )
        self._why = label("", "muted", wrap=True)
        self.setLayout(
            row(label("Sampling rate"), self.entry, label("Hz"), self.use_last, (self._why, 1))
        )
        self.hide()

    def ask(self, source: Source, last_hz: float | None) -> None:
        self._last_text = f"{last_hz:.10g}" if last_hz else ""
        self.use_last.setText(f"{self._last_text} Hz, as last time")
        self.use_last.setVisible(bool(last_hz))
        self._why.setText(f"{source.why_no_rate} The recorder's settings show it.")
        self.setVisible(source.needs_rate)

    def rate_hz(self, source: Source) -> float | None:
        """None while the field is empty. Raises InputError for a rate that cannot be right."""
        text = self.entry.text().lower().strip().removesuffix("hz").strip()
        if not text:
            return None
        value = number(text)
        if value is None or math.isnan(value):
            raise InputError("The sampling rate must be a number, such as 1000.")
        return settle_rate(source, value)

    def _use_last(self) -> None:
        self.entry.setText(self._last_text)
