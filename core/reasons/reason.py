"""A reason as data: a stable code, and its wording for two readers."""

from typing import Any

UNCODED = "other"


class Reason(str):
    """As a string it is the operator's wording, which says what to do.

    `for_reader` states the fact for whoever reads the report. `code` is released, so it never
    changes its meaning. Either wording may have `{fields}`, for `filled`.
    """

    code: str
    for_reader: str

    def __new__(cls, code: str, for_operator: str, for_reader: str = "") -> "Reason":
        reason = super().__new__(cls, for_operator)
        reason.code = code
        reason.for_reader = for_reader or for_operator
        return reason

    def __reduce__(self) -> tuple[Any, ...]:
        return Reason, (self.code, str(self), self.for_reader)

    def filled(self, **values: object) -> "Reason":
        """With its fields filled in. A value that is itself a reason is worded for each reader."""
        read = {
            name: value.for_reader if isinstance(value, Reason) else value
            for name, value in values.items()
        }
        return Reason(self.code, self.format(**values), self.for_reader.format(**read))

    def led_by(self, subject: str) -> "Reason":
        """The same reason, as "femoral: no pulse"."""
        return Reason(self.code, f"{subject}: {self}", f"{subject}: {self.for_reader}")


def code_of(reason: str | None) -> str | None:
    """Plain text, such as a reason read from a stored file, has the code `other`."""
    if reason is None:
        return None
    return reason.code if isinstance(reason, Reason) else UNCODED


def for_reader(reason: str | None) -> str | None:
    return reason.for_reader if isinstance(reason, Reason) else reason


def reason_json(reason: str | None, field: str = "reason") -> dict[str, str | None]:
    """A reason's two fields in the JSON: `field` and `field_code`."""
    return {field: None if reason is None else str(reason), f"{field}_code": code_of(reason)}
