"""One topic's findings on the screen, worked out when it is first looked at."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from clinician_app.charts.view import ChartView
from clinician_app.study.charts import study_chart
from clinician_app.study.section import Section
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import STRETCH, Item, card, column, holder, label, row
from clinician_app.widgets.busy import BusyBar

STUDY_CHART_PX = 250


class FindingsTab(QWidget):
    """`extra` stands above the findings."""

    def __init__(self, name: str, extra: QWidget | None = None) -> None:
        super().__init__()
        self.sections: Sequence[Section] | None = None
        self.worker = Worker(self)
        self._find: Callable[[], Sequence[Section]] | None = None
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setAccessibleName(name)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        above: list[Item] = [] if extra is None else [extra]
        layout = column(BusyBar(self.worker), *above, (self._scroll, 1))
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)
        self.worker.cancelled.connect(lambda: self._say("Stopped. Choose this tab again to go on."))
        self.worker.failed.connect(self._say)

    def show_findings(self, find: Callable[[], Sequence[Section]] | None) -> None:
        """The old findings go at once: they may be another study's."""
        self.worker.cancel()
        self._find = find
        self.sections = None
        self._say("")
        if self.isVisible():
            self._start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._start()

    def _start(self) -> None:
        find = self._find
        if find is not None and self.sections is None and not self.worker.busy:
            self._say("Working out the statistics…")
            self.worker.start(lambda _: find(), self._show)

    def _show(self, sections: Sequence[Section]) -> None:
        self.sections = sections
        self._scroll.setWidget(holder(column(*map(_card, sections), STRETCH)))

    def _say(self, text: str) -> None:
        message = label(text, "muted", wrap=True)
        message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._scroll.setWidget(message)


def _card(section: Section) -> QFrame:
    kind = "caption" if section.rows else "muted"
    notes = label(" ".join(note for note in section.notes if note), kind, wrap=True)
    words = column(row(_grid(section), STRETCH), notes, STRETCH) if section.rows else column(notes)
    parts: list[Item] = [(words, 6)]
    chart = study_chart(section.picture)
    if chart is not None:
        view = ChartView(section.title)
        view.show_chart(chart)
        view.setFixedHeight(STUDY_CHART_PX)
        parts.append((view, 5))
    return card(row(*parts, gap=24), title=section.title)


def _grid(section: Section) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(20)
    grid.setVerticalSpacing(5)
    for line, cells in enumerate([section.headers, *section.rows]):
        for place, text in enumerate(cells):
            kind = "muted" if section.headers[place] == "95% CI" else ""
            cell = label(text, kind if line else "caption")
            side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
            grid.addWidget(cell, line, place, side)
    return grid
