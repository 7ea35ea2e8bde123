"""The words and number formats that the window, the report and the terminal share."""

import math

from core.results.catalogue import Result
from core.support.words import counted as counted

ABSENT = "–"
ROLE_NAMES = {
    "ecg": "ECG",
    "pcg": "Heart sounds",
    "carotid": "Carotid",
    "brachial": "Brachial",
    "radial": "Radial",
    "femoral": "Femoral",
    "pedal": "Pedal",
    "ppg": "PPG",
    "red": "Red",
    "infrared": "Infrared",
}
MARK_NAMES = {"s1": "S1", "s2": "S2", "notch": "Notch"}
SEGMENT_NAMES = {"aortic": "Aortic", "arm": "Arm", "leg": "Leg"}
QUALITY_NAMES = {"good": "Good", "fair": "Fair", "poor": "Poor", "none": "No result"}
NOT_CERTIFIED = "Upstroke is not a certified medical device."
SIMULATED = "Simulated data, not from a patient"


def number(value: float | None, digits: int = 1, unit: str = "") -> str:
    """A value with its unit, or a dash for one that is absent."""
    if value is None or math.isnan(value):
        return ABSENT
    return f"{round(value, digits) + 0.0:.{digits}f} {unit}".strip()


def shown(result: Result, source: object, *, with_unit: bool = False) -> str:
    """A result of `source`, to the decimals that the catalogue gives it."""
    return number(result.value_in(source), result.digits, result.unit if with_unit else "")


def heading(result: Result) -> str:
    """The head of a result's column."""
    name = result.heading or result.label
    return f"{name}, {result.unit}" if result.unit else name


def sentence(text: str | None) -> str:
    """A reason as it stands alone: capital first letter, full stop."""
    if not text:
        return ""
    return text[0].upper() + text[1:] + ("" if text[-1] in ".?!" else ".")
