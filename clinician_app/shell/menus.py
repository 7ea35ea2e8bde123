"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QKeySequence

from clinician_app.shell import record_keeping
from clinician_app.shell.header import STEPS
from clinician_app.shell.settings_dialog import SettingsDialog
from clinician_app.widgets import messages
from clinician_app.wording import NOT_CERTIFIED
from core.version import VERSION

if TYPE_CHECKING:
    from clinician_app.shell.window import MainWindow

Entry = tuple[str, str, Callable[[], object]] | None  # text, key and action, or a separator
KEYS = """Ctrl+1 to Ctrl+5: the five steps
Space: keep a measurement

In Review
Up, Down: choose a beat.  N: the next doubtful one
M: the next mark.  L: foot, line start or line end
Left, Right: nudge by one sample; with Shift, by ten
X: leave out or restore.  R: reset the beat
A, Delete: add or remove an R peak
Ctrl+Z, Ctrl+Y: undo, redo.  +, −, 0: zoom"""


def add_menus(window: "MainWindow") -> None:
    for title, entries in _menus(window).items():
        menu = window.menuBar().addMenu(title)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
                continue
            text, key, run = entry
            action = window.actions_by_text[text.replace("&", "")] = menu.addAction(text)
            action.setShortcut(QKeySequence(key))
            action.triggered.connect(lambda _=False, run=run: run())


def _menus(window: "MainWindow") -> dict[str, tuple[Entry, ...]]:
    workspace = window.workspace
    about = f"{NOT_CERTIFIED}\n\nThe records are in {workspace.records.path.parent}"
    return {
        "&File": (
            ("&New patient…", "Ctrl+N", window.add_patient),
            ("&Find a patient", "Ctrl+F", window.find_patient),
            ("&Open a file…", "Ctrl+O", window.files.ask),
            ("Open sites recorded in &turn…", "", window.files.ask_in_turn),
            None,
            ("&Save the report as PDF…", "Ctrl+S", partial(window.with_report, "save_pdf")),
            ("&Print the report…", "Ctrl+P", partial(window.with_report, "print_report")),
            None,
            ("&Quit", "Ctrl+Q", window.close),
        ),
        "&Go": (
            *((name, f"Ctrl+{n}", partial(window.go, name)) for n, name in enumerate(STEPS, 1)),
            None,
            ("Try the &simulated box", "", window.start_demo),
        ),
        "&Records": (
            ("&Export a table…", "", lambda: record_keeping.TablesDialog(window, workspace).open()),
            ("&Audit trail…", "", lambda: record_keeping.AuditDialog(window, workspace).open()),
            None,
            ("&Back up…", "", lambda: record_keeping.back_up(window, workspace)),
            (
                "&Restore…",
                "",
                partial(record_keeping.restore, window, workspace),
            ),
        ),
        "&Settings": (
            ("&Clinic and display…", "Ctrl+,", lambda: SettingsDialog(window, workspace).open()),
            ("&Device…", "", lambda: window.screen_of("Measure").choose_device()),
        ),
        "&Help": (
            ("&Keys", "F1", lambda: messages.tell(window, "Keys", KEYS)),
            ("&About Upstroke", "", lambda: messages.tell(window, f"Upstroke {VERSION}", about)),
        ),
    }
