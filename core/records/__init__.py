"""The clinic's records in one SQLite database. Start at `Records`."""

from core.records.backup import back_up, restore
from core.records.errors import DamagedError, InUseError
from core.records.folder import data_folder
from core.records.model import (
    AuditEntry,
    Capture,
    CuffReading,
    IssuedReport,
    Patient,
    RecordingEntry,
    Visit,
)
from core.records.results import SegmentResult, TrendPoint, VisitResult
from core.records.store import Records
from core.records.summary import SegmentSummary, Summary

__all__ = [
    "AuditEntry",
    "Capture",
    "CuffReading",
    "DamagedError",
    "InUseError",
    "IssuedReport",
    "Patient",
    "RecordingEntry",
    "Records",
    "SegmentResult",
    "SegmentSummary",
    "Summary",
    "TrendPoint",
    "Visit",
    "VisitResult",
    "back_up",
    "data_folder",
    "restore",
]
