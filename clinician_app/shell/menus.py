"""The menu bar. A new entry is one `Command` in its menu's list."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow

from clinician_app.shell.file_opener import FileOpener
from clinician_app.shell.keeping.audit import AuditDialog
from clinician_app.shell.keeping.backup import BackupStatus, back_up
from clinician_app.shell.keeping.damage import check_records
from clinician_app.shell.keeping.restoring import restore
from clinician_app.shell.keeping.tables import TablesDialog
from clinician_app.shell.protection.lock import Lock
from clinician_app.shell.protection.protect import ProtectDialog
from clinician_app.shell.protection.users import UsersDialog, change_own_password
from clinician_app.shell.settings_dialog import SettingsDialog
from clinician_app.shell.steps import STEPS, Steps
from clinician_app.widgets import messages
from clinician_app.wording import NOT_CERTIFIED
from clinician_app.workspace import Workspace
from core.records.protection.keyring import RECOVERY_USER
from core.version import VERSION

SEPARATOR = None
KEYS_HELP = """Ctrl+1 to Ctrl+5: the five steps
Ctrl+N, Ctrl+F: add or find a patient.  Ctrl+L: lock protected records

In Measure
Enter: confirm the patient.  Space: keep a measurement
S: skip a site in turn.  1 to 4: take one again

In Review
Up, Down: choose a beat.  N: the next doubtful one
M: the next mark.  L: foot, line start or line end
Left, Right: nudge by one sample; with Shift, by ten
X: leave out or restore.  R: reset the beat
A, Delete: add or remove an R peak
Ctrl+Z, Ctrl+Y: undo, redo.  +, −, 0: zoom"""


@dataclass(frozen=True)
class Command:
    text: str
    run: Callable[[], object]
    key: str = ""
    enabled: Callable[[], bool] = lambda: True


Commands = list[Command | None]


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        steps: Steps,
        files: FileOpener,
        lock: Lock,
        backup: BackupStatus,
    ) -> None:
        self._window = window
        self._workspace = workspace
        self._steps = steps
        self._files = files
        self._lock = lock
        self._backup = backup
        self._commands: dict[QAction, Command] = {}
        self.actions_by_text: dict[str, QAction] = {}
        self._add("&File", self._file())
        self._add("&Go", self._go())
        self._add("&Records", self._records())
        self._add("&Settings", self._settings())
        self._add("&Help", self._help())
        # The Study window may have the keys when the user walks away.
        self.actions_by_text["Lock"].setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)

    def refresh(self) -> None:
        for action, command in self._commands.items():
            action.setEnabled(not self._lock.locked and command.enabled())

    def protect(self) -> None:
        if self._steps.go("Patient"):  # the records close for a moment, so nothing may be recording
            ProtectDialog(self._window, self._workspace).open()

    def _file(self) -> Commands:
        steps = self._steps
        return [
            Command("&New patient…", steps.add_patient, "Ctrl+N"),
            Command("&Find a patient", steps.find_patient, "Ctrl+F"),
            Command("&Open a file…", self._files.ask, "Ctrl+O"),
            Command("Open sites recorded in &turn…", self._files.ask_in_turn),
            Command("S&ensors of this recording…", self._edit_sensors, "", self._has_recording),
            SEPARATOR,
            Command("&Save the report as PDF…", steps.save_report, "Ctrl+S", self._has_recording),
            Command("&Print the report…", steps.print_report, "Ctrl+P", self._has_recording),
            SEPARATOR,
            Command("&Quit", self._window.close, "Ctrl+Q"),
        ]

    def _go(self) -> Commands:
        steps = self._steps
        turns = [
            Command(step, partial(steps.go, step), f"Ctrl+{place}", partial(steps.offered, step))
            for place, step in enumerate(STEPS, 1)
        ]
        return [
            *turns,
            SEPARATOR,
            Command("Try the &simulated box", steps.start_demo),
        ]

    def _records(self) -> Commands:
        records = self._workspace.records
        return [
            Command("S&tudies…", self._open_studies),
            SEPARATOR,
            Command("&Export a table…", self._dialog(TablesDialog)),
            Command("&Audit trail…", self._dialog(AuditDialog)),
            SEPARATOR,
            Command("&Back up…", self._task(back_up)),
            Command("&Daily backup…", self._backup.open_dialog),
            Command("&Restore…", self._task(restore), enabled=lambda: records.may("administer")),
            Command("&Check the records…", self._task(check_records)),
            SEPARATOR,
            Command("&Protect these records…", self.protect, enabled=lambda: not records.protected),
            Command("&Users…", self._dialog(UsersDialog), enabled=self._may_manage_users),
            Command("Change my pass&word…", self._task(change_own_password), "", self._has_account),
            Command("&Lock", self._lock.lock, "Ctrl+L", lambda: records.protected),
        ]

    def _settings(self) -> Commands:
        return [
            Command("&Clinic and display…", self._dialog(SettingsDialog), "Ctrl+,"),
            Command("&Device…", lambda: self._steps.screen_of("Measure").choose_device()),
        ]

    def _help(self) -> Commands:
        window = self._window
        about = f"{NOT_CERTIFIED}\n\nThe records are in {self._workspace.records.path.parent}"
        return [
            Command("&Keys", lambda: messages.tell(window, "Keys", KEYS_HELP), "F1"),
            Command("&About Upstroke", lambda: messages.tell(window, f"Upstroke {VERSION}", about)),
        ]

    def _open_studies(self) -> None:
        from clinician_app.study.window import open_study_window

        open_study_window(self._window, self._workspace, self._steps.go)

    def _task(self, run: Callable[[QMainWindow, Workspace], object]) -> Callable[[], object]:
        return partial(run, self._window, self._workspace)

    def _dialog(
        self, make: Callable[[QMainWindow, Workspace], messages.Dialog]
    ) -> Callable[[], object]:
        return lambda: make(self._window, self._workspace).open()

    def _edit_sensors(self) -> None:
        from clinician_app.boxes.recording_sensors import edit_recording_sensors

        edit_recording_sensors(self._window, self._workspace)

    def _has_recording(self) -> bool:
        return self._workspace.analysis is not None

    def _may_manage_users(self) -> bool:
        return self._workspace.records.protected and self._workspace.records.may("administer")

    def _has_account(self) -> bool:
        return self._workspace.records.user not in (None, RECOVERY_USER)

    def _add(self, title: str, commands: Commands) -> None:
        menu = self._window.menuBar().addMenu(title)
        for command in commands:
            if command is None:
                menu.addSeparator()
                continue
            action = menu.addAction(command.text)
            action.setShortcut(QKeySequence(command.key))
            action.triggered.connect(lambda _=False, run=command.run: run())
            self._commands[action] = command
            self.actions_by_text[command.text.replace("&", "")] = action
