"""Joining the entries of two visits that turn out to be one."""

from dataclasses import replace
from typing import Any

from core.clinical import Distances, FieldError
from core.records.model import Visit
from core.records.values import fields_of

# These say which visit it is, and never follow its recordings.
_NOT_ENTRIES = ("id", "patient_id", "day", "operator", "order")


def without_entries(visit: Visit) -> Visit:
    return Visit(**{name: getattr(visit, name) for name in _NOT_ENTRIES})


def joined(target: Visit, moved: Visit, *, target_wins: bool) -> tuple[Visit, tuple[str, ...]]:
    """`target` with the entries of both, and the names of those in which the two disagree."""
    moved = replace(moved, label=target.label or moved.label)  # a label stays with its visit
    if moved.patient_id != target.patient_id:  # these were judged for another person
        moved = replace(moved, conclusion="", confirmed=())
    winner = _given(target if target_wins else moved)
    loser = _given(moved if target_wins else target)
    entries = loser | winner
    overruled = [name for name in loser if loser[name] != entries[name] and name != "confirmed"]
    if overruled:
        entries.pop("confirmed", None)  # the queries were answered for other entries
    blank = without_entries(target)
    try:
        return replace(blank, **entries), tuple(overruled)
    except FieldError:  # one visit's tapes do not fit the other's height
        at_odds = "height_cm" if "distances" in winner else "distances"
        del entries[at_odds]
        return replace(blank, **entries), (*overruled, at_odds)


def _given(visit: Visit) -> dict[str, Any]:
    """The entries that were made."""
    entries = fields_of(visit, without=_NOT_ENTRIES)
    entries["distances"] = replace(visit.distances, height_cm=None)
    blank = (None, "", (), Distances())
    return {name: value for name, value in entries.items() if value not in blank}
