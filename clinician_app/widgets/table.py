"""A read-only table of plain text, which asks for a cell only when it is drawn."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from clinician_app.widgets.basics import tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TEXT, _ALIGNMENT, _TIP = (
    Qt.ItemDataRole.DisplayRole.value,
    Qt.ItemDataRole.TextAlignmentRole.value,
    Qt.ItemDataRole.ToolTipRole.value,
)
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headers: Sequence[str] = ()
        self.numeric: Sequence[int] = ()
        self.count = 0
        self.cells: Callable[[int], Sequence[str]] = lambda _: ()
        self.known: dict[int, Sequence[str]] = {}

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        if role == _TEXT and orientation == Qt.Orientation.Horizontal:
            return self.headers[section]
        return (_RIGHT if section in self.numeric else _LEFT) if role == _ALIGNMENT else None

    def data(self, index: Index, role: int = _TEXT) -> Any:
        if role == _ALIGNMENT:
            return _RIGHT if index.column() in self.numeric else _LEFT
        if role != _TEXT and role != _TIP:
            return None
        if (row := index.row()) not in self.known:
            self.known[row] = self.cells(row)
        text = self.known[row][index.column()]
        return text if role == _TEXT else tooltip(text) if text else None


class Table(QTableView):
    """Whole rows are selected. The last column takes the width that is left."""

    def __init__(self, name: str, row_px: int = 28) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(row_px)
        self.verticalHeader().setDefaultSectionSize(row_px)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)

    def set_columns(self, widths_px: dict[str, int], numeric: Sequence[int] = ()) -> None:
        model = self._model
        if tuple(widths_px) != model.headers:
            model.beginResetModel()
            model.headers, model.numeric, model.count = tuple(widths_px), numeric, 0
            model.endResetModel()
            for column, width_px in enumerate(widths_px.values()):
                self.setColumnWidth(column, width_px)

    def set_rows(self, count: int, cells: Callable[[int], Sequence[str]]) -> None:
        """With the same count as before, scrolling and selection stay, and only changes repaint."""
        model, shown = self._model, self._model.known
        model.cells, model.known = cells, {}
        if count != model.count:
            model.beginResetModel()
            model.count = count
            model.endResetModel()
            return
        last = self.rowAt(self.viewport().height())
        for row in range(max(self.rowAt(0), 0), count if last < 0 else last + 1):
            model.known[row] = cells(row)
            if model.known[row] != shown.get(row):
                top = self.rowViewportPosition(row)
                self.viewport().update(0, top, self.viewport().width(), self.rowHeight(row))

    def set_texts(self, rows: Sequence[Sequence[str]]) -> None:
        self.set_rows(len(rows), rows.__getitem__)

    @property
    def chosen(self) -> int | None:
        rows = self.selectionModel().selectedRows()
        return rows[0].row() if rows else None
