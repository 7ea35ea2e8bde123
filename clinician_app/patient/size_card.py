"""Height, weight and cuff readings, with the mean that the results use."""

from dataclasses import replace
from itertools import chain

from PySide6.QtWidgets import QGridLayout

from clinician_app.figures.velocity import mean_cuff_text
from clinician_app.widgets.basics import STRETCH, card, label, row
from clinician_app.widgets.fields import NumberEntry, Problems, titled
from core.clinical import FieldError
from core.clinical.fields import check_field
from core.records import CuffReading, Visit
from core.records.model import HEART_RATE_LIMITS

CUFF_ROWS = 3
CUFF_FIELDS = {"sbp_mmhg": "Systolic", "dbp_mmhg": "Diastolic", "heart_rate_bpm": "Pulse"}


class SizeCard:
    def __init__(self) -> None:
        self.height = NumberEntry("height_cm", "Height", "In centimetres")
        self.weight = NumberEntry("weight_kg", "Weight", "In kilograms")
        self.cuff = [_cuff_row(reading) for reading in range(CUFF_ROWS)]
        self.mean = label(kind="info", wrap=True)
        self.entries = [self.height, self.weight, *chain.from_iterable(self.cuff)]
        grid = QGridLayout()
        grid.setSpacing(6)
        for place, text in enumerate(("Systolic", "Diastolic", "Pulse")):
            grid.addWidget(label(text, "caption"), 0, place)
        for reading, entries in enumerate(self.cuff, 1):
            for place, entry in enumerate(entries):
                grid.addWidget(entry, reading, place)
        size = row(titled("Height, cm", self.height), titled("Weight, kg", self.weight), STRETCH)
        heading = label("Cuff pressure, mmHg", "heading")
        self.frame = card(size, heading, grid, self.mean, STRETCH, title="Body size")

    def fill(self, visit: Visit) -> None:
        self.height.set_value(visit.height_cm)
        self.weight.set_value(visit.weight_kg)
        for reading, entries in enumerate(self.cuff):
            taken = visit.cuff[reading] if reading < len(visit.cuff) else None
            for entry, field in zip(entries, CUFF_FIELDS, strict=True):
                entry.set_value(getattr(taken, field, None))

    def show_mean(self, visit: Visit) -> None:
        if len(visit.cuff) > 1:
            self.mean.setText(f"Mean of {len(visit.cuff)}: {mean_cuff_text(visit.cuff)}")
        else:
            self.mean.setText("Several are averaged.")

    def read_into(self, visit: Visit, problems: Problems, allow_halves: bool) -> Visit:
        """Half a cuff reading may wait for the rest, if `allow_halves`."""
        with problems.collected("height_cm"):
            visit = replace(visit, height_cm=self.height.value())
        with problems.collected("weight_kg"):
            visit = replace(visit, weight_kg=self.weight.value())
        readings = [self._reading(index, problems, allow_halves) for index in range(CUFF_ROWS)]
        unshown = visit.cuff[CUFF_ROWS:]  # a program may have stored more
        return replace(visit, cuff=(*filter(None, readings), *unshown))

    def _reading(self, index: int, problems: Problems, allow_halves: bool) -> CuffReading | None:
        values = {}
        for field, entry in zip(CUFF_FIELDS, self.cuff[index], strict=True):
            with problems.collected(entry.field):
                limits = HEART_RATE_LIMITS if field == "heart_rate_bpm" else None
                check_field(field, entry.value(), limits)
                values[field] = entry.value()
        if len(values) < len(CUFF_FIELDS) or not any(values.values()):
            return None
        if allow_halves and None in (values["sbp_mmhg"], values["dbp_mmhg"]):
            return None
        try:
            return CuffReading(**values)  # type: ignore[arg-type]
        except FieldError as error:
            message = f"Reading {index + 1}: {error}"
            problems.errors.append(FieldError(message, f"{error.field}{index}"))
            return None


def _cuff_row(reading: int) -> list[NumberEntry]:
    return [
        NumberEntry(f"{field}{reading}", f"{name}, reading {reading + 1}", width=64)
        for field, name in CUFF_FIELDS.items()
    ]
