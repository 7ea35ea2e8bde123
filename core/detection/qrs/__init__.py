"""R peaks in one ECG lead. Start at `r_peaks.py`."""
