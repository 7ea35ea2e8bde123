"""A study's records. As in `core.records.model`, all are frozen and an `id` of 0 is unsaved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from core.clinical import FieldError
from core.clinical.distances import CONVENTIONS
from core.inputs.settings import METHODS
from core.records.texts import check_choice, needed_line, one_line


@dataclass(frozen=True, kw_only=True)
class Study:
    """Its visits have its foot `method` and path `convention`. `settings` is any JSON object."""

    name: str
    visit_labels: tuple[str, ...] = ()
    method: str = "regression"
    convention: str = "direct"
    simulated: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)
    id: int = 0

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        check_choice("convention", self.convention, CONVENTIONS)
        labels = [needed_line("visit_labels", label) for label in self.visit_labels]
        object.__setattr__(self, "name", needed_line("name", self.name))
        object.__setattr__(self, "visit_labels", tuple(dict.fromkeys(labels)))


@dataclass(frozen=True, kw_only=True)
class Participant:
    """A patient in a study, where they are known by `code` alone."""

    study_id: int
    patient_id: int
    code: str
    group: str = ""
    id: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", needed_line("code", self.code))
        object.__setattr__(self, "group", one_line("group", self.group))


@dataclass(frozen=True, kw_only=True)
class StudyVisit:
    """A participant's visit, under the study's `label` for it."""

    participant_id: int
    visit_id: int
    label: str
    id: int = 0


@dataclass(frozen=True, kw_only=True)
class InstrumentReading:
    """What another instrument gave at a visit. `quantity` is best a column of the catalogue."""

    visit_id: int
    device: str
    quantity: str
    value: float
    id: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "device", needed_line("device", self.device))
        object.__setattr__(self, "quantity", needed_line("quantity", self.quantity))
        if not math.isfinite(self.value):
            raise FieldError(f"The reading must be a number, not {self.value}.", "value")
