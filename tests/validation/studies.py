"""How often the studies' 95% intervals hold the truth, in simulated studies of known variances."""

import math

import numpy as np

from core.study.statistics.agreement import agreement
from core.study.statistics.contrasts import between_groups, change_between_visits
from core.study.statistics.repeatability import of_all_readings
from tests.core.study import examples

STUDIES = 4000


def repeatability_cases(random):
    counts = random.integers(1, 5, 30)
    found = of_all_readings(examples.values_of(examples.repeated(random, counts)))
    yield "Within-subject SD", found.within_sd, 0.6
    yield "Coefficient of variation", found.cv_percent, 100 * 0.6 / 9
    yield "ICC", found.icc, 1.8**2 / (1.8**2 + 0.6**2)


def nested_cases(random):
    found = of_all_readings(examples.crossed(random, 20))
    # Four of a reading's seven fellows are of the other day, and four by the other operator.
    truth = math.sqrt(0.25**2 + 0.6**2 / 9 + 4 / 7 * (0.5**2 + 0.3**2))
    yield "Within-subject SD, over days and operators", found.within_sd, truth


def agreement_cases(random):
    found = agreement(examples.two_instruments(random, [3] * 30), "ours", "theirs")
    of_means = math.sqrt(0.5**2 + (0.4**2 + 0.6**2) / 3)
    of_singles = math.sqrt(0.5**2 + 0.4**2 + 0.6**2)
    yield "Bias", found.bias, 0.3
    yield "Upper limit, of means", found.limits.upper, 0.3 + 1.96 * of_means
    yield "Lower limit, of single readings", found.single_limits.lower, 0.3 - 1.96 * of_singles
    yield "Percentage error", found.percentage_error, 100 * 1.96 * of_singles / 9
    slope = (0.5**2 + (0.4**2 - 0.6**2) / 3) / 2 / (1.8**2 + of_means**2 / 4)
    yield "Proportional bias", found.slope, slope


def contrast_cases(random):
    groups = between_groups(examples.two_groups(random))[0]
    change = change_between_visits(examples.before_and_after(random))[0]
    yield "Groups, adjusted", groups.adjusted.difference, 0.5
    yield "Change, adjusted", change.adjusted.difference, -0.3


def coverage_percent(cases, studies):
    random = np.random.default_rng(0)
    covered = {}
    for _ in range(studies):
        for name, interval, truth in cases(random):
            covered.setdefault(name, []).append(interval.low <= truth <= interval.high)
    return {name: 100 * np.mean(hits) for name, hits in covered.items()}


def main(data=None):
    """It needs no data."""
    print(f"| 95% interval of | Covers, in {STUDIES:,} simulated studies |\n|---|---|")
    for cases in (repeatability_cases, nested_cases, agreement_cases, contrast_cases):
        for name, percent in coverage_percent(cases, STUDIES).items():
            print(f"| {name} | {percent:.1f}% |")
