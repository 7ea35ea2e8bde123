"""Writing EDF+."""
