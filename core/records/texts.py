"""Tidying and checking what is typed into the records."""

import unicodedata
from collections.abc import Collection

from core.clinical import FieldError

LONGEST_TEXT = 200


def one_line(field: str, text: str) -> str:
    """Composed characters and single spaces, without the control codes that pasting brings."""
    return _within(field, _tidy(text), LONGEST_TEXT)


def several_lines(field: str, text: str, longest: int) -> str:
    """As `one_line`, but line breaks stay."""
    lines = [_tidy(line) for line in text.splitlines()]
    return _within(field, "\n".join(lines).strip(), longest)


def needed_line(field: str, text: str) -> str:
    if line := one_line(field, text):
        return line
    raise FieldError(f"The {_label(field)} cannot be empty.", field)


def check_choice(field: str, value: str | None, choices: Collection[str | None]) -> None:
    if value not in choices:
        listed = ", ".join(choice for choice in choices if choice)
        raise FieldError(f"The {_label(field)} must be one of {listed}, not '{value}'.", field)


def _tidy(text: str) -> str:
    visible = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return unicodedata.normalize("NFC", " ".join(visible.split()))


def _within(field: str, text: str, longest: int) -> str:
    if len(text) > longest:
        raise FieldError(f"The {_label(field)} can have at most {longest} characters.", field)
    return text


def _label(field: str) -> str:
    return field.replace("_", " ")
