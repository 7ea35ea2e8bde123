"""Every correction and movement in Review as a menu entry with its key."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from clinician_app.review.editor import Editor
from clinician_app.review.overview import Overview
from clinician_app.workspace import Workspace

Command = tuple[str, str, Callable[[], object]]  # text, keys apart by spaces, what it does


def command_menu(screen: QWidget, workspace: Workspace, editor: Editor, view: Overview) -> QMenu:
    """The keys work wherever the focus is, as long as the screen is showing."""
    groups: tuple[tuple[Command, ...], ...] = (
        (
            ("Previous beat", "Up", lambda: editor.choose(editor.beat - 1)),
            ("Next beat", "Down", lambda: editor.choose(editor.beat + 1)),
            ("Next doubtful beat", "N", editor.next_doubtful),
            ("Next mark", "M", lambda: editor.step_target(1)),
            ("Previous mark", "Shift+M", lambda: editor.step_target(-1)),
            ("Foot, line start or line end", "L", editor.step_handle),
        ),
        (
            ("Nudge one sample earlier", "Left", lambda: editor.nudge(-1)),
            ("Nudge one sample later", "Right", lambda: editor.nudge(1)),
            ("Nudge ten earlier", "Shift+Left", lambda: editor.nudge(-10)),
            ("Nudge ten later", "Shift+Right", lambda: editor.nudge(10)),
            ("Leave out or restore the beat", "X", editor.toggle_beat),
            ("The same, at this site only", "Shift+X", editor.toggle_site),
            ("Add an R peak after this beat", "A Ins", editor.add_beat_after),
            ("Remove this R peak", "Del Backspace", editor.remove_beat),
        ),
        (
            ("Undo", "Ctrl+Z", workspace.undo),
            ("Redo", "Ctrl+Y Ctrl+Shift+Z", workspace.redo),
            ("Reset this beat", "R", editor.reset_beat),
            ("Reset all corrections", "Ctrl+Shift+R", lambda: workspace.set_corrections(())),
        ),
        (
            ("Zoom in", "+ =", lambda: view.zoom(0.5)),
            ("Zoom out", "-", lambda: view.zoom(2)),
            ("Whole recording", "0", lambda: view.show_span(0, view.duration_s)),
            ("Pan back", "PgUp", lambda: view.pan(-0.8)),
            ("Pan on", "PgDown", lambda: view.pan(0.8)),
        ),
    )
    menu = QMenu(screen)
    for group in groups:
        menu.addSeparator()
        for text, keys, run in group:
            action = QAction(text, screen)
            action.setShortcuts([QKeySequence(key) for key in keys.split()])
            action.triggered.connect(lambda _=False, run=run: run())
            menu.addAction(action)
            screen.addAction(action)
    return menu
