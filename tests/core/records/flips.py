"""Flipping single bits of a database file, and seeing what becomes of each."""

import random
import shutil
from collections import Counter

from core.errors import InputError
from core.records import Records, SignInError, repair
from tests.core.records.examples import ADMIN, contents, demo_patient, fill, patient_contents


def flip_bits(parent, count, *, protected=False, filled_bytes_only=False, seed=0):
    """How many flips were `harmless`, `caught` or `missed`, and what a repair then kept.

    Most of a small file is empty space, which `filled_bytes_only` passes over.
    """
    template = parent / "template"
    with Records(template) as records:
        fill(records)
        if protected:
            records.protect(ADMIN.user, ADMIN.password)
    with Records(template, shared=True, credentials=ADMIN) as records:
        truth = _everything(records)
    original = records.path.read_bytes()
    places = [place for place, byte in enumerate(original) if byte or not filled_bytes_only]
    chance = random.Random(seed)
    outcomes = Counter()
    for _ in range(count):
        data = bytearray(original)
        data[chance.choice(places)] ^= 1 << chance.randrange(8)
        folder = parent / "flipped"
        shutil.copytree(template, folder)
        (folder / records.path.name).write_bytes(data)
        outcome = _judge(folder, truth)
        outcomes[outcome] += 1
        if outcome == "caught":
            outcomes[_repaired(folder, truth)] += 1
        shutil.rmtree(folder)
    return outcomes


def _everything(records):
    return {**contents(records), "audit": records.audit.entries()}


def _judge(folder, truth):
    """Caught: no backup is made, and nothing wrong is read unannounced."""
    try:
        with Records(folder, shared=True, credentials=ADMIN) as records:
            try:
                unchanged = _everything(records) == truth
            except InputError:
                unchanged = False
            else:
                if not unchanged and not records.damage_seen:
                    return "missed"
            records.back_up(folder / "backup")
            if not unchanged:
                return "missed"
            records.patients.delete(records.patients.add(demo_patient()).id)
            records.check()
            return "harmless"
    except SignInError:
        return "taken for a wrong key"
    except InputError:
        return "caught"


def _repaired(folder, truth):
    try:
        repair(folder, credentials=ADMIN)
    except InputError:
        return "needs a backup"
    with Records(folder, credentials=ADMIN) as records:
        records.back_up(folder / "repaired")
        patients = [each.id for each in records.patients.search() if each.id in truth]
        whole = [each for each in patients if patient_contents(records, each) == truth[each]]
    return f"repaired, {len(whole)} of 2 patients untouched"
