"""The clinic's records in one SQLite database. Start at `Records`."""

from core.records.audit.trail import AuditCheck
from core.records.backup.preview import Loss, RestorePreview
from core.records.backup.restoring import restore
from core.records.backup.writing import back_up
from core.records.damage.salvage import repair
from core.records.errors import Damage, DamagedError, InUseError, NotAllowedError, SignInError
from core.records.filing.steps import FilingStep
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
from core.records.protection.access import Credentials
from core.records.protection.key_files import is_protected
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
    "Credentials",
    "CuffReading",
    "Damage",
    "DamagedError",
    "Delivery",
    "FilingStep",
    "InUseError",
    "InstrumentReading",
    "IssuedReport",
    "Loss",
    "Measurement",
    "NotAllowedError",
    "Participant",
    "Patient",
    "RecordingEntry",
    "Records",
    "RestorePreview",
    "SegmentResult",
    "SegmentSummary",
    "SignInError",
    "Study",
    "StudyVisit",
    "Summary",
    "TrendPoint",
    "User",
    "Visit",
    "VisitResult",
    "back_up",
    "data_folder",
    "is_protected",
    "repair",
    "restore",
]
