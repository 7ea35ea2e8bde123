"""Another instrument's readings at one visit."""

from PySide6.QtWidgets import QWidget

from clinician_app.study.section import with_unit
from clinician_app.widgets import messages
from clinician_app.widgets.basics import STRETCH, button, choice, label, row, say
from clinician_app.widgets.fields import Entry, NumberEntry, titled
from clinician_app.widgets.table import Table
from core.errors import InputError
from core.records import Records
from core.study.data import COMPARED_QUANTITIES, quantity_named
from core.study.readings import enter_reading

QUANTITY_CHOICES = [
    (with_unit(each.label, each.result.unit), each.column) for each in COMPARED_QUANTITIES
]


class ReadingsDialog(messages.Dialog):
    """Each reading is saved as it is added. `devices` are those that the study has met."""

    def __init__(
        self, parent: QWidget, records: Records, visit_id: int, whose: str, devices: list[str]
    ) -> None:
        super().__init__(parent, "Another instrument's readings")
        self._records = records
        self._visit_id = visit_id
        self._devices = devices
        self.device = Entry("device", "Instrument")
        self.device.setText(devices[-1] if devices else "")
        self.quantity = choice("Result", QUANTITY_CHOICES)
        self.value = NumberEntry("value", "Reading")
        self.problem = label("", "error", wrap=True)
        self.table = Table("Readings at this visit")
        self.table.set_columns({"Instrument": 180, "Result": 240, "Reading": 80}, numeric=[2])
        self.table.setMinimumHeight(170)
        remove = button("Remove", "Remove the chosen reading", self._remove)
        self.lay_out(
            label(whose, wrap=True),
            row(
                (titled("Instrument", self.device), 1),
                titled("Result", self.quantity),
                titled("Reading", self.value),
            ),
            self.problem,
            self.table,
            row(remove, STRETCH),
            buttons=(
                button("Done", "Add the typed reading, if any, and close", self._close),
                button("Add", "Save this reading (Enter)", self._add, "primary"),
            ),
            width=560,
        )
        self._refresh("")
        (self.value if devices else self.device).setFocus()

    def _add(self) -> bool:
        typed = self.device.text().strip()
        device = next(
            (each for each in self._devices if each.casefold() == typed.casefold()), typed
        )
        try:
            value = self.value.value()
            if not device or value is None:
                raise InputError("Give the instrument's name and its reading.")
            quantity = quantity_named(self.quantity.currentData())
            enter_reading(self._records, self._visit_id, device, quantity, value)
        except InputError as error:
            self._refresh(str(error))
            return False
        self._devices.append(device)
        self.value.clear()
        self.value.setFocus()
        self._refresh("")
        return True

    def _close(self) -> None:
        if not self.value.text().strip() or self._add():
            self.accept()

    def _remove(self) -> None:
        if self.table.chosen is None:
            return
        try:
            self._records.studies.remove_reading(self._readings[self.table.chosen].id)
        except InputError as error:
            self._refresh(str(error))
            return
        self._refresh("")

    def _refresh(self, problem: str) -> None:
        say(self.problem, problem)
        self._readings = self._records.studies.readings(self._visit_id)
        names = {column: text for text, column in QUANTITY_CHOICES}
        self.table.set_texts(
            [
                (each.device, names.get(each.quantity, each.quantity), f"{each.value:g}")
                for each in self._readings
            ]
        )
