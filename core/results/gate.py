"""The one gate between a derived value and whoever reads it: nothing impossible passes."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from core.reasons.cardiac import IMPOSSIBLE_VALUE
from core.results.catalogue import Group, Result

Results = TypeVar("Results")


def gated(group: Group, results: Results, **built_on_them: Any) -> Results:
    """`results`, a dataclass, without the values that lie outside the catalogue's `possible`.

    One impossible value shows that the signal behind it is not what it was taken for, so the
    whole group goes, and the attributes in `built_on_them` take the values given there. Only a
    result that `fails_alone` takes no other with it. Whatever goes gets the reason.
    """
    for result in group.results:
        value = result.value_in(results)
        if value is None or result.allows(value):
            continue
        reason = IMPOSSIBLE_VALUE.filled(result=result.label[0].lower() + result.label[1:])
        if not result.fails_alone:
            return _without(results, group.results, reason, reason=reason, **built_on_them)
        results = _without(results, (result,), reason)
    return results


def _without(results: Any, withheld: tuple[Result, ...], why: str, /, **changes: Any) -> Any:
    """The reason goes into the `reasons` by name, where there are such, or else beside it."""
    names = [each.name for each in withheld if each.value_in(results) is not None]
    stored = {field.name for field in fields(results)}  # a property follows its fields
    changes |= {name: None for name in names if name in stored}
    if hasattr(results, "reasons"):
        changes["reasons"] = {**results.reasons, **dict.fromkeys(names, why)}
    else:
        changes |= {each.reason_field: why for each in withheld}
    return replace(results, **changes)
