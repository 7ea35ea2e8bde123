"""Opening files in the window: a preview of their channels, with their roles and rate."""

from clinician_app.importing.dialog import ImportDialog
from clinician_app.importing.in_turn import InTurnDialog

__all__ = ["ImportDialog", "InTurnDialog"]
