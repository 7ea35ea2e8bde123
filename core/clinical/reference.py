"""Reference values for aortic PWV: the published table in `resources`, or a clinic's own."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any, Protocol

from core.clinical.tables import table

CUTOFF_M_S = 10.0  # Van Bortel 2012, for a path of 0.8 x the direct distance
ADULT_YEARS = 18
OWN_TABLE_PREFERENCE = "reference_table"  # holds `ReferenceTable.to_json()`
CHECK_PREFERENCE = "reference_check"  # holds `by`, `on` and the `digest` of what was checked


@dataclass(frozen=True)
class Band:
    """Aortic PWV for ages from `from_years` up to, not including, `to_years` (None: no limit)."""

    from_years: int
    to_years: int | None
    p10_m_s: float
    median_m_s: float
    p90_m_s: float

    @property
    def ages(self) -> str:
        """The age group in words, as in `40–49` or `70 and over`."""
        if self.to_years is None:
            return f"{self.from_years} and over"
        return f"{self.from_years}–{self.to_years - 1}"


@dataclass(frozen=True)
class PressureClass:
    """The bands, youngest first, of people who reach either of two cuff pressures."""

    sbp_from_mmhg: int
    dbp_from_mmhg: int
    bands: tuple[Band, ...]

    def band_at(self, age_years: float) -> Band | None:
        for band in self.bands:
            if band.from_years <= age_years < (band.to_years or float("inf")):
                return band
        return None


@dataclass(frozen=True, kw_only=True)
class ReferenceTable:
    """`classes` go from the lowest pressure up. A table with one class needs no cuff pressure.

    `people` says who was measured, and `origin` how the figures came here. `check` says who has
    compared them with `source`, and is empty until someone has.
    """

    source: str
    people: str
    origin: str
    classes: tuple[PressureClass, ...]
    check: str = ""

    def class_of(self, sbp_mmhg: float | None, dbp_mmhg: float | None) -> PressureClass | None:
        """Pressures count as they are printed, to the whole mmHg, and the higher class decides."""
        found = self.classes[0]
        if len(self.classes) == 1:
            return found
        if sbp_mmhg is None or dbp_mmhg is None:
            return None
        for each in self.classes:
            if round(sbp_mmhg) >= each.sbp_from_mmhg or round(dbp_mmhg) >= each.dbp_from_mmhg:
                found = each
        return found

    def pressures_of(self, chosen: PressureClass) -> str:
        """A class as its range, since guidelines disagree on names such as "normal"."""
        if len(self.classes) == 1:
            return "any cuff pressure"
        if chosen == self.classes[-1]:
            return f"{chosen.sbp_from_mmhg}/{chosen.dbp_from_mmhg} mmHg or more"
        above = self.classes[self.classes.index(chosen) + 1]
        if chosen == self.classes[0]:
            return f"under {above.sbp_from_mmhg}/{above.dbp_from_mmhg} mmHg"
        systolic = f"{chosen.sbp_from_mmhg}–{above.sbp_from_mmhg - 1}"
        return f"{systolic}/{chosen.dbp_from_mmhg}–{above.dbp_from_mmhg - 1} mmHg"

    @property
    def provenance(self) -> str:
        check = self.check or "This clinic has not recorded a check against the source."
        return f"{self.source.rstrip('.')}. {self.origin} {check}"

    @property
    def digest(self) -> str:
        """Changes with any figure, so that a check never passes to a table that nobody saw."""
        figures = json.dumps([asdict(each) for each in self.classes])
        return hashlib.sha256(figures.encode()).hexdigest()

    def to_json(self) -> dict[str, Any]:
        return asdict(replace(self, check=""))

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "ReferenceTable":
        classes = []
        for each in stored["classes"]:
            bands = tuple(Band(**band) for band in each["bands"])
            classes.append(PressureClass(each["sbp_from_mmhg"], each["dbp_from_mmhg"], bands))
        return cls(**{**stored, "classes": tuple(classes)})


class StoredPreferences(Protocol):
    def get(self, key: str) -> Any: ...


def reference_in(preferences: StoredPreferences) -> ReferenceTable:
    """The table that a clinic uses, with its check."""
    own = preferences.get(OWN_TABLE_PREFERENCE)
    reference = ReferenceTable.from_json(own) if own else published_reference()
    check = preferences.get(CHECK_PREFERENCE)
    if check and check["digest"] == reference.digest:
        text = f"Checked against the source by {check['by']} on {check['on']}."
        return replace(reference, check=text)
    return reference


@cache
def published_reference() -> ReferenceTable:
    stored = table("aortic_reference")
    starts = stored["age_from_years"]
    ends = [*starts[1:], None]
    classes = []
    for name, (systolic, diastolic) in table("pressure_classes")["classes"].items():
        rows = zip(starts, ends, stored["classes"][name], strict=True)
        bands = tuple(Band(start, end, *values) for start, end, values in rows)
        classes.append(PressureClass(systolic, diastolic, bands))
    return ReferenceTable(
        source=stored["source"],
        people=stored["people"],
        origin=stored["origin"],
        classes=tuple(classes),
    )


def pressure_class(sbp_mmhg: float | None, dbp_mmhg: float | None) -> str | None:
    """The published table's name for a class, which exports give: `optimal`, `normal`,
    `high normal`, `grade I` or `grade II/III`. None without both pressures."""
    reference = published_reference()
    found = reference.class_of(sbp_mmhg, dbp_mmhg)
    return None if found is None else _class_names()[reference.classes.index(found)]


def reference_band(age_years: float | None, class_name: str | None) -> Band | None:
    """The published band for one person; None under 18 years, or without age or class."""
    if age_years is None or class_name is None:
        return None
    return published_reference().classes[_class_names().index(class_name)].band_at(age_years)


def _class_names() -> list[str]:
    return list(table("pressure_classes")["classes"])
