"""The one kind of error whose message is written for the user."""


class InputError(ValueError):
    """A file, value, port or database that cannot be used. The message names the cause.

    It is a ValueError. Poor signal never raises it: that is a result with a reason.

    >>> import upstroke
    >>> try:
    ...     upstroke.Subject(height_cm=1.75)
    ... except upstroke.InputError as error:
    ...     print(error)
    Height must be 40 to 250 cm, not 1.75.
    """


def check_range(name: str, value: float | None, low: float, high: float, unit: str) -> None:
    """Raise InputError unless `value` is absent or within the limits."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} must be {low:.10g} to {high:.10g} {unit}, not {value:.10g}.")
