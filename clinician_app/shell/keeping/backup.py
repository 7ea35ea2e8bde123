"""Backing the records up."""

from datetime import date

from PySide6.QtWidgets import QWidget

from clinician_app.widgets import messages
from clinician_app.workspace import Workspace

BACKUP_FILES = "Upstroke backups (*.sqlite3);;All files (*)"


def back_up(window: QWidget, workspace: Workspace) -> None:
    name = f"upstroke-backup-{date.today()}.sqlite3"
    if path := messages.ask_save_path(window, "Back up the records", name, BACKUP_FILES):
        workspace.errand(
            lambda _: workspace.records.back_up(path, overwrite=True),
            lambda _: messages.tell(window, "Backed up", f"All the records are in {path}."),
        )
