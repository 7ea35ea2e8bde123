"""What the screens share. Start at `Workspace`."""

from clinician_app.workspace.editing import Workspace
from clinician_app.workspace.open_visit import Outcome

__all__ = ["Outcome", "Workspace"]
