"""A read-only table of plain text, which asks for a cell only when it is drawn."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QHeaderView,
    QSizePolicy,
    QStyle,
    QTableView,
)

from clinician_app import theme
from clinician_app.widgets.basics import tooltip

Index = QModelIndex | QPersistentModelIndex
CELL_MARGIN_PX = 4
_ROOT = QModelIndex()
_TEXT = Qt.ItemDataRole.DisplayRole.value
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole.value
_TIP = Qt.ItemDataRole.ToolTipRole.value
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
        if role == _ALIGNMENT:
            return _RIGHT if section in self.numeric else _LEFT
        return None

    def data(self, index: Index, role: int = _TEXT) -> Any:
        if role == _TEXT:
            return self.text(index)
        if role == _TIP and self.text(index):
            return tooltip(self.text(index))
        return None

    def text(self, index: Index) -> str:
        row = index.row()
        if row not in self.known:
            self.known[row] = self.cells(row)
        return self.known[row][index.column()]


class _Cell(QAbstractItemDelegate):
    """Qt's own delegate asks Python seven questions about each cell that it paints."""

    def __init__(self, model: _Model, two_lines: bool) -> None:
        super().__init__(model)
        self._model = model
        self._two_lines = two_lines

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        look = theme.colors()
        box = option.rect.adjusted(CELL_MARGIN_PX, 0, -CELL_MARGIN_PX, 0)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(look.accent_soft))
        text = self._model.text(index)
        align = _RIGHT if index.column() in self._model.numeric else _LEFT
        if self._two_lines:
            text, _, caption = text.partition("\n")
            lower = box.adjusted(0, box.height() // 2, 0, -CELL_MARGIN_PX)
            _write(painter, lower, align, caption, theme.font(12), look.muted)
            box = box.adjusted(0, CELL_MARGIN_PX, 0, -lower.height())
        _write(painter, box, align, text, option.font, look.text)

    def sizeHint(self, option: Any, index: Index) -> QSize:
        size = option.fontMetrics.size(0, self._model.text(index))
        return QSize(size.width() + 2 * CELL_MARGIN_PX + 1, size.height())


def _write(painter: QPainter, box: QRect, align: int, text: str, font: QFont, ink: str) -> None:
    painter.setFont(font)
    painter.setPen(QColor(ink))
    fitting = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, align, fitting)


class Table(QTableView):
    """Whole rows are selected. The last column takes the width that is left.

    With `two_lines`, what follows a cell's line break is a caption under it.
    """

    def __init__(self, name: str, row_px: int = 28, *, two_lines: bool = False) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(_Cell(self._model, two_lines))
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

    def take_what_is_left(self, least_px: int) -> None:
        """Ask for no more height than this, so that a scrolling page need not scroll for it."""
        self.setMinimumHeight(least_px)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)

    def set_columns(self, widths_px: dict[str, int], numeric: Sequence[int] = ()) -> None:
        model = self._model
        if tuple(widths_px) != model.headers:
            model.beginResetModel()
            model.headers = tuple(widths_px)
            model.numeric = numeric
            model.count = 0
            model.endResetModel()
            for column, width_px in enumerate(widths_px.values()):
                self.setColumnWidth(column, width_px)

    def set_rows(self, count: int, cells: Callable[[int], Sequence[str]]) -> None:
        """With the same count as before, scrolling and selection stay, and only changes repaint."""
        model = self._model
        shown = self._model.known
        model.cells = cells
        model.known = {}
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

    def stretch_to(self, count: int) -> None:
        """Add or drop rows at the end, which unlike a new set of rows needs no new layout."""
        model = self._model
        before = self._model.count
        if count > before:
            model.beginInsertRows(_ROOT, before, count - 1)
            model.count = count
            model.endInsertRows()
        elif count < before:
            if self.currentIndex().row() >= count:
                self.selectionModel().clear()  # or Qt would choose the last row that is left
            model.beginRemoveRows(_ROOT, count, before - 1)
            model.count = count
            model.endRemoveRows()

    def set_texts(self, rows: Sequence[Sequence[str]]) -> None:
        self.set_rows(len(rows), rows.__getitem__)

    @property
    def chosen(self) -> int | None:
        rows = self.selectionModel().selectedRows()
        return rows[0].row() if rows else None

    @property
    def all_chosen(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())
