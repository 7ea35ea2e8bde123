"""Whether a pulse arrives when it can, for its site."""

import re

from core.inputs.recording import SITES, Recording
from core.reasons import timing as why
from core.results.quality import Quality

# From the R peak to the foot. The earliest is a racing heart's shortest pre-ejection period with
# the stiffest arteries; the latest a failing or paced heart's (200 ms) with the softest.
ARRIVAL_LIMITS_MS = {
    "carotid": (20, 260),
    "brachial": (40, 310),
    "radial": (50, 350),
    "femoral": (50, 370),
    "pedal": (80, 500),
    "ppg": (60, 750),  # most oximeters add a delay of their own
}
# A bedside monitor passes each signal on with its own delay, and its oximeter's is the longest.
MONITOR_LINE_DELAY_MS = 500
MONITOR_PPG_DELAY_MS = 750
MONITOR_RATE_HZ = 300  # monitors export their pressure lines at 100 to 300 Hz
MONITOR_LABEL = re.compile(r"(?<![a-z])(abp|art|ibp|fap|uap|aop|cvp|pap|pleth|mcl)(?![a-z])", re.I)


def is_from_monitor(recording: Recording) -> bool:
    """No file says so, but a monitor's labels, or a slowly sampled pressure line, do."""
    for channel in recording.channels:
        if MONITOR_LABEL.search(channel.name):
            return True
        if channel.role in SITES and channel.calibrated and channel.rate_hz <= MONITOR_RATE_HZ:
            return True
    return False


def grade_arrival(role: str, arrival_ms: float | None, recording: Recording) -> Quality:
    """Poor and not refused, since an ECG with a delay of its own leaves the transit right."""
    earliest_ms, latest_ms = ARRIVAL_LIMITS_MS[role]
    if arrival_ms is None or earliest_ms <= arrival_ms <= latest_ms:
        return Quality()
    delay_ms = MONITOR_PPG_DELAY_MS if role == "ppg" else MONITOR_LINE_DELAY_MS
    if latest_ms < arrival_ms <= latest_ms + delay_ms and is_from_monitor(recording):
        return Quality()
    return Quality("poor", why.ARRIVAL_IMPOSSIBLE.filled(arrival_ms=arrival_ms))
