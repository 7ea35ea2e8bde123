"""What the screens share: the patient, the visit, the open recording and its one analysis."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from clinician_app.figures.measurements import Measurement, load_visit
from clinician_app.queries import Query, open_queries
from clinician_app.tasks import Progress, Worker
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.corrections import Correction, without_feet
from core.inputs.settings import Settings
from core.records import Patient, RecordingEntry, Records, TrendPoint, Visit, VisitResult

Corrections = tuple[Correction, ...]
UNAPPLIED_NOTES = {
    "fit": "The pulse does not rise between those points, so no line was fitted.",
    "add_beat": "There is a beat there already.",
}
SETTLE_MS = 250  # lets a run of nudges end before cardiac output is fitted again


@dataclass(frozen=True, eq=False)
class Outcome:
    """The open `analysis` among all its visit's `measurements`, their costly parts worked out."""

    analysis: Analysis
    visit_result: VisitResult
    trend: list[TrendPoint]
    measurements: tuple[Measurement, ...]
    queries: list[Query]


class Workspace(QObject):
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
        self.errands = Worker(self)  # for files being written, which outlast a change of patient
        self.finisher = Worker(self)
        self._waiting_errands: list[tuple[Callable[[Progress], Any], Callable[[Any], object]]] = []
        self._unlocked_id: int | None = None
        self._analyses: dict[int, Analysis] = {}  # the visit's, by recording; some may be outdated
        self._earlier: list[Corrections] = []
        self._later: list[Corrections] = []
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self.finish)
        self.worker.failed.connect(self.refused)
        self.errands.failed.connect(self.refused)
        self.errands.busy_changed.connect(self._next_errand)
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
        self._waiting_errands.append((work, done))
        self._next_errand()

    def show_patient(self, patient: Patient | None, visit: Visit | None = None) -> None:
        """Turn to a patient, at today's visit unless one is given. No recording is open."""
        self.worker.cancel()
        self.patient = patient
        self.entry = None
        self._analyses = {}
        self.visit = (visit or self.todays_visit(patient)) if patient else None
        self._show(None)
        self.filing_changed.emit()

    def open_patient(self, patient: Patient) -> None:
        """Turn to today's visit if there is one, and else to the last that was measured."""
        for visit in reversed(self.records.visits.of_patient(patient.id)):
            if visit.day >= date.today() or self.records.recordings.of_visit(visit.id):
                self.open_visit(visit)
                return
        self.show_patient(patient)

    def open_visit(self, visit: Visit) -> None:
        """Turn to a visit, and load its last measurement that counts."""
        self.show_patient(self.records.patients.get(visit.patient_id), visit)
        if entries := self.entries():
            counting = [entry for entry in entries if entry.counts]
            self.open((counting or entries)[-1])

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
        return self.records.recordings.of_visit(self.visit.id) if self.visit else []

    def new_settings(self) -> Settings:
        """What the clinic's preferences give a new recording."""
        preferences = self.records.preferences
        return Settings(
            mains_hz=preferences.get("mains_hz"), spo2_curve=preferences.get("spo2_curve")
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
        made = analysis.corrections
        self._earlier = _steps(made)
        self._later = []
        subject = self.visit.subject(self.patient)
        if subject != analysis.subject:
            analysis = analyze(analysis.recording, subject, analysis.settings, made)
        self._show(analysis)
        self.filing_changed.emit()

    def set_counts(self, entry: RecordingEntry, counts: bool) -> None:
        """Take a recording into its visit's consensus, or leave it out."""
        self.records.recordings.set_counts(entry.id, counts)
        if self.entry is not None:
            self.entry = self.records.recordings.get(self.entry.id)
        self._show(self.analysis)
        self.filing_changed.emit()

    @property
    def visit_locked(self) -> bool:
        """An earlier visit is only looked at, until `unlock_visit`."""
        visit = self.visit
        return visit is not None and visit.day < date.today() and visit.id != self._unlocked_id

    def unlock_visit(self) -> None:
        self._unlocked_id = self.saved_visit().id
        self.filing_changed.emit()

    def change_method(self, method: str) -> None:
        """Find the feet by another method."""
        if self.analysis is not None:
            self.change_settings(replace(self.analysis.settings, method=method))

    def change_settings(self, settings: Settings) -> None:
        """Analyse the open recording anew, keeping the corrections that still hold."""
        old = self.analysis
        entry = self.entry
        if old is None or entry is None:
            return

        def done(_: Analysis) -> None:
            # Corrections or entries may have changed meanwhile; the marks found are kept.
            if (now := self.analysis) is not None and now.recording is old.recording:
                with self.guarded():
                    kept = now.corrections
                    if settings.method != now.settings.method:
                        kept = without_feet(kept)
                        self.records.corrections.save(entry.id, kept)
                        self._earlier = _steps(kept)
                        self._later = []
                    self.records.recordings.set_settings(entry.id, settings)
                    self._show(analyze(now.recording, now.subject, settings, kept))

        self.worker.start(lambda _: analyze(old.recording, old.subject, settings), done)

    def correct(self, *corrections: Correction) -> bool:
        """Apply these as one step of undo; False, with the reason told, if they cannot be."""
        if self.analysis is None:
            return False
        when = datetime.now().astimezone().isoformat(timespec="microseconds")
        signed = (replace(each, who=self.records.operator, when=when) for each in corrections)
        return self.set_corrections((*self.analysis.corrections, *signed))

    def set_corrections(self, corrections: Corrections) -> bool:
        if made := self._step(corrections, self._earlier):
            self._later.clear()
            self.analysis_changed.emit()
        return made

    @property
    def can_undo(self) -> bool:
        return self.analysis is not None and bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return self.analysis is not None and bool(self._later)

    def undo(self) -> None:
        self._travel(self._earlier, self._later)

    def redo(self) -> None:
        self._travel(self._later, self._earlier)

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

    def _next_errand(self) -> None:
        if self._waiting_errands and not self.errands.busy:
            self.errands.start(*self._waiting_errands.pop(0))

    def _finished(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._analyses = {
            each.entry.id: each.analysis for each in outcome.measurements if each.entry is not None
        }
        self.outcome_ready.emit()

    def todays_visit(self, patient: Patient) -> Visit:
        visits = self.records.visits.of_patient(patient.id)
        if not visits:
            return Visit(patient_id=patient.id)
        last = visits[-1]
        if last.day == date.today():
            return last
        # The same tape lengths at each visit keep tape error out of the trend.
        return Visit(patient_id=patient.id, height_cm=last.height_cm, distances=last.distances)

    def _travel(self, source: list[Corrections], trail: list[Corrections]) -> None:
        if source and self._step(source[-1], trail):
            source.pop()
            self.analysis_changed.emit()

    def _step(self, corrections: Corrections, trail: list[Corrections]) -> bool:
        old = self.analysis
        if old is None or self.entry is None or corrections == old.corrections:
            return False
        new = analyze(old.recording, old.subject, old.settings, corrections)
        failed = [each for each in new.unapplied if each not in old.unapplied]
        if failed and trail is self._earlier:
            self.noted.emit(UNAPPLIED_NOTES.get(failed[0].kind, "There is no pulse there to mark."))
            return False
        try:
            self.records.corrections.save(self.entry.id, corrections)
        except InputError as error:
            self.refused.emit(f"The correction was not made. {error}")
            return False
        trail.append(old.corrections)
        self._replace(new)
        return True

    def _subject_changed(self) -> None:
        if (old := self.analysis) is not None and self.visit and self.patient:
            subject = self.visit.subject(self.patient)
            self._show(analyze(old.recording, subject, old.settings, old.corrections))
        self.filing_changed.emit()

    def _replace(self, analysis: Analysis | None) -> None:
        self.finisher.cancel()
        self.analysis = analysis
        self.outcome = None
        self._settle.start()

    def _show(self, analysis: Analysis | None) -> None:
        self._replace(analysis)
        self.analysis_changed.emit()


def _steps(made: Corrections) -> list[Corrections]:
    """What undo goes back through. Corrections that were made as one step share their time."""
    return [
        made[:count]
        for count, each in enumerate(made)
        if not (count and each.when and each.when == made[count - 1].when)
    ]
