"""Analysis, file formats and records, with no Qt and no serial port.

The names below are the offered interface and keep working from release to release. Everything
in the submodules is internal.
"""

from core.analysis import Analysis, analyze
from core.corrections import Correction
from core.errors import InputError
from core.formats import read_recording
from core.in_turn import join_in_turn
from core.recording import Channel, Recording
from core.settings import Settings
from core.subject import Subject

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
