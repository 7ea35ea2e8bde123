"""Reading recordings from the files that people have.

`upstroke.read_recording` is offered to other programs. All else here is internal.
"""

from core.formats.folder import files_matching, recordings_in
from core.formats.reader import read_recording, read_saved_analysis
from core.formats.registry import SUFFIXES

__all__ = ["SUFFIXES", "files_matching", "read_recording", "read_saved_analysis", "recordings_in"]
