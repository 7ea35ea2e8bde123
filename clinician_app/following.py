"""A page that shows the workspace's outcome, and does no work while it is hidden."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QProgressBar, QStackedLayout, QWidget

from clinician_app.widgets.basics import STRETCH, button, column, described, holder, label, row
from clinician_app.workspace import Outcome, Workspace

NO_RECORDING_WORDS = (
    "No recording is open",
    "Make one on Measure, or open an earlier one on Patient.",
)
WORKING_WORDS = ("Working out the results…", "")
FAILED_WORDS = ("The results were not worked out", "The recording and its corrections are safe.")


class Following(QWidget):
    """A subclass gives `hold` its content and fills that in `show_outcome`.

    The content is in view only while it shows the outcome of the present analysis.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._shown: Outcome | None = None
        self._focused: QWidget | None = None
        self.title = label("", "title")
        self._hint = label("", "muted")
        self._bar = described(QProgressBar(textVisible=False, maximum=0), "Working")
        self._bar.setFixedWidth(220)
        self.retry = button("Try again", "Work out the results again", self.catch_up)
        for text in (self.title, self._hint):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        controls = row(STRETCH, self._bar, self.retry, STRETCH)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(holder(column(STRETCH, self.title, self._hint, controls, STRETCH)))
        workspace.analysis_changed.connect(self._analysis_changed)
        workspace.outcome_ready.connect(self.refresh)
        workspace.finisher.busy_changed.connect(self.refresh)
        workspace.worker.busy_changed.connect(self.refresh)

    @property
    def current(self) -> bool:
        """Whether the content is in view, in place of a word on why it is not."""
        return self._stack.currentIndex() == 1

    def hold(self, content: QWidget) -> None:
        self._stack.addWidget(content)

    def show_outcome(self, outcome: Outcome) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.catch_up()

    def catch_up(self) -> None:
        self.workspace.finish()
        self.refresh()

    def show_again(self) -> None:
        """For when something besides the outcome has changed."""
        self._shown = None
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        if (outcome := self.workspace.outcome) is None:
            self._wait()
            return
        if outcome is not self._shown:
            self._stack.setCurrentIndex(0)
            self.show_outcome(outcome)
            self._shown = outcome
        self._stack.setCurrentIndex(1)
        if self._focused is not None and self._focused.isVisible():
            self._focused.setFocus()
        self._focused = None

    def _analysis_changed(self) -> None:
        if self.isVisible():
            self.catch_up()

    def _wait(self) -> None:
        busy = self.workspace.finisher.busy or self.workspace.worker.busy
        empty = self.workspace.analysis is None and not busy
        if empty:
            title, hint = NO_RECORDING_WORDS
        elif busy:
            title, hint = WORKING_WORDS
        else:
            title, hint = FAILED_WORDS
        self.title.setText(title)
        self._hint.setText(hint)
        self._bar.setVisible(busy)
        self.retry.setVisible(not busy and not empty)
        focused = QApplication.focusWidget()
        if self.current and focused is not None and self.isAncestorOf(focused):
            self._focused = focused
        self._shown = None
        self._stack.setCurrentIndex(0)
