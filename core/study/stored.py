"""A study in the clinic's records, as data for its statistics."""

from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from core.analysis import analyze
from core.clinical import CONVENTIONS
from core.errors import InputError
from core.reasons.study import PATHS_DIFFER
from core.records import DamagedError, Participant, Records, Study, StudyVisit, VisitResult
from core.results import catalogue
from core.study.data import StudyData
from core.study.recordings import Enrolment, MethodSds, StudyRecording, method_sds
from core.study.statistics.values import StudyValue, numbered_visits
from core.support.parallel import map_in_order
from core.support.progress import as_part, checkpoint

TAPING_SHARE = 0.1  # two operators' tapes differ by less
# By recording: the results that it had, and its methods' SDs then.
KnownSds = dict[int, tuple[object, MethodSds]]


def study_named(records: Records, name: str) -> Study:
    studies = records.studies.all()
    for study in studies:
        if study.name.casefold() == name.casefold():
            return study
    listed = ", ".join(study.name for study in studies) or "none"
    raise InputError(f"The records have no study '{name}'. The studies are: {listed}.")


def stored_study(records: Records, study: Study) -> StudyData:
    """From the stored summaries. One that is outdated is made anew, which takes time."""
    participants = {each.id: each for each in records.studies.participants(study.id)}
    visits = labelled_visits(records, study)
    recordings: list[StudyRecording] = []
    entered: dict[str, list[StudyValue]] = {}
    notes = []
    for done, visit in enumerate(visits, 1):
        participant = participants[visit.participant_id]
        try:
            with as_part(done - 1, len(visits)):
                recordings += _recordings(records, participant, visit)
            for column, value in _entered(records, participant, visit):
                entered.setdefault(column, []).append(value)
        except DamagedError:
            notes.append(f"A visit of {participant.code} is damaged, and was left out.")
        checkpoint(done / len(visits))
    data = StudyData(
        name=study.name,
        method=study.method,
        convention=CONVENTIONS[study.convention],
        simulated=study.simulated,
        visits=study.visit_labels,
        recordings=_with_path_doubts(recordings),
        entered={column: tuple(values) for column, values in entered.items()},
        notes=tuple(notes),
    )
    return data.with_simulated_apart()


def labelled_visits(records: Records, study: Study) -> list[StudyVisit]:
    """A visit without a label is its participant's "visit 1", "visit 2" and so on."""
    visits = records.studies.visits(study.id)
    occasions = {}
    for visit in visits:
        if not visit.label:
            with suppress(DamagedError):
                stored = records.visits.get(visit.visit_id)
                occasions[visit.id] = (visit.participant_id, stored.day, stored.label)
    labels = numbered_visits(occasions.values())
    return [
        replace(visit, label=labels[occasions[visit.id]]) if visit.id in occasions else visit
        for visit in visits
    ]


def with_methods(records: Records, data: StudyData, known: KnownSds | None = None) -> StudyData:
    """With every foot method's SDs, which takes six analyses of each recording not yet `known`."""
    known = {} if known is None else known
    values = {each.recording_id: each.values for each in data.recordings if not each.left_out}
    wanted = [
        number
        for number, own in values.items()
        if number is not None and (number not in known or known[number][0] != own)
    ]

    def load(recording_id: int) -> tuple[Any, ...]:
        entry = records.recordings.get(recording_id)
        subject = records.visits.subject(entry.visit_id)
        corrections = records.corrections.active(recording_id)
        return records.recordings.load(recording_id), subject, entry.settings, corrections

    with closing(map_in_order(_method_sds, wanted, load=load)) as results:
        for done, (number, sds) in enumerate(zip(wanted, results, strict=True), 1):
            known[number] = values[number], sds
            checkpoint(done / len(wanted))
    recordings = [
        replace(each, method_sds=known[each.recording_id][1])
        if each.recording_id in known
        else each
        for each in data.recordings
    ]
    return replace(data, recordings=tuple(recordings))


def _method_sds(arguments: tuple[Any, ...]) -> MethodSds:
    return method_sds(analyze(*arguments))


def _recordings(
    records: Records, participant: Participant, visit: StudyVisit
) -> Iterator[StudyRecording]:
    result = records.visit_result(visit.visit_id)
    subject = records.visits.subject(visit.visit_id)
    if result.visit.cuff_in_doubt:
        subject = replace(subject, sbp_mmhg=None, dbp_mmhg=None)
    for measurement in result.measurements:
        entry = measurement.entry
        summary = measurement.summary
        aortic = summary.segments["aortic"]
        # An undated file was filed under the day on which it was imported.
        undated = entry.started_at is None and entry.saved_at.date() == result.visit.day
        in_doubt = entry.counts and not entry.kept and (aortic.quality != "good" or aortic.reason)
        yield StudyRecording(
            enrolment=Enrolment(
                participant=participant.code,
                visit=visit.label,
                group=participant.group,
                operator=entry.operator,
                day=None if undated else result.visit.day,
            ),
            subject=subject,
            values=_without_cuff(summary.values) if result.visit.cuff_in_doubt else summary.values,
            grades={name: segment.quality for name, segment in summary.segments.items()},
            counting=_counting(result, entry.id),
            simulated=entry.simulated,
            left_out=not entry.counts,
            output_from_ppg=summary.output_from_ppg,
            usual_output=not any(measurement.output_kind),
            doubt=aortic.reason if in_doubt else None,
            recording_id=entry.id,
            visit_id=visit.visit_id,
        )


def _with_path_doubts(recordings: list[StudyRecording]) -> tuple[StudyRecording, ...]:
    """A mistyped path is graded good, so it shows only against the person's others."""
    paths_cm: dict[str, list[float]] = {}
    for each in recordings:
        if "aortic" in each.counting:
            own_cm = paths_cm.setdefault(each.enrolment.participant, [])
            own_cm.append(each.subject.paths_cm["aortic"])
    checked = []
    for each in recordings:
        own_cm = paths_cm.get(each.enrolment.participant, [1.0])
        if "aortic" in each.counting and max(own_cm) > (1 + TAPING_SHARE) * min(own_cm):
            doubt = PATHS_DIFFER.filled(shortest_cm=min(own_cm), longest_cm=max(own_cm))
            each = replace(each, doubt=doubt)
        checked.append(each)
    return tuple(checked)


def _without_cuff(values: Mapping[str, float | None]) -> dict[str, float | None]:
    """Cuff readings that disagree are a slip, and so is all that they scale."""
    groups = (catalogue.CARDIAC_OUTPUT.key, catalogue.CONTOUR.key, catalogue.CENTRAL.key)
    scaled = [column.name for column in catalogue.columns() if column.keys[0] in groups]
    return {**values, **dict.fromkeys(scaled)}


def _counting(result: VisitResult, recording_id: int) -> frozenset[str]:
    segments = result.segments.items()
    return frozenset(name for name, segment in segments if recording_id in segment.recording_ids)


def _entered(
    records: Records, participant: Participant, visit: StudyVisit
) -> Iterator[tuple[str, StudyValue]]:
    for reading in records.studies.readings(visit.visit_id):
        value = StudyValue(
            participant=participant.code,
            value=reading.value,
            visit=visit.label,
            device=reading.device,
            group=participant.group,
        )
        yield reading.quantity, value
