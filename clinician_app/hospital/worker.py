"""Talks to the hospital's servers off the GUI thread."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from clinician_app.tasks import Progress, Worker
from core.hospital.servers import Hospital

if TYPE_CHECKING:
    from device.hospital.client import HospitalClient


class HospitalWorker(Worker):
    """Cancelling hangs up, so that neither a dialog nor the window waits for a silent server."""

    _client: "HospitalClient | None" = None

    def exchange(
        self,
        hospital: Hospital,
        work: Callable[["HospitalClient"], Any],
        done: Callable[[Any], object],
    ) -> None:
        def connected(progress: Progress) -> Any:
            from device.hospital.client import HospitalClient  # pynetdicom is slow to load

            client = HospitalClient(hospital)
            self._client = client
            progress(0)  # ends here if it was cancelled meanwhile
            return work(client)

        self.cancel()
        self.start(connected, done)

    def cancel(self) -> None:
        super().cancel()
        if self._client is not None:
            self._client.hang_up()
