"""Every correction and movement in Review, with its key."""

from collections.abc import Callable, Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from clinician_app.review.editor import Editor
from clinician_app.review.overview import Overview
from clinician_app.workspace import Workspace

KeyedCommand = tuple[str, str, Callable[[], object]]  # text, keys apart by spaces, what it does


def command_menu(screen: QWidget, workspace: Workspace, editor: Editor, view: Overview) -> QMenu:
    """The keys work wherever the focus is, as long as the screen is showing."""
    going: tuple[KeyedCommand, ...] = (
        ("Previous beat", "Up", lambda: editor.choose(editor.beat - 1)),
        ("Next beat", "Down", lambda: editor.choose(editor.beat + 1)),
        ("Next doubtful beat", "N", editor.next_doubtful),
        ("Next mark", "M", lambda: editor.step_target(1)),
        ("Previous mark", "Shift+M", lambda: editor.step_target(-1)),
        ("Foot, line start or line end", "L", editor.step_handle),
    )
    nudging: tuple[KeyedCommand, ...] = (
        ("One sample earlier", "Left", lambda: editor.nudge(-1)),
        ("One sample later", "Right", lambda: editor.nudge(1)),
        ("Ten earlier", "Shift+Left", lambda: editor.nudge(-10)),
        ("Ten later", "Shift+Right", lambda: editor.nudge(10)),
    )
    viewing: tuple[KeyedCommand, ...] = (
        ("Zoom in", "+ =", lambda: view.zoom(0.5)),
        ("Zoom out", "-", lambda: view.zoom(2)),
        ("Whole recording", "0", lambda: view.show_span(0, view.duration_s)),
        ("Pan back", "PgUp", lambda: view.pan(-0.8)),
        ("Pan on", "PgDown", lambda: view.pan(0.8)),
    )
    with_buttons: tuple[KeyedCommand, ...] = (
        ("Undo", "Ctrl+Z", workspace.undo),
        ("Redo", "Ctrl+Y Ctrl+Shift+Z", workspace.redo),
    )
    correcting: tuple[KeyedCommand, ...] = (
        ("Leave out or restore the beat", "X", editor.toggle_beat),
        ("The same, at this site only", "Shift+X", editor.toggle_site),
        ("Add an R peak after this beat", "A Ins", editor.add_beat_after),
        ("Remove this R peak", "Del Backspace", editor.remove_beat),
        ("Reset this beat", "R", editor.reset_beat),
        ("Reset all corrections", "Ctrl+Shift+R", lambda: workspace.set_corrections(())),
    )
    menu = QMenu(screen)
    for title, commands in (("Go to", going), ("Nudge", nudging), ("View", viewing)):
        submenu = QMenu(title, menu)
        submenu.addActions(_actions(screen, commands))
        menu.addMenu(submenu)
    menu.addSeparator()
    _actions(screen, with_buttons)
    menu.addActions(_actions(screen, correcting))
    return menu


def _actions(screen: QWidget, commands: Iterable[KeyedCommand]) -> list[QAction]:
    actions = []
    for text, keys, run in commands:
        action = QAction(text, screen)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.triggered.connect(lambda _=False, run=run: run())
        screen.addAction(action)
        actions.append(action)
    return actions
