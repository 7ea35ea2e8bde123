"""Puts a finished measurement into the records, in its journal's place."""

from dataclasses import dataclass

import numpy as np

from clinician_app.measure.journal import Journal
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.recording import OPTICAL_ROLES, Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.records import RecordingEntry, Records, VisitResult


@dataclass(frozen=True)
class Kept:
    """`whole` is False for what an interruption left. `remark` tells of the PPG's windows."""

    entry: RecordingEntry
    analysis: Analysis
    visit_result: VisitResult
    whole: bool
    remark: str

    @property
    def in_median(self) -> bool:
        measurements = self.visit_result.measurements
        return any(each.in_median for each in measurements if each.entry.id == self.entry.id)


@dataclass(frozen=True)
class Saver:
    """The visit that a stream is measured for."""

    records: Records
    journal: Journal
    visit_id: int
    subject: Subject
    settings: Settings

    def analysis_of(self, recording: Recording) -> Analysis:
        return analyze(recording, self.subject, self.settings)

    def save(
        self, recording: Recording, *, whole: bool, round_over: bool, windows_only: bool
    ) -> Kept:
        """Only on the journal's thread. `round_over` lets go of the journals of earlier sites."""
        recordings = self.records.recordings
        remark = ""
        if windows_only:
            recording, remark = self._cut_to_windows(recording)
        entry = self.journal.finish_now(self.visit_id, self.settings, recording)
        recordings.set_counts(entry.id, whole)
        if round_over:
            self.journal.release_now()
        analysis = self.analysis_of(recording)
        recordings.save_summary(entry.id, analysis)
        result = self.records.visit_result(self.visit_id)
        return Kept(recordings.get(entry.id), analysis, result, whole, remark)

    def _cut_to_windows(self, recording: Recording) -> tuple[Recording, str]:
        from core.ppg import with_windows_only

        ppg = self.analysis_of(recording).ppg
        if ppg is None:
            return recording, "No PPG windows were found, so the PPG is kept whole."
        try:
            cut = with_windows_only(recording, ppg.windows)
        except InputError as error:
            return recording, f"{error} The PPG is kept whole."
        saved = 1 - _optical_samples(cut) / _optical_samples(recording)
        return cut, f"Only the PPG's windows are kept, which saves {saved:.0%} of it."


def _optical_samples(recording: Recording) -> int:
    optical = (each for each in recording.channels if each.role in OPTICAL_ROLES)
    return sum(int(np.isfinite(each.samples).sum()) for each in optical)
