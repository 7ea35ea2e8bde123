"""A visit's measurements, and which of them a figure rests on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import median
from typing import Any

from clinician_app.figures.values import Value
from clinician_app.wording import number
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.reasons.clinical import NO_MEASUREMENT_COUNTS
from core.records import RecordingEntry, Records, VisitResult
from core.records.summary import basis
from core.results.catalogue import Result


@dataclass(frozen=True, eq=False)
class Measurement:
    """One recording of a visit, analysed. `counts` says whether it is behind the visit's figures.

    `number` is its place in the visit, from 1. A file that is in no visit has none, and no `entry`.
    Poor quality is judged by segment: `segments` names those whose median it is in, and `why_out`
    says why it is not in the aortic one.
    """

    analysis: Analysis
    number: int | None = None
    counts: bool = True
    entry: RecordingEntry | None = None
    segments: tuple[str, ...] = ()
    why_out: str | None = None

    @property
    def serves(self) -> bool:
        """Whether any of the visit's figures may rest on it."""
        return self.counts or bool(self.segments)


@dataclass(frozen=True, eq=False)
class Pooled:
    """The like parts of several analyses, such as each one's cardiac output.

    `parts` has one for each of `measurements`. Where both are empty, `reason` says why.
    """

    measurements: tuple[Measurement, ...]
    parts: tuple[Any, ...]
    reason: str | None = None

    @property
    def basis(self) -> str:
        return rests_on(self.measurements)

    def median(self, result: Result) -> float | None:
        values = [result.value_in(part) for part in self.parts]
        present = [value for value in values if value is not None]
        return median(present) if present else None

    def value(self, result: Result) -> Value:
        text = number(self.median(result), result.digits)
        reason = self.reason
        if self.parts:
            reason = getattr(self.parts[-1], result.reason_field, None)
        return Value(result.label, text, result.unit, result.detail, reason)


def pool(
    measurements: Iterable[Measurement], part_of: Callable[[Analysis], Any], needed: Result
) -> Pooled:
    """Gather a part from each measurement that counts and in which `needed` has a value."""
    counting = [each for each in measurements if each.counts]
    if not counting:
        return Pooled((), (), NO_MEASUREMENT_COUNTS)
    behind = [each for each in counting if needed.value_in(part_of(each.analysis)) is not None]
    if not behind:
        return Pooled((), (), getattr(part_of(counting[-1].analysis), needed.reason_field, None))
    return Pooled(tuple(behind), tuple(part_of(each.analysis) for each in behind))


def names_of(measurements: Sequence[Measurement]) -> str:
    """As "measurement 2" or "measurements 1, 2 and 4"; empty for none."""
    numbers = [str(each.number) for each in measurements if each.number is not None]
    if not numbers:
        return "this recording" if measurements else ""
    if len(numbers) == 1:
        return f"measurement {numbers[0]}"
    return f"measurements {', '.join(numbers[:-1])} and {numbers[-1]}"


def numbers_of(measurements: Sequence[Measurement]) -> str:
    """As "1, 2, 4", for a table's cell. A lone recording is the first."""
    return ", ".join(str(each.number or 1) for each in measurements)


def rests_on(measurements: Sequence[Measurement]) -> str:
    """As "measurement 2" or "median of measurements 1 and 3"."""
    names = names_of(measurements)
    return f"median of {names}" if len(measurements) > 1 else names


def load_visit(
    records: Records, visit_id: int, known: Mapping[int, Analysis] | None = None
) -> tuple[tuple[Measurement, ...], VisitResult]:
    """Analyse all of a visit's recordings, with their costly parts. Call it off the GUI thread.

    `known` holds analyses by recording id. Those whose inputs still hold are given back as they
    are. The visit's result comes from these same analyses, never from an earlier release's.
    """
    analyses = {}
    for entry in records.recordings.of_visit(visit_id):
        analysis = _up_to_date(records, entry, (known or {}).get(entry.id))
        _ = analysis.cardiac_output, analysis.contour, analysis.central, analysis.ppg
        with suppress(InputError):  # a summary only saves time; a full disk loses nothing here
            records.recordings.save_summary(entry.id, analysis)
        analyses[entry.id] = analysis
    result = records.visit_result(visit_id)
    measurements = []
    for stored in result.measurements:
        entry = stored.entry
        if entry.id not in analyses:  # recorded meanwhile
            return load_visit(records, visit_id, analyses)
        segments = [
            name for name, each in result.segments.items() if entry.id in each.recording_ids
        ]
        counts = entry.id in result.recording_ids
        measurements.append(
            Measurement(
                analyses[entry.id], stored.number, counts, entry, tuple(segments), stored.why_out
            )
        )
    return tuple(measurements), result


def _up_to_date(records: Records, entry: RecordingEntry, known: Analysis | None) -> Analysis:
    if known is None:
        return records.recordings.analyze(entry.id)
    subject = records.visits.subject(entry.visit_id)
    corrections = records.corrections.active(entry.id)
    made_from = basis(known.subject, known.settings, known.corrections)
    if made_from == basis(subject, entry.settings, corrections):
        return known
    return analyze(known.recording, subject, entry.settings, corrections)
