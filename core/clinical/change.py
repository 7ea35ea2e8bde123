"""Whether PWV differs between two visits by more than repeating the measurement would explain."""

from dataclasses import dataclass
from math import exp, sqrt

REPEAT_VARIATION = 0.08  # repeated measurements vary by 6 to 8%; the cautious end
# The 95% limit for the ratio of two measurements that each vary so much, about 1.25.
LIMIT_RATIO = exp(1.96 * sqrt(2) * REPEAT_VARIATION)


@dataclass(frozen=True)
class Change:
    """`exceeds_variation` is None when the visits cannot be compared; `text` then says why."""

    difference_m_s: float
    exceeds_variation: bool | None
    text: str


def variation_limits(pwv_m_s: float) -> tuple[float, float]:
    """The range in which a repeat of this measurement falls 19 times in 20 with no true change."""
    return pwv_m_s / LIMIT_RATIO, pwv_m_s * LIMIT_RATIO


def compare_visits(earlier_m_s: float, later_m_s: float, *, obstacle: str | None = None) -> Change:
    """Judge a later PWV against an earlier one. `obstacle` is a reason that they are not alike."""
    difference = later_m_s - earlier_m_s
    if obstacle:
        return Change(difference, None, f"Not comparable with the earlier visit: {obstacle}.")
    low, high = variation_limits(earlier_m_s)
    exceeds = not low <= later_m_s <= high
    size = f"{abs(difference):.1f}"
    if size == "0.0":
        return Change(difference, False, "The same as at the earlier visit.")
    direction = "higher" if difference > 0 else "lower"
    verdict = "more than" if exceeds else "within"
    return Change(
        difference,
        exceeds,
        f"{size} m/s {direction} than at the earlier visit, which is {verdict} the normal "
        "variation between measurements.",
    )
