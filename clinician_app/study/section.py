"""A part of a study's findings, as the terminal, the window and the PDF all show it. No Qt here."""

from collections.abc import Sequence
from dataclasses import dataclass

from clinician_app.wording import ABSENT, number
from core.study.data import Quantity
from core.study.statistics.values import Interval
from core.support.arrays import Floats

SMALLEST_P = 0.001


@dataclass(frozen=True)
class Scatter:
    """A point for each person, with named levels and their confidence bands."""

    x_name: str
    y_name: str
    points: Sequence[tuple[float, float]]
    levels: Sequence[tuple[str, Interval]]


@dataclass(frozen=True, eq=False)
class Strips:
    """Two columns of people's values, joined person by person when `paired`."""

    y_name: str
    names: tuple[str, str]
    columns: tuple[Floats, Floats]
    paired: bool


@dataclass(frozen=True)
class Section:
    """A table whose first column names its rows. Without `rows`, the `notes` say why."""

    title: str
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    picture: Scatter | Strips | None = None


def digits_for(quantity: Quantity) -> int:
    """A spread or a bias needs a decimal more than a single rough value does."""
    return min(quantity.result.digits + 1, 2)


def with_unit(name: str, unit: str) -> str:
    return f"{name}, {unit}" if unit else name


def signed(value: float, digits: int) -> str:
    return number(value, digits).replace("-", "−")


def interval_cells(interval: Interval | None, digits: int) -> tuple[str, str]:
    """The estimate, and its limits."""
    if interval is None:
        return ABSENT, ""
    limits = f"{signed(interval.low, digits)} to {signed(interval.high, digits)}"
    return signed(interval.value, digits), limits


def interval_text(interval: Interval | None, digits: int) -> str:
    estimate, limits = interval_cells(interval, digits)
    return f"{estimate} ({limits})" if limits else estimate


def p_text(p: float | None) -> str:
    if p is None:
        return ABSENT
    return f"< {SMALLEST_P:g}" if p < SMALLEST_P else f"{p:.3f}"
