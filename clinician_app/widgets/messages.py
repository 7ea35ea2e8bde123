"""Dialogs that tell, ask, or choose a file. They open without a nested event loop."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QLayout, QPushButton, QWidget

from clinician_app.widgets.basics import STRETCH, Item, button, column, label, row

# Qt properties. While a window is locked, its dialogs are held back, and those that were opened
# meanwhile are unseen.
LOCKED_PROPERTY = "locked"
HELD_PROPERTY = "held"
UNSEEN_PROPERTY = "unseen"


class Dialog(QDialog):
    """A title, a body and a row of buttons; deleted once it closes."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self._default: QPushButton | None = None
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def open(self) -> None:
        """Now, or once the window is unlocked: a dialog may name a patient."""
        if any(each.property(LOCKED_PROPERTY) for each in ancestors(self)):
            self.setWindowModality(Qt.WindowModality.WindowModal)
            self.setProperty(HELD_PROPERTY, True)
            self.setProperty(UNSEEN_PROPERTY, True)
        else:
            super().open()

    def lay_out(self, *body: Item, buttons: tuple[QPushButton, ...], width: int = 460) -> None:
        """The last button is the one that Enter presses, unless it destroys something."""
        title = label(self.windowTitle(), "title", wrap=True)
        title.setMinimumWidth(width)
        layout = column(title, *body, row(STRETCH, *buttons), gap=12, margin=20)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
        self.setLayout(layout)
        self._default = buttons[0] if buttons[-1].property("kind") == "danger" else buttons[-1]
        self._default.setDefault(True)
        for each in buttons:
            each.setAutoDefault(True)  # or Enter on a focused Cancel would press the default

    def showEvent(self, event: QShowEvent) -> None:
        """With no field to type in, Qt would focus Cancel, and Enter would then press that."""
        super().showEvent(event)
        if self._default is None or self.focusWidget() is not None:
            return
        self.focusNextChild()
        focused = self.focusWidget()
        if isinstance(focused, QPushButton) and focused.autoDefault():
            (self._default if self._default.isEnabled() else self).setFocus()

    def event(self, event: QEvent) -> bool:
        """Grows for a message that appears. Qt's own minimum is too low once text wraps."""
        handled = super().event(event)
        if event.type() == QEvent.Type.LayoutRequest and (layout := self.layout()) is not None:
            needed_px = layout.minimumHeightForWidth(self.width())
            self.resize(self.width(), max(self.height(), needed_px))
        return handled

    def cancel_button(self, text: str = "Cancel") -> QPushButton:
        return button(text, "Close this without doing anything (Esc)", self.reject)


class Message(Dialog):
    """`answers` maps each button's text to what it does; Esc does none of them."""

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        text: str,
        answers: Mapping[str, Callable[[], object]] | None = None,
        *,
        cancel: str = "Cancel",
        danger: bool = False,
    ) -> None:
        super().__init__(parent, title)
        self.text = label(text, wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = [self.cancel_button(cancel)] if answers else []
        for name, action in (answers or {"OK": lambda: None}).items():
            buttons.append(button(name, name, self.accept))
            buttons[-1].clicked.connect(lambda _=False, action=action: action())
        buttons[-1].setProperty("kind", "danger" if danger else "primary")
        self.lay_out(self.text, buttons=tuple(buttons))


def ancestors(widget: QWidget) -> list[QWidget]:
    parent = widget.parentWidget()
    return [] if parent is None else [parent, *ancestors(parent)]


def tell(parent: QWidget | None, title: str, text: str) -> None:
    Message(parent, title, text).open()


def confirm(
    parent: QWidget, title: str, text: str, verb: str, action: Callable[[], object]
) -> None:
    """Ask before something that cannot be undone."""
    Message(parent, title, text, {verb: action}, danger=True).open()


def ask_open_path(parent: QWidget | None, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, "", kinds)
    return Path(name) if name else None


def ask_open_paths(parent: QWidget, title: str, kinds: str) -> list[Path]:
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, "", kinds)[0]]


def ask_folder(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title)
    return Path(name) if name else None


def ask_save_path(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """The dialog asks before replacing a file, so the caller may overwrite what it returns."""
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(name).suffix.lstrip("."))
    dialog.selectFile(name)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path
