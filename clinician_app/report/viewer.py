"""The preview with its controls for turning and zooming."""

from PySide6.QtWidgets import QWidget

from clinician_app.report.pages import Printable
from clinician_app.report.preview import Preview
from clinician_app.widgets.basics import STRETCH, button, choice, column, label, row, say


class Viewer(QWidget):
    """`extras` stand in its bar, and `notice` is a line between the bar and the pages."""

    def __init__(self, *extras: QWidget) -> None:
        super().__init__()
        self.preview = Preview()
        self.notice = label("", "warning", wrap=True)
        self.previous = button("Previous", "The page before", lambda: self.preview.turn(-1))
        self.next = button("Next", "The page after", lambda: self.preview.turn(1))
        self.position = label("", "muted")
        self.zoom = choice("Zoom", (("Page width", False), ("Whole page", True)))
        self.zoom.activated.connect(lambda: self.preview.show_whole_pages(self.zoom.currentData()))
        self.preview.turned.connect(self._show_position)
        bar = row(self.previous, self.next, self.position, STRETCH, *extras, self.zoom)
        self.setLayout(column(bar, self.notice, (self.preview, 1), gap=8))

    def show_pages(self, pages: Printable | None, notice: str, *, from_top: bool = True) -> None:
        say(self.notice, notice)
        self.preview.show_pages(pages, from_top=from_top)

    def _show_position(self) -> None:
        count = self.preview.page_count
        self.position.setText(f"Page {self.preview.page + 1} of {count}" if count else "")
