"""Which of a patient's visits to turn to, and what a new one starts with. No Qt here."""

from dataclasses import replace
from datetime import date

from core.records import Patient, Records, Visit


def visits_of(records: Records, patient: Patient) -> list[Visit]:
    """Oldest first, without any that is damaged."""
    return records.visits.of_patient(patient.id, skip_damaged=True)


def last_visit(records: Records, patient: Patient) -> Visit:
    """Today's if there is one, else the last that was measured, else a new one."""
    for visit in reversed(visits_of(records, patient)):
        if visit.day >= date.today() or records.recordings.of_visit(visit.id, skip_damaged=True):
            return visit
    return new_visit(records, patient)


def todays_visit(records: Records, patient: Patient) -> Visit:
    """The latest of today, or else a new one."""
    todays = [visit for visit in visits_of(records, patient) if visit.day == date.today()]
    return todays[-1] if todays else new_visit(records, patient)


def new_visit(records: Records, patient: Patient) -> Visit:
    """Not saved yet. The same tape lengths at each visit keep tape error out of the trend."""
    visit = Visit(patient_id=patient.id)
    earlier = visits_of(records, patient)
    if not earlier:
        return visit
    last = earlier[-1]
    visit = replace(visit, height_cm=last.height_cm, distances=last.distances, side=last.side)
    if last.day != visit.day:
        return visit
    return replace(
        visit,
        weight_kg=last.weight_kg,
        medication=last.medication,
        smoking=last.smoking,
        referrer=last.referrer,
        posture=last.posture,
    )
