"""Recordings that a crash interrupted."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from clinician_app.naming import named
from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.records import Capture


def offer_interrupted(window: QWidget, workspace: Workspace, opened: Callable[[], object]) -> None:
    """Ask about each in turn. "Later" leaves it for the next start."""
    records = workspace.records

    def offer(waiting: list[Capture]) -> None:
        if not waiting:
            return
        capture = waiting[0]

        def keep() -> None:
            entry = records.captures.finish(capture.id)
            records.recordings.set_counts(entry.id, False)
            workspace.open(entry, opened)

        text = (
            f"Upstroke stopped while measuring {named(records.patients.get(capture.patient_id))} "
            f"on {capture.started_at:%Y-%m-%d at %H:%M}. The last {capture.duration_s:.0f} s are "
            "safe. If kept, they stay out of the median until you count them under Patient."
        )
        answers = {"Discard": lambda: records.captures.discard(capture.id), "Keep it": keep}
        dialog = messages.Message(
            window, "A recording was interrupted", text, answers, cancel="Later"
        )
        dialog.finished.connect(lambda: offer(waiting[1:]))
        dialog.open()

    offer(records.captures.interrupted())
