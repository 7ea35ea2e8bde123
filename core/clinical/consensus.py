"""The consensus procedure: two measurements, a third if they disagree, and their median."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite
from statistics import median

AGREEMENT_M_S = 0.5  # Van Bortel 2012


@dataclass(frozen=True)
class Consensus:
    """`pwv_m_s` is the median so far, and is provisional until `complete`.

    `needed` is how many measurements the procedure asks for in all, 2 or 3. `advice` is a
    sentence for the operator.
    """

    values_m_s: tuple[float, ...]
    pwv_m_s: float | None
    needed: int
    advice: str

    @property
    def complete(self) -> bool:
        return len(self.values_m_s) >= self.needed


def consensus(values_m_s: Iterable[float | None]) -> Consensus:
    """Where a visit stands, given its PWVs in the order measured. Absent values do not count."""
    values = tuple(float(value) for value in values_m_s if value is not None and isfinite(value))
    if not values:
        return Consensus((), None, 2, "Take the first of two measurements.")
    if len(values) == 1:
        return Consensus(values, values[0], 2, "Take a second measurement.")
    # Rounded as it is shown, so that a difference printed as 0.50 never asks for a third.
    apart = round(abs(values[0] - values[1]), 2)
    needed = 3 if apart > AGREEMENT_M_S else 2
    if len(values) < needed:
        advice = f"The two measurements differ by {apart:.2f} m/s. Take a third."
    elif len(values) == 2:
        advice = f"Complete: the two measurements agree within {AGREEMENT_M_S:g} m/s."
    else:
        advice = f"Complete: the median of {len(values)} measurements is reported."
    return Consensus(values, median(values), needed, advice)
