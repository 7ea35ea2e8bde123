"""Figures that help to read an aortic PWV."""

from dataclasses import dataclass
from math import log, sqrt

import numpy as np

from core.clinical.change import REPEAT_VARIATION
from core.clinical.reference import Band, PressureClass

STANDARD_DIASTOLIC_MMHG = 80
BLOOD_KG_M3 = 1050
PASCALS_PER_MMHG = 133.322
OPEN_GROUP_YEARS = 10  # the last age group has no end, and is taken to be as wide as the others
VASCULAR_AGE_STEP_YEARS = 5  # the table has one median for each decade


@dataclass(frozen=True)
class AgeRange:
    """An end is None where it lies beyond the table's ages."""

    from_years: int | None
    to_years: int | None

    def __str__(self) -> str:
        if self.from_years is None:
            return f"under {self.to_years}"
        if self.to_years is None:
            return f"over {self.from_years}"
        return f"{self.from_years}–{self.to_years}"


def percentile_range(pwv_m_s: float, band: Band) -> str:
    """The table gives three percentiles, so nothing finer is claimed."""
    if pwv_m_s < band.p10_m_s:
        return "under 10th"
    if pwv_m_s > band.p90_m_s:
        return "over 90th"
    if pwv_m_s == band.median_m_s:
        return "50th"
    return "10th–50th" if pwv_m_s < band.median_m_s else "50th–90th"


def vascular_age(pwv_m_s: float, people: PressureClass) -> AgeRange | None:
    """The ages at which the median PWV is within one repeat's variation of this one.

    Each group's median stands at its middle age, with straight lines between. None where the
    medians cannot tell ages apart: they fall with age, or all lie within that variation.
    """
    medians = np.array([band.median_m_s for band in people.bands])
    ages = [_middle_years(band) for band in people.bands]
    low_m_s = pwv_m_s * (1 - REPEAT_VARIATION)
    high_m_s = pwv_m_s * (1 + REPEAT_VARIATION)
    if medians.size < 2 or (np.diff(medians) < 0).any():
        return None
    if low_m_s <= medians[0] and high_m_s >= medians[-1]:
        return None
    step = VASCULAR_AGE_STEP_YEARS
    youngest = step * round(np.interp(low_m_s, medians, ages) / step)
    oldest = step * round(np.interp(high_m_s, medians, ages) / step)
    if low_m_s <= medians[0]:
        return AgeRange(None, max(oldest, people.bands[1].from_years))
    if high_m_s >= medians[-1]:
        return AgeRange(min(youngest, people.bands[-1].from_years), None)
    return AgeRange(youngest, max(oldest, youngest + step))


def pwv_at_pressure(
    pwv_m_s: float, dbp_mmhg: float, target_mmhg: float = STANDARD_DIASTOLIC_MMHG
) -> float | None:
    """The PWV that the same artery would have at another diastolic pressure.

    It assumes that pressure rises exponentially with diameter. None for a PWV too low to fit that.
    """
    ratio = target_mmhg / dbp_mmhg
    target_pa = target_mmhg * PASCALS_PER_MMHG
    squared = pwv_m_s**2 * ratio + target_pa / (2 * BLOOD_KG_M3) * log(ratio)
    return sqrt(squared) if squared > 0 else None


def _middle_years(band: Band) -> float:
    end = band.to_years or band.from_years + OPEN_GROUP_YEARS
    return (band.from_years + end) / 2
