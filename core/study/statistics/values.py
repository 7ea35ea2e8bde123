"""What the statistics take, and the interval that they give."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, TypeVar

from core.support.arrays import rounded

Key = TypeVar("Key", bound=Hashable)

LEAST_PEOPLE = 5  # with fewer, an SD's upper limit is over three times the SD
ALPHA = 0.05  # every interval is a 95% one
JSON_DIGITS = 6
CUFF_MEAN_SHARE = 0.4  # of the pulse pressure, as in the 2010 reference values


@dataclass(frozen=True, kw_only=True)
class StudyValue:
    """One reading of one quantity in one person. What is unknown is empty or None."""

    participant: str
    value: float
    visit: str = ""
    operator: str = ""
    device: str = ""
    group: str = ""
    age_years: float | None = None
    mean_mmhg: float | None = None
    heart_rate_bpm: float | None = None
    beat_sd: float | None = None
    beats: float | None = None


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95% confidence limits."""

    value: float
    low: float
    high: float

    def scaled(self, factor: float) -> "Interval":
        return Interval(factor * self.value, factor * self.low, factor * self.high)


def cuff_mean_mmhg(sbp_mmhg: float | None, dbp_mmhg: float | None) -> float | None:
    """By one rule for everyone, so that adjusting does not depend on which pulses were recorded."""
    if sbp_mmhg is None or dbp_mmhg is None:
        return None
    return dbp_mmhg + CUFF_MEAN_SHARE * (sbp_mmhg - dbp_mmhg)


def interval_json(name: str, interval: Interval | None) -> dict[str, Any]:
    """The estimate as `name`, and its limits as `name_ci`."""
    if interval is None:
        return {name: None, f"{name}_ci": None}
    limits = [rounded(interval.low, JSON_DIGITS), rounded(interval.high, JSON_DIGITS)]
    return {name: rounded(interval.value, JSON_DIGITS), f"{name}_ci": limits}


def grouped(
    values: Iterable[StudyValue], key: Callable[[StudyValue], Key]
) -> dict[Key, list[StudyValue]]:
    """In the order in which each key first occurs."""
    groups: dict[Key, list[StudyValue]] = {}
    for value in values:
        groups.setdefault(key(value), []).append(value)
    return groups


def numbered_visits(occasions: Iterable[tuple[Any, ...]]) -> dict[tuple[Any, ...], str]:
    """For each `(person, day, ...)`, "visit 1" and so on by day; on one day, as they come.

    A date would identify a person, and would pair only those who came on the same day.
    """
    counts: Counter[Any] = Counter()
    labels = {}
    for occasion in sorted(dict.fromkeys(occasions), key=lambda occasion: occasion[1]):
        counts[occasion[0]] += 1
        labels[occasion] = f"visit {counts[occasion[0]]}"
    return labels


def visit_values(values: Iterable[StudyValue]) -> list[StudyValue]:
    """One value for each person's visit: the median, as the report gives it."""
    visits = grouped(values, lambda value: (value.participant, value.visit))
    return [_pooled(readings) for readings in visits.values()]


def _pooled(readings: list[StudyValue]) -> StudyValue:
    first = readings[0]
    return StudyValue(
        participant=first.participant,
        value=median(reading.value for reading in readings),
        visit=first.visit,
        group=next((reading.group for reading in readings if reading.group), ""),
        age_years=_mean_of_known(reading.age_years for reading in readings),
        mean_mmhg=_mean_of_known(reading.mean_mmhg for reading in readings),
        heart_rate_bpm=_mean_of_known(reading.heart_rate_bpm for reading in readings),
    )


def _mean_of_known(numbers: Iterable[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return fmean(known) if known else None
