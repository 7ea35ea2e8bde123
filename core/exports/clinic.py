"""Tables from the records: of one recording, one patient or the whole clinic."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from core.clinical import pressure_class
from core.errors import InputError
from core.exports import beats
from core.exports.table import write_table
from core.inputs.recording import SEGMENTS
from core.records import Patient, RecordingEntry, Records, Visit
from core.records.folder import check_not_records
from core.results import catalogue
from core.support.arrays import rounded
from core.support.progress import as_part, checkpoint

Row = dict[str, object]

OLDEST_EXACT_AGE = 90  # so few are older that an exact age could name them
PERSONAL_COLUMNS = ("name", "record_number", "birth_date", "date", "operator")
CHOICE_COLUMNS = ("label", "posture", "side", "smoking")
FREE_TEXT_COLUMNS = ("medication", "referrer", "notes", "conclusion")  # which may name anyone
WHO_COLUMNS = ("patient", "visit", *PERSONAL_COLUMNS, "days_from_first_visit", "age", "sex", "demo")
VISIT_SEGMENT_FIELDS = ("path_cm", "pwv_m_s", "measurements", "complete", "quality", "method")
_LEADING_VISIT_COLUMNS = (
    *WHO_COLUMNS,
    "simulated",
    "height_cm",
    "weight_kg",
    "sbp",
    "dbp",
    "pressure_class",
    "heart_rate_bpm",
    "irregular_rhythm",
    "aortic_convention",
    *(f"{segment}_{field}" for segment in SEGMENTS for field in VISIT_SEGMENT_FIELDS),
    "estimated_cardiac_output_l_min",
    *CHOICE_COLUMNS,
    *FREE_TEXT_COLUMNS,
    "cardiac_output_from_ppg",
)
# The visit's medians of the catalogue's other main results.
_MEDIAN_COLUMNS = tuple(
    column
    for column in catalogue.columns()
    if column.result.in_summary and column.name not in _LEADING_VISIT_COLUMNS
)
CLINIC_VISIT_COLUMNS = (*_LEADING_VISIT_COLUMNS, *(column.name for column in _MEDIAN_COLUMNS))
CLINIC_BEAT_COLUMNS = (*WHO_COLUMNS, "recording", "in_consensus", *beats.BEAT_COLUMNS, "label")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What a table covers; by default the whole clinic.

    `anonymised` leaves out names, record numbers, all dates, operators and free text but the
    visit's label, and writes an age over 90 as 90.
    """

    patient_id: int | None = None
    recording_id: int | None = None
    anonymised: bool = False


def write_visit_table(
    path: Path, records: Records, selection: Selection, *, overwrite: bool = False
) -> int:
    """One row a visit, with its consensus; for a recording, the row of its visit.

    Returns the number of rows. Progress and cancelling go through `core.support.progress`.
    """
    rows = _rows(records, selection, lambda visit: [_visit_row(records, visit)])
    return _write(path, records, selection, CLINIC_VISIT_COLUMNS, rows, overwrite)


def write_beat_table(
    path: Path, records: Records, selection: Selection, *, overwrite: bool = False
) -> int:
    """One row a beat, after corrections. Otherwise as `write_visit_table`."""
    rows = _rows(records, selection, lambda visit: _beat_rows(records, visit, selection))
    return _write(path, records, selection, CLINIC_BEAT_COLUMNS, rows, overwrite)


def _write(
    path: Path,
    records: Records,
    selection: Selection,
    columns: Sequence[str],
    rows: Iterable[Row],
    overwrite: bool,
) -> int:
    check_not_records(path, records.path)
    hidden = PERSONAL_COLUMNS + FREE_TEXT_COLUMNS if selection.anonymised else ()
    shown = [name for name in columns if name not in hidden]
    return write_table(path, shown, rows, overwrite=overwrite)


def _rows(
    records: Records, selection: Selection, rows_of: Callable[[Visit], Iterable[Row]]
) -> Iterator[Row]:
    chosen = _visits(records, selection)
    for done, (visit, who) in enumerate(chosen, 1):
        with as_part(done - 1, len(chosen)):
            rows = [{**who, **row} for row in rows_of(visit)]
        yield from rows
        checkpoint(done / len(chosen))


def _visits(records: Records, selection: Selection) -> list[tuple[Visit, Row]]:
    patient_id = selection.patient_id
    only_visit = None
    if selection.recording_id is not None:
        entry = records.recordings.get(selection.recording_id)
        if patient_id not in (None, entry.patient_id):
            raise InputError(f"Recording {entry.id} does not belong to patient {patient_id}.")
        patient_id = entry.patient_id
        only_visit = entry.visit_id
    if patient_id is None:
        everyone = records.patients.search(limit=None, skip_damaged=False)
        patients = sorted(everyone, key=lambda patient: patient.id)
    else:
        patients = [records.patients.get(patient_id)]
    chosen = []
    for patient in patients:
        visits = records.visits.of_patient(patient.id)
        chosen += [
            (visit, _who(patient, visit, visits[0], selection.anonymised))
            for visit in visits
            if only_visit in (None, visit.id)
        ]
    return chosen


def _who(patient: Patient, visit: Visit, first: Visit, anonymised: bool) -> Row:
    age = visit.subject(patient).age_years
    return {
        "patient": patient.id,
        "visit": visit.id,
        "name": patient.name,
        "record_number": patient.record_number,
        "birth_date": patient.birth_date,
        "date": visit.day,
        "days_from_first_visit": (visit.day - first.day).days,
        "age": min(age, OLDEST_EXACT_AGE) if anonymised and age else age,
        "sex": patient.sex,
        "demo": patient.demo,
        **{name: getattr(visit, name) for name in CHOICE_COLUMNS + FREE_TEXT_COLUMNS},
    }


def _beat_rows(records: Records, visit: Visit, selection: Selection) -> Iterator[Row]:
    for measurement in records.visit_result(visit.id).measurements:
        entry = measurement.entry
        if selection.recording_id in (None, entry.id):
            about = {
                "recording": entry.id,
                "in_consensus": measurement.in_median,
                "operator": _operators(visit, [entry]),
            }
            for row in beats.beat_rows(records.recordings.analyze(entry.id)):
                yield {**about, **row}


def _operators(visit: Visit, entries: Sequence[RecordingEntry]) -> str:
    """Who made these recordings. Where none says, the visit's own operator."""
    named = dict.fromkeys(entry.operator for entry in entries if entry.operator)
    return ", ".join(named) or visit.operator


def _visit_row(records: Records, visit: Visit) -> Row:
    result = records.visit_result(visit.id)
    subject = records.visits.subject(visit.id)
    cuff_class = pressure_class(subject.sbp_mmhg, subject.dbp_mmhg)
    convention = visit.distances.convention if visit.distances.taped("aortic") else None
    row: Row = {
        "operator": _operators(visit, records.recordings.of_visit(visit.id)),
        "simulated": result.simulated,
        "height_cm": visit.height_cm,
        "weight_kg": visit.weight_kg,
        "sbp": rounded(subject.sbp_mmhg, 1),
        "dbp": rounded(subject.dbp_mmhg, 1),
        "pressure_class": None if visit.cuff_in_doubt else cuff_class,
        "heart_rate_bpm": rounded(result.heart_rate_bpm, 1),
        "irregular_rhythm": any(segment.irregular for segment in result.segments.values()),
        "aortic_convention": convention,
        "estimated_cardiac_output_l_min": rounded(result.cardiac_output_l_min, 3),
        "cardiac_output_from_ppg": result.output_from_ppg,
    }
    for column in _MEDIAN_COLUMNS:
        row[column.name] = rounded(result.values.get(column.name), column.result.json_digits or 0)
    for name, segment in result.segments.items():
        values = (
            subject.paths_cm.get(name),
            rounded(segment.consensus.pwv_m_s, 3),
            len(segment.consensus.values_m_s),
            segment.consensus.complete,
            segment.quality,
            " ".join(segment.methods),
        )
        row |= {f"{name}_{f}": value for f, value in zip(VISIT_SEGMENT_FIELDS, values, strict=True)}
    return row
