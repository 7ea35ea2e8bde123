"""Reading and verifying the audit trail."""

from dataclasses import dataclass
from datetime import datetime

from core.records.audit import chain
from core.records.checksums import Row
from core.records.database import Database
from core.records.model import AuditEntry
from core.records.naming import Naming

MOST_BREAKS_LISTED = 10


@dataclass(frozen=True)
class AuditCheck:
    """`seal` is the last line's checksum. Kept elsewhere, it shows a later rewriting."""

    ok: bool
    lines: int
    seal: str
    text: str


class Audit:
    """Who changed what, and when. Every change writes its own line; none can be edited."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def entries(self, patient_id: int | None = None, limit: int | None = None) -> list[AuditEntry]:
        """The lines about one patient, or all lines, newest first. `verify` names damaged ones."""
        about = "?1 IS NULL" if patient_id is None else "patient_id = ?1"
        with self._database.read() as connection:
            naming = Naming(connection)
            return self._database.select(
                "audit",
                lambda line: self._entry(line, naming),
                f"{about} ORDER BY id DESC LIMIT ?2",
                patient_id,
                -1 if limit is None else limit,
                skip_damaged=True,
            )

    def note(self, action: str, patient_id: int | None = None, detail: str = "") -> None:
        """Add a line for what changes nothing here, such as an export or a printout.

        `action` stays for good and must hold nothing personal; `detail` goes with the patient.
        """
        self._database.log(action, patient_id, detail)

    def verify(self, earlier_seal: str = "") -> AuditCheck:
        """Follow the chain from its first line, and look in it for a seal that was noted earlier.

        Whoever can write the file can also work out a whole new chain. Only a seal shows that.
        """
        earlier_seal = earlier_seal.strip().lower()
        with self._database.read() as connection:
            breaks = chain.breaks(connection)
            seal = chain.seal(connection)
            lines = self._database.rows("SELECT count(*) FROM audit")[0][0]
            sealed = self._database.rows(
                "SELECT at FROM audit WHERE row_checksum = ?", earlier_seal
            )
        if breaks:
            listed = ", ".join(map(str, breaks[:MOST_BREAKS_LISTED]))
            text = f"The audit trail is broken at line {listed}: lines were changed or removed."
            return AuditCheck(False, lines, seal, text)
        if earlier_seal and not sealed:
            text = (
                "No line of the audit trail has that seal. Unless it is mistyped, the trail was "
                "rewritten, cut short or replaced since it was noted."
            )
            return AuditCheck(False, lines, seal, text)
        text = f"The audit trail's {lines:,} lines form an unbroken chain."
        if earlier_seal:
            text += f" Those up to {sealed[0][0]} are as they were when the seal was noted."
        return AuditCheck(True, lines, seal, text)

    def _entry(self, line: Row, naming: Naming) -> AuditEntry:
        details = self._database.select("audit_details", dict, "audit_id = ?", line["id"])
        return AuditEntry(
            id=line["id"],
            at=datetime.fromisoformat(line["at"]),
            who=line["who"],
            action=line["action"],
            patient_id=line["patient_id"],
            detail=details[0]["detail"] if details else "",
            patient=naming.row("patients", line["patient_id"]).get("name", ""),
            described=naming.described(line["action"]),
        )
