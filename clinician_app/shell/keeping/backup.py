"""Backing the records up, by hand and every day."""

from datetime import date, datetime, timedelta
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import STRETCH, button, described, label, restyle, row, say
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError

BACKUP_FILES = "Upstroke backups (*.sqlite3);;All files (*)"
BACKUP_CHECK_MS = 600_000
FIRST_BACKUP_CHECK_MS = 3000  # after the launch has settled
OVERDUE_BACKUP = timedelta(days=2)
DAILY_BACKUP_EXPLAINED = (
    "While Upstroke is open, it copies all the records to a folder once a day, and clears out its "
    "older copies. Choose a folder on another disk or on the network."
)


def back_up(window: QWidget, workspace: Workspace) -> None:
    name = f"upstroke-backup-{date.today()}.sqlite3"
    if path := messages.ask_save_path(window, "Back up the records", name, BACKUP_FILES):
        workspace.errand(
            lambda _: workspace.records.back_up(path, overwrite=True),
            lambda _: messages.tell(window, "Backed up", f"All the records are in {path}."),
        )


class BackupStatus(QPushButton):
    """Makes the daily backup when it is due, and keeps its age in view in the status bar."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._daily = workspace.records.daily_backup
        self.running = False
        self.trouble = ""
        described(self, "Daily backup", "Where the daily backup goes, and when it was last made")
        self.clicked.connect(self.open_dialog)
        workspace.preferences_changed.connect(self.refresh)
        workspace.errands.cancelled.connect(self._cancelled)
        timer = QTimer(self, interval=BACKUP_CHECK_MS)
        timer.timeout.connect(self.run_if_due)
        timer.start()
        QTimer.singleShot(FIRST_BACKUP_CHECK_MS, self, self.run_if_due)
        self.refresh()

    def open_dialog(self) -> None:
        DailyBackupDialog(self.window(), self._workspace, self).open()

    def run_if_due(self) -> None:
        if self._workspace.errands.busy:
            return
        self.refresh()
        if self._daily.due:
            self.run()

    def run(self) -> None:
        def work(_: object) -> str:
            try:
                self._daily.run()
            except InputError as error:
                return str(error)  # for the status bar: a dialog would return every few minutes
            return ""

        self.running = True
        self.refresh()
        self._workspace.errand(work, self._ended)

    def refresh(self) -> None:
        last_at = self._daily.last_at
        age = None if last_at is None else datetime.now().astimezone() - last_at.astimezone()
        if self._daily.folder is None:
            text = "No daily backup…"
        elif self.running:
            text = "Backing up…"
        else:
            text = "Not backed up yet" if age is None else f"Backed up {_ago(age)}"
        if self.trouble and not self.running:
            text = f"Backup failed · {text}"
        overdue = self._daily.folder is not None and (age is None or age > OVERDUE_BACKUP)
        self.setText(text)
        restyle(self, "urgent", not self.running and (overdue or bool(self.trouble)))
        self.changed.emit()

    def _ended(self, trouble: str) -> None:
        self.running = False
        self.trouble = trouble
        self.refresh()

    def _cancelled(self) -> None:
        self._ended(self.trouble)


class DailyBackupDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, status: BackupStatus) -> None:
        super().__init__(parent, "Daily backup")
        self._records = workspace.records
        self._status = status
        self.state = label(kind="info", wrap=True)
        self.problem = label(kind="problem", wrap=True)
        self.choose = button("Choose a folder…", "Where the backups go", self._choose)
        self.stop = button("Stop", "Make no daily backup", lambda: self._set_folder(None))
        self.now = button("Back up now", "Make today's backup now", status.run)
        self.lay_out(
            label(DAILY_BACKUP_EXPLAINED, wrap=True),
            self.state,
            self.problem,
            row(self.choose, self.now, self.stop, STRETCH),
            buttons=(self.cancel_button("Close"),),
        )
        status.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        folder = self._records.daily_backup.folder
        allowed = self._records.may("administer")
        lines = [f"{self._status.text().rstrip('…')}."]
        if folder is not None:
            lines.append(f"Folder: {folder}")
        if not allowed:
            lines.append("An administrator chooses the folder.")
        self.state.setText("\n".join(lines))
        say(self.problem, self._status.trouble)
        self.choose.setEnabled(allowed)
        self.stop.setEnabled(allowed and folder is not None)
        self.now.setEnabled(folder is not None and not self._status.running)

    def _choose(self) -> None:
        if folder := messages.ask_folder(self, "A folder for the daily backup"):
            self._set_folder(folder)

    def _set_folder(self, folder: Path | None) -> None:
        try:
            self._records.daily_backup.set_folder(folder)
        except InputError as error:
            say(self.problem, str(error))
            return
        self._status.trouble = ""
        if folder is None:
            self._status.refresh()
        else:
            self._status.run()


def _ago(age: timedelta) -> str:
    if age.days >= 1:
        return f"{counted(age.days, 'day')} ago"
    if age >= timedelta(hours=1):
        return f"{counted(age.seconds // 3600, 'hour')} ago"
    return "within the hour"
