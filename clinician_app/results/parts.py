"""What the tabs of Results are built from."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QLayout, QScrollArea, QWidget

from clinician_app.figures.values import Value
from clinician_app.widgets.basics import holder, say, tooltip
from clinician_app.widgets.figure import Figure
from clinician_app.wording import sentence


class Figures(QWidget):
    """A grid of large numbers. `figures` holds them by name."""

    def __init__(self, across: int, size_px: int = 28) -> None:
        super().__init__()
        self.figures: dict[str, Figure] = {}
        self._across = across
        self._size_px = size_px
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(12)
        for index in range(across):
            self._grid.setColumnStretch(index, 1)

    def share_width(self, *shares: int) -> None:
        for index, share in enumerate(shares):
            self._grid.setColumnStretch(index, share)

    def show_values(self, values: Sequence[Value]) -> None:
        for index, value in enumerate(values):
            if value.name not in self.figures:
                self.figures[value.name] = Figure(value.name, value.unit, self._size_px)
                self._grid.addWidget(self.figures[value.name], *divmod(index, self._across))
            figure = self.figures[value.name]
            figure.show_value(value.text, "" if value.absent else value.detail, value.level)
            tip = sentence(value.reason if value.absent else value.detail)
            figure.setToolTip(tooltip(f"{value.name}. {tip}"))


def say_all(target: QLabel, sentences: Iterable[str]) -> None:
    say(target, " ".join(filter(None, sentences)))


def scrolling(layout: QLayout, name: str) -> QScrollArea:
    """Long reasons in a small window then scroll, and are never cut off."""
    area = QScrollArea(widgetResizable=True)
    page = holder(layout)
    page.setProperty("kind", "page")
    area.setWidget(page)
    page.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    area.setAccessibleName(name)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.verticalScrollBar().rangeChanged.connect(
        lambda _, hidden_px: area.setFocusPolicy(
            Qt.FocusPolicy.TabFocus if hidden_px else Qt.FocusPolicy.NoFocus
        )
    )
    return area
