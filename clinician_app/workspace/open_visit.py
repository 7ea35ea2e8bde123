"""The patient, the visit, the open recording and its one analysis."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from clinician_app.figures.measurements import Measurement, load_visit
from clinician_app.queries import Query, open_queries
from clinician_app.tasks import Errands, Progress, Worker
from clinician_app.visits import last_visit, todays_visit, visits_of
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.settings import Settings
from core.records import Patient, RecordingEntry, Records, TrendPoint, Visit, VisitResult

SETTLE_MS = 250  # lets a run of nudges end before cardiac output is fitted again


@dataclass(frozen=True, eq=False)
class Outcome:
    """The open `analysis` among all its visit's `measurements`, their costly parts worked out."""

    analysis: Analysis
    visit_result: VisitResult
    trend: list[TrendPoint]
    measurements: tuple[Measurement, ...]
    queries: list[Query]


class OpenVisit(QObject):
    """Every change is in the records before any signal tells of it.

    `filing_changed`: the patient, the visit or the list of recordings. `analysis_changed`: there
    is a new `analysis`, or none, and `outcome` is None. `outcome_ready`: `outcome` has caught up.
    A visit whose id is 0 is today's and is saved with its first entry or recording.
    """

    filing_changed = Signal()
    analysis_changed = Signal()
    outcome_ready = Signal()
    preferences_changed = Signal()
    noted = Signal(str)  # for the status bar
    refused = Signal(str)  # for a dialog

    def __init__(self, records: Records, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.records = records
        self.patient: Patient | None = None
        self.visit: Visit | None = None
        self.entry: RecordingEntry | None = None
        self.analysis: Analysis | None = None
        self.outcome: Outcome | None = None
        self.worker = Worker(self)  # for work that the user waits on; the window shows it
        self.errands = Errands(self)  # for files being written, which outlast a change of patient
        self.finisher = Worker(self)
        self._unlocked_id: int | None = None
        self._analyses: dict[int, Analysis] = {}  # the visit's, by recording; some may be outdated
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self.finish)
        self.worker.failed.connect(self.refused)
        self.errands.failed.connect(self.refused)
        self.finisher.failed.connect(self.refused)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Show an InputError to the user in place of raising it."""
        try:
            yield
        except InputError as error:
            self.refused.emit(str(error))

    def errand(self, work: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        """As `Worker.start`, but after any earlier errand, and never in its place."""
        self.errands.add(work, done)

    def show_patient(self, patient: Patient | None, visit: Visit | None = None) -> None:
        """Turn to a patient, at today's visit unless one is given. No recording is open."""
        self.worker.cancel()
        self.patient = patient
        self.entry = None
        self._analyses = {}
        self.visit = None
        if patient is not None:
            self.visit = visit or todays_visit(self.records, patient)
        if self.visit is None or self.visit.id != self._unlocked_id:
            self._unlocked_id = None
        self._show(None)
        self.filing_changed.emit()

    def open_patient(self, patient: Patient) -> None:
        self.open_visit(last_visit(self.records, patient))

    def open_visit(self, visit: Visit) -> None:
        """Turn to a visit, and load its last measurement that counts."""
        self.show_patient(self.records.patients.get(visit.patient_id), visit)
        if entries := self.entries():
            self.open(max(reversed(entries), key=_merit))

    def reopen(self) -> None:
        """After something was removed: the visit, or else what is left of its patient."""
        if self.patient is None or self.visit is None:
            return
        try:
            patient = self.records.patients.get(self.patient.id)
        except InputError:
            self.show_patient(None)
            return
        if self.visit in visits_of(self.records, patient):
            self.open_visit(self.visit)
        else:
            self.open_patient(patient)

    def turn_to_today(self) -> None:
        """A new measurement belongs to today's visit, whichever visit was being looked at."""
        if self.patient is not None and self.visit is not None and self.visit.day != date.today():
            self.show_patient(self.patient)

    def save_patient(self, patient: Patient) -> None:
        self.patient = self.records.patients.update(patient)
        self._subject_changed()

    def save_visit(self, visit: Visit) -> Visit:
        visits = self.records.visits
        saved = visits.update(visit) if visit.id else visits.add(visit)
        self.visit = saved
        self._subject_changed()
        return saved

    def saved_visit(self) -> Visit:
        assert self.visit is not None
        return self.visit if self.visit.id else self.save_visit(self.visit)

    def entries(self) -> list[RecordingEntry]:
        """The visit's recordings."""
        if self.visit is None:
            return []
        return self.records.recordings.of_visit(self.visit.id, skip_damaged=True)

    def new_settings(self) -> Settings:
        """What the clinic's preferences and the visit's foot method give a new recording."""
        preferences = self.records.preferences
        settings = Settings(
            mains_hz=preferences.get("mains_hz"), spo2_curve=preferences.get("spo2_curve")
        )
        if self.visit is None or not self.visit.id:
            return settings
        return replace(
            settings, method=self.records.visits.method(self.visit.id) or settings.method
        )

    def open(self, entry: RecordingEntry, then: Callable[[], object] | None = None) -> None:
        """Load and analyse a stored recording, turning to its patient and visit."""

        def done(analysis: Analysis) -> None:
            self.adopt(entry, analysis)
            if then is not None:
                then()

        self.worker.start(lambda _: self.records.recordings.analyze(entry.id), done)

    def adopt(self, entry: RecordingEntry, analysis: Analysis) -> None:
        """Show a stored recording that is already analysed."""
        entry = self.records.recordings.get(entry.id)
        self.entry = entry
        self.patient = self.records.patients.get(entry.patient_id)
        self.visit = self.records.visits.get(entry.visit_id)
        subject = self.visit.subject(self.patient)
        if subject != analysis.subject:
            analysis = analyze(analysis.recording, subject, analysis.settings, analysis.corrections)
        self._show(analysis)
        self.filing_changed.emit()

    def set_counts(
        self, entries: Iterable[RecordingEntry], counts: bool, *, keep_poor: bool = False
    ) -> None:
        """Take recordings into their visit's median, or leave them out."""
        with self.records.together():
            for entry in entries:
                self.records.recordings.set_counts(entry.id, counts, keep_poor=keep_poor)
        self._entries_changed()

    def set_operator(self, entries: Iterable[RecordingEntry], operator: str) -> None:
        with self.records.together():
            for entry in entries:
                self.records.recordings.set_operator(entry.id, operator)
        self._entries_changed()

    @property
    def visit_locked(self) -> bool:
        """An earlier visit is only looked at, until `unlock_visit`."""
        visit = self.visit
        return visit is not None and visit.day < date.today() and visit.id != self._unlocked_id

    def unlock_visit(self) -> None:
        self._unlocked_id = self.saved_visit().id
        self.filing_changed.emit()

    def finish(self) -> None:
        """Work out `outcome` now, unless that is done or under way."""
        analysis = self.analysis
        entry = self.entry
        records = self.records
        self._settle.stop()
        if analysis is None or entry is None or self.outcome is not None or self.finisher.busy:
            return

        known = self._analyses | {entry.id: analysis}

        def work(_: object) -> Outcome:
            measurements, result = load_visit(records, entry.visit_id, known)
            trend = records.trend(entry.patient_id)
            queries = open_queries(records, result.visit, result.heart_rate_bpm)
            return Outcome(analysis, result, trend, measurements, queries)

        self.finisher.start(work, self._finished)

    def close(self) -> None:
        self._settle.stop()
        self.worker.cancel()
        self.finisher.cancel()

    def _finished(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._analyses = {
            each.entry.id: each.analysis for each in outcome.measurements if each.entry is not None
        }
        self.outcome_ready.emit()

    def _entries_changed(self) -> None:
        if self.entry is not None:
            self.entry = self.records.recordings.get(self.entry.id)
        self._show(self.analysis)
        self.filing_changed.emit()

    def _subject_changed(self) -> None:
        old = self.analysis
        if old is not None and self.visit is not None and self.patient is not None:
            subject = self.visit.subject(self.patient)
            self._show(analyze(old.recording, subject, old.settings, old.corrections))
        self.filing_changed.emit()

    def _show(self, analysis: Analysis | None) -> None:
        self.finisher.cancel()
        self.analysis = analysis
        self.outcome = None
        self._settle.start()
        self.analysis_changed.emit()


def _merit(entry: RecordingEntry) -> tuple[bool, bool]:
    """Which of a visit's measurements to open: one that counts, and has a usable aortic PWV."""
    usable = entry.summary is None or entry.summary.segments["aortic"].quality in ("good", "fair")
    return entry.counts, usable
