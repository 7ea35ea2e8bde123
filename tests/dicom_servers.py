"""Servers that the tests start and reach on loopback: dcmtk's own, and some that misbehave."""

import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path

import pydicom
import pytest
from pydicom import Dataset
from pynetdicom import (
    AE,
    AllStoragePresentationContexts,
    BasicWorklistManagementPresentationContexts,
)

from core.hospital.servers import Server

LOOPBACK = "127.0.0.1"
START_S = 60
STUDY_UID = "2.25.1234567"


def dcmtk(name):
    """pynetdicom installs a storescp of its own, so look only beside dcmtk's wlmscpfs."""
    found = shutil.which("wlmscpfs")
    if found is None:
        pytest.skip("dcmtk is not installed")
    return shutil.which(name, path=os.path.dirname(found))


@contextmanager
def closed_port():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind((LOOPBACK, 0))
        yield held.getsockname()[1]


@contextmanager
def _running(command, title, port):
    if port is None:
        with closed_port() as port:
            pass
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*map(str, command), str(port)], **quiet) as process:
        try:
            _wait_until_listening(process, port)
            yield Server(title, LOOPBACK, port)
        finally:
            process.kill()


def _wait_until_listening(process, port):
    deadline = time.monotonic() + START_S
    while time.monotonic() < deadline:
        time.sleep(0.05)
        assert process.poll() is None, "the server ended"
        with suppress(ConnectionRefusedError), socket.create_connection((LOOPBACK, port)):
            return
    raise TimeoutError("the server did not start")


def scheduled(name=b"Demo^Anna", patient_id="H1001", character_set="", day=None, **more):
    """One order. `name` is the very bytes that the server holds."""
    step = Dataset()
    step.Modality = more.pop("Modality", "OT")
    step.ScheduledStationAETitle = more.pop("ScheduledStationAETitle", "UPSTROKE")
    step.ScheduledProcedureStepStartDate = f"{day or date.today():%Y%m%d}"
    step.ScheduledProcedureStepStartTime = more.pop("time", "093000")
    step.ScheduledProcedureStepDescription = "PWV"
    step.ScheduledProcedureStepID = "S1"
    order = Dataset()
    if character_set:
        order.SpecificCharacterSet = character_set
    order.PatientName = name
    order.PatientID = patient_id
    order.PatientBirthDate = "19700506"
    order.PatientSex = "F"
    order.AccessionNumber = f"A-{patient_id}"
    order.StudyInstanceUID = STUDY_UID
    order.ReferringPhysicianName = "Demo^Referrer"
    order.RequestedProcedureID = "P1"
    order.RequestedProcedureDescription = "Pulse wave velocity"
    order.ScheduledProcedureStepSequence = [step]
    for keyword, value in more.items():
        setattr(order, keyword, value)
    return order


def worklist_server(folder, orders, *flags):
    """wlmscpfs. Without --keep-char-set its replies name no character set."""
    store = Path(folder, "worklists", "ORDERS")
    store.mkdir(parents=True)
    (store / "lockfile").touch()
    for index, order in enumerate(orders):
        order.save_as(store / f"{index}.wl", implicit_vr=True, little_endian=True)
    command = [dcmtk("wlmscpfs"), "--single-process", "-dfp", store.parent, *flags]
    return _running(command, "ORDERS", None)


def archive_server(folder, *flags, port=None):
    """storescp, which here keeps every arrival as a file of its own, so that a repeat shows."""
    Path(folder).mkdir(exist_ok=True)
    command = [dcmtk("storescp"), "--unique-filenames", "-od", folder, *flags]
    return _running(command, "ARCHIVE", port)


def archived(folder):
    return [pydicom.dcmread(path) for path in sorted(Path(folder).iterdir())]


@contextmanager
def hanging_server(first_bytes=b""):
    """Takes connections, says `first_bytes`, and then nothing. `taken` is set by the first."""
    taken = threading.Event()
    with socket.create_server((LOOPBACK, 0)) as listener, ExitStack() as connections:
        listener.settimeout(0.05)
        ended = threading.Event()

        def serve():
            while not ended.is_set():
                with suppress(TimeoutError):
                    connections.enter_context(listener.accept()[0]).sendall(first_bytes)
                    taken.set()

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield Server("HANGS", LOOPBACK, listener.getsockname()[1]), taken
        finally:
            ended.set()
            thread.join()


@contextmanager
def scripted_server(event, handler):
    """For the answers that dcmtk cannot be made to give."""
    station = AE("SCRIPTED")
    station.supported_contexts = [
        *AllStoragePresentationContexts,
        *BasicWorklistManagementPresentationContexts,
    ]
    server = station.start_server((LOOPBACK, 0), block=False, evt_handlers=[(event, handler)])
    try:
        yield Server("SCRIPTED", LOOPBACK, server.server_address[1])
    finally:
        station.shutdown()
