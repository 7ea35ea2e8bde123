"""The visit's open queries, each with a button that confirms its entry."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from clinician_app.queries import Query
from clinician_app.widgets.basics import button, column, holder, label, row


class QueryList(QWidget):
    confirmed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.queries: list[Query] = []
        self._rows: list[QWidget] = []
        self._column = column(gap=4)
        self.setLayout(self._column)
        self.hide()

    def show_queries(self, queries: list[Query]) -> None:
        if queries == self.queries:
            return
        self.queries = queries
        for old in self._rows:
            old.hide()
            old.deleteLater()
        self._rows = [self._row(query) for query in queries]
        for new in self._rows:
            self._column.addWidget(new)
        self.setVisible(bool(queries))

    def _row(self, query: Query) -> QWidget:
        confirm = partial(self.confirmed.emit, query)
        answer = button("It is right", "Keep the entry, and stop asking", confirm)
        return holder(row((label(query.text, "warning", wrap=True), 1), answer))
