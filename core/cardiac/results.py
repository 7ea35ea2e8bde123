"""What the screens, the report and JSON show of cardiac output and the pulse contour."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from core.inputs.settings import DECAY_FITS
from core.reasons import code_of, reason_json
from core.results.catalogue import CARDIAC_OUTPUT, CONTOUR
from core.support.arrays import Floats, rounded

JSON_WAVE_STRIDE = 4  # 125 Hz, which is ample for a wave that has nothing above 12 Hz

ComplianceSource = Literal["entered", "reference", "pwv", "age"]
SOURCE_LABELS: dict[ComplianceSource, str] = {
    "entered": "entered value",
    "reference": "reference cardiac output",
    "pwv": "age, body size and aortic PWV",
    "age": "age and body size",
}


@dataclass(frozen=True)
class Compliance:
    """k, the arterial compliance. `log_sd` is the SD of its logarithm, about a relative error."""

    ml_per_mmhg: float
    source: ComplianceSource
    log_sd: float

    @property
    def label(self) -> str:
        """Words to follow "Compliance from"."""
        return SOURCE_LABELS[self.source]


@dataclass(frozen=True, eq=False)
class ImpulseResponse:
    """h(t), the pressure that one beat adds, as a share of that beat's pulse pressure.

    Region A runs from 0 to `b_start_s`, region B, where the exponential was fitted, from there
    to `b_end_s`, and region C from there to the last of `times_s`. `orders` counts the model's
    past pressures and its impulse terms.
    """

    times_s: Floats
    h: Floats
    b_start_s: float
    b_end_s: float
    amplitude: float
    tau_s: float
    orders: tuple[int, int]

    @property
    def fitted(self) -> Floats:
        """The fitted exponential at each of `times_s`."""
        return self.amplitude * np.exp(-self.times_s / self.tau_s)


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteOutput:
    """One artery's own result, k x mean pressure / tau. Without `l_min` there is a `reason`.

    In a long recording the values are means over its minutes, and `response` is that of the
    most typical one, fitted over `response_span_s`. `weight` is the share of the headline that
    comes from this site.
    """

    l_min: float | None = None
    tau_s: float | None = None
    mean_mmhg: float | None = None
    from_cuff: bool = False
    beats_used: int = 0
    weight: float = 0.0
    response: ImpulseResponse | None = None
    response_span_s: tuple[float, float] | None = None
    reason: str | None = None

    def to_json(self) -> dict[str, Any]:
        orders = None
        region_b_s = None
        if self.response is not None:
            orders = list(self.response.orders)
            region_b_s = [round(self.response.b_start_s, 3), round(self.response.b_end_s, 3)]
        return {
            "l_min": rounded(self.l_min, 3),
            "tau_s": rounded(self.tau_s, 3),
            "mean_mmhg": rounded(self.mean_mmhg, 1),
            "from_cuff": self.from_cuff,
            "beats_used": self.beats_used,
            "weight": rounded(self.weight, 3),
            "arx_orders": orders,
            "region_b_s": region_b_s,
            **reason_json(self.reason),
        }


@dataclass(frozen=True, kw_only=True)
class OutputMinute:
    """One minute of a long recording. Without `l_min` there is a `reason`."""

    start_s: float
    end_s: float
    l_min: float | None = None
    stroke_volume_ml: float | None = None
    heart_rate_bpm: float | None = None
    mean_mmhg: float | None = None
    tau_s: float | None = None
    reason: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "start_s": rounded(self.start_s, 3),
            "end_s": rounded(self.end_s, 3),
            "l_min": rounded(self.l_min, 3),
            "stroke_volume_ml": rounded(self.stroke_volume_ml, 1),
            "heart_rate_bpm": rounded(self.heart_rate_bpm, 1),
            "mean_mmhg": rounded(self.mean_mmhg, 1),
            "tau_s": rounded(self.tau_s, 3),
            **reason_json(self.reason),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class CardiacOutput:
    """An estimate, never a measurement. Without `l_min` there is a `reason`.

    `range_l_min` is meant to hold the true value 19 times in 20. `basis` says in a phrase what
    the headline used, and `notes` what was assumed. `index_reason` says why there is no cardiac
    index. `trend` is empty for a recording under two minutes; `trend_note` belongs beside it.
    `alarm` is for a value outside the usual range, and also leads the `notes`. An estimate that is
    `from_ppg` is rougher, and must never be pooled with one from a pressure pulse.
    """

    l_min: float | None = None
    range_l_min: tuple[float, float] | None = None
    index_l_min_m2: float | None = None
    index_reason: str | None = None
    stroke_volume_ml: float | None = None
    resistance_dyn_s_cm5: float | None = None
    mean_mmhg: float | None = None
    tau_s: float | None = None
    compliance: Compliance | None = None
    basis: str | None = None
    notes: tuple[str, ...] = ()
    reason: str | None = None
    sites: Mapping[str, SiteOutput] = field(default_factory=dict)
    trend: tuple[OutputMinute, ...] = ()
    trend_note: str | None = None
    from_ppg: bool = False
    alarm: str | None = None
    decay_fit: str = DECAY_FITS[0]

    @property
    def compliance_ml_per_mmhg(self) -> float | None:
        return None if self.compliance is None else self.compliance.ml_per_mmhg

    def to_json(self) -> dict[str, Any]:
        range_l_min = None
        if self.range_l_min is not None:
            range_l_min = [rounded(end, 2) for end in self.range_l_min]
        return {
            **CARDIAC_OUTPUT.json_in(self),
            "range_l_min": range_l_min,
            **reason_json(self.index_reason, "index_reason"),
            "compliance_source": self.compliance.source if self.compliance else None,
            "basis": self.basis,
            "from_ppg": self.from_ppg,
            "decay_fit": self.decay_fit,
            "notes": [str(note) for note in self.notes],
            **reason_json(self.alarm, "alarm"),
            **reason_json(self.reason),
            "sites": {name: site.to_json() for name, site in self.sites.items()},
            "trend": [point.to_json() for point in self.trend],
            "trend_note": self.trend_note,
        }


@dataclass(frozen=True)
class Landmark:
    """A point on the average beat, in its time and unit. A `shoulder` is no true peak."""

    time_s: float
    pressure: float
    shoulder: bool = False


@dataclass(frozen=True, eq=False)
class PressureBeat:
    """An average beat from a little before its foot, at time 0, to the next foot.

    `pressure` is in mmHg when `in_mmhg`, and otherwise runs from 0 to 1. `landmarks` holds those
    that were found of `foot`, `first_peak`, `second_peak` and `notch`.
    """

    times_s: Floats
    pressure: Floats
    in_mmhg: bool
    beats_used: int
    landmarks: Mapping[str, Landmark]

    def to_json(self) -> dict[str, Any]:
        """One cycle from the foot."""
        cycle = self.pressure[self.times_s >= 0][::JSON_WAVE_STRIDE]
        step_ms = 1000 * JSON_WAVE_STRIDE * (self.times_s[1] - self.times_s[0])
        return {"step_ms": rounded(step_ms, 3), "pressure_mmhg": np.round(cycle, 1).tolist()}


@dataclass(frozen=True, eq=False, kw_only=True)
class BeatShape:
    """An average beat, its pressures and its augmentation.

    `reasons` explains each absent value, by its attribute's name.
    """

    beat: PressureBeat | None = None
    systolic_mmhg: float | None = None
    diastolic_mmhg: float | None = None
    mean_mmhg: float | None = None
    pulse_pressure_mmhg: float | None = None
    augmentation_mmhg: float | None = None
    aix_percent: float | None = None
    aix75_percent: float | None = None
    reasons: Mapping[str, str] = field(default_factory=dict)
    reason: str | None = None

    def beat_json(self) -> dict[str, Any]:
        """The fields that are not in the catalogue."""
        landmarks = self.beat.landmarks if self.beat else {}
        return {
            "landmarks_ms": {name: rounded(1000 * at.time_s, 1) for name, at in landmarks.items()},
            "beats_used": self.beat.beats_used if self.beat else 0,
            "reasons": {name: str(reason) for name, reason in self.reasons.items()},
            "reason_codes": {name: code_of(reason) for name, reason in self.reasons.items()},
            **reason_json(self.reason),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Contour(BeatShape):
    """The carotid pulse's shape. `reasons` explains each absent value, by its attribute's name.

    `reason` says why there is no `beat`. `amplification` is the arm's pulse pressure over the
    carotid's, and `beta` the pressure-independent stiffness of the aorta; neither has a unit.
    """

    sevr_percent: float | None = None
    amplification: float | None = None
    beta: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {**CONTOUR.json_in(self), **self.beat_json()}
