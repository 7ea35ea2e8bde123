"""Analysis, file formats and records, with no Qt and no serial port.

The names below are the offered interface and keep working from release to release. Everything
in the submodules is internal.
"""

from core.analysis import Analysis, analyze
from core.errors import InputError
from core.formats import read_recording
from core.inputs.corrections import Correction
from core.inputs.in_turn import join_in_turn
from core.inputs.recording import Channel, Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject

__all__ = [
    "Analysis",
    "Channel",
    "Correction",
    "InputError",
    "Recording",
    "Settings",
    "Subject",
    "analyze",
    "join_in_turn",
    "read_recording",
]
