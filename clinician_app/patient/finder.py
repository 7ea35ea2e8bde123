"""A search box over the list of patients."""

import re

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from clinician_app.naming import birth_and_number
from clinician_app.patient.dates import read_date
from clinician_app.widgets.basics import column, described, label, say
from clinician_app.widgets.table import Table
from core.errors import InputError
from core.records import Patient, Records

MOST_PATIENTS_LISTED = 200


class PatientFinder(QWidget):
    chosen = Signal(object)

    def __init__(self, records: Records) -> None:
        super().__init__()
        self._records = records
        self._found: list[Patient] = []
        self._current: Patient | None = None
        self.search = described(
            QLineEdit(placeholderText="Name, number or birth date", clearButtonEnabled=True),
            "Search patients",
            "Type any part; Enter takes the first match (Ctrl+F)",
        )
        self.table = Table("Patients", row_px=44, two_lines=True)
        self.table.set_columns({"Patient": 200})
        self.table.horizontalHeader().hide()
        self._note = label(kind="caption", wrap=True)
        self.setLayout(column(self.search, self._note, (self.table, 1), gap=6))
        self.search.textChanged.connect(lambda: self.refresh(self._current))
        self.table.selectionModel().selectionChanged.connect(self._selected)

    def refresh(self, current: Patient | None) -> None:
        """Search again and highlight `current`. The order stays while the same people are found."""
        turned = current is not None and (self._current is None or self._current.id != current.id)
        self._current = current
        if turned:  # by other means than this list, so the search may hide them
            self.search.clear()
        text = self.search.text()
        found = self._records.patients.search(_with_iso_date(text), MOST_PATIENTS_LISTED)
        places = {patient.id: place for place, patient in enumerate(self._found)}
        if not text and places.keys() == {patient.id for patient in found}:
            found.sort(key=lambda patient: places[patient.id])
        self._found = found
        self.table.set_texts([(f"{each.name}\n{birth_and_number(each)}",) for each in found])
        ids = [patient.id for patient in found]
        if current is not None and current.id in ids:
            self.table.selectRow(ids.index(current.id))
        else:
            self.table.clearSelection()
        empty = "No patient matches." if text else "No patients yet."
        more = (
            f"The latest {MOST_PATIENTS_LISTED}. Search to find others."
            if len(found) == MOST_PATIENTS_LISTED
            else ""
        )
        say(self._note, more if found else empty)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        into_list = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down)
        if into_list and self.search.hasFocus() and self._found:
            self.table.setFocus()
            self.table.selectRow(0)
        else:
            super().keyPressEvent(event)

    def _selected(self) -> None:
        if (index := self.table.chosen) is not None:
            patient = self._found[index]
            if self._current is None or patient.id != self._current.id:
                self._current = patient
                self.chosen.emit(patient)


def _with_iso_date(text: str) -> str:
    """The records are searched for birth dates year first."""

    def year_first(found: re.Match[str]) -> str:
        try:
            return str(read_date(found[0]))
        except InputError:
            return found[0]

    return re.sub(r"\b\d\d?[./-]\d\d?[./-]\d{4}\b", year_first, text)
