"""Refusals that say which entry of a form is at fault."""

from core.errors import InputError, check_range
from core.inputs.subject import LIMITS


class FieldError(InputError):
    """`field` names the attribute to correct, so that a form can show the message beside it."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


def check_field(
    field: str, value: float | None, limits: tuple[str, float, float, str] | None = None
) -> None:
    """Refuse a value outside `limits` (name, lowest, highest, unit), by default a `Subject`'s."""
    name, low, high, unit = limits or LIMITS[field]
    try:
        check_range(name, value, low, high, unit)
    except InputError as error:
        hint = ""
        if unit == "cm" and value is not None:
            for other_unit, to_cm in (("metres", 100), ("millimetres", 0.1)):
                if low <= value * to_cm <= high:
                    hint = f" If that is in {other_unit}, type {value * to_cm:g}."
        raise FieldError(f"{error}{hint}", field) from None
