"""Keeps the archive's queue moving while the window is open."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from clinician_app.hospital.worker import HospitalWorker
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.hospital.servers import Hospital, Server
from core.records import Delivery, IssuedReport

if TYPE_CHECKING:
    from device.hospital.client import HospitalClient

ARCHIVE_RETRY_MS = 60_000
NO_ARCHIVE = "No archive is set. Enter one in Settings, under Hospital."


class ArchiveSender(QObject):
    """`changed` tells that the queue, or what is known of a report in it, may be different."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._records = workspace.records
        self._asked_again = False
        self.worker = HospitalWorker(self)
        self.worker.busy_changed.connect(self.changed)
        self.worker.failed.connect(workspace.noted)
        self._retry = QTimer(self, interval=ARCHIVE_RETRY_MS)
        self._retry.timeout.connect(self.send_waiting)
        self.worker.cancelled.connect(self._retry.stop)
        workspace.preferences_changed.connect(self.send_waiting)

    @classmethod
    def of(cls, workspace: Workspace) -> "ArchiveSender":
        """There is one for a workspace, so that no report is ever on its way twice."""
        return workspace.findChild(cls) or cls(workspace)

    def queue_if_due(self, report: IssuedReport, *, simulated: bool) -> None:
        """As Settings has it. Simulated data, and a patient without a number, wait to be asked."""
        hospital = Hospital.of(self._records)
        patient = self._records.patients.get(report.patient_id)
        if not hospital.archive or simulated or patient.demo or not patient.record_number:
            return
        if hospital.send_when == "issued" or (hospital.send_when == "signed" and report.signed_by):
            self._queue(report, hospital.archive)

    def send(self, report: IssuedReport) -> None:
        archive = Hospital.of(self._records).archive
        if not archive:
            raise InputError(NO_ARCHIVE)
        if self._queue(report, archive).sent_at is not None:
            self._workspace.noted.emit(f"Report {report.id} is in the archive already.")
        self.send_waiting()

    def send_waiting(self) -> None:
        if self.worker.busy:
            self._asked_again = True
            self.changed.emit()
            return
        self._asked_again = False
        hospital = Hospital.of(self._records)
        if hospital.archive and self._records.deliveries.waiting():
            self._start(hospital)
        else:
            self._retry.stop()
        self.changed.emit()

    def state_of(self, report: IssuedReport) -> str:
        """A sentence on whether the archive has it; empty for a clinic without one."""
        deliveries = self._records.deliveries.of_report(report.id)
        if any(each.sent_at is None for each in deliveries):
            return "It is waiting for the archive."
        if deliveries and (sent_at := deliveries[-1].sent_at) is not None:
            return f"The archive took it on {sent_at:%Y-%m-%d at %H:%M}."
        return "It is not in the archive." if Hospital.of(self._records).archive else ""

    def _queue(self, report: IssuedReport, archive: str) -> Delivery:
        """In place of any earlier report of its visit that still waits."""
        records = self._records
        with records.together():
            for delivery in records.deliveries.waiting():
                earlier = records.reports.get(delivery.report_id)
                if earlier.visit_id == report.visit_id and earlier.id < report.id:
                    records.deliveries.cancel(delivery.id)
            return records.deliveries.add(report.id, archive)

    def _start(self, hospital: Hospital) -> None:
        records = self._records

        def work(client: "HospitalClient") -> list[int]:
            from device.hospital.queue import send_waiting

            return send_waiting(records, client, Server.parse(hospital.archive))

        self._retry.start()
        self.worker.exchange(hospital, work, self._finished)

    def _finished(self, arrived: list[int]) -> None:
        if arrived:
            self._workspace.noted.emit(f"The archive took report {', '.join(map(str, arrived))}.")
        if self._asked_again:
            self.send_waiting()
