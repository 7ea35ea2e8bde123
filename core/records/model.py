"""What the records hold. All are frozen: edit with `dataclasses.replace`, then save the copy.

An `id` of 0 means "not saved yet". Implausible entries raise `core.clinical.FieldError`, whose
`field` names the attribute at fault.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from statistics import fmean
from typing import Any, Literal

from core.clinical import Distances, FieldError
from core.clinical.fields import check_field
from core.errors import InputError
from core.inputs.settings import Settings
from core.inputs.subject import LIMITS, Subject
from core.records.summary import Summary
from core.records.texts import check_choice, one_line, several_lines

SMOKING = ("never", "former", "current")
POSTURES = ("supine", "sitting", "standing")
SIDES = ("right", "left")
# Guidelines ask for another reading at 10 mmHg; a first reading is often that much high.
SYSTOLIC_SPREAD_MMHG = 20
DIASTOLIC_SPREAD_MMHG = 12
LONGEST_NOTES = 4000
LONGEST_CONCLUSION = 1000  # what the report's first page has room for
HEART_RATE_LIMITS = ("Heart rate", 20, 250, "bpm")

ReportStatus = Literal["current", "superseded", "withdrawn"]


@dataclass(frozen=True, kw_only=True)
class Patient:
    """`compliance_ml_per_mmhg` is the one found from a reference cardiac output, and `baseline`
    is the circulation model's rested state, as any JSON object. A `placeholder` is named after a
    file, and goes with its last recording unless it is given a person's details."""

    name: str
    record_number: str = ""
    birth_date: date | None = None
    sex: str | None = None
    compliance_ml_per_mmhg: float | None = None
    baseline: Mapping[str, Any] | None = None
    demo: bool = False
    placeholder: bool = False
    id: int = 0

    def __post_init__(self) -> None:
        for attribute in ("name", "record_number"):
            object.__setattr__(self, attribute, one_line(attribute, getattr(self, attribute)))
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


def disagreeing_readings(cuff: Sequence[CuffReading]) -> str | None:
    """The readings as text, if they lie further apart than one person's do."""
    systolic = [reading.sbp_mmhg for reading in cuff] or [0]
    diastolic = [reading.dbp_mmhg for reading in cuff] or [0]
    if (
        max(systolic) - min(systolic) <= SYSTOLIC_SPREAD_MMHG
        and max(diastolic) - min(diastolic) <= DIASTOLIC_SPREAD_MMHG
    ):
        return None
    return ", ".join(f"{each.sbp_mmhg:g}/{each.dbp_mmhg:g}" for each in cuff)


@dataclass(frozen=True, kw_only=True)
class Visit:
    """One attendance; a `label` tells those of one day apart.

    `distances.height_cm` is always set to the visit's `height_cm`. `confirmed` holds the keys of
    the queries that the operator answered with "it is right". `order` is the hospital worklist's
    order, as any JSON object; it never follows recordings to another visit.
    `stated_age_years` serves where the patient has no birth date.
    """

    patient_id: int
    day: date = field(default_factory=date.today)
    operator: str = ""
    height_cm: float | None = None
    weight_kg: float | None = None
    distances: Distances = field(default_factory=Distances)
    cuff: tuple[CuffReading, ...] = ()
    label: str = ""
    notes: str = ""
    medication: str = ""
    smoking: str | None = None
    referrer: str = ""
    posture: str | None = None
    side: str | None = None
    conclusion: str = ""
    stated_age_years: float | None = None
    confirmed: tuple[str, ...] = ()
    order: Mapping[str, Any] | None = None
    id: int = 0

    def __post_init__(self) -> None:
        check_field("weight_kg", self.weight_kg)
        check_field("stated_age_years", self.stated_age_years, LIMITS["age_years"])
        check_choice("smoking", self.smoking, (None, *SMOKING))
        check_choice("posture", self.posture, (None, *POSTURES))
        check_choice("side", self.side, (None, *SIDES))
        tidied = {
            "operator": one_line("operator", self.operator),
            "label": one_line("label", self.label),
            "referrer": one_line("referrer", self.referrer),
            "medication": several_lines("medication", self.medication, LONGEST_NOTES),
            "notes": several_lines("notes", self.notes, LONGEST_NOTES),
            "conclusion": several_lines("conclusion", self.conclusion, LONGEST_CONCLUSION),
            "distances": replace(self.distances, height_cm=self.height_cm),
            "cuff": tuple(self.cuff),
            "confirmed": tuple(self.confirmed),
        }
        for attribute, value in tidied.items():
            object.__setattr__(self, attribute, value)

    @property
    def cuff_in_doubt(self) -> bool:
        """Whether its cuff readings disagree, and the operator has not confirmed them."""
        listed = disagreeing_readings(self.cuff)
        return listed is not None and f"cuff {listed}" not in self.confirmed

    def subject(self, patient: Patient) -> Subject:
        """What `analyze` needs: the age on the day, and the mean of the cuff readings."""
        age_years = patient.age_on(self.day)
        return Subject(
            age_years=self.stated_age_years if age_years is None else age_years,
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
    """A stored recording without its samples.

    `counts` is False once the operator leaves it out of the median, and `kept` is True once they
    keep it in although it is poor. `summary` is None until one is saved, and again whenever the
    visit's entries, the settings, the corrections or the release differ from those that it was
    made from: an outdated figure is never given.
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
    operator: str = ""
    kept: bool = False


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
    """A report is `superseded` while its visit differs from what it was at issue, and `withdrawn`
    while its own recording is deleted, or any that it rests on is filed under someone else."""

    id: int
    patient_id: int
    visit_id: int
    recording_id: int
    issued_at: datetime
    issued_by: str
    version: str
    withdrawn: bool
    superseded: bool = False
    signed_by: str = ""

    @property
    def number(self) -> int:
        """As printed on it. No number is given twice, not even after a restore."""
        return self.id

    @property
    def status(self) -> ReportStatus:
        if self.withdrawn:
            return "withdrawn"
        return "superseded" if self.superseded else "current"


@dataclass(frozen=True, kw_only=True)
class AuditEntry:
    """`action` names records by number, and `described` says the same with names and dates.

    `detail` gives the old and new values. It and `patient`, their name, are empty once the
    patient has been deleted.
    """

    id: int
    at: datetime
    who: str
    action: str
    patient_id: int | None
    detail: str
    patient: str = ""
    described: str = ""


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None
