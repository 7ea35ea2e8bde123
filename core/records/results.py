"""What a visit's recordings say together, and how that changes from visit to visit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from core.clinical import Change, Consensus, compare_visits, consensus
from core.inputs.recording import SEGMENTS
from core.records.model import RecordingEntry, Visit
from core.records.recordings import Recordings
from core.records.summary import Summary
from core.results.quality import LEVELS, Level


@dataclass(frozen=True, kw_only=True)
class SegmentResult:
    """The consensus, with the worst quality, and any irregular rhythm, among what went into it."""

    consensus: Consensus
    quality: Level
    irregular: bool
    methods: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class VisitResult:
    """Medians over the recordings that count. Simulated ones never mix with real ones."""

    visit: Visit
    recording_ids: tuple[int, ...]
    segments: Mapping[str, SegmentResult]
    heart_rate_bpm: float | None
    cardiac_output_l_min: float | None
    simulated: bool


@dataclass(frozen=True, kw_only=True)
class TrendPoint:
    """One visit's PWV, with its `change` from the point before (None for the first)."""

    result: VisitResult
    pwv_m_s: float
    change: Change | None


def counted(entries: Sequence[RecordingEntry]) -> list[RecordingEntry]:
    chosen = [entry for entry in entries if entry.counts]
    return [entry for entry in chosen if not entry.simulated] or chosen


def visit_result(visit: Visit, recordings: Recordings) -> VisitResult:
    entries = counted(recordings.of_visit(visit.id))
    summaries = [entry.summary or recordings.summary(entry.id) for entry in entries]
    return VisitResult(
        visit=visit,
        recording_ids=tuple(entry.id for entry in entries),
        segments={name: _segment_result(name, summaries) for name in SEGMENTS},
        heart_rate_bpm=_median([each.heart_rate_bpm for each in summaries]),
        cardiac_output_l_min=_median([each.cardiac_output_l_min for each in summaries]),
        simulated=any(entry.simulated for entry in entries),
    )


def trend(results: Sequence[VisitResult], segment: str) -> list[TrendPoint]:
    points: list[TrendPoint] = []
    for result in results:
        if (pwv_m_s := result.segments[segment].consensus.pwv_m_s) is None:
            continue
        change = None
        if points:
            obstacle = _obstacle(points[-1].result, result, segment)
            change = compare_visits(points[-1].pwv_m_s, pwv_m_s, obstacle=obstacle)
        points.append(TrendPoint(result=result, pwv_m_s=pwv_m_s, change=change))
    return points


def _segment_result(name: str, summaries: Sequence[Summary]) -> SegmentResult:
    measured = [each for each in summaries if each.segments[name].pwv_m_s is not None]
    levels: list[Level] = [each.segments[name].quality for each in measured] or ["none"]
    return SegmentResult(
        consensus=consensus(each.segments[name].pwv_m_s for each in measured),
        quality=max(levels, key=LEVELS.index),
        irregular=any(each.irregular for each in measured),
        methods=tuple(sorted({each.method for each in measured})),
    )


def _obstacle(earlier: VisitResult, later: VisitResult, segment: str) -> str | None:
    """Why a difference between these visits would say nothing about the patient."""
    pair = (earlier.segments[segment], later.segments[segment])
    if earlier.simulated != later.simulated:
        return "one is simulated"
    if earlier.visit.distances.fields_of(segment) != later.visit.distances.fields_of(segment):
        return "the path was found by another convention"
    if pair[0].methods != pair[1].methods:
        return "the feet were found by another method"
    if any(each.irregular for each in pair):
        return "the rhythm was irregular"
    if any(each.quality == "poor" for each in pair):
        return "signal quality was poor"
    return None


def _median(values: Sequence[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return median(present) if present else None
