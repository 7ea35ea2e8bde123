"""Choosing where a file of the open patient's goes."""

import unicodedata
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.records import Patient
from core.support.files import check_writable

# File systems allow 255 bytes, and Indic and Korean letters take three each.
NAME_IN_FILE_BYTES = 100
NUMBER_IN_FILE_BYTES = 60
JOINERS = "\u200c\u200d"  # they change how Indic and Persian letters are written


def ask_path(
    parent: QWidget,
    workspace: Workspace,
    title: str,
    kind: str,
    suffix: str,
    day: date | None = None,
) -> Path | None:
    """A path that may be written over, or None if the user gave none or it cannot be used."""
    if day is None and workspace.visit is not None:
        day = workspace.visit.day
    name = file_stem(workspace.patient, day, kind) + suffix
    path = messages.ask_save_path(parent, title, name, f"{suffix[1:].upper()} (*{suffix})")
    if path is not None:
        with workspace.guarded():
            check_writable(path, overwrite=True)
            return path
    return None


def file_stem(patient: Patient | None, day: date | None, kind: str) -> str:
    """As `Demo A born 1970-05-06 no H1001, 2024-01-02 Report 7`, which no namesake shares."""
    who = []
    if patient is not None:
        who.append(safe_in_file_name(patient.name, NAME_IN_FILE_BYTES))
        if patient.birth_date is not None:
            who.append(f"born {patient.birth_date}")
        number = safe_in_file_name(patient.record_number, NUMBER_IN_FILE_BYTES)
        if number:
            who.append(f"no {number}")
        if not number or number != patient.record_number:
            who.append(f"patient {patient.id}")
    what = f"{day} {kind}" if day else kind
    return f"{' '.join(who)}, {what}" if who else what


def safe_in_file_name(text: str, most_bytes: int) -> str:
    """Letters with their marks, and digits. Every system accepts what is left."""
    kept = ""
    for each in text.replace(",", ""):
        plain = unicodedata.category(each)[0] in "LMN" or each in " -" + JOINERS
        kept += each if plain else "_"
    return kept.encode()[:most_bytes].decode(errors="ignore").strip()
