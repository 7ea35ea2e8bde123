"""Replays corrections on the automatic marks."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from core.detection.automatic import Automatic
from core.detection.feet import Feet
from core.detection.heart_marks import NEIGHBOURING_BEATS, find_heart_marks
from core.detection.regression import BASELINE, FIT_END, FIT_START, FOOT, SLOPE, refitted_marks
from core.inputs.corrections import HEART_MARKS, Correction
from core.support.arrays import Flags, Floats, Ints

CORRECTION_REACH_S = (
    0.12  # under half of the shortest beat; another method or polarity moves it less
)
MARK_WINDOW_S = (-0.5, 2.5)  # around its beat


@dataclass(eq=False)
class Corrected:
    """The marks after corrections. `choice` is +1 for restored and -1 for left out, by site."""

    beats_s: Floats
    added: Flags
    unusual: Flags
    automatic: dict[str, Feet]
    automatic_heart_s: dict[str, Floats]
    marks: dict[str, Floats] = field(init=False)
    heart_s: dict[str, Floats] = field(init=False)
    moved: dict[str, Flags] = field(init=False)
    choice: dict[str | None, Ints] = field(init=False)
    unapplied: list[Correction] = field(default_factory=list)

    def __post_init__(self) -> None:
        count = self.beats_s.size
        self.marks = {role: feet.marks.copy() for role, feet in self.automatic.items()}
        self.heart_s = {name: marks.copy() for name, marks in self.automatic_heart_s.items()}
        self.moved = {name: np.zeros(count, bool) for name in (*self.marks, *HEART_MARKS)}
        self.choice = {name: np.zeros(count, int) for name in (None, *self.marks)}


def replay(found: Automatic, corrections: Sequence[Correction]) -> Corrected:
    """A correction that no longer fits the recording is listed in `unapplied`, never dropped."""
    beats, marking, unapplied = _edit_beats(found, corrections)
    result = _with_beats(found, beats)
    result.unapplied += unapplied
    for correction in marking:
        index = _beat_index(result.beats_s, correction.beat_s)
        if index is None or not _apply(result, found, index, correction, found.signals.duration_s):
            result.unapplied.append(correction)
    return result


def _beat_index(beats_s: Floats, time_s: float) -> int | None:
    if not beats_s.size:
        return None
    index = min(int(beats_s.searchsorted(time_s)), beats_s.size - 1)
    if index and time_s - beats_s[index - 1] < beats_s[index] - time_s:
        index -= 1
    return index if abs(beats_s[index] - time_s) <= CORRECTION_REACH_S else None


def _edit_beats(
    found: Automatic, corrections: Sequence[Correction]
) -> tuple[Floats, list[Correction], list[Correction]]:
    """The beats after adding and removing, the corrections left to apply, and those that fail."""
    beats_s = found.beats.times_s
    marking: list[Correction] = []
    unapplied = []
    for correction in corrections:
        time_s = correction.beat_s
        index = _beat_index(beats_s, time_s)
        if correction.kind == "add_beat" and index is None and time_s < found.signals.duration_s:
            beats_s = np.sort(np.append(beats_s, time_s))
        elif correction.kind == "remove_beat" and index is not None:
            marking = [
                kept for kept in marking if abs(kept.beat_s - beats_s[index]) > CORRECTION_REACH_S
            ]
            beats_s = beats_s[beats_s != beats_s[index]]
        elif correction.kind in ("add_beat", "remove_beat"):
            unapplied.append(correction)
        else:
            marking.append(correction)
    return beats_s, marking, unapplied


def _with_beats(found: Automatic, beats_s: Floats) -> Corrected:
    added = ~np.isin(beats_s, found.beats.times_s)
    source = np.searchsorted(found.beats.times_s, beats_s[~added])
    unusual = np.zeros(beats_s.size, bool)
    unusual[~added] = found.beats.unusual[source]
    feet = {role: Feet.absent(np.full(beats_s.size, "", dtype=object)) for role in found.feet}
    heart_s = {name: np.full(beats_s.size, np.nan) for name in HEART_MARKS}
    for name in HEART_MARKS:
        heart_s[name][~added] = found.heart_s[name][source]
    for role, site in feet.items():
        site.put(~added, found.feet[role].taken(source))
    for index in np.flatnonzero(added).tolist():
        beat_s = float(beats_s[index])
        if beat_s not in found.added:
            found.added[beat_s] = _marks_of_added(found, beat_s)
        own_feet, own_heart_s = found.added[beat_s]
        for role, site in feet.items():
            site.put(np.array([index]), own_feet[role])
        for name in HEART_MARKS:
            heart_s[name][index] = own_heart_s[name]
    return Corrected(beats_s, added, unusual, feet, heart_s)


def _marks_of_added(found: Automatic, beat_s: float) -> tuple[dict[str, Feet], dict[str, float]]:
    """Judged against the automatic beats around it, so that no other correction changes them."""
    feet = {role: finder.time_beat(beat_s) for role, finder in found.finders.items()}
    place = int(np.searchsorted(found.beats.times_s, beat_s))
    around = np.arange(
        max(place - NEIGHBOURING_BEATS, 0),
        min(place + NEIGHBOURING_BEATS, found.beats.times_s.size),
    )
    around = around[np.abs(found.beats.times_s[around] - beat_s) > CORRECTION_REACH_S]
    own = int(np.sum(around < place))
    carotid_s = None
    inverted = False
    if "carotid" in feet:
        carotid_s = found.feet["carotid"].marks[around, FOOT]
        carotid_s = np.insert(carotid_s, own, feet["carotid"].marks[0, FOOT])
        inverted = found.finders["carotid"].pulse.inverted
    beats_s = np.insert(found.beats.times_s[around], own, beat_s)
    heart_s, _ = find_heart_marks(found.signals, beats_s, found.beats.from_ecg, carotid_s, inverted)
    return feet, {name: float(marks_s[own]) for name, marks_s in heart_s.items()}


def _apply(
    result: Corrected, found: Automatic, index: int, correction: Correction, duration_s: float
) -> bool:
    kind = correction.kind
    target = correction.target
    beat_s = result.beats_s[index]
    if target is not None and target not in result.moved:
        return False
    for time_s in correction.new_s:
        if not beat_s + MARK_WINDOW_S[0] <= time_s <= min(beat_s + MARK_WINDOW_S[1], duration_s):
            return False
    if kind in ("exclude", "restore"):
        for name in result.choice if target is None else (target,):
            result.choice[name][index] = 1 if kind == "restore" else -1
    elif kind == "reset":
        _reset(result, index, target)
    elif target in HEART_MARKS:
        result.heart_s[target][index] = correction.new_s[0]
        result.moved[target][index] = True
    elif target is not None:
        row = _corrected_row(found, target, result.marks[target][index], correction.new_s)
        if row is None:
            return False
        result.marks[target][index] = row
        result.moved[target][index] = True
    return True


def _reset(result: Corrected, index: int, target: str | None) -> None:
    for name in (None, *result.moved) if target is None else (target,):
        if name in result.choice:
            result.choice[name][index] = 0
        if name is None:
            continue
        result.moved[name][index] = False
        if name in HEART_MARKS:
            result.heart_s[name][index] = result.automatic_heart_s[name][index]
        else:
            result.marks[name][index] = result.automatic[name].marks[index]


def _corrected_row(
    found: Automatic, role: str, row: Floats, new_s: tuple[float, ...]
) -> Floats | None:
    pulse = found.finders[role].pulse
    start_s = min(new_s)
    end_s = max(new_s)
    if not found.finders[role].blocks or not pulse.alive_at(np.array([start_s]))[0]:
        return None  # feet put on a dead channel would give a PWV of the operator's choosing
    if len(new_s) == 2:
        baseline = row[BASELINE]
        if np.isnan(baseline):
            baseline = pulse.at(np.linspace(start_s - 0.1, start_s, 50)).min()
        return refitted_marks(pulse, start_s, end_s, baseline)
    # No line gave this foot, so none is kept: what is drawn is always what was measured.
    row = row.copy()
    row[[FOOT, SLOPE, FIT_START, FIT_END]] = start_s, np.nan, np.nan, np.nan
    if np.isnan(row[BASELINE]):
        row[BASELINE] = pulse.at(np.array([start_s]))[0]
    return row
