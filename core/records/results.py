"""What a visit's recordings say together, and how that changes from visit to visit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from core.clinical import Change, Consensus, compare_visits, consensus
from core.clinical.change import RepeatVariation
from core.inputs.recording import SEGMENTS
from core.inputs.settings import output_kind
from core.reasons import Reason
from core.reasons.median import (
    LEFT_OUT_OF_MEDIAN,
    OTHER_FOOT_METHOD,
    SIMULATED_AMONG_REAL,
    TOO_POOR_FOR_MEDIAN,
)
from core.records.model import RecordingEntry, Visit
from core.records.recordings import Recordings
from core.records.summary import Summary
from core.results import catalogue
from core.results.quality import LEVELS, Level


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """A recording in its visit, numbered from 1. `why_out` says why it is not in the median.

    One whose aortic PWV is poor still serves the arm or the leg where that is better.
    """

    number: int
    entry: RecordingEntry
    summary: Summary
    why_out: Reason | None

    @property
    def in_median(self) -> bool:
        return self.why_out is None

    @property
    def output_kind(self) -> tuple[bool, bool]:
        return output_kind(self.summary.output_from_ppg, self.entry.settings.decay_fit)


@dataclass(frozen=True, kw_only=True)
class SegmentResult:
    """The consensus, with the worst quality, and any irregular rhythm, among what went into it.

    `recording_ids` are the recordings behind `consensus.values_m_s`, in the same order.
    """

    consensus: Consensus
    quality: Level
    irregular: bool
    methods: tuple[str, ...]
    recording_ids: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class VisitResult:
    """Medians over the recordings that count. Simulated ones never mix with real ones.

    `measurements` has every recording of the visit. `values` has the median of each result in the
    catalogue over `recording_ids`: those in the median, or, if all are poor, the poor ones, which
    still give a heart rate. A segment's values come from its own `recording_ids`.
    `sources` has the recordings that each of `values` rests on.
    """

    visit: Visit
    recording_ids: tuple[int, ...]
    segments: Mapping[str, SegmentResult]
    heart_rate_bpm: float | None
    cardiac_output_l_min: float | None
    simulated: bool
    measurements: tuple[Measurement, ...] = ()
    method: str | None = None
    output_from_ppg: bool = False
    values: Mapping[str, float | None] = field(default_factory=dict)
    sources: Mapping[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class TrendPoint:
    """One visit's PWV, with its `change` from the point before (None for the first)."""

    result: VisitResult
    pwv_m_s: float
    change: Change | None


def _chosen(entries: Sequence[RecordingEntry]) -> list[RecordingEntry]:
    """Those that the operator has not left out, and of these the real ones if there are any."""
    chosen = [entry for entry in entries if entry.counts]
    return [entry for entry in chosen if not entry.simulated] or chosen


def visit_result(visit: Visit, method: str | None, recordings: Recordings) -> VisitResult:
    measurements = _measurements(recordings.of_visit(visit.id), method, recordings)
    eligible = [each for each in measurements if each.why_out in (None, TOO_POOR_FOR_MEDIAN)]
    used = [each for each in eligible if each.in_median] or eligible
    by_segment = {name: _usable_for(name, eligible) for name in SEGMENTS}
    # A pulse that was scaled to the mean of a slip gives a wrong number that looks right.
    scaled = [] if visit.cuff_in_doubt else used
    for_output = _usable_for_output(scaled)
    sources = _sources(used, by_segment, scaled, for_output)
    return VisitResult(
        visit=visit,
        recording_ids=_ids(used),
        segments={name: _segment_result(name, each) for name, each in by_segment.items()},
        heart_rate_bpm=_median(each.summary.heart_rate_bpm for each in used),
        cardiac_output_l_min=_median(each.summary.cardiac_output_l_min for each in for_output),
        simulated=any(each.entry.simulated for each in used),
        measurements=measurements,
        method=method,
        output_from_ppg=any(each.summary.output_from_ppg for each in for_output),
        values={
            column: _median(each.summary.values[column] for each in behind)
            for column, behind in sources.items()
        },
        sources={column: _ids(behind) for column, behind in sources.items()},
    )


def trend(
    results: Sequence[VisitResult], segment: str, variation: RepeatVariation
) -> list[TrendPoint]:
    points: list[TrendPoint] = []
    for result in results:
        pwv_m_s = result.segments[segment].consensus.pwv_m_s
        if pwv_m_s is None:
            continue
        change = None
        if points:
            earlier = points[-1].result
            change = compare_visits(
                points[-1].pwv_m_s,
                pwv_m_s,
                obstacle=_obstacle(earlier, result, segment),
                paths_cm=(_path_cm(earlier, segment), _path_cm(result, segment)),
                variation=variation,
            )
        points.append(TrendPoint(result=result, pwv_m_s=pwv_m_s, change=change))
    return points


def _measurements(
    entries: Sequence[RecordingEntry], method: str | None, recordings: Recordings
) -> tuple[Measurement, ...]:
    counted_ids = [entry.id for entry in _chosen(entries)]
    measurements = []
    for number, entry in enumerate(entries, 1):
        summary = entry.summary or recordings.summary(entry.id)
        why_out = None
        if not entry.counts:
            why_out = LEFT_OUT_OF_MEDIAN
        elif entry.id not in counted_ids:
            why_out = SIMULATED_AMONG_REAL
        elif entry.settings.method != method:
            why_out = OTHER_FOOT_METHOD
        elif summary.segments["aortic"].quality == "poor" and not entry.kept:
            why_out = TOO_POOR_FOR_MEDIAN
        measurements.append(
            Measurement(number=number, entry=entry, summary=summary, why_out=why_out)
        )
    return tuple(measurements)


def _usable_for(name: str, eligible: Sequence[Measurement]) -> list[Measurement]:
    return [
        each
        for each in eligible
        if each.entry.kept or each.summary.segments[name].quality != "poor"
    ]


def _usable_for_output(used: Sequence[Measurement]) -> list[Measurement]:
    """Only estimates of one kind are pooled: those of the best kind that the visit has."""
    measured = [each for each in used if each.summary.cardiac_output_l_min is not None]
    best = min((each.output_kind for each in measured or used), default=None)
    return [each for each in used if each.output_kind == best]


def _sources(
    used: Sequence[Measurement],
    by_segment: Mapping[str, Sequence[Measurement]],
    scaled: Sequence[Measurement],
    for_output: Sequence[Measurement],
) -> dict[str, list[Measurement]]:
    """For each of the catalogue's columns, the measurements that give it."""
    sources = {}
    for column in catalogue.columns():
        candidates = used
        if column.keys[0] == catalogue.SEGMENT.key:
            candidates = by_segment[column.keys[1]]
        elif column.keys[0] == catalogue.CARDIAC_OUTPUT.key:
            candidates = for_output
        elif column.keys[0] in (catalogue.CONTOUR.key, catalogue.CENTRAL.key):
            candidates = scaled
        sources[column.name] = [
            each for each in candidates if each.summary.values.get(column.name) is not None
        ]
    return sources


def _segment_result(name: str, usable: Sequence[Measurement]) -> SegmentResult:
    measured = [each for each in usable if each.summary.segments[name].pwv_m_s is not None]
    segments = [each.summary.segments[name] for each in measured]
    levels: list[Level] = [segment.quality for segment in segments] or ["none"]
    return SegmentResult(
        consensus=consensus(segment.pwv_m_s for segment in segments),
        quality=max(levels, key=LEVELS.index),
        irregular=any(each.summary.irregular for each in measured),
        methods=tuple(sorted({each.summary.method for each in measured})),
        recording_ids=_ids(measured),
    )


def _obstacle(earlier: VisitResult, later: VisitResult, segment: str) -> str | None:
    """Why a difference between these visits would say nothing about the patient."""
    pair = (earlier.segments[segment], later.segments[segment])
    postures = {earlier.visit.posture, later.visit.posture} - {None}
    if earlier.simulated != later.simulated:
        return "one is simulated"
    if earlier.visit.distances.fields_of(segment) != later.visit.distances.fields_of(segment):
        return "the path was found by another convention"
    if pair[0].methods != pair[1].methods:
        return "the feet were found by another method"
    if len(postures) > 1:
        return f"the patient was {earlier.visit.posture} then, and {later.visit.posture} now"
    if any(each.irregular for each in pair):
        return "the rhythm was irregular"
    if any(each.quality == "poor" for each in pair):
        return "signal quality was poor"
    return None


def _path_cm(result: VisitResult, segment: str) -> float | None:
    return result.visit.distances.paths_cm.get(segment)


def _ids(measurements: Iterable[Measurement]) -> tuple[int, ...]:
    return tuple(each.entry.id for each in measurements)


def _median(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return median(present) if present else None
