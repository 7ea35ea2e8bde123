"""A folder of a study's recordings, with the table that says whose each is."""

from datetime import date
from pathlib import Path

from core.errors import InputError
from core.formats import recordings_in
from core.formats.entries.study_table import LABEL_SPELLINGS
from core.formats.entries.subjects import SubjectTable, read_subjects
from core.formats.source import quoted
from core.inputs.recording import Recording
from core.study.recordings import Enrolment

USUAL_TABLE_NAMES = ("subjects.csv", "subjects.tsv", "subjects.xlsx")


def usual_table(folder: Path) -> Path | None:
    return next((folder / name for name in USUAL_TABLE_NAMES if (folder / name).is_file()), None)


def read_folder(folder: Path, table_path: Path | None) -> tuple[list[Path], SubjectTable]:
    """The recordings, and their table: the one named, or else `subjects.csv` in the folder."""
    table_path = table_path or usual_table(folder)
    if table_path is None:
        raise InputError(
            f"{folder} has no subjects.csv. A study needs a table with the columns 'file' and "
            "'subject', which says whose each recording is."
        )
    files = [file for file in recordings_in(folder) if file.resolve() != table_path.resolve()]
    if not files:
        raise InputError(f"The folder {folder} holds no recordings.")
    table = read_subjects(table_path, among=files, labels=LABEL_SPELLINGS)
    if not table.has("participant"):
        raise InputError(f"{table_path.name} needs a column 'subject', with each person's code.")
    return files, table


def enrolment_of(table: SubjectTable, file: Path, recording: Recording) -> Enrolment:
    """Raises InputError unless the table says beyond doubt whose the file is."""
    labels = table.labels_of(file)
    if "participant" not in labels:
        raise InputError("The subjects table gives no subject for this file.")
    doubt = table.doubt(file)
    if doubt is not None:
        raise InputError(doubt)
    day = None if recording.started_at is None else recording.started_at.date()
    if "day" in labels:
        day = _date(labels["day"])
    return Enrolment(
        participant=labels["participant"],
        visit=labels.get("visit") or _day_number(labels.get("day", "")),
        group=labels.get("group", ""),
        operator=labels.get("operator", ""),
        day=day,
    )


def _day_number(text: str) -> str:
    return f"day {text}" if text.isdigit() else ""


def _date(text: str) -> date | None:
    """None for a day's number, which only names the visit."""
    if text.isdigit():
        return None
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        raise InputError(f"The date {quoted(text)} is not year-month-day.") from None
