"""Asks a worklist and stores in an archive. Every call blocks, for a bounded time."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from pydicom import Dataset
from pydicom.uid import ExplicitVRLittleEndian, ImplicitVRLittleEndian
from pynetdicom import AE, _config, evt
from pynetdicom.association import Association
from pynetdicom.status import STATUS_PENDING, STATUS_SUCCESS, STATUS_WARNING, code_to_category

from core.errors import InputError
from core.exports.dicom import ENCAPSULATED_PDF
from core.hospital.order import Order
from core.hospital.servers import Hospital, Server
from core.hospital.worklist import order_of, worklist_query

WORKLIST_FIND = "1.2.840.10008.5.1.4.31"
SERVICE_NAMES = {WORKLIST_FIND: "a worklist", ENCAPSULATED_PDF: "storage of PDF reports"}
SERVER_PATIENCE_S = 15.0  # for each step of an exchange
MOST_ORDERS = 2000  # a whole hospital's day; a server that sends more is ignoring the date

# Logs hold no patient details. Logging a reply would also decode its text, perhaps wrongly.
_config.LOG_HANDLER_LEVEL = "none"
_config.LOG_REQUEST_IDENTIFIERS = False
_config.LOG_RESPONSE_IDENTIFIERS = False


class ServerError(InputError):
    """The server could not be used at all, so other requests would fail as well."""


class HospitalClient:
    """One exchange at a time. A failure is an InputError that names the server and the cause."""

    def __init__(self, hospital: Hospital) -> None:
        self._hospital = hospital
        self._socket: socket.socket | None = None
        self._hung_up = False
        self._reached = False

    def orders(self, day: date) -> list[Order]:
        """The day's worklist, by time. A list that breaks off is an error, never a shorter list."""
        server = Server.parse(self._hospital.worklist)
        query = worklist_query(self._hospital, day)
        orders: list[Order] = []
        with self._associated(server, WORKLIST_FIND) as association:
            for status, reply in association.send_c_find(query, WORKLIST_FIND):
                if _category(server, status) != STATUS_PENDING:
                    _check(server, status, "refused to give its worklist")
                    break
                if len(orders) == MOST_ORDERS:
                    raise InputError(
                        f"{server} has over {MOST_ORDERS} orders for the day. Narrow the worklist "
                        "by modality or station in Settings."
                    )
                orders.append(self._order(server, reply))
        return sorted(orders, key=lambda order: (order.clock_time, order.name))

    def store(self, server: Server, dataset: Dataset) -> None:
        """Returns once the archive has confirmed that it holds the dataset."""
        with self._associated(server, ENCAPSULATED_PDF) as association:
            _check(server, association.send_c_store(dataset), "refused the report")

    def check_archive(self) -> None:
        """Whether the archive takes PDF reports from this station, which an echo would not show."""
        with self._associated(Server.parse(self._hospital.archive), ENCAPSULATED_PDF):
            pass

    def hang_up(self) -> None:
        """End this and any later exchange, from any thread, so that closing waits for no server."""
        self._hung_up = True
        self._shut_socket()

    def _shut_socket(self) -> None:
        if (connection := self._socket) is not None:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _order(self, server: Server, reply: Dataset | None) -> Order:
        if reply is not None:
            with suppress(OSError, ValueError, TypeError, NotImplementedError):
                return order_of(reply, self._hospital.encoding)
        raise InputError(f"{server} sent an order that cannot be read.")

    @contextmanager
    def _associated(self, server: Server, service: str) -> Iterator[Association]:
        station = AE(self._hospital.own_title)
        station.add_requested_context(service, [ExplicitVRLittleEndian, ImplicitVRLittleEndian])
        station.connection_timeout = SERVER_PATIENCE_S
        station.acse_timeout = SERVER_PATIENCE_S
        station.dimse_timeout = SERVER_PATIENCE_S
        self._socket = None
        self._reached = False
        try:
            association = station.associate(
                server.host,
                server.port,
                ae_title=server.ae_title,
                evt_handlers=[
                    (evt.EVT_ACSE_SENT, self._keep_socket),
                    (evt.EVT_CONN_OPEN, self._connected),
                ],
            )
        except (OSError, UnicodeError) as error:
            raise ServerError(f"The host {server.host} was not found. Check its name.") from error
        try:
            if not association.is_established:
                raise ServerError(self._why_not(server, service, association))
            yield association
            association.release()
        except RuntimeError as error:  # the server hung up between two steps
            raise ServerError(f"{server} broke off the connection.") from error
        finally:
            self._shut_socket()
            if association.is_established:
                association.abort()
            if self._socket is not None:
                self._socket.close()

    def _keep_socket(self, event: evt.Event) -> None:
        """Before it connects: pynetdicom leaves the socket of a failed attempt unclosed."""
        if self._socket is None and event.assoc.dul.socket is not None:
            self._socket = event.assoc.dul.socket.socket

    def _connected(self, event: evt.Event) -> None:
        assert self._socket is not None
        self._reached = True
        # pynetdicom waits for ever on a server that stops in the middle of a message.
        self._socket.settimeout(SERVER_PATIENCE_S)
        if self._hung_up:
            self._shut_socket()

    def _why_not(self, server: Server, service: str, association: Association) -> str:
        if not self._reached:
            return f"{server} cannot be reached. Check the host, the port and the network."
        answer = association.acceptor.primitive
        if association.is_rejected and answer is not None:
            return (
                f"{server} refused the connection ({answer.reason_str}). Check its AE title, and "
                f"that it knows this station as {self._hospital.own_title}."
            )
        if association.rejected_contexts:
            return f"{server} answers, but does not offer {SERVICE_NAMES[service]}."
        return f"{server} took the connection, but gave no DICOM answer."


def _category(server: Server, status: Dataset) -> str:
    if "Status" not in status:
        raise ServerError(f"{server} stopped answering.")
    return code_to_category(status.Status)


def _check(server: Server, status: Dataset, refusal: str) -> None:
    if _category(server, status) not in (STATUS_SUCCESS, STATUS_WARNING):
        comment = f": {status.ErrorComment}" if status.get("ErrorComment") else ""
        raise InputError(f"{server} {refusal} (status {status.Status:04X}{comment}).")
