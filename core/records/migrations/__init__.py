"""The step that makes each format from the one before. A released step is never edited."""
