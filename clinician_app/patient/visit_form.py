"""The visit's entries: body size, cuff readings and distances. Each is saved as it is left."""

from dataclasses import replace
from itertools import chain

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from clinician_app.patient.tape_diagram import TapeDiagram
from clinician_app.widgets.basics import STRETCH, card, choice, choose, column, label, row, say
from clinician_app.widgets.fields import NumberEntry, titled
from clinician_app.wording import SEGMENT_NAMES, number
from clinician_app.workspace import Workspace
from core.clinical import CONVENTIONS, TAPES, Distances, FieldError
from core.errors import InputError
from core.inputs.recording import SEGMENTS
from core.records import CuffReading, Visit

READINGS = 3
CUFF_FIELDS = {"sbp_mmhg": "Systolic", "dbp_mmhg": "Diastolic", "heart_rate_bpm": "Pulse"}


class VisitForm(QObject):
    """`size_card` and `distance_card` are laid out by the screen."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._saving = False
        self._workspace = workspace
        self._shown: Visit | None = None
        self.height_entry = NumberEntry("height_cm", "Height", "In centimetres")
        self.weight_entry = NumberEntry("weight_kg", "Weight", "In kilograms")
        self.cuff = [
            [
                NumberEntry(f"{field}{reading}", f"{name}, reading {reading + 1}", width=72)
                for field, name in CUFF_FIELDS.items()
            ]
            for reading in range(READINGS)
        ]
        self.convention = choice(
            "Aortic path",
            [(text, key) for key, text in CONVENTIONS.items()],
            "How the aortic path is found. The choice moves PWV by up to 30%, so keep to one.",
        )
        self.tapes = {
            field: NumberEntry(field, tape.label, f"{tape.label}, by tape, in centimetres")
            for field, tape in TAPES.items()
        }
        self._tape_labels = {field: label(tape.label) for field, tape in TAPES.items()}
        self._paths = label(kind="info", wrap=True)
        self.size_problem = label(kind="error", wrap=True)
        self.tape_problem = label(kind="error", wrap=True)
        self._diagram = TapeDiagram()
        self.size_card, self.distance_card = self._size_card(), self._distance_card()
        self._entries = [self.height_entry, self.weight_entry, *chain(*self.cuff)]
        self._entries += self.tapes.values()
        for entry in self._entries:
            entry.editingFinished.connect(lambda: self.save(allow_halves=True))
            entry.installEventFilter(self)
        self.convention.activated.connect(lambda: self.save(allow_halves=True))

    def _size_card(self) -> QWidget:
        grid = QGridLayout()
        grid.setSpacing(6)
        for place, text in enumerate(("Systolic", "Diastolic", "Pulse, bpm")):
            grid.addWidget(label(text, "caption"), 0, place)
        for reading, entries in enumerate(self.cuff, 1):
            for place, entry in enumerate(entries):
                grid.addWidget(entry, reading, place)
        grid.setColumnStretch(len(CUFF_FIELDS), 1)
        size = row(
            titled("Height, cm", self.height_entry),
            titled("Weight, kg", self.weight_entry),
            STRETCH,
        )
        heading = label("Cuff pressure, mmHg", "heading")
        hint = label("One reading is enough; several are averaged.", "caption", wrap=True)
        return card(size, heading, grid, hint, self.size_problem, STRETCH, title="Body size")

    def _distance_card(self) -> QWidget:
        grid = QGridLayout()
        grid.setVerticalSpacing(6)
        for place, (field, entry) in enumerate(self.tapes.items()):
            grid.addWidget(self._tape_labels[field], place, 0)
            grid.addWidget(entry, place, 1)
        hint = "Tape in centimetres, on the right side. Only the aortic path is essential."
        fields = column(
            label("Distances", "heading"),
            label(hint, "caption", wrap=True),
            titled("Aortic path", self.convention),
            grid,
            self.tape_problem,
            self._paths,
            STRETCH,
            gap=8,
        )
        return card(row((fields, 1), (self._diagram, 1)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(watched, NumberEntry):
            self._show_tapes(watched.field)
        return False

    def show_visit(self, visit: Visit) -> None:
        """What is being typed for the same visit is left alone."""
        if self._saving or visit == self._shown:
            return
        self._shown = visit
        self.height_entry.set_value(visit.height_cm)
        self.weight_entry.set_value(visit.weight_kg)
        for reading, entries in enumerate(self.cuff):
            for entry, field in zip(entries, CUFF_FIELDS, strict=True):
                taken = visit.cuff[reading] if reading < len(visit.cuff) else None
                entry.set_value(getattr(taken, field, None))
        choose(self.convention, visit.distances.convention)
        for field, entry in self.tapes.items():
            entry.set_value(getattr(visit.distances, field))
        self._show_tapes()
        self._show_problem(None)

    def save(self, *, allow_halves: bool = False) -> bool:
        """Store the entries, or show what is wrong. Half a cuff reading may wait for the rest."""
        if self._shown is None or self._shown != self._workspace.visit:
            return True
        self._show_tapes()
        try:
            self._saving = True
            if (typed := self._typed(self._shown, allow_halves)) != self._shown:
                self._shown = self._workspace.save_visit(typed)
        except InputError as error:
            self._show_problem(error)
            return False
        finally:
            self._saving = False
        self._show_problem(None)
        return True

    def _typed(self, visit: Visit, allow_halves: bool) -> Visit:
        readings = []
        for index, entries in enumerate(self.cuff):
            sbp, dbp, rate = (entry.value() for entry in entries)
            halves = sbp is None or dbp is None
            if (sbp, dbp, rate) == (None, None, None) or (halves and allow_halves):
                continue
            try:
                readings.append(CuffReading(sbp, dbp, rate))  # type: ignore[arg-type]
            except FieldError as error:
                raise FieldError(str(error), f"{error.field}{index}") from None
        height_cm = self.height_entry.value()
        in_use = self._in_use()
        lengths = {field: entry.value() for field, entry in self.tapes.items() if field in in_use}
        distances = Distances(
            convention=self.convention.currentData(),
            height_cm=height_cm,
            stated_cm=visit.distances.stated_cm,
            **lengths,
        )
        weight_kg = self.weight_entry.value()
        return replace(
            visit, height_cm=height_cm, weight_kg=weight_kg, cuff=(*readings,), distances=distances
        )

    def _in_use(self) -> list[str]:
        blank = Distances(convention=self.convention.currentData())
        return [field for segment in SEGMENTS for field in blank.fields_of(segment)]

    def _show_tapes(self, active: str = "") -> None:
        in_use = self._in_use()
        for field, entry in self.tapes.items():
            entry.setVisible(field in in_use)
            self._tape_labels[field].setVisible(field in in_use)
        self._diagram.show_tapes(in_use, active if active in in_use else in_use[0])

    def _show_problem(self, error: InputError | None) -> None:
        field = getattr(error, "field", None)
        for entry in self._entries:
            entry.mark(entry.field == field)
        where: QLabel = self.tape_problem if field in TAPES else self.size_problem
        for problem in (self.size_problem, self.tape_problem):
            say(problem, f"{error} Not saved yet." if error and problem is where else None)
        paths_cm = self._shown.distances.paths_cm if self._shown else {}
        lines = (
            f"{name} path: {number(paths_cm.get(segment), 1, 'cm')}"
            for segment, name in SEGMENT_NAMES.items()
        )
        self._paths.setText("\n".join(lines))
