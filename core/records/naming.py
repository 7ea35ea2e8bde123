"""Records in words, for people who never see their numbers. The rows may be damaged or gone."""

import json
import re
import sqlite3
from contextlib import suppress
from datetime import datetime

from core.records.checksums import Row
from core.records.errors import DECODING_ERRORS
from core.records.tables import read_rows

_NUMBERED = re.compile(r"\b(patient|visit|recording|study) (\d{1,18})\b")
_MOVED_BETWEEN = re.compile(r"from patient (\d+) to (\d+)")
_PARENTS = {
    "patient_id": "patients",
    "visit_id": "visits",
    "recording_id": "recordings",
    "report_id": "reports",
}


class Naming:
    """It remembers what it has looked up, so make one for each listing."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._rows: dict[tuple[str, object], Row] = {}

    def row(self, table: str, row_id: object) -> Row:
        """Unchecked, and empty if there is none."""
        if (table, row_id) not in self._rows:
            found = [row for _, row in read_rows(self._connection, table, "rowid = ?", row_id)]
            self._rows[table, row_id] = found[0] if found else {}
        return self._rows[table, row_id]

    def owner(self, table: str, row_id: object) -> int | None:
        """The patient that a row belongs to, if they are in the records."""
        row = self.row(table, row_id)
        if table == "patients":
            return row.get("id")
        if table == "summaries":
            return self.owner("recordings", row_id)
        for column, parents in _PARENTS.items():
            if column in row:
                return self.owner(parents, row[column])
        return None

    def patient(self, patient_id: object) -> str:
        """With birth date and record number, since names are shared."""
        row = self.row("patients", patient_id)
        if not row:
            return "a patient no longer in the records"
        details = []
        if row["birth_date"]:
            details.append(f"born {row['birth_date']}")
        if row["record_number"]:
            details.append(f"no. {row['record_number']}")
        return f"{row['name']} ({', '.join(details)})" if details else str(row["name"])

    def visit(self, visit_id: object) -> str:
        row = self.row("visits", visit_id)
        if not row:
            return "a visit no longer in the records"
        with suppress(*DECODING_ERRORS):
            if label := json.loads(row["details"])["label"]:
                return f"the visit of {row['day']} ({label})"
        return f"the visit of {row['day']}"

    def recording(self, recording_id: object) -> str:
        row = self.row("recordings", recording_id)
        if not row:
            return "a measurement no longer in the records"
        with suppress(*DECODING_ERRORS):
            return f"the measurement of {_minute(json.loads(row['header'])['started_at'])}"
        with suppress(*DECODING_ERRORS):
            return f"the measurement saved on {_minute(row['saved_at'])}"
        return "a measurement"

    def study(self, study_id: object) -> str:
        row = self.row("studies", study_id)
        return f"the study '{row['name']}'" if row else "a study no longer in the records"

    def described(self, action: str) -> str:
        """An audit line's action with names and dates. A report keeps its printed number."""
        action = _MOVED_BETWEEN.sub(r"from patient \1 to patient \2", action)
        return _NUMBERED.sub(self._named, action.replace("the consensus", "the median"))

    def _named(self, match: re.Match[str]) -> str:
        names = {
            "patient": self.patient,
            "visit": self.visit,
            "recording": self.recording,
            "study": self.study,
        }
        return names[match[1]](int(match[2]))


def _minute(text: str) -> str:
    return f"{datetime.fromisoformat(text):%Y-%m-%d %H:%M}"
