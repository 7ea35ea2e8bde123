"""Restoring a backup, after saying what that will lose."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.naming import named
from clinician_app.shell.keeping.backup import BACKUP_FILES
from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.shell.protection.sign_in import SignInDialog
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, label
from clinician_app.widgets.table import Table
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.records import Credentials, DamagedError, Loss, RestorePreview, SignInError


@dataclass(frozen=True)
class Backup:
    """`preview` is None when today's records are too damaged to compare with it."""

    path: Path
    credentials: Credentials | None
    preview: RestorePreview | None


def restore(window: QWidget, workspace: Workspace) -> None:
    path = messages.ask_open_path(window, "Restore a backup", BACKUP_FILES)
    if path is None:
        return

    def read(credentials: Credentials | None) -> Backup:
        try:
            return Backup(path, credentials, workspace.records.restore_preview(path, credentials))
        except DamagedError:  # in today's records; a damaged backup is refused in other words
            return Backup(path, credentials, None)

    def show(result: object) -> None:
        if isinstance(result, Backup):
            RestoreDialog(window, workspace, result).open()
        elif isinstance(result, SignInError):
            text = "It is protected, and needs one of its own administrators."
            SignInDialog(window, f"Open {path.name}", text, read, show).open()
        else:
            workspace.refused.emit(str(result))

    Waiting(window, workspace, "Reading the backup…").run(lambda: read(None), show, show)


class RestoreDialog(messages.Dialog):
    def __init__(self, window: QWidget, workspace: Workspace, backup: Backup) -> None:
        super().__init__(window, "Restore this backup?")
        self._window = window
        self._workspace = workspace
        self._backup = backup
        self.text = label(_consequences(backup), wrap=True)
        rows = _rows(backup.preview) if backup.preview else []
        self.table = Table("What will be lost", row_px=26)
        self.table.set_columns({"Patient": 380, "What will be lost": 200})
        self.table.set_texts(rows)
        self.table.setHidden(not rows)
        confirm = button("Restore", "Replace all the records", self._restore, "danger")
        self.lay_out(self.text, (self.table, 1), buttons=(self.cancel_button(), confirm), width=760)

    def _restore(self) -> None:
        window = self._window
        workspace = self._workspace
        backup = self._backup

        def restored(kept: Path | None) -> None:
            workspace.show_patient(None)
            theme.apply_theme(workspace.records.preferences.get("theme", "system"))
            workspace.preferences_changed.emit()
            messages.tell(window, "Restored", f"The records that were replaced are kept in {kept}.")

        self.accept()
        workspace.show_patient(None)
        waiting = Waiting(window, workspace, "Restoring the records…")
        waiting.run(lambda: workspace.records.restore(backup.path, backup.credentials), restored)


def _consequences(backup: Backup) -> str:
    preview = backup.preview
    made = f"All records will be replaced by those in {backup.path.name}"
    if preview is not None and preview.made_at is not None:
        made += f", as they were on {preview.made_at:%Y-%m-%d at %H:%M}"
    if preview is None:
        lost = "All work since it was made will be lost; the damage keeps it from being listed."
    elif preview.losses:
        lost = f"Later work on {counted(len(preview.losses), 'patient')} will be lost."
    else:
        lost = "Nothing about any patient will be lost."
    return f"{made}. {lost} The settings go back too. A copy of today's records is kept."


def _rows(preview: RestorePreview) -> list[tuple[str, str]]:
    rows = [(named(loss.patient), _lost(loss)) for loss in preview.losses]
    return rows + [
        (named(each), "nothing: not in today's records, and returns") for each in preview.returning
    ]


def _lost(loss: Loss) -> str:
    counts = {
        "visit": loss.visits,
        "recording": loss.recordings,
        "report": loss.reports,
        "edit": loss.edits,
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    if loss.whole:
        parts.insert(0, "the whole record")
    return ", ".join(parts)
