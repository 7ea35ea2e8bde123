"""Within-subject SD, coefficient of variation, repeatability coefficient and ICC.

All come from the one-way analysis of variance (Bland and Altman 1996). The ICC is ICC(1,1) of
Shrout and Fleiss 1979; with unequal numbers of readings its F interval takes their adjusted mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.statistics.values import (
    ALPHA,
    JSON_DIGITS,
    LEAST_PEOPLE,
    Interval,
    StudyValue,
    grouped,
    interval_json,
    visit_values,
)
from core.support.arrays import Floats, rounded

# Two readings differ by less than this many within-subject SDs 19 times in 20.
REPEATABILITY_SDS = 1.96 * math.sqrt(2)


@dataclass(frozen=True, kw_only=True)
class Repeatability:
    """In the unit of the values. Without `within_sd` there is a `reason`.

    `points` has the mean and the SD of each person who has repeated readings.
    """

    people: int
    repeated: int
    readings: int
    mean: float | None = None
    within_sd: Interval | None = None
    cv_percent: Interval | None = None
    cv_reason: Reason | None = None
    icc: Interval | None = None
    points: tuple[tuple[float, float], ...] = ()
    reason: Reason | None = None

    @property
    def coefficient(self) -> Interval | None:
        return None if self.within_sd is None else self.within_sd.scaled(REPEATABILITY_SDS)

    def to_json(self) -> dict[str, Any]:
        return {
            "subjects": self.people,
            "subjects_repeated": self.repeated,
            "readings": self.readings,
            "mean": rounded(self.mean, JSON_DIGITS),
            **interval_json("within_sd", self.within_sd),
            **interval_json("cv_percent", self.cv_percent),
            **reason_json(self.cv_reason, "cv_reason"),
            **interval_json("repeatability_coefficient", self.coefficient),
            **interval_json("icc", self.icc),
            **reason_json(self.reason),
        }


def of_all_readings(values: Sequence[StudyValue]) -> Repeatability:
    """How far any two readings of one person differ, whatever their day or operator."""
    return repeatability(_by_person(values), why.ONE_READING_EACH, _effective_degrees(values))


def between_visits(values: Sequence[StudyValue]) -> Repeatability:
    """How far the values of two visits differ, each the median of its readings."""
    return repeatability(visit_readings(values), why.ONE_VISIT_EACH)


def visit_readings(values: Sequence[StudyValue]) -> list[Floats]:
    """For each person, the median of each of their visits."""
    return _by_person(visit_values(values))


def repeatability(
    people: Sequence[Floats], none_repeated: Reason, most_degrees: float = math.inf
) -> Repeatability:
    """`people` has each person's readings. `most_degrees` limits those of the variance within."""
    repeated = [readings for readings in people if readings.size > 1]
    total = sum(readings.size for readings in people)
    reason = _obstacle(people, repeated, none_repeated)
    if reason is not None:
        return Repeatability(
            people=len(people), repeated=len(repeated), readings=total, reason=reason
        )
    variance, all_degrees = within_variance(people)
    degrees = min(all_degrees, most_degrees)
    within_sd = sd_interval(variance, degrees)
    means = np.array([readings.mean() for readings in people])
    positive = all(readings.min() > 0 for readings in people)
    return Repeatability(
        people=len(people),
        repeated=len(repeated),
        readings=total,
        mean=float(means.mean()),
        within_sd=within_sd,
        cv_percent=percent_of_mean(within_sd, means) if positive else None,
        cv_reason=None if positive else why.NOT_ALL_POSITIVE,
        icc=_icc(people, variance, degrees),
        points=tuple((float(each.mean()), float(each.std(ddof=1))) for each in repeated),
    )


def within_variance(people: Sequence[Floats]) -> tuple[float, int]:
    """The pooled variance about each person's own mean, and its degrees of freedom."""
    degrees = sum(readings.size - 1 for readings in people)
    squares = sum(float(np.sum((readings - readings.mean()) ** 2)) for readings in people)
    return (squares / degrees if degrees else 0.0), degrees


def sd_interval(variance: float, degrees: float) -> Interval:
    from scipy.stats import chi2

    low, high = degrees * variance / chi2.ppf([1 - ALPHA / 2, ALPHA / 2], degrees)
    return Interval(math.sqrt(variance), math.sqrt(low), math.sqrt(high))


def percent_of_mean(spread: Interval, levels: Floats) -> Interval:
    """A spread over the mean of `levels`. The two uncertainties are added on the log scale."""
    from statsmodels.stats.weightstats import DescrStatsW

    mean = float(levels.mean())
    mean_margin = DescrStatsW(levels).tconfint_mean(ALPHA)[1] / mean - 1
    below = math.hypot(math.log(spread.value / spread.low), mean_margin)
    above = math.hypot(math.log(spread.high / spread.value), mean_margin)
    percent = 100 * spread.value / mean
    return Interval(percent, percent * math.exp(-below), percent * math.exp(above))


def _by_person(values: Sequence[StudyValue]) -> list[Floats]:
    return _by(values, ["participant"])


def _by(values: Sequence[StudyValue], attributes: Sequence[str]) -> list[Floats]:
    groups = grouped(values, attrgetter(*attributes))
    return [np.array([reading.value for reading in readings]) for readings in groups.values()]


def _effective_degrees(values: Sequence[StudyValue]) -> float:
    """By Satterthwaite: readings of one visit or operator are alike, and so count for less."""
    nesting = ["participant", "visit", "operator"]
    within = [within_variance(_by(values, nesting[:depth])) for depth in (1, 2, 3)]
    degrees = -np.diff([count for _, count in within], append=0)
    squares = -np.diff([variance * count for variance, count in within], append=0)
    if not squares.sum():
        return math.inf
    present = degrees > 0
    return float(squares.sum() ** 2 / np.sum(squares[present] ** 2 / degrees[present]))


def _obstacle(
    people: Sequence[Floats], repeated: Sequence[Floats], none_repeated: Reason
) -> Reason | None:
    if not people:
        return why.NO_STUDY_VALUES
    if not repeated:
        return none_repeated
    if len(repeated) < LEAST_PEOPLE:
        return why.TOO_FEW_REPEATED.filled(count=len(repeated), least=LEAST_PEOPLE)
    if not any(np.ptp(readings) for readings in repeated):
        return why.IDENTICAL_REPEATS
    return None


def _icc(people: Sequence[Floats], within: float, within_degrees: float) -> Interval:
    from scipy.stats import f

    counts = np.array([readings.size for readings in people])
    means = np.array([readings.mean() for readings in people])
    between_degrees = len(people) - 1
    between = np.sum(counts * (means - np.average(means, weights=counts)) ** 2) / between_degrees
    usual_count = (counts.sum() - np.sum(counts**2) / counts.sum()) / between_degrees
    critical = f.ppf([1 - ALPHA / 2, ALPHA / 2], between_degrees, within_degrees)
    ratios = between / within / np.array([1, *critical])
    return Interval(*((ratios - 1) / (ratios + usual_count - 1)).tolist())
