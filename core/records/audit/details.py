"""Describing a change for the audit trail."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any


def differences(old: Any, new: Any) -> str:
    """The fields in which two records of one kind differ, as in `weight_kg: 70 → 72`."""
    return "; ".join(dict.fromkeys(_changes(old, new)))


def shown(value: Any) -> str:
    if value is None or value in ("", ()):
        return "none"
    if is_dataclass(value):
        return "/".join(shown(part) for part in vars(value).values() if part is not None)
    if isinstance(value, tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, Mapping):
        return f"({len(value)} values)"
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def _changes(old: Any, new: Any) -> list[str]:
    changes = []
    for field in fields(new):
        before = getattr(old, field.name)
        after = getattr(new, field.name)
        if is_dataclass(before) and is_dataclass(after):
            changes += _changes(before, after)
        elif before != after:
            changes.append(f"{field.name}: {shown(before)} → {shown(after)}")
    return changes
