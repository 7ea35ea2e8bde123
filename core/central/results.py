"""What the screens, the report and JSON show of the aortic pressure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from core.cardiac.results import BeatShape
from core.reasons import reason_json
from core.results.catalogue import CENTRAL
from core.support.arrays import Floats, rounded


@dataclass(frozen=True, eq=False)
class SeparatedWaves:
    """The forward and backward waves, on the beat's times. They add up to the beat."""

    forward: Floats
    backward: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class AorticRoute(BeatShape):
    """The aortic beat that one site's pulse gives, with its pressures in mmHg and its indices.

    `reason` says why there is no systolic pressure. `forward_mmhg` and `backward_mmhg` are the
    heights of the `waves`, and `reflection_magnitude` is the second over the first. They rest on
    an assumed flow, and are research values.
    """

    forward_mmhg: float | None = None
    backward_mmhg: float | None = None
    reflection_magnitude: float | None = None
    waves: SeparatedWaves | None = None
    site_pressure: Floats | None = None  # the site's own beat in mmHg, on the beat's times

    def to_json(self) -> dict[str, Any]:
        return {**CENTRAL.json_in(self), **self.beat_json()}


@dataclass(frozen=True, eq=False, kw_only=True)
class CentralPressure(AorticRoute):
    """An estimate, never a measurement: the route from `site`, which is the best of `routes`.

    `routes_apart_mmhg` is the carotid route's systolic pressure minus the arm's, when there are
    both. `warning` says why the estimate is in doubt.
    """

    site: str | None = None
    from_cuff: bool = False
    routes: Mapping[str, AorticRoute] = field(default_factory=dict)
    routes_apart_mmhg: float | None = None
    warning: str | None = None

    def to_json(self) -> dict[str, Any]:
        wave = None
        if self.beat is not None and self.beat.in_mmhg:
            wave = self.beat.to_json()
        return {
            **super().to_json(),
            "site": self.site,
            "from_cuff": self.from_cuff,
            "routes": {name: route.to_json() for name, route in self.routes.items()},
            "routes_apart_mmhg": rounded(self.routes_apart_mmhg, 1),
            **reason_json(self.warning, "warning"),
            "wave": wave,
        }
