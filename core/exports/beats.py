"""One row for each heartbeat of a recording."""

from collections.abc import Iterator
from pathlib import Path

from core.exports.table import write_table
from core.inputs.corrections import HEART_MARKS
from core.inputs.recording import PULSE_ROLES, SEGMENTS
from core.results.timing import Timing
from core.support.arrays import rounded

BEAT_SITE_FIELDS = ("foot_s", "corrected", "used", "reason")
BEAT_SEGMENT_FIELDS = ("transit_ms", "pwv_m_s", "used", "reason")
# The same for every recording, so that tables can be stacked.
BEAT_COLUMNS = (
    "simulated",
    "method",
    "beat",
    "time_s",
    "from_ecg",
    *(f"{segment}_{field}" for segment in SEGMENTS for field in BEAT_SEGMENT_FIELDS),
    *(f"{site}_{field}" for site in PULSE_ROLES for field in BEAT_SITE_FIELDS),
    *(f"{mark}_s" for mark in HEART_MARKS),
)


def write_beats(path: Path, timing: Timing, *, overwrite: bool = False) -> int:
    """Write an analysis beat by beat, and return the number of beats."""
    return write_table(path, BEAT_COLUMNS, beat_rows(timing), overwrite=overwrite)


def beat_rows(timing: Timing) -> Iterator[dict[str, object]]:
    """A beat that was left out keeps its times, but has no PWV that could be averaged in."""
    for index, time_s in enumerate(timing.beats.times_s):
        row: dict[str, object] = {
            "simulated": timing.recording.simulated,
            "method": timing.settings.method,
            "beat": index + 1,
            "time_s": rounded(time_s, 6),
            "from_ecg": timing.beats.from_ecg,
        }
        for name, segment in timing.segments.items():
            transit_ms = segment.beat_transit_ms[index]
            used = segment.used[index]
            row[f"{name}_transit_ms"] = rounded(transit_ms, 3)
            if used and transit_ms > 0 and segment.path_cm and segment.pwv_m_s is not None:
                row[f"{name}_pwv_m_s"] = rounded(10 * segment.path_cm / transit_ms, 3)
            row[f"{name}_used"] = used
            row[f"{name}_reason"] = segment.reasons[index]
        for name, site in timing.sites.items():
            row[f"{name}_foot_s"] = rounded(site.foot_s[index], 6)
            row[f"{name}_corrected"] = site.moved[index]
            row[f"{name}_used"] = site.used[index]
            row[f"{name}_reason"] = site.reasons[index]
        for mark, times_s in timing.heart.marks_s.items():
            row[f"{mark}_s"] = rounded(times_s[index], 6)
        yield row
