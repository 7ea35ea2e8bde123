"""Steps through a study's doubtful recordings in Review, from the main window's status bar."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from clinician_app.widgets.basics import button, label, row, tooltip
from clinician_app.wording import sentence
from clinician_app.workspace import Workspace
from core.study.recordings import StudyRecording


class DoubtBar(QWidget):
    finished = Signal()

    def __init__(self, workspace: Workspace, show_review: Callable[[], object]) -> None:
        super().__init__()
        self._workspace = workspace
        self._show_review = show_review
        self._recordings: Sequence[StudyRecording] = ()
        self._place = 0
        self.text = label("", "heading")
        self.previous = button("Previous", "The doubtful recording before", lambda: self._go(-1))
        self.next = button("Next doubtful", "The next doubtful recording (F8)", lambda: self._go(1))
        self.next.setShortcut("F8")
        self.back = button("Back to the study", "Stop, and see the study again", self._finish)
        self.setLayout(row(self.text, self.previous, self.next, self.back, gap=6))
        self.hide()

    def step_through(self, recordings: Sequence[StudyRecording]) -> None:
        self._recordings = recordings
        self._place = 0
        self.show()
        self._go(0)

    def _go(self, step: int) -> None:
        self._place += step
        recording = self._recordings[self._place]
        enrolment = recording.enrolment
        count = len(self._recordings)
        self.text.setText(f"{self._place + 1} of {count}: {enrolment.participant[:30]}")
        self.text.setToolTip(tooltip(f"{enrolment.visit}. {sentence(recording.doubt)}"))
        self.previous.setEnabled(self._place > 0)
        self.next.setEnabled(self._place < count - 1)
        workspace = self._workspace
        with workspace.guarded():
            entry = workspace.records.recordings.get(recording.recording_id or 0)
            workspace.open(entry, self._show_review)

    def _finish(self) -> None:
        self.hide()
        self.finished.emit()
