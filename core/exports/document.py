"""A report with what a hospital's systems need in order to file it."""

import hashlib
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from core.analysis import Analysis
from core.errors import InputError
from core.records import Patient, Records

TITLE = "Pulse wave velocity report"
NOT_A_DEVICE = "Upstroke is not a certified medical device."


class Identity(NamedTuple):
    """What is known of whose report it is. Any of it may be absent."""

    name: str = ""
    record_number: str = ""
    birth_date: date | None = None
    sex: str | None = None


@dataclass(frozen=True, kw_only=True)
class Document:
    """`figures` is `Analysis.to_json()`, and `visit` is as `Reports.visit_figures` gives it.

    `measured` is a time where that is known, and otherwise the visit's day or None. `given`
    identifies someone who is not in the records, and `number` is an issued report's.
    """

    pdf: bytes
    figures: Mapping[str, Any]
    visit: Mapping[str, Any] = field(default_factory=dict)
    patient: Patient | None = None
    given: Identity = field(default_factory=Identity)
    number: int | None = None
    superseded: bool = False
    measured: datetime | date | None = None
    issued_at: datetime = field(default_factory=lambda: datetime.now().astimezone())
    operator: str = ""
    signed_by: str = ""
    clinic: str = ""

    def __post_init__(self) -> None:
        if not self.pdf.startswith(b"%PDF-"):
            raise InputError("The report is not a PDF, so it cannot be exported.")

    @classmethod
    def of_analysis(
        cls, analysis: Analysis, pdf: bytes, *, name: str = "", patient_id: str = ""
    ) -> "Document":
        """For a file that is not in the records."""
        subject = analysis.subject
        return cls(
            pdf=pdf,
            figures=analysis.to_json(),
            visit={"sbp_mmhg": subject.sbp_mmhg, "dbp_mmhg": subject.dbp_mmhg},
            given=Identity(" ".join(name.split()), patient_id.strip(), sex=subject.sex),
            measured=analysis.recording.started_at,
        )

    @classmethod
    def of_report(cls, records: Records, report_id: int, copy: bytes | None = None) -> "Document":
        """An issued report, with its figures as issued and the patient as now recorded.

        A superseded one needs `copy`: its PDF with a stamp that says so.
        """
        report = records.reports.get(report_id)
        if report.withdrawn:
            raise InputError(
                f"Report {report_id} was withdrawn: its recording was deleted, or moved to another "
                "patient. Issue a new report."
            )
        if report.superseded and copy is None:
            raise InputError(
                f"Report {report_id} is superseded: its visit has changed. Issue a new report."
            )
        entry = records.recordings.get(report.recording_id)
        return cls(
            pdf=copy or records.reports.pdf(report_id),
            figures=records.reports.figures(report_id),
            visit=records.reports.visit_figures(report_id),
            patient=records.patients.get(report.patient_id),
            measured=entry.started_at or records.visits.get(entry.visit_id).day,
            number=report.id,
            superseded=report.superseded,
            issued_at=report.issued_at,
            operator=report.issued_by,
            signed_by=report.signed_by,
            clinic=str(records.preferences.get("clinic_name", "")),
        )

    @property
    def identity(self) -> Identity:
        who = self.patient
        if who is None:
            return self.given
        return Identity(who.name, who.record_number, who.birth_date, who.sex)

    @property
    def reported(self) -> Mapping[str, Any]:
        """The visit's figures as page one gives them, or one recording's for an early report."""
        return {**self.figures, **self.figures.get("visit", {})}

    @property
    def is_test(self) -> bool:
        """Whether this must never be taken for a real patient's result."""
        return bool(self.figures.get("simulated") or (self.patient and self.patient.demo))

    def marked(self, text: str) -> str:
        """The text, led by a warning if the data are not real or no longer stand."""
        if self.superseded:
            text = f"SUPERSEDED: {text}"
        if self.figures.get("simulated"):
            return f"SIMULATED: {text}"
        return f"DEMO: {text}" if self.is_test else text

    def uuid_of(self, part: str) -> uuid.UUID:
        """The same for every export of this report, so that a receiver can tell a repeat."""
        who = self.identity
        identity = (who.name, who.record_number, str(who.birth_date), who.sex)
        content = hashlib.sha256(self.pdf).hexdigest()
        return uuid.uuid5(uuid.NAMESPACE_OID, f"{content} {identity!a} {self.issued_at} {part}")


def zoned(moment: datetime) -> datetime:
    """The moment with its offset from UTC. A time without one is this computer's local time."""
    try:
        return moment if moment.tzinfo else moment.astimezone()
    except (OSError, OverflowError, ValueError):  # Windows knows no local time before 1970
        return moment.replace(tzinfo=datetime.now().astimezone().tzinfo)
