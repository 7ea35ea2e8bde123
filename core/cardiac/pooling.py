"""From the runoffs of several sites and minutes to one flow in L/min."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from core.cardiac.compliance import find_compliance, likely_surface_m2
from core.cardiac.results import Compliance
from core.cardiac.runoff import Runoff, Stretch
from core.cardiac.wave.spans import Unmeasurable
from core.reasons.cardiac import IMPLAUSIBLE_OUTPUT
from core.results.catalogue import CARDIAC_OUTPUT
from core.results.timing import Timing

L_MIN_PER_ML_S = 0.06
LARGEST_STROKE_ML_M2 = 130.0  # about three times the usual


@dataclass(frozen=True)
class RunoffPool:
    """Runoffs with their shares in a mean: minutes count by their length, sites by their trust."""

    shares: dict[Runoff, float]

    @classmethod
    def of(cls, stretches: Iterable[Stretch]) -> "RunoffPool":
        weights: dict[Runoff, float] = {}
        for runoffs in (stretch.runoffs for stretch in stretches if stretch.runoffs):
            seconds = max(runoff.seconds for runoff in runoffs)
            trusts = {runoff: runoff.trust * runoff.seconds for runoff in runoffs}
            weights |= {r: seconds * trust / sum(trusts.values()) for r, trust in trusts.items()}
        total = sum(weights.values())
        return cls({runoff: weight / total for runoff, weight in weights.items()})

    def mean(self, value: Callable[[Runoff], float]) -> float:
        return sum(share * value(runoff) for runoff, share in self.shares.items())

    @property
    def mmhg_s(self) -> float:
        return self.mean(lambda runoff: runoff.mmhg_s)

    @property
    def mean_mmhg(self) -> float:
        return self.mean(lambda runoff: runoff.mean_mmhg)

    @property
    def tau_s(self) -> float | None:
        """The tau that gives the pooled runoff; None where no decay was fitted at all."""
        if all(runoff.response is None for runoff in self.shares):
            return None
        return self.mean_mmhg / self.mmhg_s

    @property
    def pulse_share(self) -> float:
        return self.mean(lambda runoff: runoff.pulse_share)


@dataclass(frozen=True)
class FlowScale:
    """Turns a runoff into L/min. Without a compliance there is a `reason`."""

    compliance: Compliance | None
    reason: str | None
    surface_m2: float

    @classmethod
    def of(cls, timing: Timing, mean_mmhg: float | None) -> "FlowScale":
        surface_m2 = likely_surface_m2(timing.subject)
        try:
            return cls(find_compliance(timing, mean_mmhg), None, surface_m2)
        except Unmeasurable as refusal:
            return cls(None, refusal.reason, surface_m2)

    def flow(self, mmhg_s: float, rate_bpm: float | None) -> tuple[float | None, str | None]:
        """L/min, or else the reason."""
        if self.compliance is None:
            return None, self.reason
        l_min = L_MIN_PER_ML_S * self.compliance.ml_per_mmhg * mmhg_s
        low, high = possible_l_min(self.surface_m2, rate_bpm)
        if low <= l_min <= high:
            return l_min, None
        side = "low" if l_min < low else "high"
        return None, IMPLAUSIBLE_OUTPUT.filled(side=side, source=self.compliance.label)


def possible_l_min(surface_m2: float, rate_bpm: float | None) -> tuple[float, float]:
    """The catalogue's possible cardiac index, for one body and heart rate."""
    low, high = CARDIAC_OUTPUT["index_l_min_m2"].possible
    if rate_bpm:
        high = min(high, LARGEST_STROKE_ML_M2 * rate_bpm / 1000)
    return low * surface_m2, high * surface_m2
