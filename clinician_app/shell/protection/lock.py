"""Locks the window when nobody uses it. A recording goes on beneath the cover."""

import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QCursor, QWindow
from PySide6.QtWidgets import QApplication, QDialog, QFrame, QMainWindow, QToolTip, QWidget
from shiboken6 import isValid

from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.shell.protection.sign_in import SignInForm
from clinician_app.widgets import messages
from clinician_app.widgets.basics import STRETCH, card, column, label, row, say
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import Records, User

IDLE_PREFERENCE = "idle_lock_min"
IDLE_CHOICES_MIN = (2, 5, 10, 15, 30, 60)
USUAL_IDLE_MIN = 10
IDLE_CHECK_MS = 2000
SYSTEM_DIALOGS = ("QFileDialog", "QAbstractPrintDialog")  # which cannot be hidden and resumed
INPUT_EVENTS = frozenset(
    (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel, QEvent.Type.TouchBegin)
)


def idle_limit_min(records: Records) -> int:
    return records.preferences.get(IDLE_PREFERENCE, USUAL_IDLE_MIN)


class Activity(QObject):
    """When a key or the mouse was last used. By the wall clock, so that sleep counts as idle."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.last_s = time.time()
        self._pointer = QCursor.pos()

    def watch(self, window: QWindow | None) -> None:
        """A window sees its input before any widget does, and none of the painting."""
        if window is not None:
            window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in INPUT_EVENTS:
            self.last_s = time.time()
        return False

    def idle_s(self) -> float:
        # The pointer may be busy in another program.
        if QCursor.pos() != self._pointer and QApplication.activeWindow() is not None:
            self.last_s = time.time()
        self._pointer = QCursor.pos()
        return time.time() - self.last_s


class Lock(QFrame):
    """A cover over the whole window. Hiding Measure instead would close its port."""

    changed = Signal()

    def __init__(self, window: QMainWindow, workspace: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._records = workspace.records
        self._locked_by: User | None = None
        self._focused: QWidget | None = None
        self.activity = Activity(self)
        self.form = SignInForm(self._records.sign_in)
        hint = label("Any measurement under way goes on.", "muted")
        panel = card(label("Upstroke is locked", "title"), hint, self.form, gap=12, margin=24)
        panel.setFixedWidth(460)
        self.setLayout(column(STRETCH, row(STRETCH, panel, STRETCH), STRETCH))
        self.setProperty("kind", "cover")
        self.hide()
        self.form.signed_in.connect(self._signed_in)
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self.activity.watch)
        self.activity.watch(application.focusWindow())
        timer = QTimer(self, interval=IDLE_CHECK_MS)
        timer.timeout.connect(self.lock_if_idle)
        timer.start()

    @property
    def locked(self) -> bool:
        return not self.isHidden()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self._window.rect())
        return False

    def lock_if_idle(self) -> None:
        if not self._records.protected:
            return
        if any(each.isVisible() for each in self._window.findChildren(Waiting)):
            return  # the records are being replaced, and may not answer
        if not self.locked and self.activity.idle_s() >= 60 * idle_limit_min(self._records):
            self.lock()

    def lock(self) -> None:
        if self.locked or not self._records.protected:
            return
        self._locked_by = self._records.user
        self._focused = self._window.focusWidget()
        self._put_away_other_windows()
        self._cover(True)
        self.form.start(self._locked_by.name if self._locked_by else "")

    def _cover(self, covered: bool) -> None:
        window = self._window
        window.setProperty(messages.LOCKED_PROPERTY, covered)
        self.setGeometry(window.rect())
        self.setVisible(covered)
        self.raise_()
        for part in (window.centralWidget(), window.menuBar(), window.statusBar()):
            if part is not None:
                part.setEnabled(not covered)
        self.changed.emit()

    def _put_away_other_windows(self) -> None:
        QToolTip.hideText()
        for other in QApplication.topLevelWidgets():
            if other is self._window or not other.isVisible():
                continue
            if other.windowType() in (Qt.WindowType.Popup, Qt.WindowType.ToolTip):
                other.close()
            elif isinstance(other, QDialog) and any(map(other.inherits, SYSTEM_DIALOGS)):
                other.reject()
            else:
                other.setProperty(messages.HELD_PROPERTY, True)
                other.hide()

    def _signed_in(self, result: object) -> None:
        if isinstance(result, InputError):
            say(self.form.problem, str(result))
            return
        self.activity.last_s = time.time()
        self._cover(False)
        focused = self._focused
        if focused is not None and isValid(focused) and focused.isVisible():
            focused.setFocus()
        # Parents come before their children, so each dialog returns above the one that opened it.
        others = QApplication.topLevelWidgets()
        for other in sorted(others, key=lambda each: len(messages.ancestors(each))):
            if other.property(messages.HELD_PROPERTY):
                other.setProperty(messages.HELD_PROPERTY, False)
                self._bring_back(other)

    def _bring_back(self, other: QWidget) -> None:
        """What one user began, such as a deletion, is not left for another to finish."""
        if self._records.user == self._locked_by or other.property(messages.UNSEEN_PROPERTY):
            other.setProperty(messages.UNSEEN_PROPERTY, False)
            other.show()
        elif isinstance(other, QDialog):
            other.reject()
        else:
            other.close()
