"""The queue of issued reports on their way to an archive."""

from dataclasses import dataclass
from datetime import datetime

from core.records.checksums import Row
from core.records.database import Database
from core.records.values import now, optional_time


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """One report for one server. `error` is why the last of its `attempts` failed."""

    id: int
    report_id: int
    server: str
    queued_at: datetime
    attempts: int
    error: str
    sent_at: datetime | None


class Deliveries:
    """A report is queued once for a server, waits through restarts, and goes with its patient."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, report_id: int, server: str) -> Delivery:
        """Queue the report, or give its delivery to that server if there is one already."""
        database = self._database
        with database.write():
            database.check_exists("reports", report_id)
            for delivery in self.of_report(report_id):
                if delivery.server == server:
                    return delivery
            delivery_id = database.insert(
                "deliveries",
                report_id=report_id,
                server=server,
                queued_at=now(),
                attempts=0,
                error="",
            )
            delivery = self.get(delivery_id)
            self._log("queued", delivery)
            return delivery

    def get(self, delivery_id: int) -> Delivery:
        return self._database.get("deliveries", delivery_id, _delivery)

    def waiting(self) -> list[Delivery]:
        """Oldest first."""
        where = "sent_at IS NULL ORDER BY id"
        return self._database.select("deliveries", _delivery, where, skip_damaged=True)

    def of_report(self, report_id: int) -> list[Delivery]:
        where = "report_id = ? ORDER BY id"
        return self._database.select("deliveries", _delivery, where, report_id)

    def mark_sent(self, delivery_id: int) -> None:
        with self._database.write():
            delivery = self.get(delivery_id)
            attempts = delivery.attempts + 1
            self._database.update(
                "deliveries", delivery_id, attempts=attempts, error="", sent_at=now()
            )
            self._log("sent", delivery)

    def mark_failed(self, delivery_id: int, error: str) -> None:
        with self._database.write():
            attempts = self.get(delivery_id).attempts + 1
            self._database.update("deliveries", delivery_id, attempts=attempts, error=str(error))

    def cancel(self, delivery_id: int) -> None:
        """Take it out of the queue. One that was sent meanwhile stays, as sent."""
        with self._database.write():
            delivery = self.get(delivery_id)
            if delivery.sent_at is None:
                self._database.delete("deliveries", delivery_id)
                self._log("cancelled sending", delivery)

    def _log(self, verb: str, delivery: Delivery) -> None:
        patient_id = self._database.unchecked_row("reports", delivery.report_id)["patient_id"]
        action = f"{verb} report {delivery.report_id} to an archive"
        self._database.log(action, patient_id, delivery.server)


def _delivery(row: Row) -> Delivery:
    return Delivery(
        id=row["id"],
        report_id=row["report_id"],
        server=row["server"],
        queued_at=datetime.fromisoformat(row["queued_at"]),
        attempts=row["attempts"],
        error=row["error"],
        sent_at=optional_time(row["sent_at"]),
    )
