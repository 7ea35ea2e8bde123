"""ECG-gated PPG windows, and the transit time, SpO2 and pressure trend that they give.

Only `WindowStream` is offered to other programs. The other names are for this project.
"""

from core.ppg.result import PpgResult, analyze_ppg, measure_windows
from core.ppg.storage import Saving, is_windows_file, read_windows, write_windows
from core.ppg.stream import WindowStream
from core.ppg.windows import GatedBeat, PpgWindows, TimedCuff
from core.ppg.windows_only import with_windows_only

__all__ = [
    "GatedBeat",
    "PpgResult",
    "PpgWindows",
    "Saving",
    "TimedCuff",
    "WindowStream",
    "analyze_ppg",
    "is_windows_file",
    "measure_windows",
    "read_windows",
    "with_windows_only",
    "write_windows",
]
