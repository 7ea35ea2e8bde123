"""Filing recordings in a study: a whole folder with its table, or any that are made ready here."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

from core.analysis import analyze
from core.clinical import Distances
from core.errors import InputError
from core.formats import read_recording, read_saved_analysis
from core.formats.entries.subjects import SubjectTable
from core.inputs.corrections import Correction, without_feet
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject, overridden
from core.records import (
    CuffReading,
    Participant,
    Patient,
    RecordingEntry,
    Records,
    Study,
    Summary,
    Visit,
)
from core.study.folder import enrolment_of, read_folder
from core.study.recordings import Enrolment
from core.support.parallel import map_in_order
from core.support.progress import checkpoint, reporting_to

Origin = TypeVar("Origin")


@dataclass(frozen=True, eq=False)
class Arrival:
    """A recording on its way into a study, already analysed."""

    enrolment: Enrolment
    recording: Recording
    subject: Subject
    settings: Settings
    corrections: tuple[Correction, ...]
    summary: Summary


@dataclass
class Intake:
    """How many recordings were added or were there already, and why any others were not."""

    added: int = 0
    already_there: int = 0
    refusals: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def arrival_of(
    enrolment: Enrolment,
    recording: Recording,
    subject: Subject,
    settings: Settings,
    corrections: tuple[Correction, ...] = (),
) -> Arrival:
    summary = Summary.of(analyze(recording, subject, settings, corrections))
    return Arrival(enrolment, recording, subject, settings, corrections, summary)


def import_folder(
    records: Records,
    study: Study,
    folder: Path,
    table_path: Path | None = None,
    *,
    rate_hz: float | None = None,
    settings: Settings | None = None,
) -> Intake:
    """Each file is filed whole or not at all, so after a cancel the same folder can go on."""
    with reporting_to(lambda _: None):  # the table would run its own bar from 0 to 1
        files, table = read_folder(folder, table_path)
    settings = replace(settings or Settings(), method=study.method)
    read = partial(_arrival_from, table=table, rate_hz=rate_hz, settings=settings)
    return replace(
        enrol_all(records, study, files, read, lambda file: file.name), notes=table.notes
    )


def enrol_all(
    records: Records,
    study: Study,
    origins: Sequence[Origin],
    make: Callable[[Origin], Arrival | str],
    name_of: Callable[[Origin], str] = str,
) -> Intake:
    """`make` may run in another process. It gives an arrival, or says why there is none."""
    intake = Intake()
    register = _Register(records, study)
    with closing(map_in_order(make, origins)) as arrivals:
        for done, (origin, arrival) in enumerate(zip(origins, arrivals, strict=True), 1):
            try:
                if isinstance(arrival, str):
                    raise InputError(arrival)
                if register.file(arrival):
                    intake.added += 1
                else:
                    intake.already_there += 1
            except InputError as error:
                intake.refusals.append(f"{name_of(origin)}: {error}")
                register = _Register(records, study)  # what it added for this one was rolled back
            checkpoint(done / len(origins))
    return intake


def delete_study(records: Records, study: Study) -> None:
    """Real patients stay. A simulated study takes the demo patients that it made with it."""
    patients = [
        records.patients.get(each.patient_id) for each in records.studies.participants(study.id)
    ]
    records.studies.delete(study.id)
    for patient in patients:
        if study.simulated and patient.demo and patient.name.endswith(study.name):
            records.patients.delete(patient.id)


def label_in(study: Study, label: str) -> str:
    """The study's own spelling of a visit's label."""
    for own in study.visit_labels:
        if own.casefold() == label.casefold():
            return own
    if not label and len(study.visit_labels) == 1:
        return study.visit_labels[0]
    if study.visit_labels:
        raise InputError(f"Its visit must be {' or '.join(study.visit_labels)}, not '{label}'.")
    return label


def _arrival_from(
    file: Path, table: SubjectTable, rate_hz: float | None, settings: Settings
) -> Arrival | str:
    try:
        recording = read_recording(file, rate_hz=rate_hz)
        enrolment = enrolment_of(table, file, recording)
        subject = table.find(file) or Subject()
        corrections: tuple[Correction, ...] = ()
        saved = read_saved_analysis(file)
        if saved is not None:
            subject = overridden(saved.subject, subject)
            same_feet = saved.settings.method == settings.method
            corrections = saved.corrections if same_feet else without_feet(saved.corrections)
            settings = replace(saved.settings, method=settings.method)
        return arrival_of(enrolment, recording, subject, settings, corrections)
    except (InputError, OSError) as error:
        return str(error)


class _Register:
    """A study's participants and visits, made as recordings call for them."""

    def __init__(self, records: Records, study: Study) -> None:
        self._records = records
        self._study = study
        enrolled = records.studies.participants(study.id)
        self._participants = {each.code.casefold(): each for each in enrolled}
        self._visit_ids: dict[tuple[int, str], list[int]] = {}
        for visit in records.studies.visits(study.id):
            key = visit.participant_id, visit.label
            self._visit_ids.setdefault(key, []).append(visit.visit_id)

    def file(self, arrival: Arrival) -> bool:
        """False for a recording that the participant has already."""
        recordings = self._records.recordings
        label = label_in(self._study, arrival.enrolment.visit)
        copy = self._copy_of(arrival)
        if copy is not None:
            return self._take_back(copy, label, arrival)
        with self._records.together():
            participant = self._participant(arrival)
            entry = recordings.add(
                self._visit_id(participant, label, arrival),
                arrival.recording,
                arrival.settings,
                corrections=arrival.corrections,
                operator=arrival.enrolment.operator,
            )
            inputs = arrival.recording, arrival.subject, arrival.settings, arrival.corrections
            recordings.keep_summary(entry.id, arrival.summary, *inputs)
        return True

    def _copy_of(self, arrival: Arrival) -> RecordingEntry | None:
        own = self._participants.get(arrival.enrolment.participant.casefold())
        patient_id = None if own is None else own.patient_id
        copies = self._records.recordings.find_copy(arrival.recording, patient_id)
        for copy in copies:
            if copy.patient_id == patient_id:
                return copy
        holders = {copy.patient_id for copy in copies}
        for other in self._participants.values():
            if other.patient_id in holders:
                raise InputError(f"It has the same signals as a recording of {other.code}.")
        return None

    def _take_back(self, copy: RecordingEntry, label: str, arrival: Arrival) -> bool:
        """Include the copy's visit if it was taken out. Its entries are never written over."""
        participant = self._participant(arrival)
        if not self._fits(copy.visit_id, participant, label, arrival):
            raise InputError(
                "It is there already, with other entries or under another visit. Correct them in "
                "the window, or delete the recording there and import again."
            )
        visit_ids = self._visit_ids.setdefault((participant.id, label), [])
        if copy.visit_id in visit_ids:
            return False
        self._records.studies.include_visit(participant.id, copy.visit_id, label)
        visit_ids.append(copy.visit_id)
        return True

    def _fits(self, visit_id: int, participant: Participant, label: str, arrival: Arrival) -> bool:
        """Whether a stored visit has the label, the day and the entries that the arrival brings."""
        stored = self._records.visits.get(visit_id)
        wanted = self._visit_for(participant, label, arrival)
        patient = self._records.patients.get(participant.patient_id)
        same_day = arrival.enrolment.day in (None, stored.day)
        same_entries = stored.subject(patient) == replace(wanted, day=stored.day).subject(patient)
        return same_day and same_entries and stored.label == label

    def _participant(self, arrival: Arrival) -> Participant:
        code = arrival.enrolment.participant
        group = arrival.enrolment.group
        known = self._participants.get(code.casefold())
        if known is not None:
            if group and group.casefold() != known.group.casefold():
                raise InputError(f"It puts {code} in group '{group}', not '{known.group}'.")
            return known
        simulated = arrival.recording.simulated
        name = f"Demo {code}" if simulated else f"Participant {code}"
        patient = self._records.patients.add(
            Patient(
                name=f"{name}, {self._study.name}"[:150], sex=arrival.subject.sex, demo=simulated
            )
        )
        new = Participant(study_id=self._study.id, patient_id=patient.id, code=code, group=group)
        self._participants[code.casefold()] = self._records.studies.enrol(new)
        return self._participants[code.casefold()]

    def _visit_id(self, participant: Participant, label: str, arrival: Arrival) -> int:
        """Recordings with other entries, as when each operator tapes the path, get their own."""
        visit_ids = self._visit_ids.setdefault((participant.id, label), [])
        for visit_id in visit_ids:
            if self._fits(visit_id, participant, label, arrival):
                return visit_id
        visit = self._records.visits.add(self._visit_for(participant, label, arrival))
        self._records.studies.include_visit(participant.id, visit.id, label)
        visit_ids.append(visit.id)
        return visit.id

    def _visit_for(self, participant: Participant, label: str, arrival: Arrival) -> Visit:
        subject = arrival.subject
        cuff: tuple[CuffReading, ...] = ()
        if subject.sbp_mmhg is not None and subject.dbp_mmhg is not None:
            cuff = (CuffReading(subject.sbp_mmhg, subject.dbp_mmhg),)
        return Visit(
            patient_id=participant.patient_id,
            day=arrival.enrolment.day or date.today(),
            label=label,
            stated_age_years=subject.age_years,
            height_cm=subject.height_cm,
            weight_kg=subject.weight_kg,
            distances=Distances(convention=self._study.convention, stated_cm=subject.paths_cm),
            cuff=cuff,
        )
