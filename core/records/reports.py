"""Reports exactly as they were issued."""

import hashlib
import json
import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.records.database import Database, moment, now, to_json
from core.records.errors import DamagedError, decoding
from core.records.model import IssuedReport
from core.records.recordings import Recordings
from core.records.results import visit_result
from core.records.visits import Visits
from core.version import VERSION

_LISTING = """
SELECT id, patient_id, visit_id, recording_id, issued_at, issued_by, version,
    NOT EXISTS (
        SELECT 1 FROM recordings JOIN visits ON visits.id = recordings.visit_id
        WHERE recordings.id = reports.recording_id AND visits.patient_id = reports.patient_id
    ) AS withdrawn
FROM reports
"""


class Reports:
    """An issued report never changes, and is deleted only with its patient."""

    def __init__(self, database: Database, visits: Visits, recordings: Recordings) -> None:
        self._database = database
        self._visits = visits
        self._recordings = recordings

    def issue(self, recording_id: int, pdf: bytes, figures: Mapping[str, Any]) -> IssuedReport:
        """Keep a report's PDF with its figures, which are usually `analysis.to_json()`.

        The visit's cuff pressure and consensus, as they stand now, are kept with it.
        """
        pdf = bytes(pdf)
        text = to_json(dict(figures))
        if not pdf.startswith(b"%PDF-"):
            raise InputError("The report is not a PDF, so it was not issued.")
        visit_text = to_json(self._visit_figures_now(recording_id))
        with self._database.write():
            entry = self._recordings.get(recording_id)
            report_id = self._database.insert(
                "reports",
                patient_id=entry.patient_id,
                visit_id=entry.visit_id,
                recording_id=recording_id,
                issued_at=now(),
                issued_by=self._database.operator(),
                version=VERSION,
                sha256=_digest(pdf, text, visit_text),
                figures=text,
                visit_figures=visit_text,
                pdf=pdf,
            )
            action = f"issued report {report_id} of recording {recording_id}"
            self._database.log(action, entry.patient_id)
            return self.get(report_id)

    def get(self, report_id: int) -> IssuedReport:
        with self._database.read():
            self._database.row("reports", report_id, "id")
            return _report(self._database.rows(f"{_LISTING} WHERE id = ?", report_id)[0])

    def of_patient(self, patient_id: int) -> list[IssuedReport]:
        """Oldest first."""
        rows = self._database.rows(f"{_LISTING} WHERE patient_id = ? ORDER BY id", patient_id)
        return [_report(row) for row in rows]

    def pdf(self, report_id: int) -> bytes:
        return bytes(self._verified(report_id)["pdf"])

    def figures(self, report_id: int) -> dict[str, Any]:
        return json.loads(self._verified(report_id)["figures"])

    def visit_figures(self, report_id: int) -> dict[str, Any]:
        """`sbp_mmhg`, `dbp_mmhg`, and `consensus` for each segment that the recording was part of
        (`pwv_m_s`, `values_m_s`, `complete`, `quality`), all as they were at issue."""
        return json.loads(self._verified(report_id)["visit_figures"])

    def _visit_figures_now(self, recording_id: int) -> dict[str, Any]:
        visit = self._visits.get(self._recordings.get(recording_id).visit_id)
        subject = self._visits.subject(visit.id)
        result = visit_result(visit, self._recordings)
        consensus = {
            name: {
                "pwv_m_s": each.consensus.pwv_m_s,
                "values_m_s": each.consensus.values_m_s,
                "complete": each.consensus.complete,
                "quality": each.quality,
            }
            for name, each in result.segments.items()
            if each.consensus.values_m_s and recording_id in result.recording_ids
        }
        return {"sbp_mmhg": subject.sbp_mmhg, "dbp_mmhg": subject.dbp_mmhg, "consensus": consensus}

    def _verified(self, report_id: int) -> sqlite3.Row:
        row = self._database.row("reports", report_id)
        verify(row, self._database.path)
        return row


def verify(report: sqlite3.Row, path: Path) -> None:
    """Raise DamagedError unless the row is as it was at issue."""
    if _digest(report["pdf"], report["figures"], report["visit_figures"]) != report["sha256"]:
        raise DamagedError.at(path)


@decoding()
def _digest(pdf: bytes, *texts: str) -> str:
    return hashlib.sha256(pdf + "".join(texts).encode()).hexdigest()


def _report(row: sqlite3.Row) -> IssuedReport:
    issued_at = moment(row["issued_at"])
    return IssuedReport(**{**row, "issued_at": issued_at, "withdrawn": bool(row["withdrawn"])})
