"""Reading a table from TOML or JSON so that every refusal names its key."""

import difflib
import math
from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any

from core.errors import InputError

LONGEST_PROFILE_TEXT = 80


def refuse_unknown(table: Mapping[str, Any], known: Collection[str]) -> None:
    """A misspelt key that was passed over would leave a filter in the signal."""
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            hint = f"Did you mean '{close[0]}'?" if close else f"The keys are {', '.join(known)}."
            raise InputError(f"'{key}' is not a key here. {hint}")


def number_at(table: Mapping[str, Any], key: str) -> float | None:
    value = table.get(key)
    if value is None:
        return None
    if type(value) not in (int, float) or abs(value) > 1e300 or math.isnan(value):
        raise InputError(f"'{key}' must be a number, not {value!r}.")
    return float(value)


def integer_at(table: Mapping[str, Any], key: str, low: int, high: int) -> int | None:
    value = table.get(key)
    if value is not None and (type(value) is not int or not low <= value <= high):
        raise InputError(f"'{key}' must be a whole number from {low} to {high}, not {value!r}.")
    return value


def flag_at(table: Mapping[str, Any], key: str) -> bool:
    value = table.get(key, False)
    if not isinstance(value, bool):
        raise InputError(f"'{key}' must be true or false, not {value!r}.")
    return value


def text_at(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"'{key}' must be text in quotes, not {value!r}.")
    if len(value) > LONGEST_PROFILE_TEXT or not value.isprintable():
        raise InputError(f"'{key}' must be one line of at most {LONGEST_PROFILE_TEXT} characters.")
    return value.strip()


def choice_at(table: Mapping[str, Any], key: str, choices: Collection[str]) -> str | None:
    value = text_at(table, key).lower()
    if value and value not in choices:
        raise InputError(f"'{key}' is one of {', '.join(choices)}, not '{value}'.")
    return value or None


def date_at(table: Mapping[str, Any], key: str) -> date | None:
    value = table.get(key)
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"'{key}' must be a date such as 2026-01-31, not {value!r}.") from None


def table_at(table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = table.get(key, {})
    if not isinstance(value, Mapping):
        raise InputError(f"'{key}' must be a table, not {value!r}.")
    return value
