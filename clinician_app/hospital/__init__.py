"""The worklist, the archive's queue and their settings, in the window."""
