"""Every numeric result, described once.

The JSON, the stored summary, tables, FHIR, the terminal, the screens and the report all draw on
this. To add a result, compute it as an attribute of its group's object and give it an entry.
Names and columns are released: add to them, never change one.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from core.inputs.recording import PULSE_ROLES, SEGMENTS
from core.support.arrays import rounded


@dataclass(frozen=True)
class Result:
    """`name` is the attribute that holds the value, and its field in the JSON.

    `digits` are the decimals that people see, and `json_digits` those that programs get; a count
    has None. `detail` is a few words on what it is, and `heading` a shorter label for a column.
    `column` names it in CSV where `name` would not do. `loinc` is its code, if it has one.
    `reason_field` is where its reason for being absent lies, beside it. `possible` spans what any
    living person could have; `gate.gated` withholds a derived value that lies outside it.
    """

    name: str
    label: str
    unit: str
    digits: int
    json_digits: int | None
    detail: str = ""
    heading: str = ""
    column: str = ""
    loinc: str = ""
    reason_field: str = "reason"
    shown: bool = True  # among its group's figures, on screen and paper
    in_summary: bool = True  # in the one row that sums up a recording
    possible: tuple[float, float] = (-math.inf, math.inf)
    fails_alone: bool = False  # when impossible, it casts no doubt on the rest of its group

    def allows(self, value: float) -> bool:
        low, high = self.possible
        return math.isfinite(value) and low <= value <= high

    def value_in(self, source: object) -> Any:
        return getattr(source, self.name)

    def json_in(self, source: object) -> float | None:
        value = self.value_in(source)
        if self.json_digits is None:
            return value
        return rounded(value, self.json_digits)


@dataclass(frozen=True)
class Group:
    """The results that one object holds. `key` is its place in the JSON, "" for the top.

    A group with `members` occurs once for each of them. `method` says how its results are
    estimated, and is empty for those that are measured.
    """

    key: str
    label: str
    results: tuple[Result, ...]
    members: tuple[str, ...] = ()
    method: str = ""

    def __getitem__(self, name: str) -> Result:
        return {result.name: result for result in self.results}[name]

    @property
    def shown(self) -> list[Result]:
        return [result for result in self.results if result.shown]

    def json_in(self, source: object) -> dict[str, Any]:
        return {result.name: result.json_in(source) for result in self.results}

    def places(self) -> list[tuple[str, tuple[str, ...]]]:
        """For each occurrence, what leads its columns' names, and its keys in the JSON."""
        if self.members:
            return [(f"{member}_", (self.key, member)) for member in self.members]
        return [("", (self.key,) if self.key else ())]


POSSIBLE_SYSTOLIC_MMHG = (30, 300)
POSSIBLE_DIASTOLIC_MMHG = (5, 200)
POSSIBLE_MEAN_MMHG = (20, 220)  # a vein's lies below
POSSIBLE_PULSE_MMHG = (4, 200)

HEART_RATE = Result("heart_rate_bpm", "Heart rate", "bpm", 0, 1, loinc="8867-4")
ARRIVAL = Result("arrival_ms", "R to foot", "ms", 1, 3)
PATH = Result("path_cm", "Effective path", "cm", 1, 2, heading="Path")
TRANSIT = Result("transit_ms", "Transit time", "ms", 1, 3, heading="Transit")
TRANSIT_SD = Result(
    "transit_sd_ms", "Beat-to-beat SD of transit", "ms", 1, 3, shown=False, in_summary=False
)
PWV = Result("pwv_m_s", "PWV", "m/s", 2, 3, loinc="77196-4")
PWV_SD = Result("pwv_sd_m_s", "Beat-to-beat SD of PWV", "m/s", 2, 3, heading="SD")
BEATS_USED = Result("beats_used", "Beats used", "", 0, None)

RHYTHM = Group("", "Rhythm", (HEART_RATE,))
SITE = Group("sites", "Sites", (ARRIVAL,), members=PULSE_ROLES)
SEGMENT = Group(
    "segments",
    "Pulse wave velocity",
    (PATH, TRANSIT, TRANSIT_SD, PWV, PWV_SD, BEATS_USED),
    members=tuple(SEGMENTS),
)
HEART_TIMING = Group(
    "heart_timing",
    "Heart timing",
    (
        Result("heart_carotid_ms", "Heart to carotid", "ms", 0, 1, "S2 to notch"),
        Result("heart_femoral_ms", "Heart to femoral", "ms", 0, 1, "plus aortic transit"),
        Result("ejection_ms", "Ejection time", "ms", 0, 1, "foot to notch"),
        Result("pre_ejection_ms", "Pre-ejection", "ms", 0, 1, "from the R peak"),
    ),
)
CARDIAC_OUTPUT = Group(
    "cardiac_output",
    "Cardiac output",
    (
        Result(
            "l_min",
            "Cardiac output",
            "L/min",
            1,
            3,
            column="estimated_cardiac_output_l_min",
            loinc="8741-1",
            possible=(0.05, 40),
        ),
        Result(
            "index_l_min_m2",
            "Cardiac index",
            "L/min/m²",
            1,
            3,
            column="estimated_cardiac_index_l_min_m2",
            loinc="75919-1",
            reason_field="index_reason",
            possible=(0.5, 10),  # from deep shock to hard exercise
        ),
        Result(
            "stroke_volume_ml",
            "Stroke volume",
            "mL",
            0,
            1,
            column="estimated_stroke_volume_ml",
            loinc="20562-5",
            possible=(1, 300),
        ),
        Result(
            "resistance_dyn_s_cm5",
            "Vascular resistance",
            "dyn·s/cm⁵",
            0,
            0,
            in_summary=False,
            possible=(80, 30_000),  # the top is a newborn's
        ),
        Result("compliance_ml_per_mmhg", "Compliance k", "mL/mmHg", 2, 4, in_summary=False),
        Result("tau_s", "Decay time tau", "s", 2, 3, possible=(0.1, 12)),
        Result(
            "mean_mmhg",
            "Mean pressure",
            "mmHg",
            0,
            1,
            shown=False,
            in_summary=False,
            possible=POSSIBLE_MEAN_MMHG,
        ),
    ),
    method="Estimated by pulse contour analysis",
)


def _pressure(artery: str, name: str, possible: tuple[float, float], **options: Any) -> Result:
    label = f"{artery.capitalize()} {name.replace('_', ' ')}"
    column = f"{artery}_{name}_mmhg"
    json_digits = 2 if artery == "aortic" else 1  # the carotid's are as they were released
    return Result(
        f"{name}_mmhg", label, "mmHg", 0, json_digits, column=column, possible=possible, **options
    )


def _separated(
    name: str, label: str, unit: str, digits: int, json_digits: int, possible: tuple[float, float]
) -> Result:
    """A result of wave separation, which is a research value."""
    return Result(
        name,
        label,
        unit,
        digits,
        json_digits,
        column=f"aortic_{name}",
        shown=False,
        possible=possible,
        fails_alone=True,
    )


SYSTOLIC_DETAIL = "peak of the beat"
PULSE_DETAIL = "peak minus trough"
AUGMENTATION = Result(
    "augmentation_mmhg",
    "Augmentation pressure",
    "mmHg",
    1,
    1,
    "P2 minus P1",
    in_summary=False,
    possible=(-60, 90),
)
AIX = Result(
    "aix_percent", "Augmentation index", "%", 0, 1, "of pulse pressure", possible=(-70, 80)
)
AIX75 = Result(
    "aix75_percent", "Index at 75 bpm", "%", 0, 1, "adjusted for heart rate", possible=(-85, 95)
)
CONTOUR = Group(
    "contour",
    "Carotid contour",
    (
        _pressure("carotid", "systolic", POSSIBLE_SYSTOLIC_MMHG, detail=SYSTOLIC_DETAIL),
        _pressure("carotid", "diastolic", POSSIBLE_DIASTOLIC_MMHG, shown=False, in_summary=False),
        _pressure("carotid", "mean", POSSIBLE_MEAN_MMHG, shown=False, in_summary=False),
        _pressure(
            "carotid", "pulse_pressure", POSSIBLE_PULSE_MMHG, detail=PULSE_DETAIL, in_summary=False
        ),
        AUGMENTATION,
        AIX,
        AIX75,
        Result(
            "sevr_percent",
            "Subendocardial viability",
            "%",
            0,
            1,
            "diastolic over systolic area",
            in_summary=False,
            possible=(15, 500),
            fails_alone=True,  # it rests on the notch's mark
        ),
        Result(
            "amplification",
            "Amplification",
            "",
            2,
            3,
            "arm over carotid pulse",
            in_summary=False,
            possible=(0.7, 2.5),
            fails_alone=True,  # a cuff reading may not belong to a pressure line's time
        ),
        Result(
            "beta",
            "Stiffness index β",
            "",
            1,
            3,
            "independent of pressure",
            in_summary=False,
            possible=(1, 120),
            fails_alone=True,  # it rests on the PWV
        ),
    ),
)
WAVE_SEPARATION = (
    _separated("forward_mmhg", "Forward wave", "mmHg", 0, 1, (2, 200)),
    _separated("backward_mmhg", "Backward wave", "mmHg", 0, 1, (0, 120)),
    _separated("reflection_magnitude", "Reflection magnitude", "", 2, 3, (0.05, 1.1)),
)
CENTRAL = Group(
    "central",
    "Aortic pressure",
    (
        _pressure("aortic", "systolic", POSSIBLE_SYSTOLIC_MMHG, detail=SYSTOLIC_DETAIL),
        _pressure("aortic", "diastolic", POSSIBLE_DIASTOLIC_MMHG, detail="trough of the beat"),
        _pressure("aortic", "pulse_pressure", POSSIBLE_PULSE_MMHG, detail=PULSE_DETAIL),
        _pressure("aortic", "mean", POSSIBLE_MEAN_MMHG, shown=False),
        replace(AUGMENTATION, column="aortic_augmentation_mmhg", in_summary=True),
        replace(AIX, column="aortic_aix_percent"),
        replace(AIX75, column="aortic_aix75_percent"),
        *WAVE_SEPARATION,
    ),
    method="Estimated by a generalised transfer function",
)
PPG = Group(
    "ppg",
    "PPG",
    (
        Result(
            "transit_ms",
            "Transit time",
            "ms",
            0,
            2,
            column="ppg_transit_ms",
            possible=(40, 2500),  # a bedside monitor adds its own delay
            fails_alone=True,
        ),
        Result(
            "transit_sd_ms",
            "SD of transit time",
            "ms",
            1,
            2,
            column="ppg_transit_sd_ms",
            shown=False,
            in_summary=False,
        ),
        Result(
            "spo2_percent",
            "SpO2",
            "%",
            0,
            1,
            reason_field="spo2_reason",
            possible=(30, 100),
            fails_alone=True,
        ),
    ),
)

# In the order of a table's columns. A new group goes last, so that released columns stay put.
GROUPS = (RHYTHM, SEGMENT, CARDIAC_OUTPUT, CONTOUR, SITE, HEART_TIMING, PPG, CENTRAL)


@dataclass(frozen=True)
class ResultColumn:
    """One result's place in a table. `keys` lead to its value in the JSON."""

    name: str
    keys: tuple[str, ...]
    result: Result


def columns() -> Iterator[ResultColumn]:
    for group in GROUPS:
        for prefix, keys in group.places():
            for result in group.results:
                yield ResultColumn(
                    prefix + (result.column or result.name), (*keys, result.name), result
                )


def all_values(figures: Mapping[str, Any]) -> dict[str, float | None]:
    """Every result in an `Analysis.to_json()`, by its column's name."""
    return {column.name: look_up(figures, column.keys) for column in columns()}


def look_up(figures: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    """None where any of the keys is missing."""
    value: Any = figures
    for key in keys:
        if value is None:
            return None
        value = value.get(key)
    return value
