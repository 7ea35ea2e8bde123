"""Killing a process in the middle of its work, and comparing what is left with what it confirmed.

Each victim is forked, so this must run in a process without threads.
"""

import os
import random
import shutil
import signal
import sqlite3
import time
import traceback
from collections import Counter
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

from core.inputs.corrections import Correction
from core.records import Records, back_up, is_protected, restore
from core.records.protection import keyring
from tests.core.records.examples import (
    ADMIN,
    QUICK_HASH,
    bits,
    contents,
    demo_patient,
    demo_visit,
    fill,
    plain_files,
    ramp,
)

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "records-v1.sqlite3"
CHUNK = 500
EDITS = [Correction("exclude", float(beat)) for beat in range(3)]
# One measurement: three chunks, the save, then corrections with an undo among them.
STEPS = [("capture", 1), ("capture", 2), ("capture", 3), ("save", 0)]
STEPS += [("correct", length) for length in (1, 3, 2)]
USUAL_FILES = {"records.sqlite3", "records.lock", "records.keys", "backups"}


def kill_all(parent, times):
    """Kill each of the five kinds of work so many times; plain and protected records take turns."""
    keyring.PASSWORD_COST = QUICK_HASH
    chance = random.Random(0)
    half = times // 2
    outcomes = {"saving": Counter(), "backup": Counter(), "restore": Counter()}
    for protected in (False, True):
        place = parent / str(protected)
        outcomes["saving"] += _kill_saving(place / "saving", half, chance, protected)
        for name, work in (("backup", _back_up), ("restore", _restore)):
            outcomes[name] += _kill_job(place / name, half, chance, work, protected)
    outcomes["migration"] = _kill_job(parent / "migration", times, chance, _migrate, False)
    outcomes["encryption"] = _kill_job(parent / "encryption", times, chance, _protect, False)
    return outcomes


def _killed(work):
    """Whether the alarm that `work` sets ended it. Unhandled, it does so as SIGKILL does."""
    child = os.fork()
    if child == 0:
        try:
            work()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGALRM)
    return status != 0


def _kill_saving(folder, times, chance, protected):
    phases = Counter()
    with Records(folder) as records:
        patient_id = records.patients.add(demo_patient()).id
        if protected:
            records.protect(ADMIN.user, ADMIN.password)
    log = folder.with_name("confirmed")
    for _ in range(times):
        moment = (chance.randrange(2 * len(STEPS)), chance.uniform(1e-5, 0.003))
        log.write_bytes(b"")
        assert _killed(partial(_measure, folder, patient_id, log, *moment))
        confirmed = [int(line) for line in log.read_text().split()]
        phases[STEPS[len(confirmed) % len(STEPS)][0]] += 1
        with Records(folder, credentials=ADMIN) as records:
            _verify_saved(records, confirmed)
    with Records(folder, credentials=ADMIN) as records:
        records.check()
    return phases


def _measure(folder, patient_id, log, fatal_step, delay_s):
    records = Records(folder, credentials=ADMIN)
    confirmations = os.open(log, os.O_WRONLY)
    for step in count():
        if step == fatal_step:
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
        os.write(confirmations, f"{visit_id}\n".encode())


def _verify_saved(records, confirmed):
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


def _back_up(place):
    back_up(place / "disk" / "backup", place / "data", overwrite=True, credentials=ADMIN)


def _restore(place):
    restore(place / "disk" / "backup", place / "data", credentials=ADMIN)


def _migrate(place):
    Records(place / "data").close()


def _protect(place):
    with Records(place / "data") as records:
        records.protect(ADMIN.user, ADMIN.password)


def _kill_job(parent, times, chance, work, protected):
    """A job must leave all as it was before or as it would be after, and no stray copy."""
    template = parent / "template"
    place = parent / "place"
    _prepare(place, work, protected)
    shutil.copytree(place, template)
    before = _state(place)
    _reset(place, template)
    start = time.perf_counter()
    work(place)
    duration_s = time.perf_counter() - start
    after = _state(place)
    outcomes = Counter()
    while outcomes.total() < times:
        _reset(place, template)
        start = time.perf_counter()
        if _killed(partial(_doomed, work, place, chance.uniform(1e-4, 1.2 * duration_s))):
            migrated = work is _migrate and _format_of(place) > 1
            state = _state(place)
            assert state in (before, after)
            done = migrated or state != before
            outcomes["done" if done else "not done"] += 1
            duration_s *= 1.1  # so that the alarm keeps reaching the job's end on a busy machine
        else:
            duration_s = time.perf_counter() - start
    return outcomes


def _doomed(work, place, delay_s):
    signal.setitimer(signal.ITIMER_REAL, delay_s)
    work(place)


def _prepare(place, work, protected):
    for name in ("data", "disk"):
        (place / name).mkdir(parents=True)
    if work is _migrate:
        shutil.copy(FORMAT_1, place / "data" / "records.sqlite3")
        return
    with Records(place / "data") as records:
        fill(records)
        if protected:
            records.protect(ADMIN.user, ADMIN.password)
        records.daily_backup.set_folder(place / "disk")
        daily = records.daily_backup.run()
        records.restore(daily)  # which leaves an automatic backup
        if work is not _protect:
            daily.rename(place / "disk" / "backup")
        records.patients.add(demo_patient("Demo added since"))


def _reset(place, template):
    shutil.rmtree(place)
    shutil.copytree(template, place)


def _format_of(place):
    with closing(sqlite3.connect(place / "data" / "records.sqlite3")) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def _state(place):
    """What the next start finds. Every backup must be whole too."""
    with Records(place / "data", credentials=ADMIN) as records:
        records.check()
        assert records.audit.verify().ok
        backups = sorted([*place.glob("disk/[!.]*"), *place.glob("data/backups/*")])
        losses = {path.name: records.restore_preview(path).losses for path in backups}
        state = (contents(records), records.protected, losses.get("backup"))
    strays = [*set(os.listdir(place / "data")) - USUAL_FILES, *place.rglob(".*")]
    assert not strays, strays
    if is_protected(place / "data"):
        assert plain_files(place) == []
    return state
