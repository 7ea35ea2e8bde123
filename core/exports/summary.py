"""One row for each file of a batch."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from core.exports.table import write_table
from core.results import catalogue

Keys = tuple[str, ...]  # where a value lies in the JSON of an analysis
LEADING_COLUMNS = ("file", "error", "simulated", "duration_s")
RECORDING_COLUMNS = ("corrections", "method", "version", "warnings")
# The words and flags that follow a group's numbers, by the group's key: column, then field.
SUMMARY_REMARKS = {
    "": {"irregular_rhythm": "irregular_rhythm"},
    "segments": {"quality": "quality", "reason": "reason"},
    "cardiac_output": {
        "compliance_source": "compliance_source",
        "cardiac_output_reason": "reason",
    },
    "ppg": {"spo2_calibrated": "spo2_calibrated"},
    "central": {"central_site": "site", "central_reason": "reason", "central_warning": "warning"},
}
# Released columns keep their places, so later groups and these follow `RECORDING_COLUMNS`.
ADDED_COLUMNS: dict[str, Keys] = {
    "cardiac_output_from_ppg": ("cardiac_output", "from_ppg"),
    "cardiac_output_alarm_code": ("cardiac_output", "alarm_code"),
}


def _columns() -> dict[str, Keys]:
    found: dict[str, Keys] = {name: (name,) for name in LEADING_COLUMNS}
    for group in catalogue.GROUPS:
        for prefix, keys in group.places():
            for result in group.results:
                if result.in_summary:
                    found[prefix + (result.column or result.name)] = (*keys, result.name)
            for column, field in SUMMARY_REMARKS.get(group.key, {}).items():
                found[prefix + column] = (*keys, field)
        if group is catalogue.PPG:
            found |= {name: (name,) for name in RECORDING_COLUMNS}
    return found | ADDED_COLUMNS


SUMMARY_COLUMNS = _columns()


def write_summary(
    path: Path, rows: Iterable[Mapping[str, object]], *, overwrite: bool = False
) -> int:
    """Write the rows that `summary_row` made, and return how many."""
    return write_table(path, list(SUMMARY_COLUMNS), rows, overwrite=overwrite)


def is_summary(path: Path) -> bool:
    """Whether `write_summary` wrote this file, perhaps into the folder that it sums up."""
    start = ",".join(LEADING_COLUMNS).encode()
    with suppress(OSError), path.open("rb") as file:
        return start in file.read(2 * len(start)).replace(b";", b",")
    return False


def summary_row(result: Mapping[str, Any]) -> dict[str, object]:
    """The main figures of an `Analysis.to_json()`, or the `error` of an unreadable file."""
    return {column: _cell(result, keys) for column, keys in SUMMARY_COLUMNS.items()}


def _cell(result: Mapping[str, Any], keys: Keys) -> object:
    value = catalogue.look_up(result, keys)
    return " ".join(value) if isinstance(value, list) else value
