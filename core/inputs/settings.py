"""Choices that change how a recording is analysed."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import InputError, check_range

METHODS = (
    "regression",
    "regression-2008",
    "tangent",
    "minimum",
    "first-derivative",
    "second-derivative",
)
REFERENCE_METHODS = ("regression", "tangent")  # whose feet the published reference values assume
DECAY_FITS = ("stabilised", "two-pass")  # for cardiac output: ours, and the patent's as written
PPG_WINDOWS = ("adaptive", "fixed")
# Wide of the textbook's 110 and 25, yet narrow enough to catch a swap, a sign or a fraction.
SPO2_CURVE_LIMITS = {"first": (80, 160), "second": (5, 80)}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to analyse a recording.

    Args:
        method: The foot method: `regression`, or for comparison `regression-2008`, `tangent`,
            `minimum`, `first-derivative` or `second-derivative`.
        mains_hz: 50 or 60. With None, both kinds of hum are removed.
        ecg_polarity: 1 marks the upward wave of the QRS and -1 the downward. None finds it.
        ppg_window: `adaptive` or `fixed`.
        spo2_curve: The sensor's own `(a, b)` in SpO2 = a - b R, in percent. None takes the
            textbook curve and marks the result as uncalibrated.
        decay_fit: How cardiac output gets its tau: `stabilised`, or for comparison the patent's
            `two-pass` fit over one heart period.

    >>> import upstroke
    >>> settings = upstroke.Settings(method="tangent")
    >>> upstroke.analyze(upstroke.simulate(), settings=settings).to_json()["method"]
    'tangent'
    """

    method: str = "regression"
    mains_hz: float | None = None
    ecg_polarity: int | None = None
    ppg_window: str = "adaptive"
    spo2_curve: tuple[float, float] | None = None
    decay_fit: str = DECAY_FITS[0]

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("The foot method", self.method, METHODS),
            ("The mains frequency", self.mains_hz, (None, 50, 60)),
            ("The ECG polarity", self.ecg_polarity, (None, 1, -1)),
            ("The PPG window", self.ppg_window, PPG_WINDOWS),
            ("The decay fit", self.decay_fit, DECAY_FITS),
        ):
            if value not in choices:
                listed = ", ".join(str(choice) for choice in choices if choice is not None)
                raise InputError(f"{name} must be one of {listed}, not '{value}'.")
        if self.spo2_curve is not None:
            object.__setattr__(self, "spo2_curve", _checked_curve(tuple(self.spo2_curve)))


def output_kind(from_ppg: bool, decay_fit: str) -> tuple[bool, bool]:
    """Cardiac outputs are pooled only with their kind. Lower is better, and a PPG is the worst."""
    return from_ppg, decay_fit != DECAY_FITS[0]


def without_references(methods: Iterable[str]) -> list[str]:
    """Those of the foot methods to which the published reference values do not apply."""
    return [method for method in methods if method not in REFERENCE_METHODS]


def _checked_curve(curve: tuple[float, ...]) -> tuple[float, ...]:
    if len(curve) != len(SPO2_CURVE_LIMITS):
        raise InputError("The SpO2 curve is two numbers, a and b in SpO2 = a - b x R.")
    for value, (name, limits) in zip(curve, SPO2_CURVE_LIMITS.items(), strict=True):
        check_range(f"The SpO2 curve's {name} number", value, *limits, "percent")
    return curve
