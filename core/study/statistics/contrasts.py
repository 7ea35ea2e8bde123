"""Differences between groups and between visits, adjusted for age, mean pressure and heart rate.

Groups are compared by least squares on each person's first visit, with errors that allow for
unequal spread (HC3). A change is fitted to each person's own difference, so its adjusted value is
that at an unchanged pressure and rate, and at the mean age.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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

LEAST_TO_ADJUST = 12  # about three people for each term
LEAST_ADJUSTED_IN_GROUP = 3


@dataclass(frozen=True)
class Effect:
    difference: Interval
    p: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Contrast:
    """`second` minus `first`. Each absent effect has its reason. Between visits it is `paired`."""

    first: str
    second: str
    first_values: Floats
    second_values: Floats
    paired: bool
    crude: Effect | None = None
    reason: Reason | None = None
    adjusted: Effect | None = None
    adjusted_people: int = 0
    adjusted_reason: Reason | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "first": self.first,
            "second": self.second,
            "first_subjects": self.first_values.size,
            "second_subjects": self.second_values.size,
            **_effect_json("difference", self.crude),
            **reason_json(self.reason),
            **_effect_json("adjusted_difference", self.adjusted),
            "adjusted_subjects": self.adjusted_people,
            **reason_json(self.adjusted_reason, "adjusted_reason"),
        }


def between_groups(values: Sequence[StudyValue]) -> list[Contrast]:
    """Each later group against the first one. `values` come in the order of the visits."""
    people = grouped(visit_values(values), lambda value: value.participant)
    firsts = [visits[0] for visits in people.values() if visits[0].group]
    groups = grouped(firsts, lambda value: value.group)
    names = list(groups)
    return [_of_groups(groups[names[0]], groups[name]) for name in names[1:]]


def change_between_visits(values: Sequence[StudyValue]) -> list[Contrast]:
    """Each later visit against the first one. `values` come in the order of the visits."""
    visits = grouped(visit_values(values), lambda value: value.visit)
    labels = [label for label in visits if label]
    return [_of_visits(visits[labels[0]], visits[label]) for label in labels[1:]]


def _of_groups(first: list[StudyValue], second: list[StudyValue]) -> Contrast:
    contrast = Contrast(
        first=first[0].group,
        second=second[0].group,
        first_values=_values(first),
        second_values=_values(second),
        paired=False,
    )
    smaller = min(first, second, key=len)
    if len(smaller) < LEAST_PEOPLE:
        reason = why.TOO_FEW_IN_GROUP.filled(
            group=smaller[0].group, count=len(smaller), least=LEAST_PEOPLE
        )
        return replace(contrast, reason=reason, adjusted_reason=reason)
    in_second = np.repeat([0.0, 1.0], [len(first), len(second)])
    design = np.column_stack([in_second, np.ones(in_second.size)])
    return _fitted(contrast, _values(first + second), design, _covariates(first + second))


def _of_visits(earlier: list[StudyValue], later: list[StudyValue]) -> Contrast:
    later_of = {value.participant: value for value in later}
    first = [value for value in earlier if value.participant in later_of]
    second = [later_of[value.participant] for value in first]
    contrast = Contrast(
        first=earlier[0].visit,
        second=later[0].visit,
        first_values=_values(first),
        second_values=_values(second),
        paired=True,
    )
    if len(first) < LEAST_PEOPLE:
        reason = why.TOO_FEW_PAIRED.filled(count=len(first), least=LEAST_PEOPLE)
        return replace(contrast, reason=reason, adjusted_reason=reason)
    covariates = _covariates(second) - _covariates(first)
    covariates[:, 0] = _covariates(first)[:, 0]
    known = np.isfinite(covariates).all(axis=1)
    if known.any():
        covariates[:, 0] -= covariates[known, 0].mean()
    changes = _values(second) - _values(first)
    return _fitted(contrast, changes, np.ones((changes.size, 1)), covariates)


def _fitted(contrast: Contrast, outcome: Floats, design: Floats, covariates: Floats) -> Contrast:
    """The first column of `design` is the term that is wanted."""
    crude = _effect(outcome, design, robust=not contrast.paired)
    if crude is None:
        return replace(contrast, reason=why.NO_SPREAD, adjusted_reason=why.NO_SPREAD)
    known = np.isfinite(covariates).all(axis=1)
    contrast = replace(contrast, crude=crude, adjusted_people=int(known.sum()))
    if known.sum() < LEAST_TO_ADJUST:
        reason = why.TOO_FEW_TO_ADJUST.filled(count=known.sum(), least=LEAST_TO_ADJUST)
        return replace(contrast, adjusted_reason=reason)
    # What is the same for everyone needs no adjusting, unless it is a change that they all share.
    needed = np.ptp(covariates[known], axis=0) > 0
    if contrast.paired:
        needed |= np.abs(covariates[known]).max(axis=0) > 1e-9
    whole = np.column_stack([design[known], covariates[known][:, needed]])
    in_second = int(design[known, 0].sum())
    lopsided = (
        not contrast.paired and min(in_second, known.sum() - in_second) < LEAST_ADJUSTED_IN_GROUP
    )
    if lopsided or np.linalg.matrix_rank(whole) < whole.shape[1]:
        return replace(contrast, adjusted_reason=why.CONFOUNDED)
    adjusted = _effect(outcome[known], whole, robust=not contrast.paired)
    return replace(contrast, adjusted=adjusted, adjusted_reason=None if adjusted else why.NO_SPREAD)


def _effect(outcome: Floats, design: Floats, *, robust: bool) -> Effect | None:
    """None when the fit leaves no residual, or one person alone settles a term."""
    from statsmodels.regression.linear_model import OLS

    with np.errstate(divide="ignore", invalid="ignore"):
        fit = OLS(outcome, design).fit(cov_type="HC3" if robust else "nonrobust", use_t=True)
        low, high = fit.conf_int(ALPHA)[0]
    if not np.isfinite(high - low) or fit.resid.std() <= 1e-9 * np.abs(outcome).max():
        return None
    return Effect(Interval(float(fit.params[0]), float(low), float(high)), float(fit.pvalues[0]))


def _values(values: list[StudyValue]) -> Floats:
    return np.array([value.value for value in values])


def _covariates(values: list[StudyValue]) -> Floats:
    rows = [(value.age_years, value.mean_mmhg, value.heart_rate_bpm) for value in values]
    return np.array(rows, float)


def _effect_json(name: str, effect: Effect | None) -> dict[str, Any]:
    if effect is None:
        return {**interval_json(name, None), f"{name}_p": None}
    return {**interval_json(name, effect.difference), f"{name}_p": rounded(effect.p, JSON_DIGITS)}
