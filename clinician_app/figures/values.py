"""A named figure, ready to be shown."""

from collections.abc import Iterable
from dataclasses import dataclass

from clinician_app.wording import ABSENT, sentence, shown
from core.results.catalogue import Group, Result

MOST_NAMED = 4


@dataclass(frozen=True)
class Value:
    """`detail` is a few words under the figure. `reason` says why it is absent."""

    name: str
    text: str
    unit: str = ""
    detail: str = ""
    reason: str | None = None
    level: str = ""  # of quality, where the figure has one

    @property
    def absent(self) -> bool:
        return self.text == ABSENT


def value_of(result: Result, source: object, reason: str | None) -> Value:
    return Value(result.label, shown(result, source), result.unit, result.detail, reason)


def values_of(group: Group, source: object) -> list[Value]:
    """The figures that the catalogue shows of a group, from the object that holds them."""
    return [value_of(each, source, getattr(source, each.reason_field)) for each in group.shown]


def absences(values: Iterable[Value]) -> list[str]:
    """One sentence for each reason, led by the figures that it holds for if they are few."""
    values = list(values)
    names: dict[str, list[str]] = {}
    for value in values:
        if value.absent and value.reason:
            names.setdefault(sentence(value.reason), []).append(value.name)
    sentences = []
    for reason, (first, *rest) in names.items():
        listed = ", ".join([first, *(name[0].lower() + name[1:] for name in rest)])
        count = len(rest) + 1
        if count > MOST_NAMED or count == len(values) or listed.lower() in reason.lower():
            sentences.append(reason)
        else:
            sentences.append(f"{listed}: {reason}")
    return sentences
