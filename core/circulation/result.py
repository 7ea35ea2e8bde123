"""What the fitted model shows. Nothing here needs numba."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from core.circulation.readings import describe_posture
from core.reasons import reason_json
from core.support.arrays import Floats, rounded

ESTIMATE_SCHEMA = 1
# By the key that JSON uses, in the order of the blood's round.
REGION_NAMES = {
    "left_ventricle": "Left ventricle",
    "aorta": "Aorta",
    "brain_capillaries": "Brain capillaries",
    "intracranial": "Inside the skull",
    "upper_body": "Upper-body veins",
    "kidneys": "Kidney veins",
    "splanchnic": "Gut veins",
    "legs": "Leg veins",
    "abdominal_veins": "Abdominal veins",
    "inferior_vena_cava": "Inferior vena cava",
    "superior_vena_cava": "Superior vena cava",
    "right_ventricle": "Right ventricle",
    "pulmonary_artery": "Pulmonary artery",
    "pulmonary_veins": "Pulmonary veins",
}
HEAD_REGIONS = ("brain_capillaries", "intracranial")
MODEL_LIMITS = (
    "The model is fitted to arterial pressure and heart rate and, with a recording, to its mean "
    "pressure, stiffness and estimated output. Everything else is what an average adult shows "
    "once set to those values. It is not validated on people, and is not for diagnosis.",
    "The model cannot see disease of the heart, lungs, brain or veins: it shows ordinary "
    "pressures there even when the real ones are high.",
    "It knows nothing of medicines, the atria, the leg muscles' pumping or carbon dioxide.",
    "Without a recorded pulse its mean aortic pressure lies midway between systolic and "
    "diastolic, which is about 10 mmHg higher than arterial lines have shown.",
    "A change of posture shows an average adult's response, so it cannot tell who will faint.",
)
HEAD_CAUTION = "Nothing measured bears on the pressures in the head: they are an average adult's."
FATIGUE_NAME = "Autonomic strain (fatigue proxy)"
FATIGUE_CAUTION = (
    "It also rises with fever, fluid loss, stress, exertion or coffee, and says nothing about "
    "someone who takes heart medicines or has an irregular rhythm."
)
FATIGUE_LIMITS = (
    "At rest this person scores 50. A rise of about 10% in both heart rate and pressure gives 73. "
    "The index is not validated, and one cuff reading moves it by about 7 points by chance. "
    f"{FATIGUE_CAUTION}"
)


@dataclass(frozen=True)
class Vitals:
    """What a cuff measures. None is what it did not."""

    sbp_mmhg: float | None = None
    dbp_mmhg: float | None = None
    heart_rate_bpm: float | None = None

    def to_json(self) -> dict[str, float | None]:
        return {
            "sbp": rounded(self.sbp_mmhg, 1),
            "dbp": rounded(self.dbp_mmhg, 1),
            "hr": rounded(self.heart_rate_bpm, 1),
        }


@dataclass(frozen=True)
class Haemodynamics:
    """What a recorded pulse adds to the cuff. None is what it did not give."""

    mean_mmhg: float | None = None
    cardiac_output_l_min: float | None = None
    compliance_ml_per_mmhg: float | None = None

    def to_json(self) -> dict[str, float | None]:
        return {
            "mean_mmhg": rounded(self.mean_mmhg, 1),
            "cardiac_output_l_min": rounded(self.cardiac_output_l_min, 2),
            "compliance_ml_per_mmhg": rounded(self.compliance_ml_per_mmhg, 2),
        }


@dataclass(frozen=True)
class Scales:
    """Ratios to the reference adult: of the pulse as measured to the aorta's, and of all flows."""

    pulse: float = 1.0
    flow: float = 1.0


@dataclass(frozen=True)
class Parameters:
    """Natural logarithms of ratios to the reference adult. None is assumed, not estimated."""

    pressure_level: float | None = None
    compliance: float | None = None
    beat_length: float | None = None

    def to_json(self) -> dict[str, float | None]:
        return {name: rounded(value, 4) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Region:
    """A region's mean pressure.

    `mean_mmhg` refers to the level of the heart, and `local_mmhg` is what a needle at that place
    would read; they differ in the legs, gut and abdomen of someone not lying. The two brain
    values are always those at the head.
    """

    key: str
    name: str
    mean_mmhg: float
    local_mmhg: float

    @property
    def in_head(self) -> bool:
        return self.key in HEAD_REGIONS


@dataclass(frozen=True, eq=False)
class Curves:
    """A few beats at heart level, by region key. The two brain regions have none."""

    times_s: Floats
    pressures_mmhg: Mapping[str, Floats]


@dataclass(frozen=True)
class Flag:
    """What to know before trusting the estimate. The manual lists the codes."""

    code: str
    text: str


@dataclass(frozen=True)
class Fatigue:
    """The index from 0 to 100, with `basis` saying against what; or else `reason` for none."""

    index: float | None = None
    reason: str | None = None
    basis: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {"index": rounded(self.index, 1), **reason_json(self.reason), "basis": self.basis}


@dataclass(frozen=True, kw_only=True)
class Step:
    """The fit after one cuff reading, or over about 30 s of beats."""

    key: str  # the same whenever the same measurement is fitted again
    time_s: float  # since the first reading, or the start of the recording
    tilt_deg: float
    measured: Vitals
    fit: Vitals
    parameters: Parameters
    cuff_level: float | None = None  # the pressure level as the fatigue index takes it
    beats_s: float | None  # of usable beats; None for a cuff reading
    fatigue_index: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "time_s": rounded(self.time_s, 1),
            "tilt_deg": rounded(self.tilt_deg, 1),
            "measured": self.measured.to_json(),
            "fit": self.fit.to_json(),
            "parameters": self.parameters.to_json(),
            "fatigue_index": rounded(self.fatigue_index, 1),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """A person's circulation as the fitted model has it, at the end of their measurements.

    `measured` and `fit`, like `recorded` and `recorded_fit`, belong to the posture of the
    measurement. `shown` and all that follows it belong to
    `tilt_deg`, which is another posture when `predicted`. With heart rate alone
    there is no pressure, flow or curve, and `reason` says so. Pressures are in mmHg.

    >>> from upstroke.circulation import Reading, from_readings
    >>> estimate = from_readings([Reading(120, 80, 70)])
    >>> 10 < estimate.pressures_mmhg["pulmonary_artery"] < 20
    True
    """

    limits: ClassVar[tuple[str, ...]] = MODEL_LIMITS

    source: Literal["reference", "cuff", "beats"]
    basis: str  # such as "3 cuff readings"
    measured_tilt_deg: float
    measured: Vitals
    fit: Vitals
    parameters: Parameters
    parameter_sd: Parameters
    course: tuple[Step, ...]
    flags: tuple[Flag, ...]
    fatigue: Fatigue
    recorded: Haemodynamics = Haemodynamics()
    recorded_fit: Haemodynamics = Haemodynamics()
    scales: Scales = Scales()

    tilt_deg: float
    shown: Vitals
    regions: tuple[Region, ...] = ()
    head_arteries_mmhg: float | None = None
    leg_arteries_mmhg: float | None = None
    stroke_volume_ml: float | None = None
    cardiac_output_l_min: float | None = None
    brain_flow_ml_s: float | None = None
    curves: Curves | None = None
    reason: str | None = None

    @property
    def predicted(self) -> bool:
        return self.tilt_deg != self.measured_tilt_deg

    @property
    def pressures_mmhg(self) -> dict[str, float]:
        """Each region's `mean_mmhg` by its key."""
        return {region.key: region.mean_mmhg for region in self.regions}

    @property
    def summary(self) -> str:
        """One sentence on what was fitted and which posture is shown."""
        if self.source == "reference":
            return f"The model's reference adult, {describe_posture(self.tilt_deg)}."
        text = f"Model fitted to {self.basis}, measured {describe_posture(self.measured_tilt_deg)}"
        if self.predicted:
            text += f"; shown as if {describe_posture(self.tilt_deg)}"
        return text + "."

    @property
    def head_note(self) -> str:
        """The two pressures in the head, as a sentence and never among the person's figures."""
        assumed = [
            f"{region.name.lower()} {region.local_mmhg:.0f}"
            for region in self.regions
            if region.in_head
        ]
        return f"{HEAD_CAUTION} The model assumes, in mmHg: {', '.join(assumed)}."

    def to_json(self, *, curves: bool = False) -> dict[str, Any]:
        """Plain values, never NaN. The curves are long, so they come only when asked for."""
        limits = list(MODEL_LIMITS)
        if self.fatigue.index is not None:
            limits.append(FATIGUE_LIMITS)
        fields = {
            "schema": ESTIMATE_SCHEMA,
            "model_estimate": True,
            "source": self.source,
            "basis": self.basis,
            "measured_tilt_deg": rounded(self.measured_tilt_deg, 1),
            "measured": self.measured.to_json(),
            "fit": self.fit.to_json(),
            "recorded": self.recorded.to_json(),
            "recorded_fit": self.recorded_fit.to_json(),
            "scales": {name: rounded(value, 3) for name, value in vars(self.scales).items()},
            "parameters": self.parameters.to_json(),
            "parameter_sd": self.parameter_sd.to_json(),
            "tilt_deg": rounded(self.tilt_deg, 1),
            "predicted": self.shown.to_json() if self.predicted else None,
            "pressures_mmhg": self._by_region("mean_mmhg"),
            "local_pressures_mmhg": self._by_region("local_mmhg"),
            "head_arteries_mmhg": rounded(self.head_arteries_mmhg, 1),
            "leg_arteries_mmhg": rounded(self.leg_arteries_mmhg, 1),
            "stroke_volume_ml": rounded(self.stroke_volume_ml, 1),
            "cardiac_output_l_min": rounded(self.cardiac_output_l_min, 2),
            "brain_flow_ml_s": rounded(self.brain_flow_ml_s, 1),
            **reason_json(self.reason),
            "fatigue": self.fatigue.to_json(),
            "flags": [dict(vars(flag)) for flag in self.flags],
            "course": [step.to_json() for step in self.course],
            "limits": limits,
        }
        if curves:
            fields["curves"] = self._curves_json()
        return fields

    def _by_region(self, value: str) -> dict[str, float | None] | None:
        return {region.key: rounded(getattr(region, value), 1) for region in self.regions} or None

    def _curves_json(self) -> dict[str, Any] | None:
        if self.curves is None:
            return None
        pressures = {key: row.round(1).tolist() for key, row in self.curves.pressures_mmhg.items()}
        return {"times_s": self.curves.times_s.round(4).tolist(), "pressures_mmhg": pressures}
