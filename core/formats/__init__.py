"""Reading recordings from the files that people have.

Offered here: `read_recording`, `read_saved_analysis`, `recordings_in` and `SUFFIXES`; and, in
their own modules, `edf_writer.write_edf` and `subjects.read_subjects`. The rest is internal.
"""

from core.formats.folder import SUFFIXES, recordings_in
from core.formats.reader import read_recording, read_saved_analysis

__all__ = ["SUFFIXES", "read_recording", "read_saved_analysis", "recordings_in"]
