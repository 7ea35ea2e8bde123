"""The tape distances, beside a body that shows where the tape goes."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout

from clinician_app.patient.tape_diagram import TapeDiagram
from clinician_app.widgets.basics import STRETCH, card, choice, choose, column, label, row
from clinician_app.widgets.fields import NumberEntry, Problems, titled
from clinician_app.wording import SEGMENT_NAMES, number
from core.clinical import CONVENTIONS, TAPES, Distances
from core.inputs.recording import SEGMENTS
from core.records import Visit


class DistanceCard:
    def __init__(self) -> None:
        self.convention = choice(
            "Aortic path",
            [(text, key) for key, text in CONVENTIONS.items()],
            "How the aortic path is found. The choice moves PWV by up to 30%, so keep to one.",
        )
        self.tapes = {
            field: NumberEntry(field, tape.label, f"{tape.label}, by tape, in centimetres", 72)
            for field, tape in TAPES.items()
        }
        self._labels = {field: label(tape.label) for field, tape in TAPES.items()}
        self._paths = label(kind="info", wrap=True)
        self._diagram = TapeDiagram()
        grid = QGridLayout()
        grid.setVerticalSpacing(6)
        for place, (field, entry) in enumerate(self.tapes.items()):
            grid.addWidget(self._labels[field], place, 0)
            grid.addWidget(entry, place, 1)
        fields = column(
            label("Distances, cm", "heading"),
            titled("Aortic path; arm and leg are optional", self.convention),
            grid,
            self._paths,
            STRETCH,
            gap=8,
        )
        self.frame = card(row((fields, 1), (self._diagram, 1)))

    def fill(self, visit: Visit) -> None:
        choose(self.convention, visit.distances.convention)
        for field, entry in self.tapes.items():
            entry.set_value(getattr(visit.distances, field))
        self.show_tapes()

    def show_paths(self, visit: Visit) -> None:
        self._diagram.show_side(visit.side)
        distances = visit.distances
        lines = []
        for segment, name in SEGMENT_NAMES.items():
            line = f"{name} path: {number(distances.paths_cm.get(segment), 1, 'cm')}"
            stated_cm = distances.stated_cm.get(segment)
            if stated_cm is not None and distances.taped(segment):
                line += f", by this tape; the file had {number(stated_cm, 1, 'cm')}"
            elif stated_cm is not None:
                line += ", from the file; a tape replaces it"
            lines.append(line)
        self._paths.setText("\n".join(lines))

    def show_tapes(self, active: str = "") -> None:
        """Show the entries that the convention needs, and the `active` one's tape in bold."""
        in_use = self._in_use()
        for field, entry in self.tapes.items():
            entry.setVisible(field in in_use)
            self._labels[field].setVisible(field in in_use)
        self._diagram.show_tapes(in_use, active if active in in_use else in_use[0])

    def read_into(self, visit: Visit, problems: Problems) -> Visit:
        """Each tape is checked against the height that `visit` has."""
        lengths: dict[str, Any] = {}
        for field in dict.fromkeys(self._in_use()):
            if field in self.tapes:
                with problems.collected(field):
                    length: dict[str, Any] = {field: self.tapes[field].value()}
                    Distances(height_cm=visit.height_cm, **length)
                    lengths |= length
        with problems.collected():
            convention = self.convention.currentData()
            distances = replace(visit.distances, convention=convention, **lengths)
            return replace(visit, distances=distances)
        return visit

    def _in_use(self) -> list[str]:
        blank = Distances(convention=self.convention.currentData())
        return [field for segment in SEGMENTS for field in blank.fields_of(segment)]
