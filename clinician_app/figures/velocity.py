"""What the screen and the report say of segments, corrections, the cuff and earlier visits."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from clinician_app.figures.headline import HEADLINE_DIGITS
from clinician_app.figures.measurements import Measurement, names_of
from clinician_app.naming import visit_name
from clinician_app.wording import ABSENT, ROLE_NAMES, SEGMENT_NAMES, counted, number, sentence
from core import clinical
from core.clinical import Consensus, Distances
from core.clinical.change import ASSUMED_VARIATION
from core.inputs.recording import SEGMENTS
from core.reasons import for_reader
from core.reasons.timing import ECTOPIC
from core.records import CuffReading, TrendPoint, Visit
from core.results.catalogue import PWV
from core.results.timing import Segment, Timing

VISIT_COLUMNS = ("Visit", "PWV, m/s", "Cuff, mmHg", "Rate, bpm", "Against the visit before")
TIMED_IN_TURN = "Sites recorded in turn, timed from the R wave."
# One ectopic beat in a short recording is chance. The share is about three a minute.
LEAST_FREQUENT_ECTOPICS = 2
FREQUENT_ECTOPIC_SHARE = 0.05


def route(name: str) -> str:
    near, far = SEGMENTS[name]
    return f"{near} to {far}"


def beats_used(segment: Segment, timing: Timing, name: str) -> str:
    """For sites in turn, the beats at each of the two."""
    if segment.transit_ms is None:
        return ABSENT
    if segment.in_turn:
        return " and ".join(str(timing.sites[role].used.sum()) for role in SEGMENTS[name])
    return f"{segment.used.sum()} of {segment.used.size}"


def segment_note(segment: Segment, *, reader: bool = False) -> str:
    """`reader` words it for the report, without advice to the operator."""
    text = sentence(for_reader(segment.reason) if reader else segment.reason)
    return f"{text} {TIMED_IN_TURN}".strip() if segment.in_turn else text


def path_note(name: str, path_cm: float, distances: Distances | None) -> str:
    """How a path was found. The convention moves PWV by up to 30%, so it is always stated."""
    if distances is None or not distances.taped(name):
        return f"{SEGMENT_NAMES[name]} path: {path_cm:g} cm, used as given."
    if name == "aortic":
        convention = clinical.CONVENTIONS[distances.convention].lower()
        return f"Aortic path ({convention}): {distances.describe(name)}."
    return f"{SEGMENT_NAMES[name]} path: {distances.describe(name)}."


def path_notes(timing: Timing, distances: Distances | None) -> list[str]:
    return [
        path_note(name, segment.path_cm, distances)
        for name, segment in timing.segments.items()
        if segment.path_cm is not None and segment.transit_ms is not None
    ]


def measurements(consensus: Consensus) -> str:
    return ", ".join(number(value, PWV.digits) for value in consensus.values_m_s)


def channel_notes(timing: Timing, *, reader: bool = False) -> list[str]:
    """What is wrong with each channel that is less than good."""
    notes = []
    for role, quality in timing.channel_quality.items():
        if reason := for_reader(quality.reason) if reader else quality.reason:
            notes.append(f"{ROLE_NAMES[role]}: {reason.rstrip('.')}.")
    return notes


def marks_corrected(timing: Timing) -> int:
    """A mark counts once, however often it was nudged."""
    flags = [site.moved for site in timing.sites.values()]
    flags += [*timing.heart.moved.values(), timing.beats.added]
    removed = {
        each.beat_s
        for each in timing.corrections
        if each.kind == "remove_beat" and each not in timing.unapplied
    }
    return sum(int(each.sum()) for each in flags) + len(removed)


def beats_chosen(timing: Timing) -> int:
    """How many beats the operator has left out or restored."""
    choices: set[tuple[float, str | None]] = set()
    for each in timing.corrections:
        if each in timing.unapplied:
            continue
        if each.kind in ("exclude", "restore"):
            choices.add((each.beat_s, each.target))
        elif each.kind in ("reset", "remove_beat"):
            choices -= {
                (beat_s, target)
                for beat_s, target in choices
                if beat_s == each.beat_s and each.target in (None, target)
            }
    return len({beat_s for beat_s, _ in choices})


def corrections_note(*timings: Timing) -> str:
    """What the operator changed in all of these."""
    text = f"{counted(sum(map(marks_corrected, timings)), 'mark')} corrected"
    if chosen := sum(map(beats_chosen, timings)):
        text += f", {counted(chosen, 'beat')} left out or restored"
    return text


def visit_corrections_note(visit: Sequence[Measurement]) -> str:
    """What the operator changed in the measurements that count, and in which."""
    counting = [each for each in visit if each.serves] or list(visit)
    text = corrections_note(*(each.analysis for each in counting))
    if len(visit) == 1:
        return text
    changed = [
        each for each in counting if marks_corrected(each.analysis) or beats_chosen(each.analysis)
    ]
    return f"{text} in {names_of(changed or counting)}"


def ectopics_note(visit: Sequence[Measurement]) -> str:
    """Empty unless ectopic beats were frequent.

    A measurement that they spoiled is left out of the PWV, so any with a good ECG is looked at too.
    """
    simulated = all(each.analysis.recording.simulated for each in visit)
    judged = []
    for each in visit:
        ecg = each.analysis.channel_quality.get("ecg")
        trusted = each.counts if ecg is None else ecg.level in ("good", "fair")
        if trusted and each.analysis.recording.simulated == simulated:
            judged.append(each)
    beats = sum(len(each.analysis.beats.reasons) for each in judged)
    ectopic = sum(each.analysis.beats.reasons.count(ECTOPIC) for each in judged)
    if ectopic < max(LEAST_FREQUENT_ECTOPICS, FREQUENT_ECTOPIC_SHARE * beats):
        return ""
    found = f"{ectopic} of {beats} beats, in {names_of(judged)}. This is not a diagnostic ECG."
    if any(each.analysis.beats.irregular for each in judged):
        return f"Frequent ectopic beats, or another irregular rhythm: {found}"
    return f"Frequent ectopic beats: {found}"


def cuff_text(sbp_mmhg: float | None, dbp_mmhg: float | None) -> str:
    if sbp_mmhg is None and dbp_mmhg is None:
        return ABSENT
    return f"{number(sbp_mmhg, 0)}/{number(dbp_mmhg, 0)}"


def mean_cuff_text(readings: Sequence[CuffReading]) -> str:
    if not readings:
        return ABSENT
    systolic_mmhg = fmean(each.sbp_mmhg for each in readings)
    diastolic_mmhg = fmean(each.dbp_mmhg for each in readings)
    return cuff_text(systolic_mmhg, diastolic_mmhg)


def cuff_note(visit: Visit) -> str:
    """As "141/87 mmHg, the mean of 142/88 and 140/86"; empty without a reading."""
    if not visit.cuff:
        return ""
    *others, last = [cuff_text(each.sbp_mmhg, each.dbp_mmhg) for each in visit.cuff]
    if not others:
        return f"{last} mmHg"
    return f"{mean_cuff_text(visit.cuff)} mmHg, the mean of {', '.join(others)} and {last}"


def change_note(trend: Sequence[TrendPoint], visit: Visit) -> str:
    """This visit against the one before it; empty unless both have an aortic PWV."""
    for earlier, point in pairwise(trend):
        if point.result.visit.id == visit.id and point.change is not None:
            value = number(earlier.pwv_m_s, HEADLINE_DIGITS, PWV.unit)
            return (
                f"{point.change.text} That visit, {visit_name(earlier.result.visit)}, gave {value}."
            )
    return ""


def variation_note(trend: Sequence[TrendPoint]) -> str:
    used = [point.change.variation for point in trend if point.change is not None]
    variation = next((each for each in used if each.study), ASSUMED_VARIATION)
    return (
        f"Repeated measurements differ by chance, judged here by {variation.described}. Only a "
        "value outside the shaded range counts as a change. Blood pressure and heart rate on the "
        "day move PWV too."
    )


def visit_rows(trend: Sequence[TrendPoint], timing: Timing) -> list[tuple[str, ...]]:
    """The cells under `VISIT_COLUMNS`. Where all is simulated, the page's own mark says so."""
    marked = timing.recording.simulated and all(point.result.simulated for point in trend)
    return [_visit_row(point, point.result.simulated and not marked) for point in trend]


def _visit_row(point: TrendPoint, simulated: bool) -> tuple[str, ...]:
    result = point.result
    tags = []
    if simulated:
        tags.append("simulated")
    if not result.segments["aortic"].consensus.complete:
        tags.append("provisional")
    verdict = _brief_change(point.change)
    return (
        visit_name(result.visit),
        number(point.pwv_m_s, HEADLINE_DIGITS),
        mean_cuff_text(result.visit.cuff),
        number(result.heart_rate_bpm, 0),
        f"{verdict} ({', '.join(tags)})" if tags else verdict,
    )


def _brief_change(change: clinical.Change | None) -> str:
    if change is None:
        return "First visit"
    if change.exceeds_variation is None:
        return change.text.replace(" with the earlier visit", "").rstrip(".")
    if not change.exceeds_variation:
        return "Within normal variation"
    word = "Up" if change.difference_m_s > 0 else "Down"
    return f"{word} {abs(change.difference_m_s):.1f} m/s: beyond variation"
