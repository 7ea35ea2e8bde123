"""Agreement of two instruments, after Bland and Altman 1986 and 1999.

The unit is the person: their readings with each instrument are averaged, and the difference is
the other instrument's mean minus the reference's. For single readings, the variance that this
averaging removed is put back. The limits' intervals are by Zou's MOVER (2013).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.reasons import Reason, reason_json
from core.reasons import study as why
from core.study.statistics.repeatability import percent_of_mean, sd_interval, within_variance
from core.study.statistics.values import (
    ALPHA,
    JSON_DIGITS,
    LEAST_PEOPLE,
    Interval,
    StudyValue,
    grouped,
    interval_json,
)
from core.support.arrays import Floats, rounded

LIMIT_SDS = 1.96


@dataclass(frozen=True, eq=False)
class PairedReadings:
    """One person's readings with both instruments, at one visit."""

    other: Floats
    reference: Floats
    age_years: float | None


@dataclass(frozen=True)
class AgreementLimits:
    """The SD of the differences, and the range that holds 95% of them."""

    sd: Interval
    lower: Interval
    upper: Interval

    def to_json(self) -> dict[str, Any]:
        return {
            **interval_json("sd", self.sd),
            **interval_json("lower_limit", self.lower),
            **interval_json("upper_limit", self.upper),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Agreement:
    """In the unit of the values. Without `bias` there is a `reason`.

    `limits` are for each person's mean readings, and `single_limits` for one reading with each
    instrument. `slope` is that of the difference on the pair's mean: proportional bias.
    `percentage_error` is 1.96 SD of single readings over the reference's mean.
    """

    device: str
    reference: str
    pairs: tuple[PairedReadings, ...]
    bias: Interval | None = None
    limits: AgreementLimits | None = None
    single_limits: AgreementLimits | None = None
    slope: Interval | None = None
    slope_p: float | None = None
    percentage_error: Interval | None = None
    reason: Reason | None = None

    @property
    def means(self) -> Floats:
        return np.array([(pair.other.mean() + pair.reference.mean()) / 2 for pair in self.pairs])

    @property
    def differences(self) -> Floats:
        return np.array([pair.other.mean() - pair.reference.mean() for pair in self.pairs])

    @property
    def has_repeats(self) -> bool:
        return any(pair.other.size > 1 or pair.reference.size > 1 for pair in self.pairs)

    def to_json(self) -> dict[str, Any]:
        limits = interval_json("sd", None) if self.limits is None else self.limits.to_json()
        return {
            "device": self.device,
            "reference": self.reference,
            "subjects": len(self.pairs),
            **interval_json("bias", self.bias),
            **limits,
            "single_readings": None if self.single_limits is None else self.single_limits.to_json(),
            **interval_json("proportional_bias", self.slope),
            "proportional_bias_p": rounded(self.slope_p, JSON_DIGITS),
            **interval_json("percentage_error", self.percentage_error),
            **reason_json(self.reason),
        }


def agreement(values: Sequence[StudyValue], device: str, reference: str) -> Agreement:
    pairs = _pairs(values, device, reference)
    found = Agreement(device=device, reference=reference, pairs=pairs)
    if len(pairs) < LEAST_PEOPLE:
        reason = why.TOO_FEW_PAIRED.filled(count=len(pairs), least=LEAST_PEOPLE)
        return replace(found, reason=reason)
    differences = found.differences
    if np.ptp(differences) <= 1e-9 * np.abs(found.means).max():
        return replace(found, reason=why.NO_SPREAD)
    bias = mean_interval(differences)
    between = sd_interval(float(differences.var(ddof=1)), len(pairs) - 1)
    removed = [_averaged_out([pair.other for pair in pairs])]
    removed.append(_averaged_out([pair.reference for pair in pairs]))
    single = _limits(bias, _combined([between, *removed]))
    levels = np.array([pair.reference.mean() for pair in pairs])
    error = percent_of_mean(single.sd.scaled(LIMIT_SDS), levels) if levels.min() > 0 else None
    slope, slope_p = _proportional_bias(found.means, differences)
    return replace(
        found,
        bias=bias,
        limits=_limits(bias, between),
        single_limits=single,
        slope=slope,
        slope_p=slope_p,
        percentage_error=error,
    )


def mean_interval(values: Floats) -> Interval:
    from statsmodels.stats.weightstats import DescrStatsW

    low, high = DescrStatsW(values).tconfint_mean(ALPHA)
    return Interval(float(values.mean()), float(low), float(high))


def _pairs(values: Sequence[StudyValue], device: str, reference: str) -> tuple[PairedReadings, ...]:
    """Each person's first visit with both instruments, so that nobody counts twice."""
    pairs: dict[str, PairedReadings] = {}
    visits = grouped(values, lambda value: (value.participant, value.visit))
    for (participant, _), readings in visits.items():
        others = np.array([each.value for each in readings if each.device == device])
        references = np.array([each.value for each in readings if each.device == reference])
        ages = [each.age_years for each in readings if each.age_years is not None]
        if others.size and references.size and participant not in pairs:
            pairs[participant] = PairedReadings(others, references, ages[0] if ages else None)
    return tuple(pairs.values())


def _averaged_out(people: list[Floats]) -> Interval:
    """The SD that one instrument's single readings have, and its means do not."""
    variance, degrees = within_variance(people)
    if not degrees:
        return Interval(0.0, 0.0, 0.0)
    share = 1 - float(np.mean([1 / readings.size for readings in people]))
    return sd_interval(share * variance, degrees)


def _combined(parts: list[Interval]) -> Interval:
    """The SD of a sum of independent parts."""
    variance = sum(part.value**2 for part in parts)
    below = math.hypot(*(part.value**2 - part.low**2 for part in parts))
    above = math.hypot(*(part.high**2 - part.value**2 for part in parts))
    return Interval(math.sqrt(variance), math.sqrt(variance - below), math.sqrt(variance + above))


def _limits(bias: Interval, sd: Interval) -> AgreementLimits:
    bias_margin = bias.high - bias.value
    inward = math.hypot(bias_margin, LIMIT_SDS * (sd.value - sd.low))
    outward = math.hypot(bias_margin, LIMIT_SDS * (sd.high - sd.value))
    lower = bias.value - LIMIT_SDS * sd.value
    upper = bias.value + LIMIT_SDS * sd.value
    return AgreementLimits(
        sd,
        Interval(lower, lower - outward, lower + inward),
        Interval(upper, upper - inward, upper + outward),
    )


def _proportional_bias(means: Floats, differences: Floats) -> tuple[Interval | None, float | None]:
    from statsmodels.regression.linear_model import OLS

    if not np.ptp(means):
        return None, None
    fit = OLS(differences, np.column_stack([np.ones(means.size), means])).fit()
    low, high = fit.conf_int(ALPHA)[1]
    return Interval(float(fit.params[1]), float(low), float(high)), float(fit.pvalues[1])
