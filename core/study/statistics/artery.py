"""The ARTERY 2010 grade of an agreement in aortic PWV. The criteria are in `resources`."""

from bisect import bisect_right
from dataclasses import asdict, dataclass
from typing import Any

from core.clinical.tables import table
from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.statistics.agreement import Agreement


@dataclass(frozen=True)
class Quota:
    name: str
    people: int
    needed: int


@dataclass(frozen=True)
class ArteryGrade:
    """`grade` is provisional until the quotas are met, and `reason` then says so.

    Only people with the full number of readings from each instrument count toward a quota.
    """

    grade: str | None
    quotas: tuple[Quota, ...]
    readings_each: int
    reason: Reason | None

    @property
    def complete(self) -> bool:
        return self.reason is None

    def to_json(self) -> dict[str, Any]:
        return {
            "grade": self.grade,
            "complete": self.complete,
            "readings_each": self.readings_each,
            "quotas": [asdict(quota) for quota in self.quotas],
            **reason_json(self.reason),
        }


def artery_grade(found: Agreement) -> ArteryGrade:
    criteria = table("artery_2010")
    each = criteria["readings_each"]
    full = [pair for pair in found.pairs if min(pair.other.size, pair.reference.size) >= each]
    starts = [band["from_years"] for band in criteria["age_bands"]]
    ages = [pair.age_years for pair in full if pair.age_years is not None]
    bands = [bisect_right(starts, age) - 1 for age in ages]
    quotas = [Quota("in all", len(full), criteria["people"])]
    for index, band in enumerate(criteria["age_bands"]):
        quotas.append(Quota(f"aged {band['name']}", bands.count(index), band["people"]))
    if found.bias is None or found.limits is None:
        return ArteryGrade(None, tuple(quotas), each, found.reason)
    reached = (
        grade["name"]
        for grade in criteria["grades"]
        if abs(found.bias.value) <= grade["bias_m_s"] and found.limits.sd.value <= grade["sd_m_s"]
    )
    met = all(quota.people >= quota.needed for quota in quotas)
    reason = None if met else why.QUOTAS_NOT_MET
    return ArteryGrade(next(reached, criteria["otherwise"]), tuple(quotas), each, reason)


def artery_source() -> str:
    criteria = table("artery_2010")
    return f"{criteria['source']}. {criteria['status']}"
