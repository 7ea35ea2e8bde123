"""Values as they are stored: times as text, and dataclasses as JSON.

A dataclass is stored field by field and rebuilt from its annotations, so a new field with a
default needs no code here, and older rows take that default.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from core.errors import InputError

Stored = TypeVar("Stored")


def now() -> str:
    """Local time with its offset from UTC, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def optional_time(text: str | None) -> datetime | None:
    return None if text is None else datetime.fromisoformat(text)


def to_json(value: Any) -> str:
    """Strict JSON of plain values, dataclasses, dates and numpy's arrays and numbers."""
    try:
        return json.dumps(value, allow_nan=False, default=_jsonable)
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"This value cannot be stored: {error}.") from error


def fields_of(instance: Any, without: Collection[str] = ()) -> dict[str, Any]:
    """What the dataclass was made from, by field."""
    names = [field.name for field in fields(instance) if field.init]
    return {name: getattr(instance, name) for name in names if name not in without}


def rebuild(kind: type[Stored], stored: Mapping[str, Any], **given: Any) -> Stored:
    """The dataclass `kind` from its parsed JSON, and from the fields that are `given` ready."""
    annotations = _annotations(cast(Any, kind))
    values = {name: _rebuilt(annotations[name], value) for name, value in stored.items()}
    return kind(**values, **given)


def fingerprint(value: Any) -> str:
    """A digest in which 120 equals 120.0, and a field that is empty or absent counts as absent."""
    canonical = _canonical(json.loads(to_json(value)))
    return hashlib.sha256(json.dumps(canonical, sort_keys=True).encode()).hexdigest()


def _jsonable(value: Any) -> Any:
    if is_dataclass(value):
        return fields_of(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist()


@cache
def _annotations(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)


def _rebuilt(annotation: Any, value: Any) -> Any:
    if value is None:
        return None
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Union, UnionType):
        kinds = [kind for kind in arguments if kind is not NoneType]
        return _rebuilt(kinds[0], value) if len(kinds) == 1 else value
    if origin is tuple:
        if arguments[-1] is Ellipsis:
            arguments = arguments[:1] * len(value)
        return tuple(_rebuilt(kind, item) for kind, item in zip(arguments, value, strict=True))
    if origin in (Mapping, dict):
        return {key: _rebuilt(arguments[1], item) for key, item in value.items()}
    if annotation in (date, datetime):
        return annotation.fromisoformat(value)
    if isinstance(annotation, type) and is_dataclass(annotation):
        return rebuild(annotation, value)
    return value


def _canonical(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items() if not _is_empty(item)}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    if value is None or isinstance(value, str):
        return value
    return float(value)


def _is_empty(value: Any) -> bool:
    return value is None or value is False or value in ("", [], {})
