"""Studies: how repeatable a clinic's results are, and how they compare. Start at `findings.py`."""
