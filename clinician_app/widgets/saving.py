"""Choosing where a file of the open patient's goes."""

from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.support.files import check_writable


def ask_path(
    parent: QWidget,
    workspace: Workspace,
    title: str,
    kind: str,
    suffix: str,
    day: date | None = None,
) -> Path | None:
    """A path that may be written over, or None if the user gave none or it cannot be used."""
    patient = workspace.patient
    day = day or (workspace.visit.day if workspace.visit else None)
    name = messages.file_stem(patient.name[:40] if patient else "", str(day or ""), kind)
    path = messages.ask_save_path(parent, title, name + suffix, f"{kind} (*{suffix})")
    if path is not None:
        with workspace.guarded():
            check_writable(path, overwrite=True)
            return path
    return None
