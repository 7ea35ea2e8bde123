"""Simulated studies whose true variances are known."""

import numpy as np

from core.study.statistics.values import StudyValue


def values_of(rows, **shared):
    """`rows` has each person's readings."""
    return [
        StudyValue(participant=f"P{person}", value=float(value), **shared)
        for person, readings in enumerate(rows)
        for value in readings
    ]


def repeated(random, counts, between_sd=1.8, within_sd=0.6):
    return [random.normal(random.normal(9, between_sd), within_sd, count) for count in counts]


def two_instruments(random, counts, bias=0.3, own_sd=0.5):
    """Each person has their own offset between the instruments, besides each reading's noise."""
    levels = random.normal(9, 1.8, len(counts))
    offsets = random.normal(bias, own_sd, len(counts))
    ours = [random.normal(x, 0.4, n) for x, n in zip(levels + offsets, counts, strict=True)]
    theirs = [random.normal(x, 0.6, n) for x, n in zip(levels, counts, strict=True)]
    return values_of(ours, device="ours") + values_of(theirs, device="theirs")


def crossed(random, people, day_sd=0.5, operator_sd=0.3, measurement_sd=0.25, beat_sd=0.6):
    """Two days, two operators on each, and two measurements of nine beats by each."""
    values = []
    for person in range(people):
        level = random.normal(9, 1.5)
        days = random.normal(0, day_sd, 2)
        operators = random.normal(0, operator_sd, 2)
        for day, operator, _ in np.ndindex(2, 2, 2):
            centre = random.normal(level + days[day] + operators[operator], measurement_sd)
            beats = random.normal(centre, beat_sd, 9)
            values.append(
                StudyValue(
                    participant=f"P{person}",
                    value=beats.mean(),
                    visit=f"day {day}",
                    operator=f"operator {operator}",
                    beat_sd=beats.std(ddof=1),
                    beats=9,
                )
            )
    return values


def two_groups(random, sizes=(25, 40), effect=0.5):
    """The second group is more scattered, and older, which alone would raise its PWV by 1.5."""
    values = []
    for group, size in enumerate(sizes):
        for person in range(size):
            age, mean, rate = random.normal((45 + 15 * group, 95, 68), (10, 10, 9))
            expected = 0.1 * age + 0.04 * mean + 0.01 * rate + effect * group
            values.append(
                StudyValue(
                    participant=f"{group}-{person}",
                    value=random.normal(expected, 0.6 + 0.5 * group),
                    group="AB"[group],
                    age_years=age,
                    mean_mmhg=mean,
                    heart_rate_bpm=rate,
                )
            )
    return values


def before_and_after(random, people=30, effect=-0.3):
    """Pressure falls by 10 mmHg, which alone would lower PWV by 0.5."""
    values = []
    for person in range(people):
        age, level, usual_mean = random.normal((55, 4, 100), (10, 1.5, 10))
        for after, visit in enumerate(("before", "after")):
            mean, rate = random.normal((usual_mean - 10 * after, 68), 6)
            values.append(
                StudyValue(
                    participant=f"P{person}",
                    value=random.normal(level + 0.05 * mean + 0.01 * rate + effect * after, 0.3),
                    visit=visit,
                    age_years=age,
                    mean_mmhg=mean,
                    heart_rate_bpm=rate,
                )
            )
    return values
