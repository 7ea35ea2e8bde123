"""Reading the audit trail, and describing a change for it."""

from dataclasses import fields, is_dataclass
from typing import Any

from core.records.database import Database, moment
from core.records.model import AuditEntry


class Audit:
    """Who changed what, and when. Every change writes its own line; none can be edited."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def entries(self, patient_id: int | None = None, limit: int | None = None) -> list[AuditEntry]:
        """The lines about one patient, or all lines, newest first."""
        about = "?1 IS NULL" if patient_id is None else "audit.patient_id = ?1"
        rows = self._database.rows(
            "SELECT audit.*, coalesce(detail, '') AS detail FROM audit "
            f"LEFT JOIN audit_details ON audit_id = id WHERE {about} ORDER BY id DESC LIMIT ?2",
            patient_id,
            -1 if limit is None else limit,
        )
        return [AuditEntry(**{**row, "at": moment(row["at"])}) for row in rows]

    def note(self, action: str, patient_id: int | None = None, detail: str = "") -> None:
        """Add a line for what changes nothing here, such as an export or a printout.

        `action` stays for good and must hold nothing personal; `detail` goes with the patient.
        """
        self._database.log(action, patient_id, detail)


def differences(old: Any, new: Any) -> str:
    """The fields in which two records of one kind differ, as in `weight_kg: 70 → 72`."""
    changes = []
    for field in fields(new):
        before = getattr(old, field.name)
        after = getattr(new, field.name)
        if before != after and is_dataclass(after):
            changes += differences(before, after).split("; ")
        elif before != after:
            changes.append(f"{field.name}: {shown(before)} → {shown(after)}")
    return "; ".join(dict.fromkeys(changes))


def shown(value: Any) -> str:
    if value is None or value in ("", ()):
        return "none"
    if is_dataclass(value):
        return "/".join(shown(part) for part in vars(value).values() if part is not None)
    if isinstance(value, tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, dict):
        return f"({len(value)} values)"
    return f"{value:.9g}" if isinstance(value, float) else str(value)
