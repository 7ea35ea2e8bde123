"""Whether PWV differs between two visits by more than repeating the measurement would explain."""

from dataclasses import dataclass
from math import exp, sqrt

REPEAT_VARIATION = 0.08  # repeated measurements vary by 6 to 8%; the cautious end
# The 95% limit for the ratio of two measurements that each vary so much, about 1.25.
LIMIT_RATIO = exp(1.96 * sqrt(2) * REPEAT_VARIATION)
SAME_PATH_SHARE = 0.03  # 2 cm of a usual tape length, about what taping twice differs by


@dataclass(frozen=True)
class Change:
    """`exceeds_variation` is None when the visits cannot be compared; `text` then says why."""

    difference_m_s: float
    exceeds_variation: bool | None
    text: str


def variation_limits(pwv_m_s: float) -> tuple[float, float]:
    """The range in which a repeat of this measurement falls 19 times in 20 with no true change."""
    return pwv_m_s / LIMIT_RATIO, pwv_m_s * LIMIT_RATIO


def compare_visits(
    earlier_m_s: float,
    later_m_s: float,
    *,
    obstacle: str | None = None,
    paths_cm: tuple[float | None, float | None] = (None, None),
) -> Change:
    """Judge a later PWV against an earlier one. `obstacle` is a reason that they are not alike.

    `paths_cm` are the earlier and the later path. PWV is in proportion to its path, so a
    difference that another tape length accounts for is not called a change.
    """
    difference = round(later_m_s, 1) - round(earlier_m_s, 1)  # of the values as printed
    if obstacle:
        return Change(difference, None, f"Not comparable with the earlier visit: {obstacle}.")
    exceeds = _exceeds_variation(earlier_m_s, later_m_s)
    text = _difference_text(difference, exceeds)
    earlier_cm, later_cm = paths_cm
    if not earlier_cm or not later_cm or abs(later_cm / earlier_cm - 1) <= SAME_PATH_SHARE:
        return Change(difference, exceeds, text)
    on_same_path_m_s = later_m_s * earlier_cm / later_cm
    paths = f"{earlier_cm:.1f} to {later_cm:.1f} cm"
    on_same_path = f"On the earlier path, this visit gives {on_same_path_m_s:.1f} m/s"
    if exceeds == _exceeds_variation(earlier_m_s, on_same_path_m_s):
        return Change(difference, exceeds, f"{text} The path changed from {paths}. {on_same_path}.")
    effect = "explains the difference" if exceeds else "hides a difference"
    return Change(
        difference,
        None,
        f"Not comparable with the earlier visit: the path changed from {paths}, which {effect}. "
        f"{on_same_path} against {earlier_m_s:.1f}.",
    )


def _exceeds_variation(earlier_m_s: float, later_m_s: float) -> bool:
    low, high = variation_limits(earlier_m_s)
    return not low <= later_m_s <= high


def _difference_text(difference_m_s: float, exceeds: bool) -> str:
    size = f"{abs(difference_m_s):.1f}"
    if size == "0.0":
        return "The same as at the earlier visit."
    direction = "higher" if difference_m_s > 0 else "lower"
    verdict = "more than" if exceeds else "within"
    return (
        f"{size} m/s {direction} than at the earlier visit, which is {verdict} the normal "
        "variation between measurements."
    )
