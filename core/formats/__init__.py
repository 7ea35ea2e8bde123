"""Reading recordings from the files that people have."""

from core.formats.reader import read_recording

__all__ = ["read_recording"]
