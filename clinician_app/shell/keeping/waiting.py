"""Holds the window still while work that must not be interrupted goes on."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QProgressBar, QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import column, label
from clinician_app.workspace import Workspace
from core.errors import InputError


class Waiting(messages.Dialog):
    """The work waits for any file that is being written, such as a backup."""

    def __init__(self, parent: QWidget, workspace: Workspace, title: str) -> None:
        super().__init__(parent, title)
        self._workspace = workspace
        self.setLayout(column(label(title, "title"), QProgressBar(maximum=0), margin=20))

    def run(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        def attempt(_: object) -> tuple[Any, Exception | None]:
            try:
                return work(), None
            except Exception as error:  # raised again below, once this dialog has closed
                return None, error

        def ended(outcome: tuple[Any, Exception | None]) -> None:
            result, error = outcome
            self.accept()
            if error is None:
                done(result)
            elif not isinstance(error, InputError):
                raise error
            elif failed is not None:
                failed(error)
            else:
                self._workspace.refused.emit(str(error))

        self.open()
        self._workspace.errand(attempt, ended)

    def reject(self) -> None:
        """Esc does nothing."""
