"""The table of Lee and Im (2008): how steady PWV is from beat to beat, by foot method.

Each method is tested against the study's own on the recordings that both answered. A person's
recordings are not independent, so the pairs are people: a paired t test of their mean SDs, and
McNemar's exact test of whether they have an unsteady recording.
Holm's correction spans the methods.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.statistics.agreement import mean_interval
from core.study.statistics.values import JSON_DIGITS, LEAST_PEOPLE, Interval, interval_json
from core.support.arrays import Floats, rounded

UNSTEADY_SD_M_S = 1.0


@dataclass(frozen=True, kw_only=True)
class Steadiness:
    """One method on one segment. `excess_sd_m_s` is its SD less that of the study's method."""

    method: str
    recordings: int
    mean_sd_m_s: float | None
    unsteady: int
    excess_sd_m_s: Interval | None = None
    sd_p: float | None = None
    unsteady_p: float | None = None
    reason: Reason | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "recordings": self.recordings,
            "mean_sd_m_s": rounded(self.mean_sd_m_s, JSON_DIGITS),
            "unsteady": self.unsteady,
            **interval_json("excess_sd_m_s", self.excess_sd_m_s),
            "sd_p": rounded(self.sd_p, JSON_DIGITS),
            "unsteady_p": rounded(self.unsteady_p, JSON_DIGITS),
            **reason_json(self.reason),
        }


def steadiness_by_method(
    participants: Sequence[str], sds_m_s: Mapping[str, Floats], own_method: str
) -> list[Steadiness]:
    """`sds_m_s` has, for each method, each recording's SD, or NaN where it gave no PWV."""
    from statsmodels.stats.multitest import multipletests

    rows = {method: _described(method, sds) for method, sds in sds_m_s.items()}
    for method, sds in sds_m_s.items():
        if method != own_method:
            rows[method] = _tested(rows[method], np.array(participants), sds, sds_m_s[own_method])
    tested = [row for row in rows.values() if row.sd_p is not None]
    if tested:
        sd_ps = multipletests([row.sd_p for row in tested], method="holm")[1]
        unsteady_ps = multipletests([row.unsteady_p for row in tested], method="holm")[1]
        for row, sd_p, unsteady_p in zip(tested, sd_ps, unsteady_ps, strict=True):
            rows[row.method] = replace(row, sd_p=float(sd_p), unsteady_p=float(unsteady_p))
    return list(rows.values())


def _described(method: str, sds_m_s: Floats) -> Steadiness:
    known = sds_m_s[np.isfinite(sds_m_s)]
    return Steadiness(
        method=method,
        recordings=known.size,
        mean_sd_m_s=float(known.mean()) if known.size else None,
        unsteady=int(np.sum(known >= UNSTEADY_SD_M_S)),
        reason=None if known.size else why.NO_STUDY_VALUES,
    )


def _tested(row: Steadiness, participants: Any, sds_m_s: Floats, own_m_s: Floats) -> Steadiness:
    from statsmodels.stats.contingency_tables import mcnemar
    from statsmodels.stats.weightstats import DescrStatsW

    both = np.isfinite(sds_m_s) & np.isfinite(own_m_s)
    people = [both & (participants == person) for person in np.unique(participants[both])]
    if len(people) < LEAST_PEOPLE:
        too_few = why.TOO_FEW_PAIRED.filled(count=len(people), least=LEAST_PEOPLE)
        return replace(row, reason=row.reason or too_few)
    excess_m_s = np.array([np.mean(sds_m_s[own] - own_m_s[own]) for own in people])
    if not np.ptp(excess_m_s):
        return replace(row, reason=why.NO_SPREAD)
    counts = np.zeros((2, 2), int)
    for own in people:
        here = int(sds_m_s[own].max() >= UNSTEADY_SD_M_S)
        there = int(own_m_s[own].max() >= UNSTEADY_SD_M_S)
        counts[here, there] += 1
    return replace(
        row,
        excess_sd_m_s=mean_interval(excess_m_s),
        sd_p=float(DescrStatsW(excess_m_s).ttest_mean()[1]),
        unsteady_p=float(mcnemar(counts, exact=True).pvalue),
    )
