"""Restoring a backup."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.shell.keeping.backup import BACKUP_FILES
from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.widgets import messages
from clinician_app.workspace import Workspace


def restore(window: QWidget, workspace: Workspace) -> None:
    path = messages.ask_open_path(window, "Restore a backup", BACKUP_FILES)
    if path is None:
        return

    def restored(kept: Path | None) -> None:
        workspace.show_patient(None)
        theme.apply_theme(workspace.records.preferences.get("theme", "system"))
        workspace.preferences_changed.emit()
        messages.tell(window, "Restored", f"The records that were replaced are kept in {kept}.")

    def replace_all() -> None:
        workspace.show_patient(None)
        waiting = Waiting(window, workspace, "Restoring the records…")
        waiting.run(lambda: workspace.records.restore(path), restored)

    text = f"All records will be replaced by those in {path.name}. A copy of today's is kept."
    messages.confirm(window, "Restore this backup?", text, "Restore", replace_all)
