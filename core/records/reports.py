"""Reports exactly as they were issued."""

import hashlib
import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from core.records.database import Database, moment, now, to_json
from core.records.errors import DamagedError, decoding
from core.records.model import IssuedReport
from core.records.recordings import Recordings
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

    def __init__(self, database: Database, recordings: Recordings) -> None:
        self._database = database
        self._recordings = recordings

    def issue(self, recording_id: int, pdf: bytes, figures: Mapping[str, Any]) -> IssuedReport:
        """Keep a report's PDF with its figures, which are usually `analysis.to_json()`."""
        pdf, text = bytes(pdf), to_json(dict(figures))
        if not pdf.startswith(b"%PDF-"):
            raise InputError("The report is not a PDF, so it was not issued.")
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
                sha256=digest(pdf, text),
                figures=text,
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

    def _verified(self, report_id: int) -> sqlite3.Row:
        row = self._database.row("reports", report_id)
        if digest(row["pdf"], row["figures"]) != row["sha256"]:
            raise DamagedError.at(self._database.path)
        return row


@decoding()
def digest(pdf: bytes, figures: str) -> str:
    return hashlib.sha256(pdf + figures.encode(errors="replace")).hexdigest()


def _report(row: sqlite3.Row) -> IssuedReport:
    issued_at = moment(row["issued_at"])
    return IssuedReport(**{**row, "issued_at": issued_at, "withdrawn": bool(row["withdrawn"])})
