"""Changing how the open recording is marked, with undo and redo."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from PySide6.QtCore import QObject

from clinician_app.workspace.history import Corrections, History, MethodChange, Past
from clinician_app.workspace.open_visit import OpenVisit
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.settings import Settings
from core.records import RecordingEntry, Records

UNAPPLIED_NOTES = {
    "fit": "The pulse does not rise between those points, so no line was fitted.",
    "add_beat": "There is a beat there already.",
}


class Workspace(OpenVisit):
    """The open visit, with the corrections and settings of its open recording."""

    def __init__(self, records: Records, parent: QObject | None = None) -> None:
        super().__init__(records, parent)
        self._history = History()

    def adopt(self, entry: RecordingEntry, analysis: Analysis) -> None:
        same_visit = self.entry is not None and self.entry.visit_id == entry.visit_id
        self._history.restart(analysis.corrections, same_visit=same_visit)
        super().adopt(entry, analysis)

    def change_method(self, method: str) -> None:
        """Find the feet of the whole visit by another method, as one step of undo."""

        def store(entry: RecordingEntry) -> None:
            step = self.records.set_method(entry.visit_id, method)
            self._history.push(MethodChange(step, entry.settings.method))

        if self.analysis is not None:
            self._reanalyze(replace(self.analysis.settings, method=method), store)

    def change_settings(self, settings: Settings) -> None:
        """Analyse the open recording anew. The method has `change_method`."""
        if self.analysis is not None and settings.method != self.analysis.settings.method:
            self.change_method(settings.method)
            return
        self._reanalyze(
            settings, lambda entry: self.records.recordings.set_settings(entry.id, settings)
        )

    def correct(self, *corrections: Correction) -> bool:
        """Apply these as one step of undo; False, with the reason told, if they cannot be."""
        if self.analysis is None:
            return False
        when = datetime.now().astimezone().isoformat(timespec="microseconds")
        signed = (replace(each, who=self.records.operator, when=when) for each in corrections)
        return self.set_corrections((*self.analysis.corrections, *signed))

    def set_corrections(self, corrections: Corrections) -> bool:
        old = self.analysis
        if old is None or corrections == old.corrections:
            return False
        new = analyze(old.recording, old.subject, old.settings, corrections)
        if failed := [each for each in new.unapplied if each not in old.unapplied]:
            self.noted.emit(UNAPPLIED_NOTES.get(failed[0].kind, "There is no pulse there to mark."))
            return False
        if not self._save_corrections(corrections):
            return False
        self._history.push(old.corrections)
        self._show(new)
        return True

    @property
    def can_undo(self) -> bool:
        return self.analysis is not None and bool(self._history.earlier)

    @property
    def can_redo(self) -> bool:
        return self.analysis is not None and bool(self._history.later)

    def undo(self) -> None:
        self._travel(self._history.earlier, self._history.later)

    def redo(self) -> None:
        self._travel(self._history.later, self._history.earlier)

    def _travel(self, source: list[Past], trail: list[Past]) -> None:
        old = self.analysis
        if old is None or not source:
            return
        past = source[-1]
        if isinstance(past, MethodChange):
            settings = replace(old.settings, method=past.method)
            self._reanalyze(settings, lambda entry: self._undo_method(entry, source, trail))
        elif self._save_corrections(past):
            source.pop()
            trail.append(old.corrections)
            self._show(analyze(old.recording, old.subject, old.settings, past))

    def _undo_method(self, entry: RecordingEntry, source: list[Past], trail: list[Past]) -> None:
        change = source[-1] if source else None
        if not isinstance(change, MethodChange):  # a correction came in between
            return
        try:
            step = self.records.undo(change.step)
        except InputError:
            # What lies beyond it was made under the other method, and must not come back.
            self._history.restart(self.records.corrections.active(entry.id), same_visit=False)
            raise
        source.pop()
        trail.append(MethodChange(step, entry.settings.method))

    def _reanalyze(self, settings: Settings, store: Callable[[RecordingEntry], object]) -> None:
        """Find the marks first, so that `store` changes the records and the screen together."""
        old = self.analysis
        if old is None:
            return

        def done(_: Analysis) -> None:
            now = self.analysis
            if now is None or self.entry is None or now.recording is not old.recording:
                return
            with self.guarded():
                store(self.entry)
            self.entry = self.records.recordings.get(self.entry.id)
            corrections = self.records.corrections.active(self.entry.id)
            self._show(analyze(now.recording, now.subject, self.entry.settings, corrections))
            self.filing_changed.emit()

        self.worker.start(lambda _: analyze(old.recording, old.subject, settings), done)

    def _save_corrections(self, corrections: Corrections) -> bool:
        assert self.entry is not None
        try:
            self.records.corrections.save(self.entry.id, corrections)
        except InputError as error:
            self.refused.emit(f"The correction was not made. {error}")
            return False
        return True
