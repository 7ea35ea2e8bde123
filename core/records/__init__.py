"""The clinic's records in one SQLite database. Start at `Records`."""

from core.records.audit.trail import AuditCheck
from core.records.backup import back_up, restore
from core.records.errors import Damage, DamagedError, InUseError, NotAllowedError, SignInError
from core.records.filing.steps import Step
from core.records.folder import data_folder
from core.records.model import (
    POSTURES,
    SIDES,
    SMOKING,
    AuditEntry,
    Capture,
    CuffReading,
    IssuedReport,
    Patient,
    RecordingEntry,
    Visit,
)
from core.records.protection.roles import USER_ROLES, User
from core.records.reports.deliveries import Delivery
from core.records.results import Measurement, SegmentResult, TrendPoint, VisitResult
from core.records.store import Records
from core.records.studies.model import InstrumentReading, Participant, Study, StudyVisit
from core.records.summary import SegmentSummary, Summary

__all__ = [
    "POSTURES",
    "SIDES",
    "SMOKING",
    "USER_ROLES",
    "AuditCheck",
    "AuditEntry",
    "Capture",
    "CuffReading",
    "Damage",
    "DamagedError",
    "Delivery",
    "InUseError",
    "InstrumentReading",
    "IssuedReport",
    "Measurement",
    "NotAllowedError",
    "Participant",
    "Patient",
    "RecordingEntry",
    "Records",
    "SegmentResult",
    "SegmentSummary",
    "SignInError",
    "Step",
    "Study",
    "StudyVisit",
    "Summary",
    "TrendPoint",
    "User",
    "Visit",
    "VisitResult",
    "back_up",
    "data_folder",
    "restore",
]
