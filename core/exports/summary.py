"""One row for each file of a batch."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from core.exports.table import write_table
from core.inputs.recording import PULSE_ROLES, SEGMENTS

_SEGMENT_FIELDS = (
    "path_cm",
    "transit_ms",
    "pwv_m_s",
    "pwv_sd_m_s",
    "beats_used",
    "quality",
    "reason",
)
_HEART_FIELDS = ("heart_carotid_ms", "heart_femoral_ms", "ejection_ms", "pre_ejection_ms")
# Each column, and where its value lies in the JSON of an analysis.
COLUMNS: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in ("file", "error", "simulated", "duration_s", "heart_rate_bpm")},
    "irregular_rhythm": ("irregular_rhythm",),
    **{
        f"{segment}_{field}": ("segments", segment, field)
        for segment in SEGMENTS
        for field in _SEGMENT_FIELDS
    },
    "estimated_cardiac_output_l_min": ("cardiac_output", "l_min"),
    "estimated_cardiac_index_l_min_m2": ("cardiac_output", "index_l_min_m2"),
    "estimated_stroke_volume_ml": ("cardiac_output", "stroke_volume_ml"),
    "tau_s": ("cardiac_output", "tau_s"),
    "compliance_source": ("cardiac_output", "compliance_source"),
    "cardiac_output_reason": ("cardiac_output", "reason"),
    "carotid_systolic_mmhg": ("contour", "systolic_mmhg"),
    "aix_percent": ("contour", "aix_percent"),
    "aix75_percent": ("contour", "aix75_percent"),
    **{f"{site}_arrival_ms": ("sites", site, "arrival_ms") for site in PULSE_ROLES},
    **{name: ("heart_timing", name) for name in _HEART_FIELDS},
    "ppg_transit_ms": ("ppg", "transit_ms"),
    "spo2_percent": ("ppg", "spo2_percent"),
    "spo2_calibrated": ("ppg", "spo2_calibrated"),
    **{name: (name,) for name in ("corrections", "method", "version", "warnings")},
}


def write_summary(
    path: Path, rows: Iterable[Mapping[str, object]], *, overwrite: bool = False
) -> int:
    """Write the rows that `summary_row` made, and return how many."""
    return write_table(path, list(COLUMNS), rows, overwrite=overwrite)


def is_summary(path: Path) -> bool:
    """Whether `write_summary` wrote this file, perhaps into the folder that it sums up."""
    start = ",".join([*COLUMNS][:4]).encode()
    with suppress(OSError), path.open("rb") as file:
        return start in file.read(2 * len(start)).replace(b";", b",")
    return False


def summary_row(result: Mapping[str, Any]) -> dict[str, object]:
    """The main figures of an `Analysis.to_json()`, or the `error` of an unreadable file."""
    return {column: _lookup(result, keys) for column, keys in COLUMNS.items()}


def _lookup(value: Any, keys: tuple[str, ...]) -> object:
    for key in keys:
        value = (value or {}).get(key)
    return " ".join(value) if isinstance(value, list) else value
