"""Where an aortic PWV lies among the reference values, in figures and in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.clinical.reference import ADULT_YEARS, CUTOFF_M_S, Band, PressureClass, ReferenceTable
from core.inputs.settings import without_references
from core.inputs.subject import Subject
from core.reasons import Reason
from core.reasons import clinical as why
from core.results.quality import Level

OTHER_PATHS = {"subtracted": "a subtracted distance", "height": "a path from height"}


@dataclass(frozen=True, kw_only=True)
class Placing:
    """`pwv_m_s` is the value as it is printed, to one decimal, and is judged so.

    It is None where no reference value applies, not even the threshold. `people` is the patient's
    pressure class, `pressures` its range, and `band` their age group in it. `reason` says why
    there is no band.
    """

    pwv_m_s: float | None = None
    people: PressureClass | None = None
    pressures: str = ""
    band: Band | None = None
    reason: Reason | None = None

    @property
    def against_threshold(self) -> str:
        """`above`, `at` or `below`; empty without a value."""
        if self.pwv_m_s is None:
            return ""
        if self.pwv_m_s == CUTOFF_M_S:
            return "at"
        return "above" if self.pwv_m_s > CUTOFF_M_S else "below"

    @property
    def against_band(self) -> str:
        """`above`, `within` or `below`; empty without a band."""
        if self.pwv_m_s is None or self.band is None:
            return ""
        if self.pwv_m_s > self.band.p90_m_s:
            return "above"
        return "below" if self.pwv_m_s < self.band.p10_m_s else "within"


def place(
    pwv_m_s: float | None,
    subject: Subject,
    reference: ReferenceTable,
    *,
    methods: Iterable[str] = (),
    cuff_in_doubt: bool = False,
) -> Placing:
    """Set an aortic PWV, found by the foot `methods`, among people of this age and pressure."""
    if pwv_m_s is None:
        return Placing(reason=why.NO_AORTIC_PWV)
    if others := without_references(methods):
        return Placing(reason=why.FEET_WITHOUT_REFERENCE.filled(methods=" and ".join(others)))
    if subject.age_years is None:
        return Placing(reason=why.REFERENCE_NEEDS_AGE)
    if subject.age_years < ADULT_YEARS:
        return Placing(reason=why.REFERENCE_NOT_FOR_CHILDREN.filled(years=ADULT_YEARS))
    placing = Placing(pwv_m_s=round(pwv_m_s, 1))
    people = reference.class_of(subject.sbp_mmhg, subject.dbp_mmhg)
    if people is None:
        return replace(placing, reason=why.REFERENCE_NEEDS_CUFF)
    if cuff_in_doubt and len(reference.classes) > 1:
        return replace(placing, reason=why.REFERENCE_CUFF_IN_DOUBT)
    band = people.band_at(subject.age_years)
    if band is None:
        return replace(placing, reason=why.AGE_OUTSIDE_REFERENCE)
    return replace(placing, people=people, pressures=reference.pressures_of(people), band=band)


def verdict(pwv_m_s: float, placing: Placing) -> str:
    """The value against the threshold and the age band, as far as they apply."""
    text = f"Aortic PWV is {round(pwv_m_s, 1):.1f} m/s"
    if placing.pwv_m_s is None:
        return f"{text}."
    text += (
        f", {placing.against_threshold} the {CUTOFF_M_S:g} m/s threshold for raised aortic "
        "stiffness."
    )
    if (band := placing.band) is None:
        return text
    return (
        f"{text} It is {placing.against_band} the usual range for ages {band.ages} at "
        f"{placing.pressures} ({band.p10_m_s:.1f}–{band.p90_m_s:.1f} m/s, 10th to 90th percentile)."
    )


def doubts(quality: Level, irregular: bool) -> list[Reason]:
    """Why the value itself may be wrong."""
    found = []
    if irregular:
        found.append(why.PWV_OF_IRREGULAR_RHYTHM)
    if quality == "poor":
        found.append(why.PWV_OF_POOR_QUALITY)
    return found


def path_caveat(convention: str) -> Reason | None:
    """`convention` is that of `Distances`."""
    if convention not in OTHER_PATHS:
        return None
    return why.PATH_UNLIKE_REFERENCE.filled(path=OTHER_PATHS[convention])
