"""Every numeric result, described once.

The JSON, the stored summary, tables, FHIR, the terminal, the screens and the report all draw on
this. To add a result, compute it as an attribute of its group's object and give it an entry.
Names and columns are released: add to them, never change one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from core.inputs.recording import PULSE_ROLES, SEGMENTS
from core.support.arrays import rounded


@dataclass(frozen=True)
class Result:
    """`name` is the attribute that holds the value, and its field in the JSON.

    `digits` are the decimals that people see, and `json_digits` those that programs get; a count
    has None. `detail` is a few words on what it is, and `heading` a shorter label for a column.
    `column` names it in CSV where `name` would not do. `loinc` is its code, if it has one.
    `reason_field` is where its reason for being absent lies, beside it.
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
        ),
        Result(
            "stroke_volume_ml",
            "Stroke volume",
            "mL",
            0,
            1,
            column="estimated_stroke_volume_ml",
            loinc="20562-5",
        ),
        Result("resistance_dyn_s_cm5", "Vascular resistance", "dyn·s/cm⁵", 0, 0, in_summary=False),
        Result("compliance_ml_per_mmhg", "Compliance k", "mL/mmHg", 2, 4, in_summary=False),
        Result("tau_s", "Decay time tau", "s", 2, 3),
        Result("mean_mmhg", "Mean pressure", "mmHg", 0, 1, shown=False, in_summary=False),
    ),
    method="Estimated by pulse contour analysis",
)
CONTOUR = Group(
    "contour",
    "Carotid contour",
    (
        Result(
            "systolic_mmhg",
            "Carotid systolic",
            "mmHg",
            0,
            1,
            "peak of the beat",
            column="carotid_systolic_mmhg",
        ),
        Result(
            "diastolic_mmhg",
            "Carotid diastolic",
            "mmHg",
            0,
            1,
            column="carotid_diastolic_mmhg",
            shown=False,
            in_summary=False,
        ),
        Result(
            "mean_mmhg",
            "Carotid mean",
            "mmHg",
            0,
            1,
            column="carotid_mean_mmhg",
            shown=False,
            in_summary=False,
        ),
        Result(
            "pulse_pressure_mmhg",
            "Carotid pulse pressure",
            "mmHg",
            0,
            1,
            "peak minus trough",
            column="carotid_pulse_pressure_mmhg",
            in_summary=False,
        ),
        Result(
            "augmentation_mmhg",
            "Augmentation pressure",
            "mmHg",
            1,
            1,
            "P2 minus P1",
            in_summary=False,
        ),
        Result("aix_percent", "Augmentation index", "%", 0, 1, "of pulse pressure"),
        Result("aix75_percent", "Index at 75 bpm", "%", 0, 1, "adjusted for heart rate"),
        Result(
            "sevr_percent",
            "Subendocardial viability",
            "%",
            0,
            1,
            "diastolic over systolic area",
            in_summary=False,
        ),
        Result(
            "amplification", "Amplification", "", 2, 3, "arm over carotid pulse", in_summary=False
        ),
        Result("beta", "Stiffness index β", "", 1, 3, "independent of pressure", in_summary=False),
    ),
)
PPG = Group(
    "ppg",
    "PPG",
    (
        Result("transit_ms", "Transit time", "ms", 0, 2, column="ppg_transit_ms"),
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
        Result("spo2_percent", "SpO2", "%", 0, 1, reason_field="spo2_reason"),
    ),
)

# In the order of a table's columns. A new group goes last, so that released columns stay put.
GROUPS = (RHYTHM, SEGMENT, CARDIAC_OUTPUT, CONTOUR, SITE, HEART_TIMING, PPG)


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
