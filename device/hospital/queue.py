"""Sends the reports that wait in the records for the archive.

A report leaves the queue only once the archive has confirmed it. If the confirmation is lost, it
is sent again with the same instance UID, by which an archive knows it for the one that it has.
"""

from core.errors import InputError
from core.hospital.filing import archive_dataset
from core.hospital.servers import Server
from core.records import Delivery, Records
from core.support.progress import checkpoint
from device.hospital.client import HospitalClient, ServerError


def send_waiting(records: Records, client: HospitalClient, archive: Server) -> list[int]:
    """Try each waiting report once, oldest first. Returns the numbers of those that arrived."""
    arrived = []
    outage = ""
    waiting = records.deliveries.waiting()
    for done, queued in enumerate(waiting):
        checkpoint(done / len(waiting))
        if queued.id not in [each.id for each in records.deliveries.waiting()]:
            continue  # taken out of the queue meanwhile
        delivery = _addressed(records, queued, archive)
        if delivery.sent_at is not None:
            continue
        if outage:
            records.deliveries.mark_failed(delivery.id, outage)
            continue
        try:
            client.store(archive, archive_dataset(records, delivery.report_id))
        except InputError as error:
            records.deliveries.mark_failed(delivery.id, str(error))
            if isinstance(error, ServerError):
                outage = str(error)
        else:
            records.deliveries.mark_sent(delivery.id)
            arrived.append(delivery.report_id)
    return arrived


def _addressed(records: Records, delivery: Delivery, archive: Server) -> Delivery:
    """After the archive's address is corrected, what waits goes to the new one."""
    if delivery.server == str(archive):
        return delivery
    with records.together():
        records.deliveries.cancel(delivery.id)
        return records.deliveries.add(delivery.report_id, str(archive))
