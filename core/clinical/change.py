"""Whether PWV differs between two visits by more than repeating the measurement would explain."""

from dataclasses import asdict, dataclass
from math import exp, sqrt
from typing import Any

REPEAT_VARIATION = 0.08  # repeated measurements vary by 6 to 8%; the cautious end
VARIATION_PREFERENCE = "repeat_variation"
SAME_PATH_SHARE = 0.03  # 2 cm of a usual tape length, about what taping twice differs by


@dataclass(frozen=True)
class RepeatVariation:
    """The within-subject coefficient of variation, and the `study` that gave it, if any."""

    share: float = REPEAT_VARIATION
    study: str = ""
    people: int = 0

    @property
    def described(self) -> str:
        if not self.study:
            return f"an assumed variation of {self.share:.0%}"
        whose = f"this clinic's study “{self.study}”, {self.people} people"
        return f"a variation of {self.share:.1%} ({whose})"

    def limits(self, pwv_m_s: float) -> tuple[float, float]:
        """The range in which a repeat falls 19 times in 20 with no true change."""
        ratio = exp(1.96 * sqrt(2) * self.share)
        return pwv_m_s / ratio, pwv_m_s * ratio


ASSUMED_VARIATION = RepeatVariation()


def variation_in(preferences: Any) -> RepeatVariation:
    """The clinic's own figure for aortic PWV, if it has adopted one."""
    return RepeatVariation(**preferences.get(VARIATION_PREFERENCE, {}))


def keep_variation(preferences: Any, variation: RepeatVariation) -> None:
    preferences.set(VARIATION_PREFERENCE, asdict(variation) if variation.study else None)


@dataclass(frozen=True)
class Change:
    """`exceeds_variation` is None when the visits cannot be compared; `text` then says why."""

    difference_m_s: float
    exceeds_variation: bool | None
    text: str
    variation: RepeatVariation = ASSUMED_VARIATION


def variation_limits(pwv_m_s: float) -> tuple[float, float]:
    """The limits of the assumed variation."""
    return ASSUMED_VARIATION.limits(pwv_m_s)


def compare_visits(
    earlier_m_s: float,
    later_m_s: float,
    *,
    obstacle: str | None = None,
    paths_cm: tuple[float | None, float | None] = (None, None),
    variation: RepeatVariation = ASSUMED_VARIATION,
) -> Change:
    """Judge a later PWV against an earlier one. `obstacle` is a reason that they are not alike.

    `paths_cm` are the earlier and the later path. PWV is in proportion to its path, so a
    difference that another tape length accounts for is not called a change.
    """
    difference = round(later_m_s, 1) - round(earlier_m_s, 1)  # of the values as printed
    if obstacle:
        return Change(difference, None, f"Not comparable with the earlier visit: {obstacle}.")
    exceeds = _exceeds_variation(earlier_m_s, later_m_s, variation)
    text = _difference_text(difference, exceeds)
    earlier_cm, later_cm = paths_cm
    if not earlier_cm or not later_cm or abs(later_cm / earlier_cm - 1) <= SAME_PATH_SHARE:
        return Change(difference, exceeds, text, variation)
    on_same_path_m_s = later_m_s * earlier_cm / later_cm
    paths = f"{earlier_cm:.1f} to {later_cm:.1f} cm"
    on_same_path = f"On the earlier path, this visit gives {on_same_path_m_s:.1f} m/s"
    if exceeds == _exceeds_variation(earlier_m_s, on_same_path_m_s, variation):
        text += f" The path changed from {paths}. {on_same_path}."
        return Change(difference, exceeds, text, variation)
    effect = "explains the difference" if exceeds else "hides a difference"
    return Change(
        difference,
        None,
        f"Not comparable with the earlier visit: the path changed from {paths}, which {effect}. "
        f"{on_same_path}.",
    )


def _exceeds_variation(earlier_m_s: float, later_m_s: float, variation: RepeatVariation) -> bool:
    low, high = variation.limits(earlier_m_s)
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
