"""What the records hold. All are frozen: edit with `dataclasses.replace`, then save the copy.

An `id` of 0 means "not saved yet". Implausible entries raise `core.clinical.FieldError`, whose
`field` names the attribute at fault.
"""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from statistics import fmean
from typing import Any

from core.clinical import Distances, FieldError
from core.clinical.fields import check_field
from core.errors import InputError
from core.inputs.settings import Settings
from core.inputs.subject import LIMITS, Subject
from core.records.summary import Summary

LONGEST_TEXT = 200
HEART_RATE_LIMITS = ("Heart rate", 20, 250, "bpm")


@dataclass(frozen=True, kw_only=True)
class Patient:
    """`compliance_ml_per_mmhg` is the one found from a reference cardiac output, and `baseline`
    is the circulation model's rested state, as any JSON object."""

    name: str
    record_number: str = ""
    birth_date: date | None = None
    sex: str | None = None
    compliance_ml_per_mmhg: float | None = None
    baseline: Mapping[str, Any] | None = None
    demo: bool = False
    id: int = 0

    def __post_init__(self) -> None:
        for attribute in ("name", "record_number"):
            object.__setattr__(self, attribute, _one_line(attribute, getattr(self, attribute)))
        if not self.name:
            raise FieldError("A patient needs a name.", "name")
        if self.sex not in (None, "f", "m"):
            raise FieldError(f"Sex must be f or m, not '{self.sex}'.", "sex")
        check_field("compliance_ml_per_mmhg", self.compliance_ml_per_mmhg)

    def age_on(self, day: date) -> int | None:
        """Completed years on that day; None without a birth date."""
        born = self.birth_date
        if born is None:
            return None
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))

    def check_alive_on(self, day: date, field: str) -> None:
        """Refuse a birth date after `day`, or implausibly long before it."""
        age = self.age_on(day)
        if age is not None and not 0 <= age <= LIMITS["age_years"][2]:
            fault = "is after" if age < 0 else f"gives an age of {age} on"
            raise FieldError(f"The birth date {self.birth_date} {fault} {day}. Check it.", field)


@dataclass(frozen=True)
class CuffReading:
    sbp_mmhg: float
    dbp_mmhg: float
    heart_rate_bpm: float | None = None

    def __post_init__(self) -> None:
        for attribute in ("sbp_mmhg", "dbp_mmhg"):
            if getattr(self, attribute) is None:
                raise FieldError("A cuff reading needs both pressures.", attribute)
            check_field(attribute, getattr(self, attribute))
        check_field("heart_rate_bpm", self.heart_rate_bpm, HEART_RATE_LIMITS)
        try:
            Subject(sbp_mmhg=self.sbp_mmhg, dbp_mmhg=self.dbp_mmhg)
        except InputError as error:
            raise FieldError(str(error), "dbp_mmhg") from None


@dataclass(frozen=True, kw_only=True)
class Visit:
    """One attendance. `distances.height_cm` is always set to the visit's `height_cm`."""

    patient_id: int
    day: date = field(default_factory=date.today)
    operator: str = ""
    height_cm: float | None = None
    weight_kg: float | None = None
    distances: Distances = field(default_factory=Distances)
    cuff: tuple[CuffReading, ...] = ()
    id: int = 0

    def __post_init__(self) -> None:
        check_field("weight_kg", self.weight_kg)
        object.__setattr__(self, "operator", _one_line("operator", self.operator))
        object.__setattr__(self, "distances", replace(self.distances, height_cm=self.height_cm))
        object.__setattr__(self, "cuff", tuple(self.cuff))

    def subject(self, patient: Patient) -> Subject:
        """What `analyze` needs: the age on the day, and the mean of the cuff readings."""
        return Subject(
            age_years=patient.age_on(self.day),
            sex=patient.sex,
            height_cm=self.height_cm,
            weight_kg=self.weight_kg,
            sbp_mmhg=_mean([reading.sbp_mmhg for reading in self.cuff]),
            dbp_mmhg=_mean([reading.dbp_mmhg for reading in self.cuff]),
            paths_cm=self.distances.paths_cm,
            compliance_ml_per_mmhg=patient.compliance_ml_per_mmhg,
            compliance_from_reference=patient.compliance_ml_per_mmhg is not None,
        )


@dataclass(frozen=True, kw_only=True)
class RecordingEntry:
    """A stored recording without its samples. `counts` says whether it is in the consensus.

    `summary` is None until one is saved, and again whenever the visit's entries, the settings or
    the corrections differ from those that it was made from: an outdated figure is never given.
    """

    id: int
    visit_id: int
    patient_id: int
    saved_at: datetime
    started_at: datetime | None
    duration_s: float
    source: str
    simulated: bool
    settings: Settings
    counts: bool
    summary: Summary | None


@dataclass(frozen=True, kw_only=True)
class Capture:
    """A recording that was under way when the program stopped."""

    id: int
    visit_id: int
    patient_id: int
    started_at: datetime
    duration_s: float
    simulated: bool


@dataclass(frozen=True, kw_only=True)
class IssuedReport:
    """`withdrawn` marks a report whose recording was since deleted or moved to someone else."""

    id: int
    patient_id: int
    visit_id: int
    recording_id: int
    issued_at: datetime
    issued_by: str
    version: str
    withdrawn: bool


@dataclass(frozen=True, kw_only=True)
class AuditEntry:
    """`detail` gives the old and new values, and is empty once the patient has been deleted."""

    id: int
    at: datetime
    who: str
    action: str
    patient_id: int | None
    detail: str


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None


def _one_line(field: str, text: str) -> str:
    """Composed characters and single spaces, without the control codes that pasting brings."""
    visible = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    line = unicodedata.normalize("NFC", " ".join(visible.split()))
    if len(line) > LONGEST_TEXT:
        label = field.replace("_", " ")
        raise FieldError(f"The {label} can have at most {LONGEST_TEXT} characters.", field)
    return line
