"""Reports exactly as they were issued."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from core.errors import InputError
from core.records import tables
from core.records.checksums import Row
from core.records.database import Database
from core.records.model import IssuedReport
from core.records.protection.roles import require
from core.records.recordings import Recordings
from core.records.reports.status import ReportStatuses
from core.records.results import VisitResult, visit_result
from core.records.values import now, to_json
from core.records.visits import Visits
from core.version import VERSION


class Reports:
    """An issued report never changes, and is deleted only with its patient."""

    def __init__(
        self, database: Database, visits: Visits, recordings: Recordings, statuses: ReportStatuses
    ) -> None:
        self._database = database
        self._visits = visits
        self._recordings = recordings
        self._statuses = statuses

    def next_number(self) -> int:
        """The number that the next report gets, so that it can be printed on it."""
        with self._database.read() as connection:
            return tables.next_id(connection, "reports")

    def issue(
        self,
        recording_id: int,
        pdf: bytes,
        figures: Mapping[str, Any],
        *,
        number: int | None = None,
        issued_at: datetime | None = None,
        signed: bool = False,
    ) -> IssuedReport:
        """Keep the report of a recording's visit: its PDF, and `figures` such as `to_json()`'s.

        The visit's cuff pressure and medians, as they stand now, are kept with it. `number` and
        `issued_at` are those printed in the PDF. Only a physician can issue it `signed`.
        """
        database = self._database
        pdf = bytes(pdf)
        text = to_json(figures)
        if not pdf.startswith(b"%PDF-"):
            raise InputError("The report is not a PDF, so it was not issued.")
        if signed:
            require(database.user, "sign")
        self._result_at(recording_id)  # any analysis is done now, while others can still write
        with database.write():
            if number not in (None, self.next_number()):
                raise InputError("Another report was issued meanwhile. Issue this one again.")
            result = self._result_at(recording_id)
            visit_text = to_json(self._visit_figures(result))
            report_id = database.insert(
                "reports",
                patient_id=result.visit.patient_id,
                visit_id=result.visit.id,
                recording_id=recording_id,
                recording_ids=to_json(sorted({recording_id, *_recordings_behind(result)})),
                visit_state=self._statuses.visit_state(result.visit.id),
                issued_at=_time_text(issued_at),
                issued_by=database.operator(),
                signed_by=database.operator() if signed else None,
                version=VERSION,
                sha256=_digest(pdf, text, visit_text),
                figures=text,
                visit_figures=visit_text,
                pdf=pdf,
            )
            verb = "signed and issued" if signed else "issued"
            action = f"{verb} report {report_id} of visit {result.visit.id}"
            database.log(action, result.visit.patient_id)
            return self.get(report_id)

    def get(self, report_id: int) -> IssuedReport:
        return self._database.get("reports", report_id, self._report)

    def of_patient(self, patient_id: int, *, skip_damaged: bool = False) -> list[IssuedReport]:
        """Oldest first."""
        where = "patient_id = ? ORDER BY id"
        return self._database.select(
            "reports", self._report, where, patient_id, skip_damaged=skip_damaged
        )

    def pdf(self, report_id: int) -> bytes:
        return bytes(self._as_issued(report_id)["pdf"])

    def figures(self, report_id: int) -> dict[str, Any]:
        return json.loads(self._as_issued(report_id)["figures"])

    def visit_figures(self, report_id: int) -> dict[str, Any]:
        """The visit at issue: `sbp_mmhg`, `dbp_mmhg`, and `consensus` for each measured segment
        (`pwv_m_s`, `values_m_s`, `complete`, `quality`). Since format 2 also `values`, as in
        `VisitResult`, and `operators`."""
        return json.loads(self._as_issued(report_id)["visit_figures"])

    def _result_at(self, recording_id: int) -> VisitResult:
        visit = self._visits.get(self._recordings.get(recording_id).visit_id)
        return visit_result(visit, self._visits.method(visit.id), self._recordings)

    def _visit_figures(self, result: VisitResult) -> dict[str, Any]:
        subject = self._visits.subject(result.visit.id)
        consensus = {
            name: {
                "pwv_m_s": each.consensus.pwv_m_s,
                "values_m_s": each.consensus.values_m_s,
                "complete": each.consensus.complete,
                "quality": each.quality,
            }
            for name, each in result.segments.items()
            if each.consensus.values_m_s
        }
        behind = _recordings_behind(result)
        operators = [each.entry.operator for each in result.measurements if each.entry.id in behind]
        return {
            "sbp_mmhg": subject.sbp_mmhg,
            "dbp_mmhg": subject.dbp_mmhg,
            "consensus": consensus,
            "values": result.values,
            "operators": list(dict.fromkeys(operators)),
        }

    def _as_issued(self, report_id: int) -> Row:
        return self._database.get("reports", report_id, check_as_issued)

    def _report(self, row: Row) -> IssuedReport:
        status = self._statuses.status_of(row)
        return IssuedReport(
            id=row["id"],
            patient_id=row["patient_id"],
            visit_id=row["visit_id"],
            recording_id=row["recording_id"],
            issued_at=datetime.fromisoformat(row["issued_at"]),
            issued_by=row["issued_by"],
            version=row["version"],
            withdrawn=status == "withdrawn",
            superseded=status == "superseded",
            signed_by=row["signed_by"] or "",
        )


def check_as_issued(report: Row) -> Row:
    """The digest dates from the issue itself, so it also shows damage from before format 2."""
    datetime.fromisoformat(report["issued_at"])
    if _digest(report["pdf"], report["figures"], report["visit_figures"]) != report["sha256"]:
        raise ValueError("the report differs from what was issued")
    return report


def _recordings_behind(result: VisitResult) -> set[int]:
    return set(result.recording_ids).union(*result.sources.values())


def _time_text(time: datetime | None) -> str:
    return now() if time is None else time.astimezone().isoformat(timespec="seconds")


def _digest(pdf: bytes, *texts: str) -> str:
    return hashlib.sha256(pdf + "".join(texts).encode()).hexdigest()
