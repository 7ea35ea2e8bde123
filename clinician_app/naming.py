"""How a patient and a visit are named, so that two people of one name are never confused."""

from datetime import date

from core.reasons import for_reader
from core.records import Measurement, Patient, RecordingEntry, Visit

SEX_WORDS = {"f": "female", "m": "male"}


def named(patient: Patient) -> str:
    """For every prompt and note, as in `Demo A (born 1970-05-06, no. H1001)`."""
    return f"{patient.name} ({birth_and_number(patient)})"


def birth_and_number(patient: Patient) -> str:
    facts = []
    if patient.birth_date is not None:
        facts.append(f"born {patient.birth_date}")
    if patient.record_number:
        facts.append(f"no. {patient.record_number}")
    return ", ".join(facts) or "no birth date or number"


def identity(patient: Patient, day: date | None = None) -> str:
    """The line under a patient's name, with the age on `day`."""
    facts = []
    if patient.record_number:
        facts.append(f"no. {patient.record_number}")
    if patient.birth_date is not None:
        facts.append(f"born {patient.birth_date} ({patient.age_on(day or date.today())} y)")
    if patient.sex is not None:
        facts.append(SEX_WORDS[patient.sex])
    return " · ".join(facts)


def visit_name(visit: Visit) -> str:
    """As `2026-03-04`, or `2026-03-04 (after)`."""
    return f"{visit.day} ({visit.label})" if visit.label else str(visit.day)


def time_of(entry: RecordingEntry) -> str:
    return f"{entry.started_at or entry.saved_at:%H:%M}"


def standing(measurement: Measurement) -> str:
    """Whether a measurement is in its visit's median, and if not, why."""
    if not measurement.in_median:
        return f"No: {for_reader(measurement.why_out)}"
    aortic = measurement.summary.segments["aortic"]
    if aortic.pwv_m_s is None:
        return "It has no aortic PWV"
    return "Yes: poor, but kept" if aortic.quality == "poor" else "Yes"
