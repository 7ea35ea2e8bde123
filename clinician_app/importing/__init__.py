"""Opening a file in the window: a preview of its channels, with their roles and rate."""

from clinician_app.importing.dialog import ImportDialog

__all__ = ["ImportDialog"]
