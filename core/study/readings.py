"""Another instrument's readings, checked and entered at a study's visits."""

from collections import Counter
from pathlib import Path

from core.errors import InputError
from core.formats.entries.study_table import read_study_table
from core.records import InstrumentReading, Records, Study
from core.study.data import OWN_DEVICE, Quantity
from core.study.enrolling import Intake, label_in
from core.study.stored import labelled_visits


def enter_reading(
    records: Records, visit_id: int, device: str, quantity: Quantity, value: float
) -> None:
    """Raises InputError for a value that nobody has, such as one in another unit."""
    if device.strip().casefold() == OWN_DEVICE.casefold():
        raise InputError(f"Name the other instrument: {OWN_DEVICE}'s own readings are recorded.")
    quantity.check_possible(value)
    records.studies.add_reading(
        InstrumentReading(visit_id=visit_id, device=device, quantity=quantity.column, value=value)
    )


def import_readings(records: Records, study: Study, path: Path, quantity: Quantity) -> Intake:
    """From a table with `subject`, `device`, `value` and `visit`. None is entered twice."""
    table = read_study_table(path)
    if not any(value.device for value in table.values):
        raise InputError(f"{path.name} needs a column 'device', which names the instrument.")
    codes = {each.id: each.code.casefold() for each in records.studies.participants(study.id)}
    visit_ids: dict[str, dict[str, int]] = {}
    devices: dict[str, str] = {}  # as the study first spelt each
    held: Counter[tuple[int, str, float]] = Counter()
    for visit in labelled_visits(records, study):
        labels = visit_ids.setdefault(codes[visit.participant_id], {})
        visit_id = labels.setdefault(visit.label.casefold(), visit.visit_id)
        for reading in records.studies.readings(visit.visit_id):
            devices.setdefault(reading.device.casefold(), reading.device)
            if reading.quantity == quantity.column:
                held[visit_id, reading.device.casefold(), reading.value] += 1
    covered: dict[tuple[int, str], str] = {}
    intake = Intake(notes=table.notes)
    with records.together():
        for value in table.values:
            try:
                visit_id = _visit_id(
                    study, visit_ids.get(value.participant.casefold()), value.visit
                )
                key = visit_id, value.device.casefold(), value.value
                covered[key[:2]] = f"{value.participant} {value.visit}".strip()
                if held[key]:
                    held[key] -= 1
                    intake.already_there += 1
                else:
                    device = devices.get(value.device.casefold(), value.device)
                    enter_reading(records, visit_id, device, quantity, value.value)
                    intake.added += 1
            except InputError as error:
                intake.refusals.append(f"{value.participant}, {value.value:g}: {error}")
    for (visit_id, device, other), count in held.items():
        if count and (visit_id, device) in covered:
            intake.notes += (
                f"{covered[visit_id, device]} also holds {other:g}, which this table lacks. If it "
                "was mistyped, remove it under Other instrument.",
            )
    return intake


def _visit_id(study: Study, by_label: dict[str, int] | None, label: str) -> int:
    if not by_label:
        raise InputError("The study has no visit of this subject.")
    if not label and len(by_label) == 1:
        return next(iter(by_label.values()))
    own = label_in(study, label).casefold()
    if own not in by_label:
        raise InputError(f"This subject has no visit '{label}' in the study.")
    return by_label[own]
