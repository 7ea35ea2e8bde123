"""Ordeals that need a process of their own: `python -m tests.core.records.hardships NAME FOLDER`.

Each prints what happened as JSON.
"""

import json
import os
import random
import resource
import signal
import sys
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.inputs.corrections import Correction
from core.inputs.recording import Channel, Recording
from core.records import Records, back_up
from tests.core.records.examples import bits, demo_patient, demo_visit, ramp

KILLS = 100
CHUNK = 500
NOBODY = 65534
EDITS = [Correction("exclude", float(beat)) for beat in range(3)]
# One measurement: three chunks, the save, then corrections with an undo among them.
STEPS = [("capture", 1), ("capture", 2), ("capture", 3), ("save", 0)]
STEPS += [("correct", length) for length in (1, 3, 2)]


def killed(folder):
    """Kill a busy writer again and again, and compare what is left with what it had confirmed."""
    chance = random.Random(0)
    phases = Counter()
    offers = 0
    with Records(folder) as records:
        patient_id = records.patients.add(demo_patient()).id
    for _ in range(KILLS):
        reading, writing = os.pipe()
        fatal_step = chance.randrange(2 * len(STEPS))
        delay_s = chance.uniform(1e-5, 0.003)
        if (child := os.fork()) == 0:
            try:
                _work(folder, patient_id, writing, fatal_step, delay_s)
            except BaseException:
                traceback.print_exc()
            os._exit(1)
        os.close(writing)
        with open(reading) as pipe:
            confirmed = [json.loads(line) for line in pipe]
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGALRM
        phases[STEPS[len(confirmed) % len(STEPS)][0]] += 1
        with Records(folder) as records:
            offers += _verify(records, confirmed)
    with Records(folder) as records:
        records.check()
    return {"phases": phases, "offers": offers}


def _work(folder, patient_id, pipe, fatal_step, delay_s):
    records = Records(folder)
    for step in count():
        if step == fatal_step:
            # Unhandled, the alarm ends the process on the spot, as SIGKILL does.
            signal.setitimer(signal.ITIMER_REAL, delay_s)
        phase, size = STEPS[step % len(STEPS)]
        if step % len(STEPS) == 0:
            visit_id = records.visits.add(demo_visit(patient_id)).id
            capture_id = records.captures.begin(visit_id)
        if phase == "capture":
            records.captures.append(capture_id, ramp((size - 1) * CHUNK, size * CHUNK))
        elif phase == "save":
            recording_id = records.captures.finish(capture_id).id
        else:
            records.corrections.save(recording_id, EDITS[:size])
        os.write(pipe, f"{visit_id}\n".encode())


def _verify(records, confirmed):
    """Each visit must be as its last confirmed step left it, or as the next one would have."""
    states = [(1, None), (2, None), (3, None), (3, 0), (3, 1), (3, 3), (3, 2)]  # after each step
    offered = {capture.visit_id: capture for capture in records.captures.interrupted()}
    for visit_id, steps in Counter(confirmed).items():
        entries = records.recordings.of_visit(visit_id)
        assert len(entries) + (visit_id in offered) == 1
        entry = entries[0] if entries else records.captures.finish(offered[visit_id].id)
        chunks = round(entry.duration_s * 100 / CHUNK)
        assert bits(records.recordings.load(entry.id)) == bits(ramp(0, chunks * CHUNK))
        active = records.corrections.active(entry.id)
        assert list(active) == EDITS[: len(active)]
        assert (chunks, len(active) if entries else None) in states[steps - 1 : steps + 1]
    return len(offered.keys() & set(confirmed))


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
