"""What the screen and the report say of PWV. No Qt here."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from clinician_app.wording import ABSENT, ROLE_NAMES, SEGMENT_NAMES, counted, number, sentence
from core import clinical
from core.clinical import Consensus, Distances
from core.clinical.reference import ADULT_YEARS
from core.inputs.recording import SEGMENTS
from core.inputs.settings import REFERENCE_METHODS, without_references
from core.inputs.subject import Subject
from core.records import TrendPoint, VisitResult
from core.results.quality import Level
from core.results.timing import Segment, Timing

VARIATION = (
    "Repeating a measurement moves PWV by 6 to 8%, so only a value outside the shaded range "
    "counts as a change. Blood pressure and heart rate on the day move it too."
)
VISIT_COLUMNS = ("Visit", "PWV, m/s", "Cuff, mmHg", "Rate, bpm", "Against the visit before")


@dataclass(frozen=True)
class Headline:
    """The aortic PWV that is judged: the visit's median, or else this recording's own.

    `charted_m_s` is that value again, unless its feet are not those of the reference values.
    """

    pwv_m_s: float | None
    charted_m_s: float | None
    basis: str
    quality: Level
    interpretation: str


def headline(
    timing: Timing, distances: Distances | None, result: VisitResult | None, counts: bool
) -> Headline:
    """`counts` says whether this recording is one of those behind `result`."""
    own = timing.segments["aortic"]
    pwv_m_s = own.pwv_m_s
    quality = own.quality.level
    irregular = timing.beats.irregular
    basis = "this recording"
    caveat = ""
    methods: tuple[str, ...] = (timing.settings.method,)
    if result is not None and not counts:
        caveat = "This recording is left out of the visit's median."
    elif result is not None and (pooled := result.segments["aortic"]).consensus.values_m_s:
        pwv_m_s = pooled.consensus.pwv_m_s
        quality = pooled.quality
        irregular = pooled.irregular
        methods = pooled.methods
        taken = len(pooled.consensus.values_m_s)
        if taken > 1 or own.pwv_m_s is None:
            basis = f"median of {taken}" if taken > 1 else "another recording"
        if not pooled.consensus.complete:
            caveat = f"Provisional: {taken} of {pooled.consensus.needed} measurements taken."
    text = clinical.interpret(
        pwv_m_s,
        timing.subject,
        quality=quality,
        irregular=irregular,
        convention=distances.convention if distances and distances.taped("aortic") else None,
        methods=methods,
    )
    reason = sentence(own.reason) if pwv_m_s is None else ""
    charted_m_s = None if without_references(methods) else pwv_m_s
    told = " ".join(filter(None, (text, reason, caveat)))
    return Headline(pwv_m_s, charted_m_s, basis, quality, told)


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


def segment_note(segment: Segment) -> str:
    in_turn = "Sites recorded in turn, timed from the R wave." * segment.in_turn
    return f"{sentence(segment.reason)} {in_turn}".strip()


def path_notes(timing: Timing, distances: Distances | None) -> list[str]:
    """How each path was found. The convention moves PWV by up to 30%, so it is always stated."""
    notes = []
    for name, segment in timing.segments.items():
        if segment.path_cm is None or segment.transit_ms is None:
            continue
        if distances is None or not distances.taped(name):
            notes.append(f"{SEGMENT_NAMES[name]} path: {segment.path_cm:g} cm, used as given.")
        else:
            how = f" ({clinical.CONVENTIONS[distances.convention].lower()})" * (name == "aortic")
            notes.append(f"{SEGMENT_NAMES[name]} path{how}: {distances.describe(name)}.")
    return notes


def measurements(consensus: Consensus) -> str:
    return ", ".join(number(value, 2) for value in consensus.values_m_s)


def age_chart_note(judged: Headline, subject: Subject) -> str:
    """Whom the band describes, or why there is no band or no chart."""
    if judged.pwv_m_s is None:
        return "There is no aortic PWV to set against age."
    if judged.charted_m_s is None:
        return f"The age chart needs {' or '.join(REFERENCE_METHODS)} feet. Choose them in Review."
    if subject.age_years is None:
        return "The age chart needs the patient's age."
    if subject.age_years < ADULT_YEARS:
        return f"There are no reference values under {ADULT_YEARS} years of age."
    if (name := clinical.pressure_class(subject.sbp_mmhg, subject.dbp_mmhg)) is None:
        return "The percentile band needs a cuff pressure."
    return f"European adults with {name} blood pressure."


def channel_notes(timing: Timing) -> list[str]:
    """What is wrong with each channel that is less than good."""
    return [
        f"{ROLE_NAMES[role]}: {quality.reason.rstrip('.')}."
        for role, quality in timing.channel_quality.items()
        if quality.reason
    ]


def corrections_note(timing: Timing) -> str:
    """What the operator changed. A mark counts once, however often it was nudged."""
    moved = [*(site.moved for site in timing.sites.values()), *timing.heart.moved.values()]
    marks = sum(int(flags.sum()) for flags in (*moved, timing.beats.added))
    applied = [each for each in timing.corrections if each not in timing.unapplied]
    marks += len({each.beat_s for each in applied if each.kind == "remove_beat"})
    choices: set[tuple[float, str | None]] = set()
    for each in applied:
        if each.kind in ("exclude", "restore"):
            choices.add((each.beat_s, each.target))
        elif each.kind in ("reset", "remove_beat"):
            choices -= {c for c in choices if c[0] == each.beat_s and each.target in (None, c[1])}
    chosen = {beat_s for beat_s, _ in choices}
    text = f"{counted(marks, 'mark')} corrected"
    return text + f", {counted(len(chosen), 'beat')} left out or restored" * bool(chosen)


def cuff_text(sbp_mmhg: float | None, dbp_mmhg: float | None) -> str:
    if sbp_mmhg is None and dbp_mmhg is None:
        return ABSENT
    return f"{number(sbp_mmhg, 0)}/{number(dbp_mmhg, 0)}"


def visit_rows(trend: Sequence[TrendPoint], timing: Timing) -> list[tuple[str, ...]]:
    """The cells under `VISIT_COLUMNS`. Where all is simulated, the page's own mark says so."""
    marked = timing.recording.simulated and all(point.result.simulated for point in trend)
    return [_visit_row(point, point.result.simulated and not marked) for point in trend]


def _visit_row(point: TrendPoint, simulated: bool) -> tuple[str, ...]:
    result = point.result
    change = point.change
    cuff = result.visit.cuff
    means = [fmean(each) for each in zip(*((c.sbp_mmhg, c.dbp_mmhg) for c in cuff), strict=True)]
    if change is None:
        verdict = "First visit"
    elif change.exceeds_variation is None:
        verdict = change.text.replace(" with the earlier visit", "").rstrip(".")
    else:
        word = "Up" if change.difference_m_s > 0 else "Down"
        beyond = f"{word} {abs(change.difference_m_s):.1f} m/s: beyond variation"
        verdict = beyond if change.exceeds_variation else "Within normal variation"
    provisional = not result.segments["aortic"].consensus.complete
    tags = ", ".join(["simulated"] * simulated + ["provisional"] * provisional)
    return (
        str(result.visit.day),
        number(point.pwv_m_s, 2),
        cuff_text(*means) if means else ABSENT,
        number(result.heart_rate_bpm, 0),
        verdict + f" ({tags})" * bool(tags),
    )
