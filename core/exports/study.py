"""A study's one anonymised table: a row for each recording, with every result in the catalogue."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from core.exports.clinic import OLDEST_EXACT_AGE
from core.exports.table import write_table
from core.inputs.recording import SEGMENTS
from core.results import catalogue
from core.study.data import OWN_DEVICE, StudyData
from core.study.recordings import StudyRecording

STUDY_COLUMNS = (
    "subject",
    "group",
    "visit",
    "days_from_first_visit",
    "operator",
    "device",
    "simulated",
    "method",
    "age",
    "sex",
    "height_cm",
    "weight_kg",
    "sbp",
    "dbp",
    "counts",
    *(f"{segment}_{field}" for segment in SEGMENTS for field in ("quality", "counts")),
    "cardiac_output_from_ppg",
    "cardiac_output_counts",
    *(column.name for column in catalogue.columns()),
)


def write_study_table(path: Path, data: StudyData, *, overwrite: bool = False) -> int:
    """Returns the number of rows. Another instrument's readings follow, a row for each.

    It has no names, record numbers, file names or dates; operators are numbered, and an age over
    90 is written as 90.
    """
    return write_table(path, STUDY_COLUMNS, _rows(data), overwrite=overwrite)


def _rows(data: StudyData) -> Iterator[dict[str, object]]:
    first_days: dict[str, date] = {}
    for recording in data.recordings:
        enrolment = recording.enrolment
        if enrolment.day is not None:
            first = first_days.get(enrolment.participant, enrolment.day)
            first_days[enrolment.participant] = min(first, enrolment.day)
    operators = {"": ""}
    for recording in data.recordings:
        enrolment = recording.enrolment
        row = _row(recording) | {"method": data.method}
        row["operator"] = operators.setdefault(enrolment.operator, f"Operator {len(operators)}")
        if enrolment.day is not None:
            row["days_from_first_visit"] = (enrolment.day - first_days[enrolment.participant]).days
        yield row
    for column, values in data.entered.items():
        for value in values:
            yield {
                "subject": value.participant,
                "group": value.group,
                "visit": value.visit,
                "device": value.device,
                "simulated": data.simulated,
                column: value.value,
            }


def _row(recording: StudyRecording) -> dict[str, object]:
    subject = recording.subject
    age_years = subject.age_years
    row: dict[str, object] = {
        "subject": recording.enrolment.participant,
        "group": recording.enrolment.group,
        "visit": recording.enrolment.visit,
        "device": OWN_DEVICE,
        "simulated": recording.simulated,
        "age": None if age_years is None else min(int(age_years), OLDEST_EXACT_AGE),
        "sex": subject.sex,
        "height_cm": subject.height_cm,
        "weight_kg": subject.weight_kg,
        "sbp": subject.sbp_mmhg,
        "dbp": subject.dbp_mmhg,
        "counts": not recording.left_out,
        "cardiac_output_from_ppg": recording.output_from_ppg,
        "cardiac_output_counts": recording.usual_output and not recording.left_out,
        **recording.values,
    }
    for segment, level in recording.grades.items():
        row[f"{segment}_quality"] = level
        row[f"{segment}_counts"] = segment in recording.counting and not recording.left_out
    return row
