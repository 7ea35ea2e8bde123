"""The visit's entries. Each is saved as it is left; wrong ones are refused, odd ones queried."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget

from clinician_app.patient.details_card import DetailsCard
from clinician_app.patient.distance_card import DistanceCard
from clinician_app.patient.query_list import QueryList
from clinician_app.patient.size_card import SizeCard
from clinician_app.queries import Query, open_queries
from clinician_app.widgets.basics import column, label, restyle, row, say
from clinician_app.widgets.fields import Problems
from clinician_app.workspace import Workspace
from core.clinical import Distances
from core.records import Visit

QUERIED_ENTRIES = {"cuff": ("sbp_mmhg", "dbp_mmhg"), "cuff_pulse": ("heart_rate_bpm",)}


class VisitForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._saving = False
        self._locked = False
        self._shown: Visit | None = None
        self._as_measured: Visit | None = None  # before this sitting's edits, if it has recordings
        self._ecg_bpm: float | None = None
        self.body = SizeCard()
        self.distances = DistanceCard()
        self.details = DetailsCard()
        self.problem = label(kind="problem", wrap=True)
        self.queries = QueryList()
        self.body.frame.setFixedWidth(232)
        self.details.frame.setFixedWidth(272)
        cards = row(self.body.frame, (self.distances.frame, 1), self.details.frame)
        self.setLayout(column(cards, self.problem, self.queries, gap=6))
        self._entries = [
            *self.body.entries,
            *self.distances.tapes.values(),
            *self.details.texts.values(),
        ]
        for entry in self._entries:
            entry.editingFinished.connect(self._save_so_far)
        for box in (self.distances.convention, *self.details.choices.values()):
            box.activated.connect(self._save_so_far)
        for watched in (self.body.height, *self.distances.tapes.values(), self.details.notes):
            watched.installEventFilter(self)
        self.queries.confirmed.connect(self.confirm)
        workspace.outcome_ready.connect(self._take_heart_rate)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.details.notes:
            if event.type() == QEvent.Type.FocusOut:
                self._save_so_far()
        elif event.type() == QEvent.Type.FocusIn:
            self.distances.show_tapes(getattr(watched, "field", ""))
        return False

    def show_visit(self, visit: Visit | None) -> None:
        """What is being typed for the same visit is left alone."""
        if self._saving:
            return
        self._locked = self._workspace.visit_locked  # as shown, since midnight may pass meanwhile
        self.setEnabled(not self._locked)
        shown = self._shown
        self._shown = visit
        if visit is None:
            return
        if shown is None or shown.id != visit.id:
            self._ecg_bpm = None
        if visit != shown or self._as_measured is None:
            self._as_measured = visit if self._workspace.entries() else None
        if visit != shown:
            for part in (self.body, self.distances, self.details):
                part.fill(visit)
            self._show_state(visit, Problems())

    def save(self, *, allow_halves: bool = False) -> bool:
        """Store the entries, or show all that is wrong with them."""
        shown = self._shown
        if shown is None or shown != self._workspace.visit or self._locked:
            return True
        problems = Problems()
        typed = self._typed(shown, problems, allow_halves)
        if not problems.errors and typed != shown:
            with problems.collected():
                shown = self._store(typed)
        self._show_state(shown, problems)
        return not problems.errors

    def unanswered(self) -> list[Query]:
        """The queries to put before the operator goes on. The cuff's pulse can wait."""
        if self._shown is None or self._locked:
            return []
        return [query for query in self.queries.queries if query.field != "cuff_pulse"]

    def confirm(self, *queries: Query) -> None:
        if self.save(allow_halves=True) and self._shown is not None:
            keys = (*self._shown.confirmed, *(query.key for query in queries))
            self._show_state(self._store(replace(self._shown, confirmed=keys)), Problems())

    def _save_so_far(self) -> None:
        self.distances.show_tapes()
        self.save(allow_halves=True)

    def _store(self, visit: Visit) -> Visit:
        self._saving = True
        try:
            self._shown = self._workspace.save_visit(visit)
        finally:
            self._saving = False
        return self._shown

    def _typed(self, visit: Visit, problems: Problems, allow_halves: bool) -> Visit:
        # Emptied first, so that a new height is not checked against the old tapes.
        untaped = Distances(stated_cm=visit.distances.stated_cm)
        visit = replace(visit, height_cm=None, distances=untaped)
        visit = self.body.read_into(visit, problems, allow_halves)
        visit = self.distances.read_into(visit, problems)
        return self.details.read_into(visit, problems)

    def _take_heart_rate(self) -> None:
        outcome = self._workspace.outcome
        if outcome is not None and self._shown is not None:
            self._ecg_bpm = outcome.visit_result.heart_rate_bpm
            self._show_queries(self._shown)

    def _show_state(self, visit: Visit, problems: Problems) -> None:
        problems.mark(self._entries)
        say(self.problem, f"{problems.text} Not saved yet." if problems.errors else "")
        self.body.show_mean(visit)
        self.distances.show_paths(visit)
        self._show_queries(visit)

    def _show_queries(self, visit: Visit) -> None:
        queries = open_queries(self._workspace.records, visit, self._ecg_bpm, self._as_measured)
        self.queries.show_queries(queries)
        fields = [
            field for query in queries for field in QUERIED_ENTRIES.get(query.field, [query.field])
        ]
        for entry in self._entries:
            restyle(entry, "queried", bool(entry.text()) and entry.field.startswith(tuple(fields)))
