"""Stating the sensors of the recording that is open, as for a file."""

from PySide6.QtWidgets import QWidget

from clinician_app.boxes.sensors_dialog import SensorsDialog
from clinician_app.workspace import Workspace
from core.inputs.recording import ROLES
from core.sensors.sensor import Sensor

EARLIER_VISIT_CHANGES = "This changes the results of an earlier visit."
FEET_FOUND_AGAIN = "The feet will be found again, and moved ones will be reset."


def edit_recording_sensors(parent: QWidget, workspace: Workspace) -> None:
    entry = workspace.entry
    if entry is None or workspace.analysis is None:
        return
    recording = workspace.analysis.recording
    stated = {}
    for role in ROLES:
        channel = recording.channel(role)
        if channel is not None:
            stated[role] = channel.sensor or Sensor()
    note = (
        f"{EARLIER_VISIT_CHANGES} {FEET_FOUND_AGAIN}"
        if workspace.visit_locked
        else FEET_FOUND_AGAIN
    )
    dialog = SensorsDialog(parent, stated, note)

    def store() -> None:
        if dialog.sensors == stated:
            return
        sensors = [dialog.sensors.get(each.role or "", each.sensor) for each in recording.channels]
        with workspace.guarded():
            workspace.records.recordings.set_sensors(entry.id, sensors)
            workspace.open(entry)

    dialog.accepted.connect(store)
    dialog.open()
