"""Ordeals that need a process of their own: `python -m tests.core.records.hardships NAME FOLDER`.

Each prints what happened as JSON.
"""

import json
import os
import resource
import signal
import sys
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.records import Records, back_up
from tests.core.records.examples import bits, demo_patient, demo_visit
from tests.core.records.kills import kill_all

KILLS_OF_EACH = 8
NOBODY = 65534


def killed(folder):
    return kill_all(folder, KILLS_OF_EACH)


def no_room(folder):
    """Let no file grow past a limit, which the system enforces even for root."""
    noise = Recording((Channel("a", np.random.default_rng(0).normal(size=100_000), 1000),))
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    with Records(folder) as records:
        visit = records.visits.add(demo_visit(records.patients.add(demo_patient()).id))
        records.recordings.add(visit.id, noise)
    with Records(folder) as records:
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, usual[1]))
        messages = [
            _refusal(lambda: records.recordings.add(visit.id, noise)),
            _refusal(lambda: records.back_up(folder / "copy")),
        ]
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        records.recordings.add(visit.id, noise)
        records.check()
        entries = records.recordings.of_visit(visit.id)
        whole = [bits(records.recordings.load(entry.id)) == bits(noise) for entry in entries]
    return {"messages": messages, "whole": whole, "files": sorted(os.listdir(folder))}


def read_only(parent):
    """Root may write anywhere, so it first becomes an ordinary user."""
    folder = parent / "records"
    copy = parent / "copy"
    with Records(folder) as records:
        records.patients.add(demo_patient())
    if os.geteuid() == 0:
        for path in (parent, *parent.rglob("*")):
            os.chown(path, NOBODY, NOBODY)
        os.setuid(NOBODY)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    folder.chmod(0o500)
    messages = [_refusal(lambda: Records(folder)), _refusal(lambda: Records(folder / "new"))]
    back_up(copy, folder)
    with Records(folder, read_only=True) as records:
        patients = records.patients.count()
    folder.chmod(0o700)
    (folder / "records.sqlite3").chmod(0o400)
    messages.append(_refusal(lambda: Records(folder)))
    unharmed = before == {path: path.read_bytes() for path in folder.iterdir()}
    return {"messages": messages, "patients": patients, "unharmed": unharmed, "copy": copy.exists()}


def second_copy(folder):
    return _refusal(lambda: Records(folder))


def _refusal(action):
    try:
        action()
    except InputError as error:
        return str(error)
    return "not refused"


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]))))
