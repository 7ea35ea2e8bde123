"""The visit's aortic PWV, which leads Results and the report, and what is said of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from clinician_app.figures.measurements import Measurement, Pooled, pool
from clinician_app.figures.values import Value
from clinician_app.wording import ABSENT, number, sentence
from core import clinical
from core.clinical import indices
from core.clinical.interpretation import Placing, doubts, path_caveat, place, verdict
from core.clinical.reference import ReferenceTable
from core.inputs.subject import Subject
from core.reasons import clinical as why
from core.reasons import for_reader
from core.records import Visit, VisitResult
from core.results.catalogue import PWV
from core.results.quality import Level, worst

HEADLINE_DIGITS = 1  # a repeat moves PWV by about 0.5 m/s
NOT_MEASURED = "Aortic PWV could not be measured."
NONE_REPORTED = "This visit has no aortic PWV to report."


@dataclass(frozen=True, kw_only=True)
class VisitVelocity:
    """One segment's PWV at a visit. `pooled` holds each measurement's `Segment`."""

    pwv_m_s: float | None
    basis: str
    quality: Level
    irregular: bool
    methods: tuple[str, ...]
    pooled: Pooled


@dataclass(frozen=True, kw_only=True)
class Headline:
    """`basis` names the measurements behind the value, and `caveats` are reasons or plain text.

    `indices` are its place for age, the vascular age and the PWV at a standard pressure.
    `doubtful` says that the rhythm or the quality may have made it wrong.
    """

    pwv_m_s: float | None
    basis: str
    quality: Level
    doubtful: bool
    provisional: bool
    subject: Subject
    placing: Placing
    verdict: str
    caveats: tuple[str, ...]
    indices: tuple[Value, ...]

    @property
    def text(self) -> str:
        return number(self.pwv_m_s, HEADLINE_DIGITS)

    @property
    def interpretation(self) -> str:
        """For the operator, with what to do about each caveat."""
        return " ".join([self.verdict, *map(sentence, self.caveats)])

    @property
    def for_reader(self) -> str:
        return " ".join([self.verdict, *(sentence(for_reader(each)) for each in self.caveats)])


def visit_velocity(
    name: str, measurements: Sequence[Measurement], result: VisitResult | None
) -> VisitVelocity:
    """The records' consensus where there is a `result`, so that the trend shows the same value."""
    pooled = pool(measurements, lambda analysis: analysis.segments[name], PWV)
    if result is None:
        analyses = [each.analysis for each in pooled.measurements]
        qualities = [segment.quality for segment in pooled.parts]
        return VisitVelocity(
            pwv_m_s=pooled.median(PWV),
            basis=pooled.basis,
            quality=worst(*qualities).level if qualities else "none",
            irregular=any(each.beats.irregular for each in analyses),
            methods=tuple(sorted({each.settings.method for each in analyses})),
            pooled=pooled,
        )
    if measurements[0].entry is not None:
        pooled = _in_median(name, measurements, pooled)
    stored = result.segments[name]
    taken = len(stored.consensus.values_m_s)
    basis = pooled.basis
    if taken != len(pooled.parts):  # a caller gave the result with only one of its analyses
        basis = f"median of {taken} measurements" if taken > 1 else "another recording"
    return VisitVelocity(
        pwv_m_s=stored.consensus.pwv_m_s,
        basis=basis,
        quality=stored.quality,
        irregular=stored.irregular,
        methods=stored.methods,
        pooled=pooled,
    )


def headline(
    measurements: Sequence[Measurement],
    result: VisitResult | None,
    reference: ReferenceTable,
    visit: Visit | None = None,
) -> Headline:
    """`measurements` has at least one. `visit` serves where there is no `result`."""
    aortic = visit_velocity("aortic", measurements, result)
    subject = measurements[0].analysis.subject
    visit = result.visit if result else visit
    cuff_in_doubt = visit is not None and visit.cuff_in_doubt
    placing = place(
        aortic.pwv_m_s, subject, reference, methods=aortic.methods, cuff_in_doubt=cuff_in_doubt
    )
    in_doubt = doubts(aortic.quality, aortic.irregular)
    consensus = result.segments["aortic"].consensus if result else None
    if aortic.pwv_m_s is None:
        measured = any(each.analysis.segments["aortic"].pwv_m_s for each in measurements)
        told = NONE_REPORTED if measured else NOT_MEASURED
        caveats = [aortic.pooled.reason]
    else:
        told = verdict(aortic.pwv_m_s, placing)
        caveats = [placing.reason, *in_doubt, _convention_caveat(visit), _provisional(consensus)]
    figures = [*_age_indices(placing), _at_standard_pressure(aortic, subject, cuff_in_doubt)]
    if in_doubt:
        figures = [replace(each, text=ABSENT, reason=in_doubt[0]) for each in figures]
    return Headline(
        pwv_m_s=aortic.pwv_m_s,
        basis=aortic.basis,
        quality=aortic.quality,
        doubtful=bool(in_doubt),
        provisional=_provisional(consensus) is not None,
        subject=subject,
        placing=placing,
        verdict=told,
        caveats=tuple(each for each in caveats if each),
        indices=tuple(figures),
    )


def age_chart_note(judged: Headline, reference: ReferenceTable) -> str:
    """Whom the band describes, or the reason that there is no band or no chart."""
    placing = judged.placing
    return placing.reason or f"{reference.people.rstrip('.')}, at {placing.pressures}."


def _in_median(name: str, measurements: Sequence[Measurement], counting: Pooled) -> Pooled:
    """Those that the records have in this segment's median, which leaves out the poor ones."""
    behind = tuple(each for each in measurements if name in each.segments)
    if behind:
        return Pooled(behind, tuple(each.analysis.segments[name] for each in behind))
    if counting.parts:
        return Pooled((), (), why.ONLY_POOR_MEASUREMENTS.filled(cause=counting.parts[-1].reason))
    return counting


def _convention_caveat(visit: Visit | None) -> str | None:
    if visit is None or not visit.distances.taped("aortic"):
        return None
    return path_caveat(visit.distances.convention)


def _provisional(consensus: clinical.Consensus | None) -> str | None:
    if consensus is None or consensus.complete or not consensus.values_m_s:
        return None
    return f"Provisional: {len(consensus.values_m_s)} of {consensus.needed} measurements taken."


def _age_indices(placing: Placing) -> tuple[Value, Value]:
    rank = Value("Place for age", ABSENT, "percentile", reason=placing.reason)
    age = Value("Vascular age", ABSENT, "years", "at this cuff pressure", placing.reason)
    if placing.pwv_m_s is None or placing.band is None or placing.people is None:
        return rank, age
    text = indices.percentile_range(placing.pwv_m_s, placing.band)
    rank = replace(rank, text=text, detail=f"ages {placing.band.ages}")
    years = indices.vascular_age(placing.pwv_m_s, placing.people)
    if years is None:
        return rank, replace(age, reason=why.MEDIANS_TELL_NO_AGE)
    return rank, replace(age, text=str(years))


def _at_standard_pressure(aortic: VisitVelocity, subject: Subject, cuff_in_doubt: bool) -> Value:
    absent = Value(f"PWV at {indices.STANDARD_DIASTOLIC_MMHG} mmHg diastolic", ABSENT, PWV.unit)
    if aortic.pwv_m_s is None:
        return replace(absent, reason=why.NO_AORTIC_PWV)
    if subject.dbp_mmhg is None:
        return replace(absent, reason=why.ADJUSTING_NEEDS_CUFF)
    if cuff_in_doubt:
        return replace(absent, reason=why.CUFF_READINGS_DISAGREE)
    adjusted_m_s = indices.pwv_at_pressure(aortic.pwv_m_s, subject.dbp_mmhg)
    if adjusted_m_s is None:
        return replace(absent, reason=why.PWV_TOO_LOW_TO_ADJUST)
    detail = f"estimated from {number(subject.dbp_mmhg, 0, 'mmHg')}"
    return replace(absent, text=number(adjusted_m_s, HEADLINE_DIGITS), detail=detail)
