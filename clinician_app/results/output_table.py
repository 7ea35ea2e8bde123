"""A table of a few rows that is only read, such as one row for each site."""

from collections.abc import Sequence

from PySide6.QtCore import Qt

from clinician_app.widgets.table import Table

SMALL_ROW_PX = 24


class SmallTable(Table):
    """As high as its rows. The first column holds names, and the rest figures."""

    def __init__(self, name: str, headings: Sequence[str], widths_px: Sequence[int]) -> None:
        super().__init__(name, SMALL_ROW_PX)
        self.set_columns(dict(zip(headings, widths_px, strict=True)), range(1, len(headings)))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.set_texts(rows)
        header_px = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(SMALL_ROW_PX * len(rows) + header_px + 4)
